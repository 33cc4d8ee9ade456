/* The mean of a time series over a step, as Series.means in master/series.py gives it. */
#include <math.h>

#include "system.h"

/* The last knot but one at most, that is not after `time`. */
static size_t knot_before(const Source *series, double time) {
    size_t low = 0, high = series->count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (series->times[middle] <= time) low = middle;
        else high = middle;
    }
    return low;
}

typedef struct {
    double integral, lowest, highest;
} Sum;

static void add(Sum *sum, double mean, double seconds) {
    if (seconds <= 0) return;
    sum->integral += mean * seconds;
    sum->lowest = fmin(sum->lowest, mean);
    sum->highest = fmax(sum->highest, mean);
}

/* Add the part of an interval that lies between the first knot and the last. */
static void add_within(Sum *sum, const Source *series, double from, double to) {
    const double *times = series->times, *values = series->values;
    for (size_t k = knot_before(series, from); k + 1 < series->count && times[k] < to; k++) {
        const double a = fmax(from, times[k]), b = fmin(to, times[k + 1]);
        const double share = series->held ? 0 : (0.5 * (a + b) - times[k]) / (times[k + 1] - times[k]);
        add(sum, values[k] + share * (values[k + 1] - values[k]), b - a);
    }
}

double mean_of(const Source *series, double from, double to) {
    const double first = series->times[0], last = series->times[series->count - 1];
    Sum sum = {0, INFINITY, -INFINITY};
    if (series->repeats) {
        const double period = last - first;
        for (double turn = floor((from - first) / period); first + turn * period < to; turn++)
            add_within(&sum, series, from - turn * period, to - turn * period);
    } else {
        add(&sum, series->values[0], fmin(to, first) - from);
        add_within(&sum, series, from, to);
        add(&sum, series->values[series->count - 1], to - fmax(from, last));
    }
    /* Round-off must not take a value beyond the range of the input that it feeds. */
    return fmin(fmax(sum.integral / (to - from), sum.lowest), sum.highest);
}
