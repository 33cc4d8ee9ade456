/* Model Exchange, as a sampled block: no continuous states, and a time event every sample_period.

   The inputs are held as they stand when time moves on from a sample. At the next sample the block takes one
   step with them. So an output never depends on a present input, and each equals that of co-simulation. */
#include <math.h>
#include <string.h>

#include "instance.h"

#define MOST_MISSED_SAMPLES 1e7

static double sample_period(const Instance *instance) {
    return *(const double *)(instance->record + model.record_size - sizeof(double));
}

static double time_of_sample(const Instance *instance, uint64_t number) {
    return instance->progress.start + (double)number * sample_period(instance);
}

/* Copy the present inputs to the held ones. With `swap`, also the other way. */
static void hold_inputs(Instance *instance, bool swap) {
    char *held = instance->record + model.held_offset;
    for (const Variable *v = model.variables; v < model.variables + model.variable_count; v++) {
        if (v->causality != INPUT) continue;
        char before[8];
        memcpy(before, held, sizeof before);
        memcpy(held, instance->record + v->offset, size_of(v));
        if (swap) memcpy(instance->record + v->offset, before, size_of(v));
        held += sizeof before;
    }
}

/* OpenModelica's import is known by its setting parameters after initialization. */
static void warn_of_lost_parameters(Instance *instance) {
    if (!instance->progress.set_late || instance->progress.fragile_set_late) return;
    const Variable *v = model.variables, *end = v + model.variable_count;
    while (v < end && !v->fragile) v++;
    if (v < end)
        warn(instance, "OpenModelica's import passes no choice and only the first Boolean, so %s may not have "
                       "the value that you gave it. Build this FMU with --host openmodelica.", v->name);
}

fmi2Status fmi2SetTime(fmi2Component component, fmi2Real time) {
    ENTER(component, SAMPLING);
    Progress *progress = &instance->progress;
    if (!(fabs(time) < LATEST_TIME))
        return fail(instance, "fmi2SetTime: the time is %g s, and the limit is %g s", time, LATEST_TIME);
    if (!progress->holding && time > progress->sampled_at) {
        if (ensure_initialized(instance) != fmi2OK) return fmi2Error;
        if (!progress->samples) warn_of_lost_parameters(instance);
        hold_inputs(instance, false);
        progress->holding = true;
    }
    progress->time = time;
    return fmi2OK;
}

static fmi2Status take_due_samples(Instance *instance) {
    Progress *progress = &instance->progress;
    const double period = sample_period(instance), now = progress->time + SLACK * period;
    if (!progress->holding || time_of_sample(instance, progress->samples + 1) > now) return fmi2OK;
    if (now - time_of_sample(instance, progress->samples) > MOST_MISSED_SAMPLES * period)
        return fail(instance, "fmi2NewDiscreteStates: expected an event at %.10g s, got the first at %.10g s",
                    time_of_sample(instance, progress->samples + 1), progress->time);
    hold_inputs(instance, true);
    if (check_inputs(instance, "the sample", time_of_sample(instance, progress->samples)) != fmi2OK)
        return fmi2Error;
    for (; time_of_sample(instance, progress->samples + 1) <= now; progress->samples++) {
        const double time = time_of_sample(instance, progress->samples);
        /* Only a sample computes anything. A solver may well try a time beyond the stop time. */
        if (check_stop(instance, "fmi2NewDiscreteStates", time, period) != fmi2OK) return fmi2Error;
        const char *error = runtime_step(instance, time, period);
        if (error) return fail(instance, "fmi2NewDiscreteStates, in the step from %.10g s: %s", time, error);
    }
    hold_inputs(instance, true);
    progress->holding = false;
    progress->sampled_at = progress->time;
    return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component component, fmi2EventInfo *info) {
    ENTER(component, EVENT_MODE);
    REQUIRE_POINTER(info);
    if (ensure_initialized(instance) != fmi2OK || take_due_samples(instance) != fmi2OK) return fmi2Error;
    *info = (fmi2EventInfo){.nextEventTimeDefined = fmi2True,
                            .nextEventTime = time_of_sample(instance, instance->progress.samples + 1)};
    return fmi2OK;
}

/* OpenModelica also enters event mode straight after initialization, when the FMU is in it already. */
fmi2Status fmi2EnterEventMode(fmi2Component component) {
    ENTER(component, SAMPLING);
    instance->progress.phase = EVENT_MODE;
    return fmi2OK;
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component component) {
    ENTER(component, EVENT_MODE);
    instance->progress.phase = CONTINUOUS_MODE;
    return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component component, fmi2Boolean no_rollback,
                                       fmi2Boolean *enter_event_mode, fmi2Boolean *terminate) {
    ENTER(component, SAMPLING);
    REQUIRE_POINTER(enter_event_mode);
    REQUIRE_POINTER(terminate);
    *enter_event_mode = *terminate = fmi2False;
    return fmi2OK;
}

/* The one indicator turns positive only when a sample is overdue. OpenModelica's import needs it: unless its
   run starts at time 0, it misses the first time event, and with that all others. */
fmi2Status fmi2GetEventIndicators(fmi2Component component, fmi2Real values[], size_t count) {
    ENTER(component, ANY_PHASE);
    if (count == 0) return fmi2OK;
    if (count > 1) return fail(instance, "%s: expected 1 value, got %lu", __func__, (unsigned long)count);
    REQUIRE_POINTER(values);
    const double overdue = instance->progress.time - time_of_sample(instance, instance->progress.samples + 1);
    values[0] = overdue / sample_period(instance) - SLACK;
    return fmi2OK;
}

#define EMPTY_VECTOR(function, Value)                                                                  \
    fmi2Status function(fmi2Component component, Value values[], size_t count) {                       \
        ENTER(component, ANY_PHASE);                                                                   \
        if (count) return fail(instance, "%s: expected 0 values, got %lu", __func__, (unsigned long)count); \
        return fmi2OK;                                                                                 \
    }

EMPTY_VECTOR(fmi2SetContinuousStates, const fmi2Real)
EMPTY_VECTOR(fmi2GetContinuousStates, fmi2Real)
EMPTY_VECTOR(fmi2GetNominalsOfContinuousStates, fmi2Real)
EMPTY_VECTOR(fmi2GetDerivatives, fmi2Real)
