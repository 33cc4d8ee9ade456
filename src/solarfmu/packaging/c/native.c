/* The native runtime: the physics is compiled into this library. See packaging/kernel.py. */
#include "instance.h"

enum { RAISED = 1 };

int solarfmu_initialize(void *unused, const char **message, void *record);
int solarfmu_step(void *unused, const char **message, void *record, double time, double dt);

const char *runtime_open(Instance *instance, const char *resource_uri) { return NULL; }

void runtime_close(Instance *instance) {}

NO_STATE_BESIDES_THE_RECORD

const char *runtime_initialize(Instance *instance) {
    void *unused;
    const char *message = "the component could not be initialized";
    return solarfmu_initialize(&unused, &message, instance->record) == RAISED ? message : NULL;
}

const char *runtime_step(Instance *instance, double time, double dt) {
    void *unused;
    const char *message = "the step failed";
    return solarfmu_step(&unused, &message, instance->record, time, dt) == RAISED ? message : NULL;
}
