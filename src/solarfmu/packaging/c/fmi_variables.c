/* Getting and setting variables, with their range checks. */
#include <math.h>
#include <stdio.h>

#include "instance.h"

/* How far a Real may lie beyond a bound. */
#define ROUND_OFF(bound) (1e-9 + 1e-12 * fabs(bound))

#define AT(CType, variable) (*(CType *)(instance->record + (variable)->offset))

/* A Boolean also answers as an Integer, which a description for OpenModelica makes of it. */
static inline const Variable *find(fmi2ValueReference reference, Type type) {
    if (reference >= model.variable_count) return NULL;
    const Variable *variable = &model.variables[reference];
    return variable->type == type || (type == INTEGER && variable->type == BOOLEAN) ? variable : NULL;
}

static inline double load(const Instance *instance, const Variable *v) {
    return v->type == REAL ? AT(double, v) : v->type == BOOLEAN ? AT(bool, v) : AT(int64_t, v);
}

static inline void store(Instance *instance, const Variable *v, double value) {
    if (v->type == REAL) AT(double, v) = value;
    else if (v->type == BOOLEAN) AT(bool, v) = value != 0;
    else AT(int64_t, v) = (int64_t)value;
}

static fmi2Status fail_to_find(Instance *instance, const char *call, fmi2ValueReference reference) {
    return fail(instance, "%s: no variable of this type has the value reference %u", call, reference);
}

/* Outputs may be got before the component has been initialized, which is then done first. */
static inline fmi2Status prepare_outputs(Instance *instance, const fmi2ValueReference references[],
                                         size_t count, Type type) {
    if (instance->progress.digest || !(instance->progress.phase & (INITIALIZING | SAMPLING))) return fmi2OK;
    for (size_t i = 0; i < count; i++) {
        const Variable *variable = find(references[i], type);
        if (variable && variable->causality == OUTPUT) return ensure_initialized(instance);
    }
    return fmi2OK;
}

/* OpenModelica sets parameters after initialization. They are taken as long as time has not moved. */
static bool takes_parameters(const Progress *progress) {
    return progress->phase & MAY_SET_PARAMETER ||
           (progress->phase & SAMPLING && !progress->holding && !progress->samples);
}

static inline bool in_range(const Variable *variable, double value) {
    return value >= variable->min && value <= variable->max;
}

/* Move a value that is beyond a bound by round-off onto it, and refuse any other that is out of range. */
static fmi2Status confine(Instance *instance, const char *call, const Variable *v, double *value) {
    if (!isfinite(*value))
        return fail(instance, "%s: %s must be a finite number, got %g", call, v->name, *value);
    const double nearest = *value < v->min ? v->min : *value > v->max ? v->max : *value;
    if (fabs(*value - nearest) > (v->type == REAL ? ROUND_OFF(nearest) : 0))
        return fail(instance, "%s: %s must be at %s %.10g, got %.10g", call, v->name,
                    *value < v->min ? "least" : "most", nearest, *value);
    *value = nearest;
    return fmi2OK;
}

fmi2Status check_inputs(Instance *instance, const char *call, double time) {
    char where[64];
    for (const Variable *v = model.variables; v < model.variables + model.variable_count; v++) {
        if (v->causality != INPUT) continue;
        double value = load(instance, v);
        if (in_range(v, value)) continue;
        snprintf(where, sizeof where, "%s at %.10g s", call, time);
        if (confine(instance, where, v, &value) != fmi2OK) return fmi2Error;
        store(instance, v, value);
    }
    return fmi2OK;
}

/* All that is not the usual case of an input within its range. An input is checked only when a step uses it,
   since a host that solves a loop tries any value first. */
__attribute__((cold, noinline)) static fmi2Status admit(Instance *instance, const char *call, Type type,
                                                        const Variable *v, double *value) {
    if (v->causality == OUTPUT) return fail(instance, "%s: %s is an output and cannot be set", call, v->name);
    if (v->causality == INPUT) {
        instance->progress.doubtful = true;
        return fmi2OK;
    }
    if (!takes_parameters(&instance->progress))
        return fail(instance, "%s: the parameter %s cannot be set after initialization", call, v->name);
    if (instance->progress.phase & SAMPLING) {
        instance->progress.set_late = true;
        instance->progress.fragile_set_late |= v->fragile && type == INTEGER;
    }
    instance->progress.digest = 0;
    return confine(instance, call, v, value);
}

#define GETTER(function, call, Value, type)                                                            \
    fmi2Status function(fmi2Component component, const fmi2ValueReference references[], size_t count,  \
                        Value values[]) {                                                              \
        ENTER_AS(call, component, MAY_GET);                                                            \
        if (count == 0) return fmi2OK;                                                                 \
        REQUIRE_POINTER_IN(call, references);                                                          \
        REQUIRE_POINTER_IN(call, values);                                                              \
        if (prepare_outputs(instance, references, count, type) != fmi2OK) return fmi2Error;            \
        for (size_t i = 0; i < count; i++) {                                                           \
            const Variable *variable = find(references[i], type);                                      \
            if (!variable) return fail_to_find(instance, call, references[i]);                         \
            values[i] = (Value)load(instance, variable);                                               \
            if (!isfinite((double)values[i]))                                                          \
                return fail(instance, "%s: %s is not a finite number", call, variable->name);          \
        }                                                                                              \
        return fmi2OK;                                                                                 \
    }

#define SETTER(function, call, Value, type)                                                            \
    fmi2Status function(fmi2Component component, const fmi2ValueReference references[], size_t count,  \
                        const Value values[]) {                                                        \
        ENTER_AS(call, component, MAY_SET_INPUT);                                                      \
        if (count == 0) return fmi2OK;                                                                 \
        REQUIRE_POINTER_IN(call, references);                                                          \
        REQUIRE_POINTER_IN(call, values);                                                              \
        for (size_t i = 0; i < count; i++) {                                                           \
            const Variable *variable = find(references[i], type);                                      \
            if (!variable) return fail_to_find(instance, call, references[i]);                         \
            double value = values[i];                                                                  \
            const bool usual = variable->causality == INPUT && in_range(variable, value);              \
            if (!usual && admit(instance, call, type, variable, &value) != fmi2OK) return fmi2Error;   \
            store(instance, variable, value);                                                          \
        }                                                                                              \
        return fmi2OK;                                                                                 \
    }

__attribute__((noinline)) static GETTER(get_reals, "fmi2GetReal", fmi2Real, REAL)
__attribute__((noinline)) static SETTER(set_reals, "fmi2SetReal", fmi2Real, REAL)
GETTER(fmi2GetInteger, __func__, fmi2Integer, INTEGER)
GETTER(fmi2GetBoolean, __func__, fmi2Boolean, BOOLEAN)
SETTER(fmi2SetInteger, __func__, fmi2Integer, INTEGER)
SETTER(fmi2SetBoolean, __func__, fmi2Boolean, BOOLEAN)

/* A master spends much of its time getting and setting Reals between steps. So these two do just that, and leave
   all else to the general forms. */
static inline bool is_between_steps(const Instance *instance, const void *references, const void *values) {
    return instance && instance->progress.phase == STEPPING && references && values;
}

fmi2Status fmi2GetReal(fmi2Component component, const fmi2ValueReference references[], size_t count,
                       fmi2Real values[]) {
    const Instance *instance = component;
    if (is_between_steps(instance, references, values)) {
        const char *const record = instance->record;
        const uint32_t *const offsets = model.real_offsets;
        const size_t known = model.variable_count;
        double sum = 0;
        size_t i = 0;
        for (; i < count && references[i] < known && offsets[references[i]] != NOWHERE; i++)
            sum += values[i] = *(const double *)(record + offsets[references[i]]);
        if (i == count && sum - sum == 0) return fmi2OK;
    }
    return get_reals(component, references, count, values);
}

fmi2Status fmi2SetReal(fmi2Component component, const fmi2ValueReference references[], size_t count,
                       const fmi2Real values[]) {
    const Instance *instance = component;
    if (is_between_steps(instance, references, values)) {
        char *const record = instance->record;
        const uint32_t *const offsets = model.real_offsets;
        const Range *const ranges = model.input_ranges;
        const size_t known = model.variable_count;
        size_t i = 0;
        for (; i < count && references[i] < known; i++) {
            const size_t reference = references[i];
            const double value = values[i];
            if (!(value >= ranges[reference].min && value <= ranges[reference].max)) break;
            *(double *)(record + offsets[reference]) = value;
        }
        if (i == count) return fmi2OK;
    }
    return set_reals(component, references, count, values);
}

fmi2Status fmi2GetString(fmi2Component component, const fmi2ValueReference references[], size_t count,
                         fmi2String values[]) {
    ENTER(component, MAY_GET);
    return count ? fail(instance, "fmi2GetString: this FMU has no string variables") : fmi2OK;
}

fmi2Status fmi2SetString(fmi2Component component, const fmi2ValueReference references[], size_t count,
                         const fmi2String values[]) {
    ENTER(component, MAY_SET_INPUT);
    return count ? fail(instance, "fmi2SetString: this FMU has no string variables") : fmi2OK;
}
