"""Finds the even time axis on which the rows of a weather file lie."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..errors import InputError
from .data import COMMON_YEAR, LEAP_YEAR
from .rows import WeatherRows

MOST_ROWS = 6_000_000
_JITTER = 0.05  # of the interval; loggers stamp a row a little late, and spreadsheets round times
_MONTH_LENGTHS = np.array([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])  # in a leap year


@dataclass(frozen=True)
class TimeAxis:
    """Equal intervals from `start`, and the position of each row among them. An interval without a row is a
    gap.
    """

    year: int
    typical: bool
    start: float
    interval: float
    positions: NDArray[np.intp]


def check_dates(month: NDArray[np.intp], day: NDArray[np.intp], lines: Sequence[int], path: Path) -> None:
    """Refuse a month and day that exist in no year."""
    wrong = (month > 12) | (day < 1) | (day > _MONTH_LENGTHS[np.clip(month, 0, 12)])
    for i in np.flatnonzero(wrong)[:1]:
        raise InputError(f"{path}, line {lines[i]}: month {month[i]}, day {day[i]} is no date. Correct it.")


def time_axis(rows: WeatherRows, path: Path) -> TimeAxis:
    """Find the time step of the rows, and the position of each.

    Rows that follow the real calendar keep it. The rows of a typical year are put into one year, whatever
    years they are labelled with.

    Raises:
        InputError: The rows are too few, too many, out of order, unevenly spaced or over an hour apart.
    """
    year, month, day = np.broadcast_arrays(*(np.asarray(values, int) for values in rows.dates[:3]))
    seconds = np.asarray(rows.dates[3], float)
    if not 2 <= len(month) <= MOST_ROWS:
        raise InputError(f"{path}: there are {len(month)} rows of weather. Give 2 to {MOST_ROWS}.")
    check_dates(month, day, rows.lines, path)

    leap = bool(np.any((month == 2) & (day == 29) & (seconds > 0)))  # at 00:00, the 28th ends
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    january = np.datetime64(int(year[0]) - 1970, "Y")
    stamps = ((months.astype("datetime64[D]") - january).astype(int) + day - 1) * DAY + seconds
    steps = np.diff(stamps)
    real = 1900 <= year[0] <= 2200 and bool(np.all(steps < DAY) and np.all(steps > -DAY))
    if rows.typical and stamps[-1] - stamps[0] < 366 * DAY:
        real = False
    elif not real and not leap and np.all(year[:-1] == year[0]) and _lacks_leap_day(month, steps):
        rows.warnings.append(
            f"{path.name} has no 29 February {year[0]}, so it is run as a typical year, which begins on a "
            "Monday."
        )
    if not real:
        lengths = _MONTH_LENGTHS.copy()
        lengths[2] -= not leap
        stamps = (np.cumsum(lengths)[month - 1] + day - 1) * DAY + seconds
        steps = np.diff(stamps) % (lengths.sum() * DAY)

    interval, positions, lateness = _even_steps(steps, rows, path)
    start = float(stamps[0]) + lateness - rows.stamp * interval + rows.to_local_time
    if real:
        # A year of rows in UTC begins, further west, on the last day of the year before.
        length = 365 * DAY + DAY * calendar.isleap(year[0])
        late = start >= length or (start > length - DAY and (positions[-1] + 1) * interval >= 365 * DAY)
        return TimeAxis(int(year[0] + late), False, start - late * length, interval, positions)
    return TimeAxis(LEAP_YEAR if leap else COMMON_YEAR, not leap, start, interval, positions)


def _lacks_leap_day(month: NDArray[np.intp], steps: Floats) -> bool:
    return bool(np.any((month[:-1] == 2) & (month[1:] == 3) & (steps > DAY) & (steps <= DAY + HOUR)))


def _even_steps(steps: Floats, rows: WeatherRows, path: Path) -> tuple[float, NDArray[np.intp], float]:
    """The time step, each row's position, and the median delay of the time stamps against an even grid."""
    interval = float(np.median(steps))
    if not 0 <= interval <= 300 * DAY:  # in a typical year, a step back is nearly a year forward
        raise InputError(f"{path}, {rows.location(1)}: the rows go back in time. Sort them, oldest first.")
    # If the time stamps jitter by a second or two, their median step is rounded to the intended one.
    meant = round(interval / 60) * 60.0 if interval > 45 else float(round(interval))
    if np.any(steps % (interval or 1)) and abs(interval - meant) <= _JITTER * meant:
        interval = meant
    if not 1 <= interval <= HOUR:
        raise InputError(f"{path}: the rows are {interval:g} s apart. Give weather that is hourly or finer.")
    elapsed = np.append(0.0, np.cumsum(steps))
    positions = np.round(elapsed / interval).astype(np.intp)
    lateness = elapsed - positions * interval
    uneven = (np.diff(positions) <= 0) | (abs(lateness[1:]) > _JITTER * interval) | (steps > 30 * DAY)
    for i in np.flatnonzero(uneven)[:1] + 1:
        raise InputError(
            f"{path}, {rows.location(i)}: this row's time is not {interval:g} s after the row before. "
            "Put the rows in order, once each, and in standard time all year, or give a table's timezone."
        )
    if positions[-1] >= MOST_ROWS:
        raise InputError(f"{path}: with its gaps, the file has over {MOST_ROWS} rows. Split it.")
    return interval, positions, float(np.median(lateness)) if lateness.any() else 0.0
