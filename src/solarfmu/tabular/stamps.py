"""Reads a table's time stamps as they are written: as dates, times of day, Unix times or plain numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ..core.constants import DAY, HOUR
from ..core.conversion import conversion
from ..core.series import Floats
from ..core.time_of_day import clock_seconds
from ..errors import InputError, reworded
from .date_fields import field_times
from .dates import Times, is_day_number
from .numbers import as_number
from .table import Table
from .units import stated_unit
from .zones import fixed_offset, stated_zone

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?")
_HOUR_OF_YEAR = re.compile(r"(?i)hoy|hours?|hour[ _]?of[ _]?(the[ _])?year|(jahres)?stunde")
_DAY_OF_YEAR = re.compile(r"(?i)doy|day[ _]?of[ _]?(the[ _])?year")
_UNIX_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
# Seconds since 1970, from 1990 to 2050. Earlier ones may be elapsed time, and later ones count from 1904.
_UNIX_TIMES = (631152000, 2524608000)


@dataclass(frozen=True)
class TimeKeys:
    """What a user states about a table's time stamps, gaps and meters. docs/timed-tables.md has the keys.

    `section` names the TOML table that holds the keys, for messages. `utc_offset` is in hours, and
    `interval` is the time step in seconds of a table that has no time column.
    """

    section: str
    time: Sequence[str] = ()
    time_format: str | None = None
    time_unit: str = ""
    interval: float | None = None
    timezone: str = ""
    utc_offset: float | None = None
    summer_time: str = ""
    gaps: str | None = None
    missing: Sequence[float] = ()
    cumulative: bool | Sequence[str] | None = None

    def unused(self, names: Sequence[str], reason: str) -> list[str]:
        """A warning for each of the named keys that is set."""
        given = [name for name in names if getattr(self, name) not in (None, "")]
        return [f"{self.section}.{name} is not used, since {reason}." for name in given]


@dataclass(frozen=True)
class Stamps:
    """Time stamps before any zone is applied. `TimedTable` describes the attributes."""

    clock: Floats
    year: int | None = None
    of_day: bool = False
    zoned: bool = False
    ends_at_24: bool = False
    warnings: list[str] = field(default_factory=list)


def read_stamps(table: Table, keys: TimeKeys) -> Stamps:
    """Read the time stamps in whichever form they have."""
    if keys.interval:
        warnings = keys.unused(["time_unit", "time_format"], "the rows are evenly spaced by interval")
        return Stamps(np.arange(len(table.lines), dtype=np.float64) * keys.interval, warnings=warnings)
    name, pattern, alone = keys.time[0], keys.time_format, len(keys.time) == 1
    first, kind = table.cells(name, 1)[0].strip(), table.dtype_kind(name)
    if alone and not pattern and not keys.time_unit and (stamps := _clock_readings(table, name)):
        return stamps
    if keys.time_unit or (
        alone and (kind == "m" or pattern == "%s" or (not pattern and _counts(table, name)))
    ):
        return _counted(table, keys)
    if alone and not pattern and _TIME_OF_DAY.fullmatch(first):
        pattern = "%H:%M:%S" if first.count(":") == 2 else "%H:%M"
    fields = None if alone or pattern else field_times(table, keys.time)
    times, warnings = fields or table.times(*keys.time, pattern=pattern), []
    if alone and kind == "M":
        pattern, warnings = None, keys.unused(["time_format"], f"{table.path} holds dates, and not text")
    stamps = _dated(times, table, keys, warnings)
    if pattern and re.search("%[HIXTR]", pattern) and not re.search("%[djmbBcxDF]", pattern):
        return Stamps(_past_midnight(stamps.clock), of_day=True, zoned=times.utc)
    return stamps


def _past_midnight(seconds: Floats) -> Floats:
    """Times of day may continue past midnight, if they still stay within 24 hours."""
    onward = seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < 0)
    return onward if onward[-1] - onward[0] <= DAY else seconds


def _clock_readings(table: Table, name: str) -> Stamps | None:
    """Times of day in a form such as 6:30 PM, 18h30 or 18.30, if the whole column has such."""
    first = table.cells(name, 1)[0].strip()
    has_unit = stated_unit(table, name, "s")[1] or _HOUR_OF_YEAR.fullmatch(name.strip())
    is_number = as_number(first) is not None
    if first.isdigit() or _TIME_OF_DAY.fullmatch(first) or table.dtype_kind(name) != "U":
        return None
    if is_number and (has_unit or _DAY_OF_YEAR.fullmatch(name.strip())):
        return None
    seconds = []
    for cell in table.cells(name):
        try:
            seconds.append(clock_seconds(cell))
        except InputError:
            return None
        if seconds[-1] is None:
            return None
    warning = f"{table.path.name}: '{first}' is read as hours and minutes. For decimal hours, set time_unit."
    return Stamps(_past_midnight(np.array(seconds)), of_day=True, warnings=[warning] * is_number)


def _dated(times: Times, table: Table, keys: TimeKeys, warnings: list[str]) -> Stamps:
    # A table that begins at local midnight on 1 January may begin in December in UTC.
    in_utc = times.utc or fixed_offset(keys.timezone) == 0 or stated_zone(table, keys.time) == 0
    january = (times.values[0] + np.timedelta64(14 * in_utc, "h")).astype("datetime64[Y]")
    seconds, year = (times.values - january) / np.timedelta64(1, "s"), int(january.astype(int)) + 1970
    return Stamps(seconds, year, False, times.utc, times.ends_at_24, [*warnings, *times.warnings])


def _counts(table: Table, name: str) -> bool:
    """Whether a column holds numbers that count time, and not dates such as 2025033114."""
    first = table.cells(name, 1)[0].strip()
    number = as_number(first)
    if number is None or not number >= 0 or is_day_number(first):
        return False
    if stated_unit(table, name, "s")[1]:
        return True
    if re.fullmatch(r"(19|20)\d\d(\d\d){2,5}", first) and _mostly_fit(
        table, name, "%Y%m%d%H%M%S"[: len(first) - 2]
    ):
        return False
    return number < 1e9 or bool(_unix_unit(number))


def _mostly_fit(table: Table, name: str, pattern: str) -> bool:
    """Whether the digits of most of a column's first cells are dates of a pattern. Few Unix times are."""
    cells, count = table.cells(name, 48), 0
    for cell in cells:
        try:
            datetime.strptime(cell.strip(), pattern)
        except ValueError:
            continue
        count += 1
    return count > 0.8 * len(cells)


def _unix_unit(number: float) -> str:
    """The unit in which a number is a recent Unix time, or "" if there is none."""
    return next(
        (unit for unit, s in _UNIX_UNITS.items() if _UNIX_TIMES[0] <= number * s < _UNIX_TIMES[1]), ""
    )


def _counted(table: Table, keys: TimeKeys) -> Stamps:
    """Read a time column of plain numbers or timedeltas. They count from 1 January, or else from 1970."""
    name, *others = keys.time
    is_unix = keys.time_format == "%s"
    warnings = [] if is_unix else keys.unused(["time_format"], "the time column holds numbers")
    warnings += [f"with time_unit, '{name}' gives the time; '{other}' is not used." for other in others]
    written, stated = stated_unit(table, name, "s")
    unit = "s" if table.dtype_kind(name) == "m" else keys.time_unit
    factor = stated.factor if stated else HOUR if _HOUR_OF_YEAR.fullmatch(name.strip()) else None
    is_day = bool(_DAY_OF_YEAR.fullmatch(name.strip()))
    factor = DAY if is_day else factor
    if unit:
        with reworded(f"{table.path}, column '{name}': ", " Correct the unit of time."):
            factor = conversion(unit, "s")[0]
        if stated and not np.isclose(stated.factor, factor, atol=0):
            warnings.append(f"{table.path.name} gives '{name}' in '{written}', but it is read in '{unit}'.")
    numbers = table.numbers(name)
    # A count of milliseconds since a logger was switched on may be as large as a Unix time in seconds.
    unix = _unix_unit(numbers[0]) or "s" * is_unix
    if unix and (factor is None or factor >= _UNIX_UNITS[unix] * 0.999):
        if factor is None and not is_unix and len(numbers) > 3 and _mostly_fit(table, name, "%y%m%d%H%M"):
            raise InputError(
                f"{table.location(0, name)}: {numbers[0]:.0f} may be a date or a Unix time. Give "
                'time_format = "%y%m%d%H%M" for the first, or "%s" for the second.'
            )
        if factor and factor > _UNIX_UNITS[unix] * 1.001:
            warnings.append(
                f"'{name}' in {table.path.name} is read as Unix time in {unix}, as its size shows."
            )
        return _dated(_unix_times(numbers * _UNIX_UNITS[unix], table, name), table, keys, warnings)
    if factor is None:
        raise InputError(
            f"{table.location(0, name)}: the column holds numbers, not dates. If they count the time since "
            f'1 January, add their unit, as in {keys.section}.time_unit = "h". If their digits spell a '
            'date or a time of day, give the pattern, as in time_format = "%H%M".'
        )
    seconds = (numbers - (is_day and factor == DAY and numbers.min() >= 1)) * factor  # 1 January is day 1
    from_1 = len(seconds) % 24 == 0 and np.array_equal(seconds, HOUR * np.arange(1, len(seconds) + 1))
    return Stamps(seconds, ends_at_24=from_1, warnings=warnings)


def _unix_times(seconds: Floats, table: Table, name: str) -> Times:
    for row in np.flatnonzero((seconds > 2 * _UNIX_TIMES[1]) | (seconds < seconds[0] / 100))[:1]:
        cell = table.cells(name)[row][:40]
        raise InputError(
            f"{table.location(row, name)}: '{cell}' is no Unix time like the others. Correct it."
        )
    return Times(np.round(seconds * 1000).astype(np.int64).astype("datetime64[ms]"), utc=True)
