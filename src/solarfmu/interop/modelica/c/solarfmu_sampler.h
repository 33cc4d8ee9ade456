/* The external functions of Internal.Sampler, which runs an FMU between the samples of a Modelica model.

   A sample settles the time that has passed (solarfmu_past.h), and gives the plant a straight line for each
   output (solarfmu_ahead.h). The next is due when a line ends, or when an input has strayed from its own. */
#ifndef SOLARFMU_SAMPLER_H
#define SOLARFMU_SAMPLER_H

#include "solarfmu_ahead.h"
#include "solarfmu_past.h"

#define SOLARFMU_PATIENCE 300.0 /* s after a sample, at which an input has strayed if it is a tolerance off */
#define SOLARFMU_AT_ONCE 60.0   /* s; an input that would stray within this time has the sample taken again */
#define SOLARFMU_MOST_HASTE 64.0
#define SOLARFMU_CALM 3600.0 /* s, the time constant with which haste fades */
#define SOLARFMU_STALE 3600.0 /* s, after which a heat port's conductance is found again, if it has not strayed */
#define SOLARFMU_NEVER 1e60

static void *solarfmu_new(const char *name, const char *folder, const char *identifier, const char *guid) {
    SolarfmuSampler *s = (SolarfmuSampler *)calloc(1, sizeof *s);
    const char *error = s ? solarfmu_load(&s->fmu, name, folder, identifier, guid) : "out of memory";
    if (error) {
        free(s);
        ModelicaFormatError("%s: %s.\n", name, error);
    }
    return s;
}

static void solarfmu_free_tables(SolarfmuSampler *s) {
    free(s->inputs), free(s->outputs), free(s->ends), free(s->passages);
}

static void solarfmu_delete(void *sampler) {
    SolarfmuSampler *s = (SolarfmuSampler *)sampler;
    if (!s) return; /* OpenModelica calls this after a constructor that failed, too */
    for (int p = 0; p < s->passage_count; p++) {
        s->passages[p].warned = 0;
        solarfmu_watch_outstanding(s, &s->passages[p], 0.001);
    }
    solarfmu_unload(&s->fmu);
    solarfmu_free_tables(s);
    free(s);
}

/* From a row of one of Internal.Sampler's tables. */
static SolarfmuLine solarfmu_line(const double *row, double tolerance) {
    const SolarfmuLine line = {(int)row[0], (int)row[1], tolerance * row[2], tolerance * row[3], row[4], row[5], 0, 0};
    return line;
}

static void solarfmu_take_tables(SolarfmuSampler *s, const double *inputs, const double *outputs, const double *ends,
                                 double tolerance) {
    solarfmu_free_tables(s);
    s->inputs = (SolarfmuInput *)calloc(s->input_count + 1, sizeof *s->inputs);
    s->outputs = (SolarfmuOutput *)calloc(s->output_count + 1, sizeof *s->outputs);
    s->ends = (SolarfmuEnd *)calloc(s->end_count + 1, sizeof *s->ends);
    s->passages = (SolarfmuPassage *)calloc(s->end_count + 1, sizeof *s->passages);
    s->passage_count = 0;
    if (!s->inputs || !s->outputs || !s->ends || !s->passages) ModelicaFormatError("%s: out of memory.\n", s->fmu.name);
    for (int i = 0; i < s->input_count; i++)
        s->inputs[i].line = solarfmu_line(inputs + 6 * i, tolerance), s->inputs[i].haste = 1;
    for (int i = 0; i < s->output_count; i++) s->outputs[i].line = solarfmu_line(outputs + 6 * i, tolerance);
    for (int e = 0; e < s->end_count; e++) {
        const double *row = ends + 5 * e;
        const SolarfmuEnd end = {(int)row[0], (int)row[1], (int)row[2], (int)row[3]};
        s->ends[e] = end;
        s->passages[end.passage].cp = row[4];
        s->passage_count = end.passage + 1;
    }
}

/* Whether an input can call for a sample. A flow that the FMU sets cannot, nor a temperature that does not enter. */
static int solarfmu_is_watched(const SolarfmuSampler *s, int i) {
    if (i >= 2 * s->end_count) return 1;
    const SolarfmuEnd *end = &s->ends[i % s->end_count];
    const double inflow = SOLARFMU_FLOW_IN(s, i % s->end_count).sampled;
    if (i < s->end_count) return !end->is_driven;
    return inflow > (end->is_driven && !end->is_outlet ? -s->small_flow : s->small_flow);
}

/* The wait for a sample is a dead time in a control loop, and may make the loop hunt. So an input that keeps
   straying to one side and the other is followed more closely. Jumps, or the ramps of a pump that starts and stops,
   are no sign of that. */
static void solarfmu_follow_hunting(SolarfmuSampler *s, const double *now, double elapsed) {
    for (int i = 0; i < s->input_count; i++) {
        SolarfmuInput *u = &s->inputs[i];
        if (!(u->line.flags & SOLARFMU_MANIPULATED)) continue;
        const double distance = now[i] - u->line.level - u->line.slope * elapsed, time = s->time + elapsed;
        const double urgency = fabs(distance) * u->weight * (i < s->end_count ? elapsed : fmin(elapsed, SOLARFMU_PATIENCE));
        u->haste = 1 + (u->haste - 1) * exp(-elapsed / SOLARFMU_CALM);
        if (fabs(now[i]) <= u->line.absolute || time - u->strayed_at > 2 * SOLARFMU_PATIENCE) u->strayed_by = u->turns = 0;
        if (urgency < 0.9 || urgency > 3 || fabs(distance) < solarfmu_tolerance(&u->line, now[i])) continue;
        if (distance * u->strayed_by < 0 && ++u->turns > 1) u->haste = fmin(4 * u->haste, SOLARFMU_MOST_HASTE);
        u->strayed_by = distance, u->strayed_at = time;
    }
}

/* Fill the vector that Internal.Sampler calls `result`. Before the first sample nothing calls for one. */
static void solarfmu_report(SolarfmuSampler *s, double time, double *result) {
    const int has_begun = s->passes_taken > 0, n = s->input_count, m = s->output_count;
    double *of_outputs = result + 4, *of_inputs = of_outputs + 2 * m, *conductance = of_inputs + 3 * n;
    result[0] = time;
    result[1] = has_begun && s->due < solarfmu_next(s, s->time, s->period) - 1e-4 ? s->due : SOLARFMU_NEVER;
    result[2] = s->passes_taken < s->passes ? SOLARFMU_AT_ONCE : 0;
    result[3] = 0;
    for (int p = 0; p < s->passage_count; p++) result[3] += s->passages[p].owed;
    for (int i = 0; i < m; i++) of_outputs[i] = s->outputs[i].line.level, of_outputs[m + i] = s->outputs[i].line.slope;
    for (int i = 0; i < n; i++) {
        SolarfmuInput *u = &s->inputs[i];
        const double allowed = SOLARFMU_PATIENCE * solarfmu_tolerance(&u->line, u->line.level) + 1e-30;
        u->weight = has_begun && solarfmu_is_watched(s, i) ? u->haste / allowed : 0;
        of_inputs[i] = u->line.level, of_inputs[n + i] = u->line.slope, of_inputs[2 * n + i] = u->weight;
        if (u->power) *conductance++ = u->conductance;
    }
}

/* Initialize, also again, and give the first outputs. */
static void solarfmu_begin(void *sampler, double time, double period, double tolerance, int passes, double small_flow,
                           const int *integer_references, const int *integers, size_t integer_count,
                           const int *real_references, const double *reals, size_t real_count,
                           const double *inputs, size_t input_count, const double *outputs, size_t output_count,
                           const double *ends, size_t end_count, const int *heat_ports, size_t heat_port_count,
                           double *result) {
    SolarfmuSampler *s = (SolarfmuSampler *)sampler;
    SolarfmuFmu *fmu = &s->fmu;
    s->start = s->time = s->due = time, s->period = period, s->substep = period / ceil(period / SOLARFMU_SUBSTEP);
    s->reach = s->lead = s->substep, s->small_flow = small_flow, s->passes = passes, s->passes_taken = 0;
    s->input_count = (int)input_count, s->output_count = (int)output_count, s->end_count = (int)end_count;
    solarfmu_take_tables(s, inputs, outputs, ends, tolerance);

    fmu->message[0] = '\0';
    fmu->Reset(fmu->instance);
    fmu->SetupExperiment(fmu->instance, 0, 0, time, 0, 0);
    fmu->SetInteger(fmu->instance, integer_references, integer_count, integers);
    fmu->SetReal(fmu->instance, real_references, real_count, reals);
    fmu->EnterInitializationMode(fmu->instance);
    solarfmu_check(fmu, fmu->ExitInitializationMode(fmu->instance));
    solarfmu_check(fmu, fmu->GetFMUstate(fmu->instance, &fmu->saved));

    solarfmu_read_outputs(s);
    for (int i = 0; i < s->output_count; i++) s->outputs[i].line.level = s->outputs[i].counted = s->outputs[i].value;
    for (int e = 0; e < s->end_count; e++)
        if (SOLARFMU_T_OUT(s, e).line.reference == SOLARFMU_NONE)
            SOLARFMU_T_OUT(s, e).line.level = solarfmu_get(fmu, SOLARFMU_T_IN(s, e).line.reference, 0);
    for (size_t k = 0; k < heat_port_count; k++) {
        SolarfmuInput *T = &s->inputs[heat_ports[2 * k] - 1];
        T->power = heat_ports[2 * k + 1], T->conductance = SOLARFMU_LEAST_CONDUCTANCE, T->found_at = -SOLARFMU_NEVER;
        T->line.level = solarfmu_get(fmu, T->line.reference, 0);
    }
    solarfmu_report(s, time, result);
}

/* Take a sample. */
static void solarfmu_sample(void *sampler, double time, const double *u, const double *drift, double *result) {
    SolarfmuSampler *s = (SolarfmuSampler *)sampler;
    const double now = fabs(time - s->due) < 1e-4 ? s->due : time; /* the tool finds that time only to round-off */
    const double elapsed = now - s->time;
    for (int i = 0; i < s->output_count; i++) result[i] = s->outputs[i].line.level + s->outputs[i].line.slope * elapsed;
    for (int i = 0; i < s->input_count; i++) {
        SolarfmuInput *T = &s->inputs[i];
        if (T->power && fabs(u[i] - T->line.level - T->line.slope * elapsed) > T->line.absolute) T->found_at = -SOLARFMU_NEVER;
    }
    if (elapsed > 1e-4) {
        const int is_due = now >= s->due;
        /* What is owed is repaid over the time ahead, so that should not be far more than is likely to pass. */
        s->reach = fmin(2 * (is_due ? s->reach : fmax(elapsed, s->substep)), s->period);
        /* Inputs that have just strayed may soon do so again, before a whole sub-step's mean has come true. */
        s->lead = fmin(is_due ? 2 * s->lead : solarfmu_within(2 * elapsed, 4, 15), s->substep);
        s->passes_taken = 0;
        solarfmu_follow_hunting(s, u, elapsed);
        solarfmu_count(s, now, u, drift);
    }
    for (int i = 0; i < s->input_count; i++) s->inputs[i].line.level = s->inputs[i].sampled = u[i];
    for (SolarfmuInput *T = s->inputs; T < s->inputs + s->input_count; T++)
        if (T->power && s->time - T->found_at > SOLARFMU_STALE) solarfmu_find_conductance(s, T);
    solarfmu_look_ahead(s, result);
    /* The heat that leaves by an end is counted from its own temperature, so that the solver sums little. */
    for (int e = 0; e < s->end_count; e++)
        if (u[e] < 0) SOLARFMU_T_IN(s, e).line.level = SOLARFMU_T_OUT(s, e).line.level;
    s->passes_taken++;
    solarfmu_report(s, time, result);
}

#endif
