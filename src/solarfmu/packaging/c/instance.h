/* An FMU instance, the states of FMI 2.0's state machine, and the interface to a runtime. */
#pragma once

#include <stdbool.h>

#include "fmi2Functions.h"
#include "model.h"

typedef enum {
    INSTANTIATED = 1,
    INITIALIZING = 2,
    STEPPING = 4, /* co-simulation */
    EVENT_MODE = 8, /* Model Exchange */
    CONTINUOUS_MODE = 16,
    TERMINATED = 32,
    FAILED = 64,
} Phase;

/* The phases in which each kind of call is legal (FMI 2.0, sections 3.2.3 and 4.2.4). */
enum {
    SAMPLING = EVENT_MODE | CONTINUOUS_MODE,
    RUNNING = STEPPING | SAMPLING,
    ANY_PHASE = INSTANTIATED | INITIALIZING | RUNNING | TERMINATED | FAILED,
    MAY_GET = INITIALIZING | RUNNING | TERMINATED | FAILED,
    MAY_SET_PARAMETER = INSTANTIATED | INITIALIZING,
    MAY_SET_INPUT = INSTANTIATED | INITIALIZING | RUNNING,
    MAY_GET_STATUS = STEPPING | TERMINATED,
};

#define LATEST_TIME 1e12
/* The share of a step by which a host's round-off may miss a sample or the stop time. */
#define SLACK 1e-6

/* All of an instance that is saved in an FMU state, besides the record. */
typedef struct {
    double start, time;
    /* A digest of the record when it was last initialized, or 0 if a parameter was set since. Two
       records with the same digest differ only in what copy_changing copies. */
    uint64_t digest;
    uint64_t phase;
    uint64_t doubtful; /* whether an input was set out of its range since the last step */
    /* Model Exchange: the steps taken, the host's time at the last, and whether time has moved on since. */
    uint64_t samples;
    double sampled_at;
    uint64_t holding;
    /* Whether parameters were set after initialization, and whether a fragile one was, as an Integer. */
    uint32_t set_late, fragile_set_late;
} Progress;

typedef struct {
    Progress progress;
    double stop; /* or infinity. It is no part of a saved state, which another experiment may continue. */
    char *record;
    char *name;
    bool model_exchange;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    void *runtime; /* NULL if the record is all */
} Instance;

/* Log an error, which is done whether logging is on or not, and put the instance in the FAILED phase. */
fmi2Status fail(Instance *instance, const char *format, ...) __attribute__((format(printf, 2, 3), cold));
void warn(Instance *instance, const char *format, ...) __attribute__((format(printf, 2, 3), cold));
fmi2Status fail_in_phase(Instance *instance, const char *call) __attribute__((cold));

/* Run the component's initialize unless that was done since the last parameter was set. */
fmi2Status ensure_initialized(Instance *instance);

/* Fail unless the inputs are within their ranges, for the step from `time`. */
fmi2Status check_inputs(Instance *instance, const char *call, double time);

/* Fail if the step from `time` ends after the experiment's stop time (FMI 2.0, section 2.1.6). */
fmi2Status check_stop(Instance *instance, const char *call, double time, double dt);

uint64_t digest_of(const void *bytes, size_t size);

/* Opens an FMI function: declares `instance`, and returns fmi2Error unless it is in one of `phases`. */
#define ENTER(component, phases) ENTER_AS(__func__, component, phases)
#define ENTER_AS(call, component, phases)                                                              \
    Instance *instance = (component);                                                                  \
    if (!instance) return fmi2Error;                                                                   \
    if (!(instance->progress.phase & (phases))) return fail_in_phase(instance, call)

#define REQUIRE_POINTER(pointer) REQUIRE_POINTER_IN(__func__, pointer)
#define REQUIRE_POINTER_IN(call, pointer)                                                              \
    if (!(pointer)) return fail(instance, "%s: the argument %s is NULL", call, #pointer)

/* A runtime runs the physics: native.c, python.c, or that of an exported system. Each function returns NULL
   or an error's message. */
const char *runtime_open(Instance *instance, const char *resource_uri);
const char *runtime_initialize(Instance *instance);
const char *runtime_step(Instance *instance, double time, double dt);
void runtime_close(Instance *instance);

/* The state that a runtime keeps outside the record. The saved bytes last until its next call. */
const char *runtime_save(Instance *instance, const char **bytes, size_t *size);
const char *runtime_restore(Instance *instance, const char *bytes, size_t size);

#define NO_STATE_BESIDES_THE_RECORD                                                                    \
    const char *runtime_save(Instance *instance, const char **bytes, size_t *size) { return NULL; }    \
    const char *runtime_restore(Instance *instance, const char *bytes, size_t size) { return NULL; }
