/* The saved state of a system FMU: the changing part of the batch, and then each component's state after its size. */
#include <stdlib.h>
#include <string.h>

#include "running.h"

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
    if (check_sound(run)) return run->message;
    char *to;
    run->saved_size = 0;
    EACH(e, changing) {
        if (!(to = reserve(run, assembly.changing[e].size))) return "out of memory";
        memcpy(to, run->batch + assembly.changing[e].offset, assembly.changing[e].size);
    }
    EACH(m, component) {
        Loaded *fmu = &run->components[m];
        size_t length;
        if (!assembly.components[m].can_serialize || FAILS(fmu->GetFMUstate(fmu->instance, &fmu->state)) ||
            FAILS(fmu->SerializedFMUstateSize(fmu->instance, fmu->state, &length)) ||
            !(to = reserve(run, sizeof length + length)) ||
            FAILS(fmu->SerializeFMUstate(fmu->instance, fmu->state, to + sizeof length, length)))
            return failure(run, m, "cannot save its state");
        memcpy(to, &length, sizeof length);
    }
    *bytes = run->saved;
    *size = run->saved_size;
    return NULL;
}

const char *runtime_restore(Instance *instance, const char *bytes, size_t size) {
    Running *run = instance->runtime;
    if (check_sound(run)) return run->message;
    run->used = true;
    forget_endings(run);
    EACH(e, changing) {
        memcpy(run->batch + assembly.changing[e].offset, bytes, assembly.changing[e].size);
        bytes += assembly.changing[e].size;
    }
    EACH(m, component) {
        const Loaded *fmu = &run->components[m];
        fmi2FMUstate state = NULL;
        size_t length;
        memcpy(&length, bytes, sizeof length);
        bytes += sizeof length;
        const bool failed = FAILS(fmu->DeSerializeFMUstate(fmu->instance, bytes, length, &state)) ||
                            FAILS(fmu->SetFMUstate(fmu->instance, state));
        if (state && !fmu->corrupted) fmu->FreeFMUstate(fmu->instance, &state);
        if (failed) return failure(run, m, "cannot restore its state");
        bytes += length;
    }
    return NULL;
}
