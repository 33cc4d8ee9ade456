"""Times that were written by a clock that follows summer time."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from ..core.constants import HOUR
from ..errors import InputError, spelled, suggest

# For a year: when clocks go forward and back, in seconds of standard time since 1 January, and by how much.
SummerTime = Callable[[int], tuple[float, float, float]]


def in_summer(seconds: NDArray[np.float64], start: float, end: float) -> NDArray[np.bool_]:
    """Whether times of a year lie in summer, which in the south spans the year's ends."""
    after, before = seconds >= start, seconds < end
    return after & before if start <= end else after | before


def standard_times(
    clock: NDArray[np.datetime64], rules: SummerTime, location: Callable[[int], str]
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
                f"{location(int(skipped[-1]))}: clocks skip this time in spring. Remove the rows of that "
                "hour, or summer_time if the logger keeps standard time."
            )
    return standard


def zone_named(name: str) -> str:
    """A time zone of the IANA database, in its own letter case."""
    zones = sorted(available_timezones())
    if (known := spelled(name, zones)) not in zones:
        raise InputError(f"there is no time zone '{name}'. {suggest(name, zones)}")
    return known


@lru_cache(maxsize=32)
def summer_time(zone: str, year: int) -> tuple[float, float, float]:
    """When clocks go forward and back, in seconds of standard time since 1 January, and by how much.

    Standard time is the winter's, also where the law says otherwise, as in Ireland.
    """
    rules, first = ZoneInfo(zone), datetime(year, 1, 1)
    winter = min(datetime(year, month, 1, tzinfo=rules).utcoffset() or timedelta() for month in (1, 7))
    start = end = shift = before = 0.0
    for hour in range((first.replace(year=year + 1) - first).days * 24):
        standard = first + timedelta(hours=hour)
        clock = rules.fromutc((standard - winter).replace(tzinfo=rules)).replace(tzinfo=None)
        ahead = (clock - standard).total_seconds()
        if hour and ahead > before:
            start, shift = hour * HOUR, ahead - before
        elif hour and ahead < before:
            end, shift = hour * HOUR, before - ahead
        before = ahead
    return start, end, shift
