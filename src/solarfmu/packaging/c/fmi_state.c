/* Saving, restoring and serializing the state of an instance. */
#include <stdlib.h>
#include <string.h>

#include "instance.h"

/* A state holds a whole record, so that it can be restored into any instance, and after it whatever the
   runtime keeps besides. Serialized, it is these same bytes. */
typedef struct {
    uint64_t checksum; /* of all that follows and of the GUID; set only when serialized */
    uint64_t size;
    Progress progress;
    char record[];
} State;

static size_t least_size(void) { return sizeof(State) + model.record_size; }

static uint64_t checksum_of(const void *state, size_t size) {
    const size_t skipped = sizeof(uint64_t);
    return digest_of((const char *)state + skipped, size - skipped) ^ digest_of(model.guid, strlen(model.guid));
}

static inline void copy(Progress *to, char *to_record, const Progress *from, const char *from_record) {
    const bool alike = from->digest && from->digest == to->digest && !(from->phase & SAMPLING);
    *to = *from;
    if (alike) copy_changing(to_record, from_record);
    else memcpy(to_record, from_record, model.record_size);
}

/* Make room for a state, and put into it what the runtime keeps. */
__attribute__((noinline)) static fmi2Status prepare_state(Instance *instance, fmi2FMUstate *saved) {
    const char *besides = NULL;
    size_t more = 0;
    const char *error = runtime_save(instance, &besides, &more);
    if (error) return fail(instance, "fmi2GetFMUstate: %s", error);
    State *state = *saved;
    if (!state || state->size != least_size() + more) {
        if (!(state = calloc(1, least_size() + more))) return fail(instance, "out of memory");
        state->size = least_size() + more;
        free(*saved);
        *saved = state;
    }
    if (more) memcpy(state->record + model.record_size, besides, more);
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component component, fmi2FMUstate *saved) {
    ENTER(component, ANY_PHASE);
    REQUIRE_POINTER(saved);
    if ((!*saved || instance->runtime) && prepare_state(instance, saved) != fmi2OK) return fmi2Error;
    State *state = *saved;
    copy(&state->progress, state->record, &instance->progress, instance->record);
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component component, fmi2FMUstate saved) {
    ENTER(component, ANY_PHASE);
    REQUIRE_POINTER(saved);
    const State *state = saved;
    copy(&instance->progress, instance->record, &state->progress, state->record);
    if (!instance->runtime) return fmi2OK;
    const char *error = runtime_restore(instance, state->record + model.record_size, state->size - least_size());
    return error ? fail(instance, "fmi2SetFMUstate: %s", error) : fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component component, fmi2FMUstate *saved) {
    ENTER(component, ANY_PHASE);
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component component, fmi2FMUstate saved, size_t *size) {
    ENTER(component, ANY_PHASE);
    REQUIRE_POINTER(saved);
    REQUIRE_POINTER(size);
    *size = ((const State *)saved)->size;
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component component, fmi2FMUstate saved, fmi2Byte bytes[], size_t size) {
    ENTER(component, ANY_PHASE);
    REQUIRE_POINTER(saved);
    REQUIRE_POINTER(bytes);
    State *state = saved;
    if (size < state->size)
        return fail(instance, "fmi2SerializeFMUstate: expected room for %lu bytes, got %lu",
                    (unsigned long)state->size, (unsigned long)size);
    state->checksum = checksum_of(state, state->size);
    memcpy(bytes, state, state->size);
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component component, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *saved) {
    ENTER(component, ANY_PHASE);
    REQUIRE_POINTER(bytes);
    REQUIRE_POINTER(saved);
    State head = {0};
    if (size >= least_size()) memcpy(&head, bytes, sizeof head);
    if (size < least_size() || head.size != size || head.checksum != checksum_of(bytes, size))
        return fail(instance, "fmi2DeSerializeFMUstate: the bytes are damaged, or are from another FMU");
    if (!(*saved = malloc(size))) return fail(instance, "out of memory");
    memcpy(*saved, bytes, size);
    return fmi2OK;
}
