/* The runtime of a system FMU. It loads the FMUs in its resources, and steps them with the master's own loop,
   master/kernel/, which is compiled into this library. It stands where master/run.py does. */
#include <math.h>
#include <stdio.h>

#include "instance.h"
#include "loader.h"
#include "system.h"

enum { RAISED = 1 };

int solarfmu_begin(void *unused, const char **message, void *batch);
int solarfmu_advance(void *unused, const char **message, void *batch);

#define CALLED(X)                                                                                      \
    X(Instantiate) X(FreeInstance) X(Reset) X(SetupExperiment) X(EnterInitializationMode)              \
    X(ExitInitializationMode) X(Terminate) X(DoStep) X(GetReal) X(GetInteger) X(GetBoolean) X(SetReal) \
    X(SetInteger) X(SetBoolean) X(SetString)
#define OPTIONAL(X)                                                                                    \
    X(GetFMUstate) X(SetFMUstate) X(FreeFMUstate) X(SerializedFMUstateSize) X(SerializeFMUstate)       \
    X(DeSerializeFMUstate)

typedef struct {
    void *library;
    fmi2Component instance;
    fmi2FMUstate state;
#define DECLARE(name) fmi2##name##TYPE *name;
    CALLED(DECLARE) OPTIONAL(DECLARE)
} Loaded;

typedef struct {
    char *batch;
    char *saved;
    size_t saved_size, saved_room;
    bool used; /* whether the members need a reset before they are initialized */
    fmi2CallbackFunctions callbacks;
    char message[512];
    Loaded members[];
} Running;

#define FIELD(CType, name) (*(CType *)(run->batch + assembly.layout.name))
#define IN_UNIT(name) ((void **)(run->batch + assembly.members[m].unit + assembly.layout.name))
#define IN_FEED(CType, name) (*(CType *)(&FIELD(char, feeds) + s * assembly.layout.feed_size + assembly.layout.name))
#define EACH(item, table) for (size_t item = 0; item < assembly.table##_count; item++)
#define FAILS(call) ((call) > fmi2Warning)

/* A member logs its own reason, through the host's logger. */
static const char *blame(Running *run, size_t m, const char *what) {
    snprintf(run->message, sizeof run->message, "%s %s", assembly.members[m].name, what);
    return run->message;
}

static double read_place(const Instance *instance, Place place) {
    const char *at = instance->record + place.offset;
    if (place.type == REAL) return *(const double *)at;
    return place.type == BOOLEAN ? *(const bool *)at : *(const int64_t *)at;
}

static void write_place(Instance *instance, Place place, double value) {
    char *at = instance->record + place.offset;
    if (place.type == REAL) *(double *)at = value;
    else if (place.type == BOOLEAN) *(bool *)at = value != 0;
    else *(int64_t *)at = (int64_t)value;
}

static const char *load(Instance *instance, size_t m, const char *uri, const char *folder) {
    Running *run = instance->runtime;
    const Member *member = &assembly.members[m];
    Loaded *fmu = &run->members[m];
    char text[2 * LONGEST_PATH], name[512];
    snprintf(text, sizeof text, "%s/%s/binaries/" PLATFORM "/%s" SUFFIX, folder, member->folder,
             member->identifier);
    if (!(fmu->library = open_library(text))) return blame(run, m, "does not load from the resources folder");
#define FIND(name) fmu->name = (fmi2##name##TYPE *)find_symbol(fmu->library, "fmi2" #name);
#define REQUIRE(name) if (!fmu->name) return blame(run, m, "has no fmi2" #name);
    CALLED(FIND) OPTIONAL(FIND) CALLED(REQUIRE)
    if (member->can_serialize) { OPTIONAL(REQUIRE) }

    snprintf(name, sizeof name, "%s.%s", instance->name, member->name);
    const char *slash = uri[strlen(uri) - 1] == '/' ? "" : "/";
    snprintf(text, sizeof text, "%s%s%s/resources", uri, slash, member->folder);
    fmu->instance =
        fmu->Instantiate(name, fmi2CoSimulation, member->guid, text, &run->callbacks, fmi2False, fmi2False);
    if (!fmu->instance) return blame(run, m, "could not be instantiated");
    *IN_UNIT(instance) = fmu->instance;
    *IN_UNIT(do_step) = (void *)fmu->DoStep;
    *IN_UNIT(get_state) = (void *)fmu->GetFMUstate;
    *IN_UNIT(set_state) = (void *)fmu->SetFMUstate;
    memcpy(IN_UNIT(getters), (void *[]){fmu->GetReal, fmu->GetInteger, fmu->GetBoolean}, 3 * sizeof(void *));
    memcpy(IN_UNIT(setters), (void *[]){fmu->SetReal, fmu->SetInteger, fmu->SetBoolean}, 3 * sizeof(void *));
    return NULL;
}

static void rewind_batch(Running *run) {
    EACH(e, changing) memset(run->batch + assembly.changing[e].offset, 0, assembly.changing[e].size);
    EACH(w, word) *(uint64_t *)(run->batch + assembly.words[w].offset) = assembly.words[w].value;
}

static void attach_series(Running *run) {
    EACH(s, source) {
        const Source *source = &assembly.sources[s];
        IN_FEED(const double *, times) = source->times;
        IN_FEED(const double *, numbers) = source->values;
        IN_FEED(int64_t, count) = source->count;
        IN_FEED(bool, held) = source->held;
        IN_FEED(bool, repeats) = source->repeats;
    }
}

const char *runtime_open(Instance *instance, const char *resource_uri) {
    Running *run = instance->runtime = calloc(1, sizeof *run + assembly.member_count * sizeof(Loaded));
    if (!run || !(run->batch = calloc(1, assembly.batch_size))) return "out of memory";
    rewind_batch(run);
    attach_series(run);
    const fmi2CallbackFunctions callbacks = {instance->logger ? instance->logger : log_nothing, calloc, free,
                                             NULL, instance->environment};
    memcpy(&run->callbacks, &callbacks, sizeof callbacks);
    char folder[LONGEST_PATH];
    if (assembly.member_count && !decode_uri(resource_uri, folder))
        return "the resource location is not a file URI";
    const char *error = NULL;
    EACH(m, member) if (!error) error = load(instance, m, resource_uri, folder);
    return error;
}

void runtime_close(Instance *instance) {
    Running *run = instance->runtime;
    if (!run) return;
    EACH(m, member) {
        Loaded *fmu = &run->members[m];
        if (fmu->instance) {
            if (*IN_UNIT(saved) && fmu->FreeFMUstate) fmu->FreeFMUstate(fmu->instance, IN_UNIT(saved));
            if (fmu->state) fmu->FreeFMUstate(fmu->instance, &fmu->state);
            if (instance->progress.phase == TERMINATED) fmu->Terminate(fmu->instance);
            fmu->FreeInstance(fmu->instance);
        }
        if (fmu->library) close_library(fmu->library);
    }
    free(run->saved);
    free(run->batch);
    free(run);
}

static bool apply_settings(Instance *instance, size_t m, bool inputs) {
    const Loaded *fmu = &((Running *)instance->runtime)->members[m];
    EACH(s, setting) {
        const Setting *setting = &assembly.settings[s];
        if (setting->member != m || setting->is_input != inputs) continue;
        const fmi2ValueReference *reference = &setting->reference;
        const double value = setting->factor * read_place(instance, setting->from) + setting->shift;
        if (FAILS(setting->text                ? fmu->SetString(fmu->instance, reference, 1, &setting->text)
                  : setting->from.type == REAL ? fmu->SetReal(fmu->instance, reference, 1, &value)
                  : (setting->from.type == BOOLEAN ? fmu->SetBoolean : fmu->SetInteger)(
                        fmu->instance, reference, 1, &(int){(int)value})))
            return false;
    }
    return true;
}

/* The loop reads the series itself. */
static void pass_inputs(Instance *instance) {
    Running *run = instance->runtime;
    EACH(s, source) {
        const Source *source = &assembly.sources[s];
        if (!source->count) (&FIELD(double, values))[s] = read_place(instance, source->from);
    }
}

/* Turn the row that the loop recorded over `dt` seconds into outputs. */
static void publish(Instance *instance, double dt) {
    Running *run = instance->runtime;
    EACH(r, result) {
        const Result *result = &assembly.results[r];
        const double value = result->factor * (&FIELD(double, rows))[r] + result->shift;
        if (result->total != NONE && dt > 0)
            *(double *)(instance->record + result->total) +=
                result->is_stored ? value - read_place(instance, result->to) : value * dt;
        write_place(instance, result->to, value);
    }
    *(int64_t *)(instance->record + assembly.unconverged_steps) = FIELD(int64_t, unconverged_steps);
}

const char *runtime_initialize(Instance *instance) {
    Running *run = instance->runtime;
    const double start = instance->progress.start;
    const bool used = run->used;
    run->used = true;
    EACH(m, member) {
        const Loaded *fmu = &run->members[m];
        if ((used && FAILS(fmu->Reset(fmu->instance))) ||
            FAILS(fmu->SetupExperiment(fmu->instance, fmi2False, 0, start, fmi2False, 0)) ||
            !apply_settings(instance, m, false) || FAILS(fmu->EnterInitializationMode(fmu->instance)) ||
            !apply_settings(instance, m, true) || FAILS(fmu->ExitInitializationMode(fmu->instance)))
            return blame(run, m, "could not be initialized");
    }
    rewind_batch(run);
    pass_inputs(instance);
    FIELD(double, start) = start;
    FIELD(int64_t, row_count) = 0;
    void *unused;
    const char *message;
    if (solarfmu_begin(&unused, &message, run->batch) == RAISED)
        return blame(run, FIELD(int64_t, failed_unit), "gave no initial outputs");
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

const char *runtime_step(Instance *instance, double time, double dt) {
    Running *run = instance->runtime;
    const double max_step = *(double *)(instance->record + assembly.max_step);
    const int64_t count = (int64_t)fmax(ceil(dt / max_step - 1e-9), 1);
    const double step = dt / count;
    FIELD(double, start) = time;
    FIELD(double, step) = step;
    FIELD(int64_t, steps_done) = FIELD(int64_t, row_count) = 0;
    FIELD(int64_t, steps_per_row) = FIELD(int64_t, steps_wanted) = count;
    const char *message = check_covered(run, time + dt - step, time + step);
    if (message) return message;
    pass_inputs(instance);
    void *unused;
    if (solarfmu_advance(&unused, &message, run->batch) == RAISED)
        return blame(run, FIELD(int64_t, failed_unit), "failed");
    publish(instance, dt);
    return NULL;
}

/* The saved state is the changing part of the batch, and then each member's state after its size. */

static char *reserve(Running *run, size_t size) {
    if (run->saved_size + size > run->saved_room) {
        char *larger = realloc(run->saved, 2 * (run->saved_size + size));
        if (!larger) return NULL;
        run->saved = larger;
        run->saved_room = 2 * (run->saved_size + size);
    }
    run->saved_size += size;
    return run->saved + run->saved_size - size;
}

const char *runtime_save(Instance *instance, const char **bytes, size_t *size) {
    Running *run = instance->runtime;
    char *to;
    run->saved_size = 0;
    EACH(e, changing) {
        if (!(to = reserve(run, assembly.changing[e].size))) return "out of memory";
        memcpy(to, run->batch + assembly.changing[e].offset, assembly.changing[e].size);
    }
    EACH(m, member) {
        Loaded *fmu = &run->members[m];
        size_t length;
        if (!assembly.members[m].can_serialize || FAILS(fmu->GetFMUstate(fmu->instance, &fmu->state)) ||
            FAILS(fmu->SerializedFMUstateSize(fmu->instance, fmu->state, &length)) ||
            !(to = reserve(run, sizeof length + length)) ||
            FAILS(fmu->SerializeFMUstate(fmu->instance, fmu->state, to + sizeof length, length)))
            return blame(run, m, "cannot save its state");
        memcpy(to, &length, sizeof length);
    }
    *bytes = run->saved;
    *size = run->saved_size;
    return NULL;
}

const char *runtime_restore(Instance *instance, const char *bytes, size_t size) {
    Running *run = instance->runtime;
    run->used = true;
    EACH(e, changing) {
        memcpy(run->batch + assembly.changing[e].offset, bytes, assembly.changing[e].size);
        bytes += assembly.changing[e].size;
    }
    EACH(m, member) {
        const Loaded *fmu = &run->members[m];
        fmi2FMUstate state = NULL;
        size_t length;
        memcpy(&length, bytes, sizeof length);
        bytes += sizeof length;
        const bool failed = FAILS(fmu->DeSerializeFMUstate(fmu->instance, bytes, length, &state)) ||
                            FAILS(fmu->SetFMUstate(fmu->instance, state));
        if (state) fmu->FreeFMUstate(fmu->instance, &state);
        if (failed) return blame(run, m, "cannot restore its state");
        bytes += length;
    }
    return NULL;
}
