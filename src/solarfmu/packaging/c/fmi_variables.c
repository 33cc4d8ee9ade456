/* Getting and setting variables, with their range checks. */
#include <math.h>

#include "instance.h"

#define AT(CType, variable) (*(CType *)(instance->record + (variable)->offset))

static inline const Variable *find(Instance *instance, const char *call, fmi2ValueReference reference,
                                   Type type) {
    if (reference < model.variable_count && model.variables[reference].type == type)
        return &model.variables[reference];
    fail(instance, "%s: no variable of this type has the value reference %u", call, reference);
    return NULL;
}

static inline const Variable *readable(Instance *instance, const char *call, fmi2ValueReference reference,
                                       Type type) {
    const Variable *variable = find(instance, call, reference, type);
    const bool due = !instance->progress.digest && instance->progress.phase & (INITIALIZING | SAMPLING) &&
                     variable && variable->causality == OUTPUT;
    return due && ensure_initialized(instance) != fmi2OK ? NULL : variable;
}

/* OpenModelica sets parameters after initialization. They are taken as long as time has not moved. */
static bool takes_parameters(const Progress *progress) {
    return progress->phase & MAY_SET_PARAMETER ||
           (progress->phase & SAMPLING && !progress->holding && !progress->samples);
}

static inline const Variable *writable(Instance *instance, const char *call, fmi2ValueReference reference,
                                       Type type, double value) {
    const Variable *v = find(instance, call, reference, type);
    if (!v) return NULL;
    if (v->causality == OUTPUT)
        fail(instance, "%s: %s is an output and cannot be set", call, v->name);
    else if (v->causality == PARAMETER && !takes_parameters(&instance->progress))
        fail(instance, "%s: the parameter %s cannot be set after initialization", call, v->name);
    else if (value >= v->min && value <= v->max) {
        if (v->causality == PARAMETER) instance->progress.digest = 0;
        return v;
    } else if (!isfinite(value))
        fail(instance, "%s: %s must be a finite number, got %g", call, v->name, value);
    else
        fail(instance, "%s: %s must be at %s %.10g, got %.10g", call, v->name,
             value < v->min ? "least" : "most", value < v->min ? v->min : v->max, value);
    return NULL;
}

#define GETTER(function, Value, type, CType)                                                           \
    fmi2Status function(fmi2Component component, const fmi2ValueReference references[], size_t count,  \
                        Value values[]) {                                                              \
        ENTER(component, MAY_GET);                                                                     \
        if (count == 0) return fmi2OK;                                                                 \
        REQUIRE_POINTER(references);                                                                   \
        REQUIRE_POINTER(values);                                                                       \
        for (size_t i = 0; i < count; i++) {                                                           \
            const Variable *variable = readable(instance, __func__, references[i], type);              \
            if (!variable) return fmi2Error;                                                           \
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
            const Variable *variable = writable(instance, __func__, references[i], type, values[i]);   \
            if (!variable) return fmi2Error;                                                           \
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
