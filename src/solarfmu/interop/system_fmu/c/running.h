/* A system FMU at run time: its batch and its loaded components. */
#pragma once

#include "instance.h"
#include "system.h"

#define CALLED(X)                                                                                      \
    X(Instantiate) X(FreeInstance) X(Reset) X(SetupExperiment) X(EnterInitializationMode)              \
    X(ExitInitializationMode) X(Terminate) X(DoStep) X(GetReal) X(GetInteger) X(GetBoolean) X(SetReal) \
    X(SetInteger) X(SetBoolean) X(SetString)
#define WELCOME(X) X(SetDebugLogging) X(GetBooleanStatus) X(GetRealStatus)
#define OPTIONAL(X)                                                                                    \
    X(GetFMUstate) X(SetFMUstate) X(FreeFMUstate) X(SerializedFMUstateSize) X(SerializeFMUstate)       \
    X(DeSerializeFMUstate)

typedef struct Loaded {
    const struct Loaded *self; /* by which the logger knows its environment */
    Instance *system;
    fmi2CallbackFunctions callbacks;
    bool corrupted; /* after fmi2Fatal */
    void *library;
    fmi2Component instance;
    fmi2FMUstate state;
#define DECLARE(name) fmi2##name##TYPE *name;
    CALLED(DECLARE) WELCOME(DECLARE) OPTIONAL(DECLARE)
} Loaded;

typedef struct {
    char *batch;
    char *saved;
    size_t saved_size, saved_room;
    bool used; /* whether the components need a reset before they are initialized */
    char message[512];
    Loaded components[];
} Running;

#define FIELD(CType, name) (*(CType *)(run->batch + assembly.layout.name))
#define IN_ENTRY(CType, name) (*(CType *)(run->batch + assembly.components[m].entry + assembly.layout.name))
#define IN_SERIES(CType, name) (*(CType *)(&FIELD(char, boundaries) + s * assembly.layout.series_size + assembly.layout.name))
#define EACH(item, table) for (size_t item = 0; item < assembly.table##_count; item++)
#define FAILS(call) fails(run, m, call)
#define NOW (FIELD(double, start) + FIELD(int64_t, steps_done) * FIELD(double, step))

/* Whether a call to component `m` failed, given its status. */
bool fails(Running *run, size_t m, fmi2Status status);
/* A message that begins with the component's name. The component has logged its own reason. */
const char *failure(Running *run, size_t m, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* A message if a component has returned fmi2Fatal, or NULL. */
const char *check_sound(Running *run);
/* No component is in the middle of a step or asks to end the run any longer, as after a reset or a restored state. */
void forget_endings(Running *run);

const char *load_component(Instance *instance, size_t m, const char *uri, const char *folder);
void free_components(Instance *instance);
