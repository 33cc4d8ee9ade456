/* The time since the last sample. The FMU takes it with the means that its inputs had, and these steps count.
   Where the outputs that the plant got turn out to have been wrong, the difference is owed. */
#ifndef SOLARFMU_PAST_H
#define SOLARFMU_PAST_H

#include "solarfmu_substep.h"

enum { SOLARFMU_BACKWARDS = 1, SOLARFMU_SURPLUS = 2, SOLARFMU_OUTSTANDING = 4 }; /* warnings, each given once */

#define SOLARFMU_NEGLIGIBLE 300.0 /* K s; heat that warms a stream's peak flow by less is never warned of */

static int solarfmu_first_warning(SolarfmuPassage *passage, int kind) {
    const int is_first = !(passage->warned & kind);
    passage->warned |= kind;
    return is_first;
}

/* Warn if a passage owes more than a share of the heat that it has moved. */
static void solarfmu_watch_outstanding(SolarfmuSampler *s, SolarfmuPassage *passage, double share) {
    const double negligible = SOLARFMU_NEGLIGIBLE * (passage->peak_flow + 100 * s->small_flow) * passage->cp;
    if (passage->turnover > 0 && fabs(passage->owed) > share * (passage->turnover + 1000 * negligible) &&
        solarfmu_first_warning(passage, SOLARFMU_OUTSTANDING))
        ModelicaFormatWarning("%s, at %.0f s: its stream has had %.3g kWh too %s heat, of %.3g kWh that it has "
                              "exchanged. The output E_outstanding shows how that goes on. To lessen it, lower "
                              "sampleTolerance tenfold, or the step of a solver with fixed steps.\n",
                              s->fmu.name, s->time, fabs(passage->owed) / 3.6e6, passage->owed > 0 ? "little" : "much",
                              passage->turnover / 3.6e6);
}

/* The slope that both halves of the time since the last sample bear out. A jump has none. */
static double solarfmu_trend(const SolarfmuInput *u, double now, double dt) {
    const double early = 2 * (u->mean - u->sampled) / dt, late = 2 * (now - u->mean) / dt;
    if (!(u->line.flags & SOLARFMU_SLOPED) || early * late <= 0) return 0;
    return fabs(early) < fabs(late) ? early : late;
}

/* Take off what is owed the heat that a heat port has passed because its temperature left its line. */
static void solarfmu_book_conducted(SolarfmuSampler *s, const double *drift, double dt) {
    for (int i = 0; i < s->input_count; i++) {
        const SolarfmuInput *T = &s->inputs[i];
        if (T->power)
            s->outputs[T->power - 1].owed += T->conductance * (drift[i] - T->drift - 0.5 * T->line.slope * dt * dt);
    }
}

/* Each input's mean since the last sample. One that the FMU is to take as its mean also gets its new slope. */
static void solarfmu_average(SolarfmuSampler *s, const double *now, const double *drift, double dt) {
    for (int i = 0; i < s->input_count; i++) {
        SolarfmuInput *u = &s->inputs[i];
        const int is_stream = i >= s->end_count && i < 2 * s->end_count;
        int is_steady = 1;
        if (is_stream) {
            /* Its drift is weighted by the flow, which says little of a flow that has started or turned. */
            const SolarfmuInput *flow = &s->inputs[i - s->end_count];
            is_steady = flow->sampled > s->small_flow && flow->mean > 0.5 * flow->sampled;
            u->mean = flow->mean > 0 ? u->line.level + (drift[i] - u->drift) / (flow->mean * dt) : now[i];
            if (!is_steady) u->mean = solarfmu_within(u->mean, fmin(u->sampled, now[i]), fmax(u->sampled, now[i]));
        } else {
            u->mean = u->line.level + (drift[i] - u->drift) / dt;
            /* The solver's error may carry the mean of a signal that lay on a bound across it. */
            const double within = solarfmu_within(u->mean, u->line.min, u->line.max);
            if (fabs(u->mean - within) < 1e-3 * fabs(u->mean - u->sampled) + 1e-4) u->mean = within;
        }
        if (!(u->line.flags & SOLARFMU_MEAN)) continue;
        const double trend = solarfmu_trend(u, now[i], dt), rise = 0.5 * fabs(trend) * dt;
        u->line.slope = is_steady && u->mean - rise >= u->line.min && u->mean + rise <= u->line.max ? trend : 0;
    }
}

/* The heat that the FMU gave a stream in its sub-step, in W. */
static double solarfmu_heat_given(const SolarfmuSampler *s, int p, double datum) {
    double given = 0;
    SOLARFMU_EACH_END(s, e, p) {
        const double inflow = solarfmu_inflow(s, e);
        given -= inflow * ((inflow < 0 ? SOLARFMU_T_OUT(s, e).value : SOLARFMU_T_IN(s, e).value) - datum);
    }
    return given * s->passages[p].cp;
}

/* The temperature above which a passage's heat is counted. It matters only where its flows don't sum to 0. */
static double solarfmu_datum(const SolarfmuSampler *s, int p) {
    SOLARFMU_EACH_END(s, e, p) return SOLARFMU_T_IN(s, e).line.level;
    return 0;
}

/* Take off what is owed the heat that the plant's stream got, which the plant's own solver has summed. */
static void solarfmu_book_heat_got(SolarfmuSampler *s, int p, const double *drift, double dt) {
    SolarfmuPassage *passage = &s->passages[p];
    double flow = 0, surplus = 0;
    int inlets = 0, outlets = 0, may_differ = 0;
    SOLARFMU_EACH_END(s, e, p) {
        const SolarfmuEnd *end = &s->ends[e];
        const SolarfmuInput *T = &SOLARFMU_T_IN(s, e);
        const double inflow = SOLARFMU_FLOW_IN(s, e).mean;
        const double entered = drift[s->end_count + e] - T->drift + inflow * dt * (T->line.level - solarfmu_datum(s, p));
        passage->owed += passage->cp * entered;
        flow += 0.5 * fabs(inflow), surplus += solarfmu_inflow(s, e);
        inlets += !end->is_outlet, outlets += end->is_outlet;
        may_differ |= end->is_driven || end->cross != SOLARFMU_NONE;
        if (SOLARFMU_T_OUT(s, e).line.reference == SOLARFMU_NONE && inflow < -100 * s->small_flow &&
            solarfmu_first_warning(passage, SOLARFMU_BACKWARDS))
            ModelicaFormatWarning("%s, at %.0f s: fluid flows backwards where the component knows only one direction. "
                                  "It passes unchanged, and the component takes it as no flow.\n", s->fmu.name, s->time);
    }
    passage->peak_flow = fmax(passage->peak_flow, flow);
    if (inlets && outlets && !may_differ && fabs(surplus) > 1e-6 * flow + s->small_flow &&
        solarfmu_first_warning(passage, SOLARFMU_SURPLUS))
        ModelicaFormatWarning("%s, at %.0f s: the component gives another flow than it takes, but the plant's flow "
                              "passes. Declare its outlet as a DrivenOutlet.\n", s->fmu.name, s->time);
}

static void solarfmu_count_substep(SolarfmuSampler *s, double begin, double end, double dt) {
    const double h = end - begin, elapsed = 0.5 * (begin + end) - s->time;
    for (SolarfmuInput *u = s->inputs; u < s->inputs + s->input_count; u++)
        u->value = u->line.flags & SOLARFMU_MEAN ? u->mean + u->line.slope * (elapsed - 0.5 * dt)
                                                 : solarfmu_expected(u, elapsed);
    solarfmu_check(&s->fmu, solarfmu_substep(s, begin, h));
    for (SolarfmuOutput *y = s->outputs; y < s->outputs + s->output_count; y++)
        y->counted = y->line.flags & SOLARFMU_MEAN ? y->counted + y->value * h / dt : y->value;
    for (int p = 0; p < s->passage_count; p++) {
        const double given = solarfmu_heat_given(s, p, solarfmu_datum(s, p)) * h;
        s->passages[p].owed += given;
        s->passages[p].turnover += fabs(given);
    }
}

/* Take the time that has passed, and make its end the last sample. */
static void solarfmu_count(SolarfmuSampler *s, double time, const double *now, const double *drift) {
    SolarfmuFmu *fmu = &s->fmu;
    const double dt = time - s->time;
    solarfmu_book_conducted(s, drift, dt);
    solarfmu_average(s, now, drift, dt);
    for (int i = 0; i < s->output_count; i++) s->outputs[i].counted = 0;

    fmu->SetFMUstate(fmu->instance, fmu->saved);
    for (double begin = s->time, end; begin < time; begin = end) {
        end = solarfmu_end_of_substep(s, begin, time);
        solarfmu_count_substep(s, begin, end, dt);
    }
    solarfmu_check(fmu, fmu->GetFMUstate(fmu->instance, &fmu->saved));

    for (SolarfmuOutput *y = s->outputs; y < s->outputs + s->output_count; y++)
        if (y->line.flags & SOLARFMU_OWED) y->owed += (y->counted - y->line.level - 0.5 * y->line.slope * dt) * dt;
    for (int p = 0; p < s->passage_count; p++) solarfmu_book_heat_got(s, p, drift, dt);
    for (int i = 0; i < s->input_count; i++) {
        SolarfmuInput *u = &s->inputs[i];
        if (!(u->line.flags & SOLARFMU_MEAN)) u->line.slope = solarfmu_trend(u, now[i], dt);
        u->drift = drift[i];
    }
    s->time = time;
    for (int p = 0; p < s->passage_count; p++) solarfmu_watch_outstanding(s, &s->passages[p], 0.01);
}

#endif
