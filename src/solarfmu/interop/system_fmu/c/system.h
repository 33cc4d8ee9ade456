/* What the runtime of a system FMU knows about its system. tables.py writes the definitions. */
#pragma once

#include <stdbool.h>

#include "model.h"

#define NONE UINT32_MAX

/* A number in the record. */
typedef struct {
    uint32_t offset;
    uint8_t type;
} Slot;

/* An FMU in resources/<folder>, in the order of stepping. `entry` is the offset of its InstanceEntry in the batch. */
typedef struct {
    const char *name, *folder, *identifier, *guid;
    uint32_t entry;
    bool can_serialize;
    const char *log_categories[4];
    size_t log_category_count;
} Component;

/* A component's variable that is set once: to factor * (the number at `from`) + shift, or to `text`. */
typedef struct {
    uint32_t component, reference;
    bool is_input;
    Slot from;
    double factor, shift;
    const char *text;
} Setting;

/* A boundary condition: the input at `from`, or if `count` is not 0, a Series of core/series.py,
   which has nothing to say before `earliest` or after `latest`. */
typedef struct {
    const char *name;
    Slot from;
    size_t count;
    const double *times, *values;
    bool held, repeats;
    double earliest, latest;
} Source;

/* The output that a recorded column becomes, and the offset of the energy total to which it adds, or NONE. */
typedef struct {
    Slot to;
    double factor, shift;
    uint32_t total;
    bool is_stored;
} Result;

/* The name, in its component, of a value of the plan. */
typedef const char *Name;

/* The bytes of the batch from `offset` on. */
typedef struct {
    uint32_t offset, size;
} Extent;

/* A word of the batch that does not start as 0. */
typedef struct {
    uint32_t offset;
    uint64_t value;
} Word;

/* The offsets of the fields that C touches in a Batch, a InputSeries, a Plan and an InstanceEntry of master/. */
typedef struct {
    uint32_t start, step, steps_done, steps_wanted, steps_per_row, row_count, rows, boundaries;
    uint32_t times, numbers, count, held, repeats, series_size;
    uint32_t values, unsettled_instance, unconverged_steps, ending_instances, coarse_steps;
    uint32_t failed_instance, failed_status, failed_value;
    uint32_t handle, do_step, get_state, set_state, getters, setters, saved;
    uint32_t exit_initialization, get_boolean_status, get_real_status, starts_from_inputs;
    uint32_t is_saved, ending, ended, ended_at;
} Layout;

typedef struct {
    const Component *components;
    size_t component_count;
    const Setting *settings;
    size_t setting_count;
    const Source *sources;
    size_t source_count;
    const Result *results;
    size_t result_count;
    const Name *names;
    size_t name_count;
    const Word *words;
    size_t word_count;
    const Extent *changing; /* what carries over from step to step */
    size_t changing_count;
    size_t batch_size;
    Layout layout;
    uint32_t max_step, unconverged_steps, has_stepped; /* offsets in the record */
} Assembly;

extern const Assembly assembly;
