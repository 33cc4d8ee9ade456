/* Creating, initializing, stepping and freeing an instance. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "instance.h"

static void log_message(Instance *instance, fmi2Status status, const char *category, const char *format,
                        va_list arguments) {
    char text[1024], escaped[2 * sizeof text], *end = escaped;
    vsnprintf(text, sizeof text, format, arguments);
    /* The logger reads its message as a format, in which % and # are special. */
    for (const char *c = text; *c; c++) {
        if (*c == '%' || *c == '#') *end++ = *c;
        *end++ = *c;
    }
    *end = '\0';
    if (instance->logger) instance->logger(instance->environment, instance->name, status, category, escaped);
}

fmi2Status fail(Instance *instance, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    log_message(instance, fmi2Error, "logStatusError", format, arguments);
    va_end(arguments);
    instance->progress.phase = FAILED;
    return fmi2Error;
}

void warn(Instance *instance, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    log_message(instance, fmi2Warning, "logStatusWarning", format, arguments);
    va_end(arguments);
}

fmi2Status fail_in_phase(Instance *instance, const char *call) {
    const uint64_t phase = instance->progress.phase;
    return fail(instance, "%s is not allowed %s", call,
                phase == INSTANTIATED   ? "before fmi2EnterInitializationMode"
                : phase == INITIALIZING ? "in initialization mode"
                : phase == STEPPING     ? "in co-simulation, after fmi2ExitInitializationMode"
                : phase == EVENT_MODE   ? "in the event mode of Model Exchange"
                : phase & SAMPLING      ? "in the continuous-time mode of Model Exchange"
                : phase == TERMINATED   ? "after fmi2Terminate"
                                        : "after an error; call fmi2Reset or fmi2SetFMUstate first");
}

/* FNV-1a, never 0. */
uint64_t digest_of(const void *bytes, size_t size) {
    uint64_t digest = 0xcbf29ce484222325u;
    for (size_t i = 0; i < size; i++) digest = (digest ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3u;
    return digest ? digest : 1;
}

static void copy_variables(char *to, const char *from, Causality causality) {
    for (const Variable *v = model.variables; v < model.variables + model.variable_count; v++)
        if (v->causality == causality) memcpy(to + v->offset, from + v->offset, size_of(v));
}

fmi2Status ensure_initialized(Instance *instance) {
    if (instance->progress.digest) return fmi2OK;
    char *given = malloc(model.record_size);
    if (!given) return fail(instance, "out of memory");
    /* The model description promises that initial outputs depend on parameters alone. */
    memcpy(given, instance->record, model.record_size);
    memcpy(instance->record, model.defaults, model.record_size);
    copy_variables(instance->record, given, PARAMETER);
    const char *error = runtime_initialize(instance);
    if (!error) instance->progress.digest = digest_of(instance->record, model.record_size);
    copy_variables(instance->record, given, INPUT);
    free(given);
    return error ? fail(instance, "%s", error) : fmi2OK;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    Instance *instance = calloc(1, sizeof *instance);
    if (!instance) return NULL;
    if (!name) name = "";
    if (callbacks) {
        instance->logger = callbacks->logger;
        instance->environment = callbacks->componentEnvironment;
    }
    instance->name = malloc(strlen(name) + 1);
    instance->record = malloc(model.record_size);
    if (instance->name && instance->record) {
        const char *error;
        strcpy(instance->name, name);
        instance->model_exchange = type == fmi2ModelExchange;
        if (type != fmi2CoSimulation && type != fmi2ModelExchange)
            fail(instance, "fmi2Instantiate: expected co-simulation or Model Exchange, got the type %d", type);
        else if (!guid || strcmp(guid, model.guid))
            fail(instance, "fmi2Instantiate: expected the GUID %s, got %s", model.guid, guid ? guid : "NULL");
        else if ((error = runtime_open(instance, resources)))
            fail(instance, "fmi2Instantiate: %s", error);
        else {
            instance->progress.phase = INSTANTIATED;
            fmi2Reset(instance);
            return instance;
        }
    }
    fmi2FreeInstance(instance);
    return NULL;
}

void fmi2FreeInstance(fmi2Component component) {
    Instance *instance = component;
    if (!instance) return;
    runtime_close(instance);
    free(instance->record);
    free(instance->name);
    free(instance);
}

fmi2Status fmi2Reset(fmi2Component component) {
    ENTER(component, ANY_PHASE);
    memcpy(instance->record, model.defaults, model.record_size);
    instance->progress = (Progress){.phase = INSTANTIATED};
    instance->stop = INFINITY;
    return fmi2OK;
}

fmi2Status fmi2SetDebugLogging(fmi2Component component, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    ENTER(component, ANY_PHASE);
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component component, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    ENTER(component, INSTANTIATED);
    if (!(fabs(start) < LATEST_TIME))
        return fail(instance, "fmi2SetupExperiment: the start time is %g s, and the limit is %g s", start,
                    LATEST_TIME);
    instance->progress.start = instance->progress.time = instance->progress.sampled_at = start;
    instance->stop = has_stop ? stop : INFINITY;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component component) {
    ENTER(component, INSTANTIATED);
    instance->progress.phase = INITIALIZING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component component) {
    ENTER(component, INITIALIZING);
    instance->progress.phase = instance->model_exchange ? EVENT_MODE : STEPPING;
    return ensure_initialized(instance);
}

fmi2Status fmi2Terminate(fmi2Component component) {
    ENTER(component, RUNNING);
    instance->progress.phase = TERMINATED;
    return fmi2OK;
}

/* A host's round-off may pass the stop time by a little. FMPy takes times within 1e-9 of each other as equal. */
fmi2Status check_stop(Instance *instance, const char *call, double time, double dt) {
    const double stop = instance->stop;
    if (!(time + dt > stop + 2e-9 * fabs(stop) + SLACK * dt)) return fmi2OK;
    return fail(instance, "%s: the step from %.10g s to %.10g s passes the stop time of %.10g s. "
                          "Give fmi2SetupExperiment a later stop time, or none", call, time, time + dt, stop);
}

/* Solvers take sub-steps, so a step without bound would never return. */
#define LONGEST_STEP (366 * 86400.0)

fmi2Status fmi2DoStep(fmi2Component component, fmi2Real time, fmi2Real dt, fmi2Boolean no_rollback) {
    ENTER(component, STEPPING);
    if (!(fabs(time) < LATEST_TIME) || !(dt > 0 && dt <= LONGEST_STEP))
        return fail(instance, "fmi2DoStep: expected a finite time below %g s and a step above 0 s and up to "
                              "366 days, got %g s and %g s", LATEST_TIME, time, dt);
    if (check_stop(instance, __func__, time, dt) != fmi2OK) return fmi2Error;
    if (instance->progress.doubtful && check_inputs(instance, __func__, time) != fmi2OK) return fmi2Error;
    instance->progress.doubtful = false;
    const char *error = runtime_step(instance, time, dt);
    if (error) return fail(instance, "fmi2DoStep at %.10g s: %s", time, error);
    instance->progress.time = time + dt;
    return fmi2OK;
}

/* A step is never pending or discarded, so the only status is the time reached. */

fmi2Status fmi2GetRealStatus(fmi2Component component, const fmi2StatusKind kind, fmi2Real *value) {
    ENTER(component, MAY_GET_STATUS);
    REQUIRE_POINTER(value);
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = instance->progress.time;
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component component, const fmi2StatusKind kind, fmi2Boolean *value) {
    ENTER(component, MAY_GET_STATUS);
    REQUIRE_POINTER(value);
    if (kind != fmi2Terminated) return fmi2Discard;
    *value = fmi2False;
    return fmi2OK;
}

#define NO_STATUS(function, Value)                                                                     \
    fmi2Status function(fmi2Component component, const fmi2StatusKind kind, Value *value) {            \
        ENTER(component, MAY_GET_STATUS);                                                              \
        return fmi2Discard;                                                                            \
    }

NO_STATUS(fmi2GetStatus, fmi2Status)
NO_STATUS(fmi2GetIntegerStatus, fmi2Integer)
NO_STATUS(fmi2GetStringStatus, fmi2String)

#define UNSUPPORTED(function, ...)                                                                     \
    fmi2Status function(fmi2Component component, ##__VA_ARGS__) {                                      \
        ENTER(component, ANY_PHASE);                                                                   \
        return fail(instance, "%s is not supported", __func__);                                        \
    }

UNSUPPORTED(fmi2CancelStep)
UNSUPPORTED(fmi2SetRealInputDerivatives, const fmi2ValueReference references[], size_t count,
            const fmi2Integer orders[], const fmi2Real values[])
UNSUPPORTED(fmi2GetRealOutputDerivatives, const fmi2ValueReference references[], size_t count,
            const fmi2Integer orders[], fmi2Real values[])
UNSUPPORTED(fmi2GetDirectionalDerivative, const fmi2ValueReference unknowns[], size_t unknown_count,
            const fmi2ValueReference knowns[], size_t known_count, const fmi2Real seed[], fmi2Real result[])
