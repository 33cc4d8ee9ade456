"""Times that were written by a clock that follows summer time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

# For a year: when clocks go forward and back, in seconds of standard time since 1 January, and by how much.
SummerTime = Callable[[int], tuple[float, float, float]]


def in_summer(seconds: NDArray[np.float64], start: float, end: float) -> NDArray[np.bool_]:
    """Whether times of a year lie in summer, which in the south spans the year's ends."""
    after, before = seconds >= start, seconds < end
    return after & before if start <= end else after | before


def standard_times(
    clock: NDArray[np.datetime64], rules: SummerTime, place: Callable[[int], str]
) -> NDArray[np.datetime64]:
    """A log's times in standard time. Of the hour that comes twice, rows before the step back are summer."""
    standard, years = clock.astype("datetime64[ms]"), clock.astype("datetime64[Y]")
    for year in np.unique(years):
        start, end, shift = rules(int(year.astype(int)) + 1970)
        rows = np.flatnonzero(years == year)
        seconds = (clock[rows] - year) / np.timedelta64(1, "s")
        summer = in_summer(seconds - shift, start, end)
        twice = np.flatnonzero((seconds >= end) & (seconds <= end + shift))
        for back in np.flatnonzero(np.diff(seconds[twice]) <= 0)[:1]:
            summer[twice] = np.arange(len(twice)) <= back
        standard[rows[summer]] -= np.timedelta64(round(shift), "s")
        # A row may end at the moment at which the clock jumps, but none lies within the jump.
        skipped = rows[(seconds >= start) & (seconds < start + shift)]
        if len(skipped) and skipped[-1] < rows[-1] and standard[skipped[-1] + 1] <= standard[skipped[-1]]:
            raise InputError(
                f"{place(int(skipped[-1]))}: clocks skip this time in spring. Remove the rows of that hour, "
                "or summer_time if the logger keeps standard time."
            )
    return standard
