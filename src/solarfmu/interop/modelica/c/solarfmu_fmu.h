/* One of solarfmu's FMUs, loaded into a Modelica simulation. The Modelica tool compiles this file. */
#ifndef SOLARFMU_FMU_H
#define SOLARFMU_FMU_H

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ModelicaUtilities.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#define SOLARFMU_PLATFORM "win64"
#define SOLARFMU_SUFFIX "dll"
#define solarfmu_symbol(library, name) GetProcAddress((HMODULE)(library), name)

static void *solarfmu_open_library(const char *path) {
    wchar_t wide[4096];
    const int is_utf8 = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, 4096);
    return is_utf8 ? LoadLibraryW(wide) : LoadLibraryA(path);
}
#else
#include <dlfcn.h>
#ifdef __APPLE__
#define SOLARFMU_SYSTEM "darwin"
#define SOLARFMU_SUFFIX "dylib"
#else
#define SOLARFMU_SYSTEM "linux"
#define SOLARFMU_SUFFIX "so"
#endif
#ifdef __aarch64__
#define SOLARFMU_PLATFORM "aarch64-" SOLARFMU_SYSTEM
#else
#define SOLARFMU_PLATFORM SOLARFMU_SYSTEM "64"
#endif
#ifdef __linux__
/* Before glibc 2.34 these are in libdl, which a tool need not link to an FMU that it exports. Whatever loads
   that FMU has them. */
#pragma weak dlopen
#pragma weak dlsym
#endif
#define solarfmu_symbol dlsym

static void *solarfmu_open_library(const char *path) {
    void *(*volatile open_library)(const char *, int) = dlopen;
    return open_library ? open_library(path, RTLD_NOW | RTLD_LOCAL) : NULL;
}
#endif

/* The types of FMI 2.0 are spelt out, since the tool may or may not have included the standard's headers. */
typedef struct {
    void (*log)(void *environment, const char *name, int status, const char *category, const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, int status);
    void *environment;
} SolarfmuCallbacks;

typedef struct {
    void *(*Instantiate)(const char *name, int type, const char *guid, const char *resources,
                         const SolarfmuCallbacks *callbacks, int visible, int logging);
    void (*FreeInstance)(void *instance);
    int (*Reset)(void *instance);
    int (*SetupExperiment)(void *instance, int has_tolerance, double tolerance, double start, int has_stop,
                           double stop);
    int (*EnterInitializationMode)(void *instance);
    int (*ExitInitializationMode)(void *instance);
    int (*DoStep)(void *instance, double time, double dt, int no_rollback);
    int (*GetReal)(void *instance, const int *references, size_t count, double *values);
    int (*SetReal)(void *instance, const int *references, size_t count, const double *values);
    int (*GetInteger)(void *instance, const int *references, size_t count, int *values);
    int (*SetInteger)(void *instance, const int *references, size_t count, const int *values);
    int (*GetFMUstate)(void *instance, void **state);
    int (*SetFMUstate)(void *instance, void *state);
    int (*FreeFMUstate)(void *instance, void **state);

    SolarfmuCallbacks callbacks;
    void *instance;
    void *saved, *before_substep; /* states: at the last sample, and for a sub-step that is taken again */
    char name[256];
    char message[1024]; /* the first that was logged since it was last cleared */
} SolarfmuFmu;

static void solarfmu_log(void *environment, const char *name, int status, const char *category,
                         const char *format, ...) {
    SolarfmuFmu *fmu = (SolarfmuFmu *)environment;
    va_list arguments;
    if (fmu->message[0]) return;
    va_start(arguments, format);
    vsnprintf(fmu->message, sizeof fmu->message, format, arguments);
    va_end(arguments);
}

/* End the simulation if a call has failed. An FMU refuses all calls after one, so the last stands for all. */
static void solarfmu_check(const SolarfmuFmu *fmu, int status) {
    if (status > 1) ModelicaFormatError("%s: %s\n", fmu->name, fmu->message);
}

#define SOLARFMU_FIND(function) (*(void **)&fmu->function = (void *)solarfmu_symbol(library, "fmi2" #function))

/* Returns NULL, or what went wrong. The library stays loaded until the process ends. */
static const char *solarfmu_load(SolarfmuFmu *fmu, const char *name, const char *folder, const char *identifier,
                                 const char *guid) {
    char path[4096];
    void *library;
    snprintf(fmu->name, sizeof fmu->name, "%s", name);
    snprintf(path, sizeof path, "%s/" SOLARFMU_PLATFORM "/%s." SOLARFMU_SUFFIX, folder, identifier);
    library = solarfmu_open_library(path);
    if (!library)
        return "its binary for " SOLARFMU_PLATFORM " does not load. Write the package again with --platform all";
    if (!(SOLARFMU_FIND(Instantiate) && SOLARFMU_FIND(FreeInstance) && SOLARFMU_FIND(Reset) &&
          SOLARFMU_FIND(SetupExperiment) && SOLARFMU_FIND(EnterInitializationMode) &&
          SOLARFMU_FIND(ExitInitializationMode) && SOLARFMU_FIND(DoStep) && SOLARFMU_FIND(GetReal) &&
          SOLARFMU_FIND(SetReal) && SOLARFMU_FIND(GetInteger) && SOLARFMU_FIND(SetInteger) &&
          SOLARFMU_FIND(GetFMUstate) && SOLARFMU_FIND(SetFMUstate) && SOLARFMU_FIND(FreeFMUstate)))
        return "its binary is no FMU of solarfmu's. Write the package again";
    fmu->callbacks.log = solarfmu_log;
    fmu->callbacks.allocate = calloc;
    fmu->callbacks.release = free;
    fmu->callbacks.environment = fmu;
    fmu->instance = fmu->Instantiate(name, 1 /* co-simulation */, guid, NULL, &fmu->callbacks, 0, 0);
    return fmu->instance ? NULL : "its binary is from another build. Write the package again, and reload it";
}

static void solarfmu_unload(SolarfmuFmu *fmu) {
    if (fmu->saved) fmu->FreeFMUstate(fmu->instance, &fmu->saved);
    if (fmu->before_substep) fmu->FreeFMUstate(fmu->instance, &fmu->before_substep);
    if (fmu->instance) fmu->FreeInstance(fmu->instance);
}

/* Booleans and choices go as Integers too. */
static void solarfmu_set(SolarfmuFmu *fmu, int reference, int is_whole, double value) {
    const int whole = is_whole ? (int)value : 0;
    if (is_whole) fmu->SetInteger(fmu->instance, &reference, 1, &whole);
    else fmu->SetReal(fmu->instance, &reference, 1, &value);
}

static double solarfmu_get(SolarfmuFmu *fmu, int reference, int is_whole) {
    double real = 0;
    int whole = 0;
    solarfmu_check(fmu, is_whole ? fmu->GetInteger(fmu->instance, &reference, 1, &whole)
                                 : fmu->GetReal(fmu->instance, &reference, 1, &real));
    return is_whole ? whole : real;
}

#endif
