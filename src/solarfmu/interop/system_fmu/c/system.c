/* The runtime of a system FMU. It loads the FMUs in its resources, and steps them with the master's own loop,
   master/compiled/, which is compiled into this library. It stands where master/run.py does. */
#include <math.h>
#include <stdio.h>

#include "loader.h"
#include "running.h"

enum { RAISED = 1 };

int solarfmu_begin(void *unused, const char **message, void *batch);
int solarfmu_advance(void *unused, const char **message, void *batch);

static double read_slot(const Instance *instance, Slot slot) {
    const char *at = instance->record + slot.offset;
    if (slot.type == REAL) return *(const double *)at;
    return slot.type == BOOLEAN ? *(const bool *)at : *(const int64_t *)at;
}

static void write_slot(Instance *instance, Slot slot, double value) {
    char *at = instance->record + slot.offset;
    if (slot.type == REAL) *(double *)at = value;
    else if (slot.type == BOOLEAN) *(bool *)at = value != 0;
    else *(int64_t *)at = (int64_t)value;
}

static void rewind_batch(Running *run) {
    EACH(e, changing) memset(run->batch + assembly.changing[e].offset, 0, assembly.changing[e].size);
    EACH(w, word) *(uint64_t *)(run->batch + assembly.words[w].offset) = assembly.words[w].value;
}

static void attach_series(Running *run) {
    EACH(s, source) {
        const Source *source = &assembly.sources[s];
        IN_SERIES(const double *, times) = source->times;
        IN_SERIES(const double *, numbers) = source->values;
        IN_SERIES(int64_t, count) = source->count;
        IN_SERIES(bool, held) = source->held;
        IN_SERIES(bool, repeats) = source->repeats;
    }
}

const char *runtime_open(Instance *instance, const char *resource_uri) {
    Running *run = instance->runtime = calloc(1, sizeof *run + assembly.component_count * sizeof(Loaded));
    if (!run || !(run->batch = calloc(1, assembly.batch_size))) return "out of memory";
    rewind_batch(run);
    attach_series(run);
    char folder[LONGEST_PATH];
    if (assembly.component_count && !decode_uri(resource_uri, folder)) return BAD_RESOURCE_URI;
    const char *error = NULL;
    EACH(m, component) if (!error) error = load_component(instance, m, resource_uri, folder);
    return error;
}

void runtime_close(Instance *instance) {
    Running *run = instance->runtime;
    if (!run) return;
    if (run->batch) free_components(instance);
    free(run->saved);
    free(run->batch);
    free(run);
}

static bool apply_settings(Instance *instance, size_t m, bool inputs) {
    Running *run = instance->runtime;
    const Loaded *fmu = &run->components[m];
    EACH(s, setting) {
        const Setting *setting = &assembly.settings[s];
        if (setting->component != m || setting->is_input != inputs) continue;
        const fmi2ValueReference *reference = &setting->reference;
        const double value = setting->factor * read_slot(instance, setting->from) + setting->shift;
        if (FAILS(setting->text                ? fmu->SetString(fmu->instance, reference, 1, &setting->text)
                  : setting->from.type == REAL ? fmu->SetReal(fmu->instance, reference, 1, &value)
                  : (setting->from.type == BOOLEAN ? fmu->SetBoolean : fmu->SetInteger)(
                        fmu->instance, reference, 1, &(int){(int)value})))
            return false;
    }
    return true;
}

/* Returns whether any is new. The loop reads the series itself. */
static bool pass_inputs(Instance *instance) {
    Running *run = instance->runtime;
    bool changed = false;
    EACH(s, source) {
        if (assembly.sources[s].count) continue;
        double *value = &FIELD(double, values) + s, given = read_slot(instance, assembly.sources[s].from);
        changed |= given != *value;
        *value = given;
    }
    return changed;
}

void forget_endings(Running *run) {
    FIELD(int64_t, ending_instances) = 0;
    EACH(m, component) IN_ENTRY(bool, is_saved) = IN_ENTRY(bool, ending) = IN_ENTRY(bool, ended) = false;
}

/* Why the loop raised an error. */
static const char *explain(Running *run, const char *otherwise) {
    const size_t m = FIELD(int64_t, failed_instance), slot = FIELD(int64_t, failed_value);
    const fmi2Status status = FIELD(int64_t, failed_status);
    if (!FAILS(status))
        return failure(run, m, "failed: its output %s is %g", assembly.names[slot], (&FIELD(double, values))[slot]);
    return failure(run, m, "%s", status == fmi2Discard ? "discarded a step" : otherwise);
}

/* Turn the row that the loop recorded over `dt` seconds into outputs. */
static void publish(Instance *instance, double dt) {
    Running *run = instance->runtime;
    EACH(r, result) {
        const Result *result = &assembly.results[r];
        const double value = result->factor * (&FIELD(double, rows))[r] + result->shift;
        if (result->total != NONE && dt > 0)
            *(double *)(instance->record + result->total) +=
                result->is_stored ? value - read_slot(instance, result->to) : value * dt;
        write_slot(instance, result->to, value);
    }
    *(int64_t *)(instance->record + assembly.unconverged_steps) = FIELD(int64_t, unconverged_steps);
}

const char *runtime_initialize(Instance *instance) {
    Running *run = instance->runtime;
    const double start = instance->progress.start;
    const bool used = run->used;
    if (check_sound(run)) return run->message;
    run->used = true;
    FIELD(double, start) = start;
    FIELD(int64_t, steps_done) = FIELD(int64_t, row_count) = 0;
    EACH(m, component) {
        const Loaded *fmu = &run->components[m];
        if ((used && FAILS(fmu->Reset(fmu->instance))) ||
            FAILS(fmu->SetupExperiment(fmu->instance, fmi2False, 0, start, fmi2False, 0)) ||
            !apply_settings(instance, m, false) || FAILS(fmu->EnterInitializationMode(fmu->instance)) ||
            !apply_settings(instance, m, true))
            return failure(run, m, "could not be initialized");
    }
    rewind_batch(run);
    forget_endings(run);
    pass_inputs(instance);
    void *unused;
    const char *message;
    if (solarfmu_begin(&unused, &message, run->batch) == RAISED) return explain(run, "could not be initialized");
    if (FIELD(int64_t, unsettled_instance) >= 0)
        warn(instance, "the initial values did not settle: %s started from inputs other than what their sources give",
             assembly.components[FIELD(int64_t, unsettled_instance)].name);
    publish(instance, 0);
    return NULL;
}

/* Every step must touch the data: the last begins at `last_start`, and the first ends at `first_end`. */
static const char *check_covered(Running *run, double last_start, double first_end) {
    EACH(s, source) {
        const Source *source = &assembly.sources[s];
        const bool covered = last_start < source->latest && first_end > source->earliest;
        if (!source->count || source->repeats || covered) continue;
        snprintf(run->message, sizeof run->message, "%s is known only from %.10g s to %.10g s", source->name,
                 source->earliest, source->latest);
        return run->message;
    }
    return NULL;
}

/* The FMI layer initializes with the inputs' start values. FMUs that start from their inputs are therefore
   started again before the first step, if the host has given others. */
static const char *take_inputs(Instance *instance) {
    Running *run = instance->runtime;
    bool *has_stepped = (bool *)(instance->record + assembly.has_stepped);
    const bool again = pass_inputs(instance) && !*has_stepped;
    *has_stepped = true;
    if (again) EACH(m, component) if (IN_ENTRY(bool, starts_from_inputs)) return runtime_initialize(instance);
    return NULL;
}

const char *runtime_step(Instance *instance, double time, double dt) {
    Running *run = instance->runtime;
    const char *message = take_inputs(instance);
    if (message) return message;
    const double max_step = *(double *)(instance->record + assembly.max_step);
    const int64_t count = (int64_t)fmax(ceil(dt / max_step - 1e-9), 1);
    const double step = dt / count;
    FIELD(double, start) = time;
    FIELD(double, step) = step;
    FIELD(int64_t, steps_done) = FIELD(int64_t, row_count) = 0;
    FIELD(int64_t, steps_per_row) = FIELD(int64_t, steps_wanted) = count;
    if ((message = check_covered(run, time + dt - step, time + step))) return message;
    void *unused;
    const bool warned = FIELD(int64_t, coarse_steps);
    if (solarfmu_advance(&unused, &message, run->batch) == RAISED) return explain(run, "failed");
    if (FIELD(int64_t, coarse_steps) && !warned)
        warn(instance, "a step was too long for a controller or a changing temperature, and could not be divided, "
                       "as a component cannot restore a state or vary the step. Shorten max_step");
    if (FIELD(int64_t, ending_instances))
        EACH(m, component) if (IN_ENTRY(bool, ending))
            return failure(run, m, "asked to end the run at %.10g s", IN_ENTRY(double, ended_at));
    publish(instance, dt);
    return NULL;
}
