/* What a sampler holds, and one sub-step of its FMU.

   Inputs and outputs each form one vector: a flow for each end of a fluid passage, a temperature for each,
   and then the signals. The inputs are the flow into the component and the temperature that enters. The
   outputs are the flow that a driven outlet sends, or any other outlet's share, and the temperature that
   leaves. The ends come in the order of their passages, and in each the inlets first. */
#ifndef SOLARFMU_SUBSTEP_H
#define SOLARFMU_SUBSTEP_H

#include <math.h>

#include "solarfmu_fmu.h"

#define SOLARFMU_SUBSTEP 60.0 /* s, the longest step that the FMU takes */

/* The flags of a variable. sampling.py says what they mean. */
enum {
    SOLARFMU_WHOLE = 1, SOLARFMU_MEAN = 2, SOLARFMU_OWED = 4, SOLARFMU_SLOPED = 8, SOLARFMU_BOUNDED = 16,
    SOLARFMU_MANIPULATED = 32
};
enum { SOLARFMU_NONE = -1 }; /* in place of a value reference */

/* From the last sample on, a variable is taken to follow a straight line. */
typedef struct {
    int reference, flags;
    double absolute, relative, min, max; /* its tolerance and its range */
    double level, slope;
} SolarfmuLine;

typedef struct {
    SolarfmuLine line;
    double sampled; /* its value at the last sample, which for a temperature that does not enter is not `level` */
    double drift;   /* Internal.Sampler's, at the last sample */
    double mean;    /* since the sample before */
    double value;   /* in the FMU's sub-step */
    double weight;  /* it has strayed when this, its distance from its line and the time since the sample make 1 */
    double haste;   /* by how much more than usual a distance counts */
    double strayed_by, strayed_at; /* the last time that it did so gradually, and by more than its tolerance */
    int turns;          /* how often it has changed sides in a row */
    int power;          /* of a heat port's temperature: the position of the output that takes the heat, from 1 */
    double conductance; /* by which that power falls at once, as the temperature leaves its line */
    double found_at;    /* the time for which that was found */
} SolarfmuInput;

typedef struct {
    SolarfmuLine line;
    double owed;    /* the integral of what the FMU gave, less that of the line */
    double counted; /* up to the last sample: its mean, or a sensor's value at the end */
    double value;   /* of the FMU's sub-step */
    double first, last, sum, least_slope, greatest_slope; /* of the sub-steps ahead */
} SolarfmuOutput;

typedef struct {
    int passage, is_outlet, is_driven;
    int cross; /* value reference of the flow that enters by this inlet and leaves by other passages */
} SolarfmuEnd;

typedef struct {
    double cp, owed, turnover; /* the last two are heat, in J */
    double peak_flow;
    int warned;
} SolarfmuPassage;

typedef struct {
    SolarfmuFmu fmu;
    double start, period, substep, small_flow;
    double time;  /* of the last sample, where the FMU's saved state stands */
    double due;   /* the time of the next sample, if no input moves */
    double reach; /* how far it may look ahead */
    double lead;  /* the longest that the first sub-step ahead may be */
    int passes, passes_taken;
    int input_count, output_count, end_count, passage_count;
    SolarfmuInput *inputs;
    SolarfmuOutput *outputs;
    SolarfmuEnd *ends;
    SolarfmuPassage *passages;
} SolarfmuSampler;

#define SOLARFMU_FLOW_IN(s, e) ((s)->inputs[e])
#define SOLARFMU_T_IN(s, e) ((s)->inputs[(s)->end_count + (e)])
#define SOLARFMU_FLOW_OUT(s, e) ((s)->outputs[e])
#define SOLARFMU_T_OUT(s, e) ((s)->outputs[(s)->end_count + (e)])
#define SOLARFMU_EACH_END(s, e, p) \
    for (int e = 0; e < (s)->end_count; e++) if ((s)->ends[e].passage == (p))

static double solarfmu_within(double x, double low, double high) { return fmin(fmax(x, low), high); }

static double solarfmu_tolerance(const SolarfmuLine *line, double value) {
    return line->absolute + line->relative * fabs(value);
}

/* The next time that is a whole number of `interval` after the start. */
static double solarfmu_next(const SolarfmuSampler *s, double time, double interval) {
    return s->start + (floor((time - s->start + 1e-4) / interval) + 1) * interval;
}

/* Sub-steps lie on one grid, so that all models with one samplePeriod take their samples together. */
static double solarfmu_end_of_substep(const SolarfmuSampler *s, double time, double limit) {
    const double end = solarfmu_next(s, time + 0.25 * s->substep, s->substep);
    return end > limit - 1e-4 ? limit : end;
}

/* The flow into the component by an end, in the FMU's sub-step. */
static double solarfmu_inflow(const SolarfmuSampler *s, int e) {
    return s->ends[e].is_outlet ? -SOLARFMU_FLOW_OUT(s, e).value : SOLARFMU_FLOW_IN(s, e).value;
}

static void solarfmu_read_outputs(SolarfmuSampler *s) {
    for (SolarfmuOutput *y = s->outputs; y < s->outputs + s->output_count; y++)
        if (y->line.reference != SOLARFMU_NONE)
            y->value = solarfmu_get(&s->fmu, y->line.reference, y->line.flags & SOLARFMU_WHOLE);
}

/* The flows that cross between passages sum to 0, but for the plant's round-off. The largest takes that. */
static void solarfmu_set_cross_flows(SolarfmuSampler *s) {
    double sum = 0, largest = 0;
    int reference = SOLARFMU_NONE;
    for (int e = 0; e < s->end_count; e++) {
        if (s->ends[e].cross == SOLARFMU_NONE) continue;
        const double cross = SOLARFMU_FLOW_IN(s, e).value + SOLARFMU_FLOW_IN(s, e + 1).value;
        solarfmu_set(&s->fmu, s->ends[e].cross, 0, cross);
        sum += cross;
        if (fabs(cross) >= fabs(largest)) largest = cross, reference = s->ends[e].cross;
    }
    if (reference != SOLARFMU_NONE) solarfmu_set(&s->fmu, reference, 0, largest - sum);
}

static void solarfmu_set_inputs(SolarfmuSampler *s) {
    for (int e = 0; e < s->end_count; e++) {
        double *flow = &SOLARFMU_FLOW_IN(s, e).value;
        if (SOLARFMU_T_OUT(s, e).line.reference == SOLARFMU_NONE) *flow = fmax(*flow, 0); /* it cannot reverse */
    }
    for (const SolarfmuInput *u = s->inputs; u < s->inputs + s->input_count; u++)
        if (u->line.reference != SOLARFMU_NONE)
            solarfmu_set(&s->fmu, u->line.reference, u->line.flags & SOLARFMU_WHOLE, u->value);
    solarfmu_set_cross_flows(s);
}

/* What enters a driven passage is its own flow. Returns whether the sub-step assumed another. */
static int solarfmu_close_driven(SolarfmuSampler *s) {
    int changed = 0;
    for (int e = 0; e < s->end_count; e++) {
        if (!s->ends[e].is_driven || s->ends[e].is_outlet) continue;
        double sent = 0, inlets = 0, *entering = &SOLARFMU_FLOW_IN(s, e).value;
        SOLARFMU_EACH_END(s, other, s->ends[e].passage) {
            if (s->ends[other].is_outlet) sent -= solarfmu_inflow(s, other);
            else inlets++;
        }
        changed |= fabs(sent / inlets - *entering) > 1e-9 * fabs(*entering) + 1e-14;
        *entering = sent / inlets;
    }
    return changed;
}

/* Step with the inputs' values, and read those of the outputs. Returns FMI's status. */
static int solarfmu_substep(SolarfmuSampler *s, double time, double dt) {
    SolarfmuFmu *fmu = &s->fmu;
    int is_driven = 0;
    for (int e = 0; e < s->end_count; e++) is_driven |= s->ends[e].is_driven;
    if (is_driven) fmu->GetFMUstate(fmu->instance, &fmu->before_substep);
    solarfmu_close_driven(s);
    for (int attempt = 1;; attempt++) {
        fmu->message[0] = '\0';
        solarfmu_set_inputs(s);
        const int status = fmu->DoStep(fmu->instance, time, dt, 0);
        if (status > 1) return status;
        solarfmu_read_outputs(s);
        if (!solarfmu_close_driven(s) || attempt == 5) return status;
        fmu->SetFMUstate(fmu->instance, fmu->before_substep);
    }
}

/* Where an input's line is some time after the last sample. It stays in its range, so that only a value which
   counts can be refused: the mean, or for an input that has none the sample itself. */
static double solarfmu_expected(const SolarfmuInput *u, double elapsed) {
    const double value = u->sampled + u->line.slope * elapsed;
    if (u->line.flags & SOLARFMU_MEAN) return solarfmu_within(value, u->line.min, u->line.max);
    return solarfmu_within(value, fmin(u->line.min, u->sampled), fmax(u->line.max, u->sampled));
}

#endif
