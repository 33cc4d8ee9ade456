/* What the runtime of a system FMU knows about its system. tables.py writes the definitions. */
#pragma once

#include <stdbool.h>

#include "model.h"

#define NONE UINT32_MAX

/* A number in the record. */
typedef struct {
    uint32_t offset;
    uint8_t type;
} Place;

/* An FMU in resources/<folder>, in the order of stepping. `unit` is the offset of its Unit in the batch. */
typedef struct {
    const char *name, *folder, *identifier, *guid;
    uint32_t unit;
    bool can_serialize;
    const char *log_categories[4];
    size_t log_category_count;
} Member;

/* A member's variable that is set once: to factor * (the number at `from`) + shift, or to `text`. */
typedef struct {
    uint32_t member, reference;
    bool is_input;
    Place from;
    double factor, shift;
    const char *text;
} Setting;

/* A value that feeds members: the input at `from`, or if `count` is not 0, a Series of core/series.py,
   which has nothing to say before `earliest` or after `latest`. */
typedef struct {
    const char *name;
    Place from;
    size_t count;
    const double *times, *values;
    bool held, repeats;
    double earliest, latest;
} Source;

/* The output that a recorded column becomes, and the offset of the energy total to which it adds, or NONE. */
typedef struct {
    Place to;
    double factor, shift;
    uint32_t total;
    bool is_stored;
} Result;

/* The name, in its member, of a value of the plan. */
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

/* The offsets of the fields that C touches in a Batch, a FeedColumn, a Plan and a Unit of master/. */
typedef struct {
    uint32_t start, step, steps_done, steps_wanted, steps_per_row, row_count, rows, feeds;
    uint32_t times, numbers, count, held, repeats, feed_size;
    uint32_t values, unsettled_unit, unconverged_steps, ending_units, coarse_steps;
    uint32_t failed_unit, failed_status, failed_value;
    uint32_t instance, do_step, get_state, set_state, getters, setters, saved;
    uint32_t exit_initialization, get_boolean_status, get_real_status, starts_from_inputs;
    uint32_t is_saved, ending, ended, ended_at;
} Layout;

typedef struct {
    const Member *members;
    size_t member_count;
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
