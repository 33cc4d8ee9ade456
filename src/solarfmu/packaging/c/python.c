/* The Python runtime: pythonfmu's library, kept in the resources, calls packaging/slave.py.

   That library is not the FMU's binary itself because it cannot return fmi2Error and does not check the
   order of calls. Behind this layer both runtimes have one state machine and one set of range checks. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "instance.h"

#ifdef _WIN32
/* Declared here because windows.h defines BOOLEAN and INPUT. */
__declspec(dllimport) void *LoadLibraryW(const wchar_t *path);
__declspec(dllimport) void *GetProcAddress(void *library, const char *name);
__declspec(dllimport) int MultiByteToWideChar(unsigned page, unsigned long flags, const char *from, int size,
                                              wchar_t *to, int room);
#define symbol GetProcAddress
#define LIBRARY "/pythonfmu/export.dll"
#else
#include <dlfcn.h>
#define symbol dlsym
#define LIBRARY "/pythonfmu/export.so"
#endif

enum { LONGEST_PATH = 4096, UTF8_CODE_PAGE = 65001 };

typedef struct {
    fmi2Component slave;
    fmi2CallbackFunctions callbacks;
    fmi2ExitInitializationModeTYPE *initialize;
    fmi2DoStepTYPE *step;
    fmi2FreeInstanceTYPE *free;
    char message[900];
} Bridge;

/* The path in a file URI, with its %XX escapes decoded. */
static bool decode_uri(const char *uri, char path[LONGEST_PATH]) {
    if (!uri || strncmp(uri, "file:", 5) || strlen(uri) >= LONGEST_PATH) return false;
    uri += 5;
    if (!strncmp(uri, "//localhost/", 12)) uri += 11;
    if (!strncmp(uri, "///", 3)) uri += 2;
    if (uri[0] == '/' && uri[1] && uri[2] == ':') uri++; /* a drive letter */
    for (; *uri; path++) {
        if (uri[0] == '%' && uri[1] && uri[2]) {
            *path = (char)strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16);
            uri += 3;
        } else {
            *path = *uri++;
        }
    }
    *path = '\0';
    return true;
}

/* The library stays loaded until the process ends, since unloading it would finalize the host's Python. */
static void *open_library(const char *path) {
#ifdef _WIN32
    wchar_t wide[LONGEST_PATH + sizeof LIBRARY];
    const int room = sizeof wide / sizeof *wide;
    return MultiByteToWideChar(UTF8_CODE_PAGE, 0, path, -1, wide, room) ? LoadLibraryW(wide) : NULL;
#else
    return dlopen(path, RTLD_NOW | RTLD_LOCAL);
#endif
}

static void log_nothing(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status,
                        fmi2String category, fmi2String message, ...) {}

static const char *outcome(Bridge *bridge, fmi2Status status) {
    if (status != fmi2OK) return "pythonfmu failed to call the physics";
    return bridge->message[0] ? bridge->message : NULL;
}

const char *runtime_open(Instance *instance, const char *resource_uri) {
    char folder[LONGEST_PATH], text[LONGEST_PATH + sizeof LIBRARY];
    if (!decode_uri(resource_uri, folder)) return "the resource location is not a file URI";
    snprintf(text, sizeof text, "%s" LIBRARY, folder);
    void *library = open_library(text);
    if (!library) return "this FMU needs a host that has Python loaded; build the native runtime for others";
    Bridge *bridge = instance->runtime = calloc(1, sizeof *bridge);
    if (!bridge) return "out of memory";
    fmi2InstantiateTYPE *instantiate = (fmi2InstantiateTYPE *)symbol(library, "fmi2Instantiate");
    fmi2SetStringTYPE *set_string = (fmi2SetStringTYPE *)symbol(library, "fmi2SetString");
    bridge->initialize = (fmi2ExitInitializationModeTYPE *)symbol(library, "fmi2ExitInitializationMode");
    bridge->step = (fmi2DoStepTYPE *)symbol(library, "fmi2DoStep");
    bridge->free = (fmi2FreeInstanceTYPE *)symbol(library, "fmi2FreeInstance");
    const fmi2CallbackFunctions callbacks = {instance->logger ? instance->logger : log_nothing, calloc, free,
                                             NULL, instance->environment};
    memcpy(&bridge->callbacks, &callbacks, sizeof callbacks);

    snprintf(text, sizeof text, "file://%s%s", folder[0] == '/' ? "" : "/", folder);
    bridge->slave = instantiate(instance->name, fmi2CoSimulation, model.guid, text, &bridge->callbacks,
                                fmi2False, fmi2False);
    if (!bridge->slave) return "pythonfmu could not load the slave";
    snprintf(text, sizeof text, "%llu %llu %llu %llu", (unsigned long long)(uintptr_t)instance->record,
             (unsigned long long)model.record_size, (unsigned long long)(uintptr_t)bridge->message,
             (unsigned long long)sizeof bridge->message);
    return outcome(bridge, set_string(bridge->slave, (fmi2ValueReference[]){0}, 1, (fmi2String[]){text}));
}

void runtime_close(Instance *instance) {
    Bridge *bridge = instance->runtime;
    if (bridge && bridge->slave) bridge->free(bridge->slave);
    free(bridge);
}

const char *runtime_initialize(Instance *instance) {
    Bridge *bridge = instance->runtime;
    bridge->message[0] = '\0';
    return outcome(bridge, bridge->initialize(bridge->slave));
}

const char *runtime_step(Instance *instance, double time, double dt) {
    Bridge *bridge = instance->runtime;
    bridge->message[0] = '\0';
    return outcome(bridge, bridge->step(bridge->slave, time, dt, fmi2False));
}
