/* What the generic FMI layer knows about a component. packaging/record_tables.py writes the definitions. */
#pragma once

#include <float.h>
#include <stddef.h>
#include <stdint.h>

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

/* A part of the record that a step may change. If item_size is not 0, it is an array of which only
   as many items are in use as the integer at count_offset says. */
typedef struct {
    uint32_t offset, size, count_offset, item_size;
} Span;

/* A record holds the component's fields, then 8 bytes for each held input, and last sample_period. */
typedef struct {
    const char *guid;
    const void *defaults;
    size_t record_size, held_offset;
    const Variable *variables;
    size_t variable_count;
    const Span *spans;
    size_t span_count;
} Model;

extern const Model model;
