"""The time of each row of a series, as its file gives it."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...config.location import SourceLocation
from ...core.constants import DAY
from ...core.conversion import conversion
from ...core.series import Floats
from ...errors import InputError
from ...tabular.dates import is_day_number
from ...tabular.summer_time import standard_times, summer_time
from ...tabular.table import Table
from ...tabular.units import stated_unit, stated_zone
from .section import SeriesSection

NO_YEAR = 1900  # that of dates whose format has none
_CLOCK = re.compile(r"\s*([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?\s*")


@dataclass(frozen=True)
class Stamps:
    """Seconds since 1 January of `year`, or without a year, since that of the run."""

    seconds: Floats
    year: int | None = None
    utc: bool = False
    of_day: bool = False  # whether they are clock times without a date
    on_clock: bool = False  # whether they are yet to follow the run's summer time
    heading_zone: float | None = None  # seconds by which the heading puts the times ahead of UTC


def read_stamps(
    section: SeriesSection, table: Table, location: SourceLocation, warnings: list[str]
) -> Stamps:
    """Rising times, one for each row."""
    stamps = _as_written(section, table, location, warnings)
    if len(stamps.seconds) < 2:
        raise InputError(f"{table.path}: one row gives no interval. Add another.")
    for row in np.flatnonzero(np.diff(stamps.seconds) <= 0)[:1]:
        fix = ' If they follow summer time, add its zone, as in summer_time = "Europe/Berlin".'
        fix += " A typical year needs one year's dates." * (table.counted == "row")
        raise InputError(
            f"{table.location(row + 1, section.time[0])}: the time is not after that of the row before. "
            f"Sort the rows.{'' if section.summer_time else fix}"
        )
    return stamps


def _as_written(
    section: SeriesSection, table: Table, location: SourceLocation, warnings: list[str]
) -> Stamps:
    on_clock, name = bool(section.summer_time), section.time[0]
    cells, pattern = table.cells(name, 1), section.time_format
    elapsed = len(section.time) == 1 and re.fullmatch(r"\d{1,9}([.,]\d*)?", cells[0].strip())
    if section.time_unit or (elapsed and not pattern and not is_day_number(cells[0])):
        return Stamps(
            table.numbers(name) * _seconds_in_unit(section, table, location, warnings), on_clock=on_clock
        )

    zone = stated_zone(table, section.time)
    if len(section.time) == 1 and not pattern and _CLOCK.fullmatch(cells[0]):
        pattern = "%H:%M:%S" if cells[0].count(":") == 2 else "%H:%M"
    times = table.times(*section.time, pattern=pattern)
    moments, utc = times.values, times.utc or zone is not None
    zone = None if times.utc else zone
    # A file that begins at local midnight on 1 January may begin in December in UTC.
    year = (moments[0] + np.timedelta64(14 if times.utc else 0, "h")).astype("datetime64[Y]")
    seconds = (moments - year) / np.timedelta64(1, "s") - (zone or 0.0)
    if utc and on_clock:
        warnings.append(f"summer_time is not used, since the times of {table.path.name} have a zone.")
    stamps = Stamps(
        seconds, int(year.astype(int)) + 1970, utc, on_clock=on_clock and not utc, heading_zone=zone
    )
    if pattern and re.search("%[HIXTR]", pattern) and not re.search("%[djmbBcxDF]", pattern):
        return replace(stamps, seconds=_past_midnight(seconds), year=None, of_day=True)
    if not stamps.on_clock or stamps.year == NO_YEAR:
        return stamps
    standard = standard_times(
        moments, partial(summer_time, section.summer_time), lambda row: table.location(row, name)
    )
    if section.repeat and _within_a_season(moments, standard):  # a profile, whose dates say little
        return stamps
    return replace(stamps, seconds=(standard - year) / np.timedelta64(1, "s"), on_clock=False)


def _within_a_season(clock: NDArray[np.datetime64], standard: NDArray[np.datetime64]) -> bool:
    return bool(np.all(clock - standard == clock[0] - standard[0]))


def _past_midnight(seconds: Floats) -> Floats:
    """Clock times that go on into the next morning, if they still stay within 24 hours."""
    onward = seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < 0)
    return onward if onward[-1] - onward[0] <= DAY else seconds


def _seconds_in_unit(
    section: SeriesSection, table: Table, location: SourceLocation, warnings: list[str]
) -> float:
    name = section.time[0]
    written, stated = stated_unit(table, name, "s")
    if not section.time_unit:
        if stated:
            return stated.factor
        raise location.error(f"'{name}' holds numbers, not dates. Add their unit, as in time_unit = \"h\".")
    with location.in_errors():
        factor, _ = conversion(section.time_unit, "s")
    if stated and not np.isclose(stated.factor, factor):
        warnings.append(
            f"{table.path.name} gives '{name}' in '{written}', but it is read in '{section.time_unit}', as "
            "time_unit says."
        )
    return factor
