"""Short excerpts of a fit's data, by which a verification recognises those data in a cut or rounded copy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..sequences.periods import Periods

COUNT, LENGTH = 3, 16  # excerpts of a sequence, and steps of each
TOLERANCE = 0.06  # K; rounding to tenths changes less
LEAST_RANGE = 1.0  # K; a flatter stretch could be any day's


def excerpts_of(periods: Periods) -> list[list[float]]:
    """The most uneven stretch in each third of the steps that are used."""
    trace, found = periods.sequence.trace, []
    for steps in np.array_split(periods.steps.ravel(), COUNT):
        if len(steps) >= LENGTH:
            windows = sliding_window_view(steps, LENGTH)
            windows = trace[windows[windows[:, -1] - windows[:, 0] == LENGTH - 1]]
            unevenness = np.abs(np.diff(windows, 2)).sum(axis=1)
            if len(windows) and np.ptp(best := windows[np.argmax(unevenness)]) > LEAST_RANGE:
                found.append(best.round(3).tolist())
    return found


def recurs(excerpt: list[float], periods: Periods) -> bool:
    """Whether an excerpt occurs within the steps that are used."""
    counted = periods.sequence.trace[periods.steps.ravel()]
    if not 0 < len(excerpt) <= len(counted):
        return False
    return bool((np.abs(sliding_window_view(counted, len(excerpt)) - excerpt).max(axis=1) < TOLERANCE).any())
