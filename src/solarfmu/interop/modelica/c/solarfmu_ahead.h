/* The time after a sample. The FMU tries it with its inputs on their present lines, for as long as each output
   keeps to a straight line. The plant gets those lines, with what is owed. The trial is then forgotten. */
#ifndef SOLARFMU_AHEAD_H
#define SOLARFMU_AHEAD_H

#include "solarfmu_substep.h"

#define SOLARFMU_JUMP 4.0           /* tolerances; a mean that changes by more between two sub-steps has jumped */
#define SOLARFMU_REPAID 0.5         /* share of a stream's owed heat that is repaid until the next sample */
#define SOLARFMU_LARGEST_OFFSET 2.0 /* K, by which that may move an outlet */
#define SOLARFMU_LEAST_CONDUCTANCE 1e-6 /* W/K, so that a heat port that is left open has a temperature */

/* A sensor's line begins at the sample, and that of a mean in the middle of the first sub-step. These are the
   times from there to the last sub-step's value. */
typedef struct {
    double of_sensor, of_mean;
} SolarfmuSpan;

static double solarfmu_span(const SolarfmuOutput *y, SolarfmuSpan span) {
    return y->line.flags & SOLARFMU_MEAN ? span.of_mean : span.of_sensor;
}

/* Whether a line can take in one more sub-step, and still pass all before it within the tolerance. */
static int solarfmu_fits(const SolarfmuOutput *y, SolarfmuSpan span) {
    const double tolerance = solarfmu_tolerance(&y->line, y->first);
    const int is_mean = y->line.flags & SOLARFMU_MEAN;
    if (!(y->line.flags & SOLARFMU_SLOPED)) return fabs((is_mean ? y->value : y->last) - y->first) <= tolerance;
    const double slope = (y->value - y->first) / solarfmu_span(y, span);
    if (is_mean && fabs(y->value - y->last) > SOLARFMU_JUMP * tolerance) return 0;
    return slope >= y->least_slope && slope <= y->greatest_slope;
}

static void solarfmu_take_in(SolarfmuOutput *y, SolarfmuSpan span, double h, int is_first) {
    if (is_first) {
        y->first = y->line.flags & SOLARFMU_MEAN ? y->value : y->counted;
        y->sum = 0, y->least_slope = -HUGE_VAL, y->greatest_slope = HUGE_VAL;
    }
    const double tolerance = solarfmu_tolerance(&y->line, y->first), time = solarfmu_span(y, span);
    if (time > 0) {
        y->least_slope = fmax(y->least_slope, (y->value - y->first - tolerance) / time);
        y->greatest_slope = fmin(y->greatest_slope, (y->value - y->first + tolerance) / time);
    }
    y->last = y->value;
    y->sum += y->value * h;
}

/* Returns how far the lines hold, which is not at all if the first sub-step fails. */
static SolarfmuSpan solarfmu_try_ahead(SolarfmuSampler *s) {
    const double limit = solarfmu_next(s, s->time, s->period);
    const double on_grid = solarfmu_end_of_substep(s, s->time, limit);
    const double first_end = on_grid < s->time + 1.5 * s->lead ? on_grid : s->time + s->lead;
    const double origin = 0.5 * (s->time + first_end);
    SolarfmuSpan taken = {0, 0};
    s->fmu.SetFMUstate(s->fmu.instance, s->fmu.saved);
    for (double begin = s->time, end; begin < limit && taken.of_sensor < s->reach; begin = end) {
        end = begin > s->time ? solarfmu_end_of_substep(s, begin, limit) : first_end;
        const double middle = 0.5 * (begin + end);
        const SolarfmuSpan span = {end - s->time, middle - origin};
        for (int i = 0; i < s->input_count; i++) s->inputs[i].value = solarfmu_expected(&s->inputs[i], middle - s->time);
        if (solarfmu_substep(s, begin, end - begin) > 1) break;
        for (int i = 0; i < s->output_count && begin > s->time; i++)
            if (!solarfmu_fits(&s->outputs[i], span)) return taken;
        for (int i = 0; i < s->output_count; i++) solarfmu_take_in(&s->outputs[i], span, end - begin, begin == s->time);
        taken = span;
    }
    return taken;
}

/* What is owed is added to a mean, but gives it no sign that the FMU has not given it. */
static void solarfmu_draw_line(SolarfmuOutput *y, SolarfmuSpan span) {
    SolarfmuLine *line = &y->line;
    const double time = solarfmu_span(y, span), length = span.of_sensor;
    const int is_bounded = line->flags & SOLARFMU_BOUNDED;
    line->slope = line->flags & SOLARFMU_SLOPED && time > 0 ? (y->last - y->first) / (is_bounded ? length : time) : 0;
    line->level = y->first;
    if (!(line->flags & SOLARFMU_MEAN) || is_bounded) return;

    const double repaid = y->owed / fmax(length, SOLARFMU_SUBSTEP), half_rise = 0.5 * fabs(line->slope) * length;
    double mean = fabs(y->sum - y->first * length) > 1e-12 * fabs(y->sum) ? y->sum / length : y->first;
    if (fabs(repaid) > 1e-9 * solarfmu_tolerance(line, mean)) mean += repaid;
    if (y->first >= 0 && y->last >= 0 && y->counted >= 0 && y->sum >= 0 && mean < half_rise)
        mean = fmax(mean, 0), line->slope = 0;
    if (y->first <= 0 && y->last <= 0 && y->counted <= 0 && y->sum <= 0 && mean > -half_rise)
        mean = fmin(mean, 0), line->slope = 0;
    line->level = mean - 0.5 * line->slope * length;
}

/* Turn a passage's flows into shares unless it sets them, and move its outlets to repay its heat. */
static void solarfmu_draw_stream(SolarfmuSampler *s, int p, const double *shares_before, double length) {
    const SolarfmuPassage *passage = &s->passages[p];
    double leaving = 0, sent = 0, offset = 0;
    SOLARFMU_EACH_END(s, e, p) {
        const double outflow = SOLARFMU_FLOW_OUT(s, e).sum / length;
        sent += outflow;
        leaving += s->ends[e].is_driven ? fabs(outflow) : fmax(-SOLARFMU_FLOW_IN(s, e).sampled, 0);
    }
    if (leaving > 0) {
        const double mass = fmax(leaving, 0.25 * passage->peak_flow) * fmax(length, SOLARFMU_SUBSTEP);
        offset = SOLARFMU_REPAID * passage->owed / (passage->cp * mass);
    }
    SOLARFMU_EACH_END(s, e, p) {
        SolarfmuOutput *flow = &SOLARFMU_FLOW_OUT(s, e);
        const SolarfmuEnd *end = &s->ends[e];
        const int leaves = end->is_driven ? (end->is_outlet ? sent > 0 : sent < 0) : SOLARFMU_FLOW_IN(s, e).sampled < 0;
        if (leaves)
            SOLARFMU_T_OUT(s, e).line.level += solarfmu_within(offset, -SOLARFMU_LARGEST_OFFSET, SOLARFMU_LARGEST_OFFSET);
        if (!end->is_driven) flow->line.level = sent != 0 ? flow->sum / (length * sent) : shares_before[e];
        else if (flow->sum == 0) flow->line.level = 0; /* a flow that is owed waits for the next start */
    }
}

/* By an inlet that cannot reverse, fluid would leave as it entered by the passage's last outlet. */
static void solarfmu_pass_back(SolarfmuSampler *s) {
    for (int e = 0; e < s->end_count; e++) {
        SolarfmuLine *line = &SOLARFMU_T_OUT(s, e).line;
        if (line->reference != SOLARFMU_NONE) continue;
        SOLARFMU_EACH_END(s, other, s->ends[e].passage) line->level = SOLARFMU_T_IN(s, other).sampled;
    }
}

/* How fast the power to a heat port falls with its temperature, from two trials of the first sub-step. Without
   that, a port behind a conductance smaller than the component's own would swing further at each sample. */
static void solarfmu_find_conductance(SolarfmuSampler *s, SolarfmuInput *T) {
    double power[2];
    for (int warmer = 0; warmer < 2; warmer++) {
        s->fmu.SetFMUstate(s->fmu.instance, s->fmu.saved);
        for (int i = 0; i < s->input_count; i++) s->inputs[i].value = solarfmu_expected(&s->inputs[i], 0);
        T->value += warmer;
        if (solarfmu_substep(s, s->time, s->substep) > 1) return;
        power[warmer] = s->outputs[T->power - 1].value;
    }
    T->conductance = fmax(power[0] - power[1], SOLARFMU_LEAST_CONDUCTANCE), T->found_at = s->time;
}

/* Draw the outputs' lines, and set the time at which they end. A sub-step that fails is an error only if it
   comes true, so until its end the outputs stay where they are. */
static void solarfmu_look_ahead(SolarfmuSampler *s, const double *y_before) {
    const SolarfmuSpan span = solarfmu_try_ahead(s);
    if (span.of_sensor > 0) {
        for (int i = 0; i < s->output_count; i++) solarfmu_draw_line(&s->outputs[i], span);
        for (int p = 0; p < s->passage_count; p++) solarfmu_draw_stream(s, p, y_before, span.of_sensor);
        s->due = s->time + span.of_sensor;
    } else {
        for (int i = 0; i < s->output_count; i++) s->outputs[i].line.level = y_before[i], s->outputs[i].line.slope = 0;
        s->due = solarfmu_end_of_substep(s, s->time, solarfmu_next(s, s->time, s->period));
    }
    solarfmu_pass_back(s);
}

#endif
