/* Steps an FMU between the samples of a Modelica model. See Internal.Sampler, whose external functions these are.

   At a sample the FMU takes the step that has just passed, with the means that its inputs had. That step
   counts. It then tries the step ahead with the present inputs, and those outputs are held. Where they
   turn out to have been wrong, the difference is owed, and is added to later outputs.

   Inputs and outputs each form one vector: the signals, then a flow for each end of a fluid passage, and then
   a temperature for each. The inputs are the flow into the component and the temperature that enters. The
   outputs are the flow that a driven outlet sends, or any other outlet's share, and the temperature that
   leaves. */
#ifndef SOLARFMU_SAMPLER_H
#define SOLARFMU_SAMPLER_H

#include <math.h>

#include "solarfmu_fmu.h"

enum { SOLARFMU_WHOLE = 1, SOLARFMU_MEAN = 2, SOLARFMU_OWED = 4 }; /* the flags of a signal */
enum { SOLARFMU_NONE = -1 };                                       /* in place of a value reference */

#define SOLARFMU_SAME 1e-9           /* relative difference within which a step need not be taken again */
#define SOLARFMU_REPAID 0.5          /* share of a stream's owed heat that one sample repays */
#define SOLARFMU_LARGEST_OFFSET 2.0  /* K, by which that may move an outlet */

typedef struct {
    int reference, flags;
} SolarfmuSignal;

typedef struct {
    int passage, is_outlet, is_driven;
    int flow, entering, leaving; /* value references */
} SolarfmuEnd;

typedef struct {
    double owed, turnover; /* heat, over cp */
    double peak_flow;
    int warned;
} SolarfmuPassage;

typedef struct {
    SolarfmuFmu fmu;
    double start, period, small_flow;
    double time;     /* of the last sample, where the FMU's saved state stands */
    double tried_dt; /* the step with `tried` that the FMU has taken from there, or 0 */
    int input_count, output_count, end_count;
    SolarfmuSignal *inputs, *outputs;
    SolarfmuEnd *ends;
    SolarfmuPassage *passages;
    double *ranges; /* two bounds for each input signal */
    /* Like the inputs: as last seen, the drift at the last sample, their means, and those of the FMU's step. */
    double *seen, *drift, *means, *tried;
    /* Like the outputs: as they are held, as the step that counted gave them, and the integral that is owed. */
    double *held, *counted, *owed;
    void *blocks[16];
    int block_count;
} SolarfmuSampler;

#define SOLARFMU_FLOW_IN(s, e) ((s)->input_count + (e))
#define SOLARFMU_T_IN(s, e) ((s)->input_count + (s)->end_count + (e))
#define SOLARFMU_FLOW_OUT(s, e) ((s)->output_count + (e))
#define SOLARFMU_T_OUT(s, e) ((s)->output_count + (s)->end_count + (e))
#define SOLARFMU_EACH_END(s, e, p) \
    for (int e = 0; e < (s)->end_count; e++) if ((s)->ends[e].passage == (p))

static void *solarfmu_new(const char *name, const char *folder, const char *identifier, const char *guid) {
    SolarfmuSampler *s = (SolarfmuSampler *)calloc(1, sizeof *s);
    const char *error = s ? solarfmu_load(&s->fmu, name, folder, identifier, guid) : "out of memory";
    if (error) {
        free(s);
        ModelicaFormatError("%s: %s.\n", name, error);
    }
    return s;
}

static void solarfmu_free_blocks(SolarfmuSampler *s) {
    while (s->block_count) free(s->blocks[--s->block_count]);
}

static void solarfmu_delete(void *sampler) {
    SolarfmuSampler *s = (SolarfmuSampler *)sampler;
    if (!s) return; /* OpenModelica calls this after a constructor that failed, too */
    solarfmu_unload(&s->fmu);
    solarfmu_free_blocks(s);
    free(s);
}

/* A copy of `from`, or zeros. */
static void *solarfmu_block(SolarfmuSampler *s, const void *from, size_t count, size_t size) {
    void *block = s->blocks[s->block_count++] = calloc(count + 1, size);
    if (!block) ModelicaFormatError("%s: out of memory.\n", s->fmu.name);
    return from && count ? memcpy(block, from, count * size) : block;
}

/* The flow into the component by an end, in the FMU's last step. */
static double solarfmu_inflow(SolarfmuSampler *s, int e) {
    return s->ends[e].is_outlet ? -solarfmu_get(&s->fmu, s->ends[e].flow, 0) : s->tried[SOLARFMU_FLOW_IN(s, e)];
}

static int solarfmu_differ(double a, double b) { return fabs(a - b) > SOLARFMU_SAME * fabs(a) + 1e-14; }

/* Whether the FMU's last step is the one that these inputs would give. */
static int solarfmu_is_tried(const SolarfmuSampler *s, const double *u) {
    if (!s->tried_dt) return 0;
    for (int i = 0; i < s->input_count; i++)
        if (solarfmu_differ(u[i], s->tried[i])) return 0;
    for (int e = 0; e < s->end_count; e++) {
        const SolarfmuEnd *end = &s->ends[e];
        const int flow = SOLARFMU_FLOW_IN(s, e), T = SOLARFMU_T_IN(s, e);
        if (!end->is_driven && !end->is_outlet && solarfmu_differ(u[flow], s->tried[flow])) return 0;
        if (end->entering != SOLARFMU_NONE && (end->is_driven || u[flow] > 0) && solarfmu_differ(u[T], s->tried[T]))
            return 0;
    }
    return 1;
}

/* What enters a driven passage is its own flow. Returns whether the last step assumed another. */
static int solarfmu_close_driven(SolarfmuSampler *s) {
    int changed = 0;
    for (int e = 0; e < s->end_count; e++) {
        if (!s->ends[e].is_driven || s->ends[e].is_outlet) continue;
        double sent = 0, inlets = 0, *entering = &s->tried[SOLARFMU_FLOW_IN(s, e)];
        SOLARFMU_EACH_END(s, other, s->ends[e].passage) {
            if (s->ends[other].is_outlet) sent -= solarfmu_inflow(s, other);
            else inlets++;
        }
        changed |= solarfmu_differ(sent / inlets, *entering);
        *entering = sent / inlets;
    }
    return changed;
}

/* Step from the last sample. Returns FMI's status. */
static int solarfmu_step(SolarfmuSampler *s, const double *u, double dt) {
    SolarfmuFmu *fmu = &s->fmu;
    int status, attempts = 0;
    memcpy(s->tried, u, s->input_count * sizeof *u);
    for (int e = 0; e < s->end_count; e++) {
        const int flow = SOLARFMU_FLOW_IN(s, e), reversible = s->ends[e].leaving != SOLARFMU_NONE;
        if (!s->ends[e].is_driven) s->tried[flow] = reversible ? u[flow] : fmax(u[flow], 0);
        s->tried[SOLARFMU_T_IN(s, e)] = u[SOLARFMU_T_IN(s, e)];
    }
    do {
        fmu->message[0] = '\0';
        fmu->SetFMUstate(fmu->instance, fmu->saved);
        for (int i = 0; i < s->input_count; i++)
            solarfmu_set(fmu, s->inputs[i].reference, s->inputs[i].flags & SOLARFMU_WHOLE, u[i]);
        for (int e = 0; e < s->end_count; e++) {
            const SolarfmuEnd *end = &s->ends[e];
            if (!end->is_outlet) solarfmu_set(fmu, end->flow, 0, s->tried[SOLARFMU_FLOW_IN(s, e)]);
            if (end->entering != SOLARFMU_NONE) solarfmu_set(fmu, end->entering, 0, u[SOLARFMU_T_IN(s, e)]);
        }
        status = fmu->DoStep(fmu->instance, s->time, dt, 0);
    } while (status <= 1 && solarfmu_close_driven(s) && ++attempts < 5);
    return status;
}

/* Each input's mean since the last sample, from the integral of its distance to the value last seen. */
static void solarfmu_average(SolarfmuSampler *s, const double *drift, double dt) {
    for (int i = 0; i < s->input_count + s->end_count; i++) s->means[i] = s->seen[i] + (drift[i] - s->drift[i]) / dt;
    for (int i = 0; i < s->input_count; i++) {
        /* The solver's error may carry the mean of a signal that lay on a bound across it. */
        const double mean = s->means[i], within = fmin(fmax(mean, s->ranges[2 * i]), s->ranges[2 * i + 1]);
        if (s->inputs[i].flags & SOLARFMU_WHOLE) s->means[i] = s->seen[i];
        else if (fabs(mean - within) < 1e-3 * fabs(mean - s->seen[i]) + 1e-4) s->means[i] = within;
    }
    for (int e = 0; e < s->end_count; e++) {
        const double mass = s->means[SOLARFMU_FLOW_IN(s, e)] * dt;
        const int T = SOLARFMU_T_IN(s, e);
        s->means[T] = s->seen[T] + (mass > s->small_flow * s->period ? (drift[T] - s->drift[T]) / mass : 0);
    }
}

static void solarfmu_warn(SolarfmuSampler *s, SolarfmuPassage *passage, int kind, const char *text) {
    if (!(passage->warned & kind)) ModelicaFormatWarning("%s, at %.0f s: %s\n", s->fmu.name, s->time, text);
    passage->warned |= kind;
}

/* Book the heat that the FMU gave a stream against the heat that the plant got. */
static void solarfmu_book_heat(SolarfmuSampler *s, int p, double dt) {
    SolarfmuPassage *passage = &s->passages[p];
    double given = 0, got = 0, flow = 0, surplus = 0, datum = 0;
    int inlets = 0, outlets = 0, is_driven = 0;
    SOLARFMU_EACH_END(s, e, p) {
        const SolarfmuEnd *end = &s->ends[e];
        const double in_fmu = solarfmu_inflow(s, e), in_plant = s->means[SOLARFMU_FLOW_IN(s, e)];
        const double T_in = s->means[SOLARFMU_T_IN(s, e)], T_held = s->held[SOLARFMU_T_OUT(s, e)];
        if (!datum) datum = T_in;
        given -= in_fmu * ((in_fmu < 0 ? solarfmu_get(&s->fmu, end->leaving, 0) : T_in) - datum);
        got -= in_plant * ((in_plant < 0 ? T_held : T_in) - datum);
        flow += fmax(in_plant, 0), surplus += in_fmu;
        inlets += !end->is_outlet, outlets += end->is_outlet, is_driven = end->is_driven;
        if (end->leaving == SOLARFMU_NONE && in_plant < -100 * s->small_flow)
            solarfmu_warn(s, passage, 1, "fluid flows backwards where the component knows only one direction. "
                                         "It passes unchanged, and the component takes it as no flow.");
    }
    passage->owed += (given - got) * dt;
    passage->turnover += fabs(given) * dt;
    passage->peak_flow = fmax(passage->peak_flow, flow);
    if (inlets && outlets && !is_driven && fabs(surplus) > 1e-6 * flow + s->small_flow)
        solarfmu_warn(s, passage, 2, "the component gives another flow than it takes, but the plant's flow "
                                     "passes. Declare its outlet as a DrivenOutlet.");
    if (passage->peak_flow > 0 && fabs(passage->owed) > 0.01 * passage->turnover + 100 * passage->peak_flow * s->period)
        solarfmu_warn(s, passage, 4, "the stream changes too fast for the samples, and over 1 % of its heat has "
                                     "not reached the plant. Shorten samplePeriod.");
}

/* Take the step that has passed, and make its end the last sample. */
static void solarfmu_count_step(SolarfmuSampler *s, double time, const double *drift) {
    SolarfmuFmu *fmu = &s->fmu;
    const double dt = time - s->time;
    solarfmu_average(s, drift, dt);
    if (solarfmu_differ(s->tried_dt, dt) || !solarfmu_is_tried(s, s->means))
        solarfmu_check(fmu, solarfmu_step(s, s->means, dt));
    for (int i = 0; i < s->output_count; i++) {
        s->counted[i] = solarfmu_get(fmu, s->outputs[i].reference, s->outputs[i].flags & SOLARFMU_WHOLE);
        if (s->outputs[i].flags & SOLARFMU_OWED) s->owed[i] += (s->counted[i] - s->held[i]) * dt;
        if (!(s->outputs[i].flags & SOLARFMU_MEAN)) s->held[i] = s->counted[i];
    }
    for (int e = 0; e < s->end_count; e++) {
        const int i = SOLARFMU_FLOW_OUT(s, e);
        if (!s->ends[e].is_driven || !s->ends[e].is_outlet) continue;
        s->counted[i] = -solarfmu_inflow(s, e);
        s->owed[i] += (s->counted[i] - s->held[i]) * dt;
    }
    for (int p = 0; s->end_count && p <= s->ends[s->end_count - 1].passage; p++) solarfmu_book_heat(s, p, dt);
    solarfmu_check(fmu, fmu->GetFMUstate(fmu->instance, &fmu->saved));
    memcpy(s->drift, drift, (s->input_count + 2 * s->end_count) * sizeof *drift);
    s->time = time;
    s->tried_dt = 0;
}

/* Hold a power or a flow with what is owed of it, but with no sign that the FMU has not given it. */
static void solarfmu_hold_with_owed(SolarfmuSampler *s, int i, double ahead) {
    s->held[i] = ahead + s->owed[i] / s->period;
    if (ahead >= 0 && s->counted[i] >= 0) s->held[i] = fmax(s->held[i], 0);
    if (ahead <= 0 && s->counted[i] <= 0) s->held[i] = fmin(s->held[i], 0);
}

static void solarfmu_hold_stream(SolarfmuSampler *s, int p) {
    const SolarfmuPassage *passage = &s->passages[p];
    double leaving = 0, sent = 0, offset = 0;
    SOLARFMU_EACH_END(s, e, p) {
        const double inflow = solarfmu_inflow(s, e);
        leaving += fmax(-inflow, 0);
        sent -= s->ends[e].is_outlet ? inflow : 0;
    }
    if (leaving > 0) offset = SOLARFMU_REPAID * passage->owed / (fmax(leaving, 0.25 * passage->peak_flow) * s->period);
    offset = fmin(fmax(offset, -SOLARFMU_LARGEST_OFFSET), SOLARFMU_LARGEST_OFFSET);
    SOLARFMU_EACH_END(s, e, p) {
        const SolarfmuEnd *end = &s->ends[e];
        const double outflow = -solarfmu_inflow(s, e);
        if (end->is_outlet && end->is_driven) solarfmu_hold_with_owed(s, SOLARFMU_FLOW_OUT(s, e), outflow);
        else if (end->is_outlet && sent != 0) s->held[SOLARFMU_FLOW_OUT(s, e)] = outflow / sent;
        if (end->leaving != SOLARFMU_NONE)
            s->held[SOLARFMU_T_OUT(s, e)] = solarfmu_get(&s->fmu, end->leaving, 0) + (outflow > 0 ? offset : 0);
    }
}

/* Hold the means of the FMU's last step. */
static void solarfmu_hold(SolarfmuSampler *s) {
    for (int i = 0; i < s->output_count; i++) {
        const int flags = s->outputs[i].flags;
        if (!(flags & SOLARFMU_MEAN)) continue;
        s->held[i] = solarfmu_get(&s->fmu, s->outputs[i].reference, flags & SOLARFMU_WHOLE);
        if (flags & SOLARFMU_OWED) solarfmu_hold_with_owed(s, i, s->held[i]);
    }
    for (int p = 0; s->end_count && p <= s->ends[s->end_count - 1].passage; p++) solarfmu_hold_stream(s, p);
}

/* By an inlet that cannot reverse, fluid would leave as it entered by the passage's last outlet. */
static void solarfmu_pass_back(SolarfmuSampler *s, const double *u) {
    for (int e = 0; e < s->end_count; e++) {
        if (s->ends[e].leaving != SOLARFMU_NONE) continue;
        SOLARFMU_EACH_END(s, other, s->ends[e].passage) s->held[SOLARFMU_T_OUT(s, e)] = u[SOLARFMU_T_IN(s, other)];
    }
}

/* Initialize, also again. The ends come in the order of their passages, and in each the inlets first. */
static void solarfmu_begin(void *sampler, double time, double period, double small_flow,
                           const int *integer_references, const int *integers, size_t integer_count,
                           const int *real_references, const double *reals, size_t real_count,
                           const int *inputs, const double *ranges, size_t input_count, const int *outputs,
                           size_t output_count, const int *ends, size_t end_count, double *y) {
    SolarfmuSampler *s = (SolarfmuSampler *)sampler;
    SolarfmuFmu *fmu = &s->fmu;
    const size_t in = input_count + 2 * end_count, out = output_count + 2 * end_count;
    solarfmu_free_blocks(s);
    s->start = s->time = time, s->period = period, s->small_flow = small_flow, s->tried_dt = 0;
    s->input_count = (int)input_count, s->output_count = (int)output_count, s->end_count = (int)end_count;
    s->inputs = (SolarfmuSignal *)solarfmu_block(s, inputs, input_count, sizeof *s->inputs);
    s->outputs = (SolarfmuSignal *)solarfmu_block(s, outputs, output_count, sizeof *s->outputs);
    s->ends = (SolarfmuEnd *)solarfmu_block(s, ends, end_count, sizeof *s->ends);
    s->passages = (SolarfmuPassage *)solarfmu_block(s, NULL, end_count, sizeof *s->passages);
    s->ranges = (double *)solarfmu_block(s, ranges, 2 * input_count, sizeof(double));
    double **vectors[] = {&s->seen, &s->drift, &s->means, &s->tried, &s->held, &s->counted, &s->owed};
    for (int i = 0; i < 7; i++) *vectors[i] = (double *)solarfmu_block(s, NULL, i < 4 ? in : out, sizeof(double));

    fmu->message[0] = '\0';
    fmu->Reset(fmu->instance);
    fmu->SetupExperiment(fmu->instance, 0, 0, time, 0, 0);
    fmu->SetInteger(fmu->instance, integer_references, integer_count, integers);
    fmu->SetReal(fmu->instance, real_references, real_count, reals);
    fmu->EnterInitializationMode(fmu->instance);
    solarfmu_check(fmu, fmu->ExitInitializationMode(fmu->instance));
    solarfmu_check(fmu, fmu->GetFMUstate(fmu->instance, &fmu->saved));

    for (int i = 0; i < s->output_count; i++)
        s->held[i] = solarfmu_get(fmu, s->outputs[i].reference, s->outputs[i].flags & SOLARFMU_WHOLE);
    for (int e = s->end_count - 1; e >= 0; e--) {
        const SolarfmuEnd *end = &s->ends[e];
        const int T = end->leaving != SOLARFMU_NONE ? end->leaving : end->entering;
        s->held[SOLARFMU_T_OUT(s, e)] = solarfmu_get(fmu, T, 0);
    }
    memcpy(y, s->held, out * sizeof *y);
}

/* One pass of a sample. A step ahead that fails changes nothing: it is an error only if it comes true. */
static void solarfmu_sample(void *sampler, double time, const double *u, const double *drift, double *y) {
    SolarfmuSampler *s = (SolarfmuSampler *)sampler;
    if (time - s->time > 1e-6 * s->period) solarfmu_count_step(s, time, drift);
    if (!solarfmu_is_tried(s, u)) {
        const double samples = (s->time - s->start) / s->period;
        const double until_next = (floor(samples + 1e-3) + 1 - samples) * s->period;
        s->tried_dt = solarfmu_step(s, u, until_next) <= 1 ? until_next : 0;
        if (s->tried_dt) solarfmu_hold(s);
    }
    solarfmu_pass_back(s, u);
    memcpy(s->seen, u, (s->input_count + 2 * s->end_count) * sizeof *u);
    memcpy(y, s->held, (s->output_count + 2 * s->end_count) * sizeof *y);
}

#endif
