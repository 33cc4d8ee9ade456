"""A file's rows as a reader finds them, and their way onto an even time axis."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..constants import DAY, HOUR
from ..errors import InputError
from ..master.series import Floats
from .data import COMMON_YEAR, LEAP_YEAR, Site

MOST_ROWS = 6_000_000
# Where in its interval a row's stamp lies.
STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass
class Rows:
    """`columns` are in the units of a `Weather`, with cloud in tenths and humidity from 0 to 1."""

    site: Site
    lines: Any
    year: Any
    month: Any
    day: Any
    seconds: Any  # since the day began
    columns: dict[str, Floats] = field(default_factory=dict)
    stamp: float = STAMPS["end"]
    sampled: float = STAMPS["end"]  # where in the interval temperatures and wind were taken
    to_local_time: float = 0.0  # seconds to add to the stamps
    sun_offset: float = 0.0


@dataclass(frozen=True)
class Axis:
    """Where each row lies among equal intervals from `start`. Intervals with no row are gaps."""

    year: int
    typical: bool
    start: float
    interval: float
    positions: NDArray[np.intp]


def calendar_fields(moments: NDArray[np.datetime64]) -> tuple[Any, Any, Any, Any]:
    """The year, month, day and seconds since midnight of each moment."""
    days, months = moments.astype("datetime64[D]"), moments.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int), 12)
    return year + 1970, month + 1, (days - months).astype(int) + 1, (moments - days) / np.timedelta64(1, "s")


def time_axis(rows: Rows, path: Path) -> Axis:
    """Rows that follow the real calendar keep it. A typical year's are put into one year, whatever theirs."""
    year, month, day = (np.asarray(values, int) for values in (rows.year, rows.month, rows.day))
    seconds = np.asarray(rows.seconds, float)
    if not 2 <= len(month) <= MOST_ROWS:
        raise InputError(f"{path}: there are {len(month)} rows of weather. Give 2 to {MOST_ROWS}.")
    for i in np.flatnonzero((month < 1) | (month > 12) | (day < 1) | (day > 31))[:1]:
        raise InputError(
            f"{path}, line {rows.lines[i]}: month {month[i]}, day {day[i]} is no date. Correct it."
        )

    leap = bool(np.any((month == 2) & (day == 29)))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    january = np.datetime64(int(year[0]) - 1970, "Y")
    stamps = ((months.astype("datetime64[D]") - january).astype(int) + day - 1) * DAY + seconds
    steps = np.diff(stamps)
    real = 1900 <= year[0] <= 2200 and bool(np.all(steps < DAY) and np.all(steps > -DAY))
    if not real:
        lengths = np.array([0, 31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
        stamps = (np.cumsum(lengths)[month - 1] + day - 1) * DAY + seconds
        steps = np.diff(stamps) % (lengths.sum() * DAY)

    interval = float(np.median(steps))
    if not 1 <= interval <= HOUR:
        raise InputError(f"{path}: the rows are {interval:g} s apart. Give weather that is hourly or finer.")
    for i in np.flatnonzero((steps <= 0) | (steps % interval != 0) | (steps > 30 * DAY))[:1] + 1:
        raise InputError(
            f"{path}, line {rows.lines[i]}: this row's time is not {interval:g} s after the row before. "
            "Put the rows in order, once each, and in standard time all year."
        )
    positions = np.concatenate(([0], np.cumsum(steps // interval))).astype(np.intp)
    if positions[-1] >= MOST_ROWS:
        raise InputError(f"{path}: with its gaps, the file has over {MOST_ROWS} rows. Split it.")
    start = float(stamps[0]) - rows.stamp * interval + rows.to_local_time
    common_year = not leap and abs(start) < DAY and (positions[-1] + 1) * interval == 365 * DAY
    if real and not (common_year and year[0] % 4 == 0):
        return Axis(int(year[0]), common_year, start, interval, positions)
    return Axis(LEAP_YEAR if leap else COMMON_YEAR, not leap, start, interval, positions)
