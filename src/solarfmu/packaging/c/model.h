/* What the generic FMI layer knows about a component. packaging/record_tables.py writes the definitions. */
#pragma once

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* In the record a REAL is a double, a BOOLEAN one byte, and the others are int64_t. */
typedef enum { REAL, INTEGER, BOOLEAN, ENUMERATION = INTEGER } Type;
typedef enum { PARAMETER, INPUT, OUTPUT } Causality;

/* A variable's value reference is its position in the table. */
typedef struct {
    const char *name;
    uint32_t offset;
    uint8_t type, causality;
    uint8_t fragile; /* OpenModelica's import loses it, unless it is described as an Integer */
    double min, max;
} Variable;

static inline size_t size_of(const Variable *variable) { return variable->type == BOOLEAN ? 1 : 8; }

#define NOWHERE UINT32_MAX

typedef struct {
    double min, max;
} Range;

/* A record holds the component's fields, then 8 bytes for each held input, and last sample_period. */
typedef struct {
    const char *guid;
    const void *defaults;
    size_t record_size, held_offset;
    const Variable *variables;
    size_t variable_count;
    const uint32_t *real_offsets; /* by value reference, and NOWHERE for other types */
    const Range *input_ranges; /* likewise, and empty for all but Real inputs */
} Model;

extern const Model model;

/* Copy the parts of a record that a step may change. */
void copy_changing(char *restrict to, const char *restrict from);

/* Copy as much of an array as the integer at `count` says is in use. */
static inline void copy_items(char *to, const char *from, const char *count, size_t item_size, size_t most) {
    const uint64_t used = *(const uint64_t *)count * item_size;
    if (used == 8) memcpy(to, from, 8);
    else if (used) memcpy(to, from, used < most ? used : most);
}
