/* Getting and setting variables, with their range checks. */
#include <math.h>

#include "instance.h"

#define AT(CType, variable) (*(CType *)(instance->record + (variable)->offset))

static inline const Variable *find(fmi2ValueReference reference, Type type) {
    const bool found = reference < model.variable_count && model.variables[reference].type == type;
    return found ? &model.variables[reference] : NULL;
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

/* All that is not the usual case of an input within its range: a parameter is let through, or else fails. */
__attribute__((cold, noinline)) static fmi2Status admit(Instance *instance, const char *call,
                                                        const Variable *v, double value) {
    if (v->causality == OUTPUT) return fail(instance, "%s: %s is an output and cannot be set", call, v->name);
    if (v->causality == PARAMETER && !takes_parameters(&instance->progress))
        return fail(instance, "%s: the parameter %s cannot be set after initialization", call, v->name);
    if (!isfinite(value)) return fail(instance, "%s: %s must be a finite number, got %g", call, v->name, value);
    if (!in_range(v, value))
        return fail(instance, "%s: %s must be at %s %.10g, got %.10g", call, v->name,
                    value < v->min ? "least" : "most", value < v->min ? v->min : v->max, value);
    instance->progress.digest = 0;
    return fmi2OK;
}

#define GETTER(function, Value, type, CType)                                                           \
    fmi2Status function(fmi2Component component, const fmi2ValueReference references[], size_t count,  \
                        Value values[]) {                                                              \
        ENTER(component, MAY_GET);                                                                     \
        if (count == 0) return fmi2OK;                                                                 \
        REQUIRE_POINTER(references);                                                                   \
        REQUIRE_POINTER(values);                                                                       \
        if (prepare_outputs(instance, references, count, type) != fmi2OK) return fmi2Error;            \
        for (size_t i = 0; i < count; i++) {                                                           \
            const Variable *variable = find(references[i], type);                                      \
            if (!variable) return fail_to_find(instance, __func__, references[i]);                     \
            values[i] = (Value)AT(CType, variable);                                                    \
            if (!isfinite((double)values[i]))                                                          \
                return fail(instance, "%s: %s is not a finite number", __func__, variable->name);      \
        }                                                                                              \
        return fmi2OK;                                                                                 \
    }

#define SETTER(function, Value, type, CType)                                                           \
    fmi2Status function(fmi2Component component, const fmi2ValueReference references[], size_t count,  \
                        const Value values[]) {                                                        \
        ENTER(component, MAY_SET_INPUT);                                                               \
        if (count == 0) return fmi2OK;                                                                 \
        REQUIRE_POINTER(references);                                                                   \
        REQUIRE_POINTER(values);                                                                       \
        for (size_t i = 0; i < count; i++) {                                                           \
            const Variable *variable = find(references[i], type);                                      \
            if (!variable) return fail_to_find(instance, __func__, references[i]);                     \
            const bool usual = variable->causality == INPUT && in_range(variable, values[i]);          \
            if (!usual && admit(instance, __func__, variable, values[i]) != fmi2OK) return fmi2Error;  \
            AT(CType, variable) = (CType)values[i];                                                    \
        }                                                                                              \
        return fmi2OK;                                                                                 \
    }

GETTER(fmi2GetReal, fmi2Real, REAL, double)
GETTER(fmi2GetInteger, fmi2Integer, INTEGER, int64_t)
GETTER(fmi2GetBoolean, fmi2Boolean, BOOLEAN, bool)
SETTER(fmi2SetReal, fmi2Real, REAL, double)
SETTER(fmi2SetInteger, fmi2Integer, INTEGER, int64_t)
SETTER(fmi2SetBoolean, fmi2Boolean, BOOLEAN, bool)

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
