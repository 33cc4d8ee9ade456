/* The Python runtime: pythonfmu's library, kept in the resources, calls packaging/slave.py.

   That library is not the FMU's binary itself because it cannot return fmi2Error and does not check the
   order of calls. Behind this layer both runtimes have one state machine and one set of range checks. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "instance.h"
#include "loader.h"

#define LIBRARY "/pythonfmu/export" SUFFIX

typedef struct {
    fmi2Component slave;
    fmi2CallbackFunctions callbacks;
    fmi2ExitInitializationModeTYPE *initialize;
    fmi2DoStepTYPE *step;
    fmi2FreeInstanceTYPE *free;
    char message[900];
} Bridge;

static const char *outcome(Bridge *bridge, fmi2Status status) {
    if (status != fmi2OK) return "pythonfmu failed to call the physics";
    return bridge->message[0] ? bridge->message : NULL;
}

const char *runtime_open(Instance *instance, const char *resource_uri) {
    char folder[LONGEST_PATH], text[LONGEST_PATH + sizeof LIBRARY];
    if (!decode_uri(resource_uri, folder)) return "the resource location is not a file URI";
    snprintf(text, sizeof text, "%s" LIBRARY, folder);
    /* It stays loaded until the process ends, since unloading it would finalize the host's Python. */
    void *library = open_library(text);
    if (!library) return "this FMU needs a host that has Python loaded; build the native runtime for others";
    Bridge *bridge = instance->runtime = calloc(1, sizeof *bridge);
    if (!bridge) return "out of memory";
    fmi2InstantiateTYPE *instantiate = (fmi2InstantiateTYPE *)find_symbol(library, "fmi2Instantiate");
    fmi2SetStringTYPE *set_string = (fmi2SetStringTYPE *)find_symbol(library, "fmi2SetString");
    bridge->initialize = (fmi2ExitInitializationModeTYPE *)find_symbol(library, "fmi2ExitInitializationMode");
    bridge->step = (fmi2DoStepTYPE *)find_symbol(library, "fmi2DoStep");
    bridge->free = (fmi2FreeInstanceTYPE *)find_symbol(library, "fmi2FreeInstance");
    const fmi2CallbackFunctions callbacks = {instance->logger ? instance->logger : log_nothing, calloc, free,
                                             NULL, instance->environment};
    memcpy(&bridge->callbacks, &callbacks, sizeof callbacks);

    snprintf(text, sizeof text, "file://%s%s", folder[0] == '/' ? "" : "/", folder);
    bridge->slave = instantiate(instance->name, fmi2CoSimulation, model.guid, text, &bridge->callbacks,
                                fmi2False, fmi2False);
    if (!bridge->slave) return "pythonfmu could not load the slave";
    snprintf(text, sizeof text, "%llu %llu %llu %llu", (unsigned long long)(uintptr_t)instance->record,
             (unsigned long long)model.held_offset, (unsigned long long)(uintptr_t)bridge->message,
             (unsigned long long)sizeof bridge->message);
    return outcome(bridge, set_string(bridge->slave, (fmi2ValueReference[]){0}, 1, (fmi2String[]){text}));
}

void runtime_close(Instance *instance) {
    Bridge *bridge = instance->runtime;
    if (bridge && bridge->slave) bridge->free(bridge->slave);
    free(bridge);
}

NO_STATE_BESIDES_THE_RECORD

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
