"""The one reader of timed tables, which weather, input series and test data share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.constants import DAY, HOUR
from ..core.conversion import conversion
from ..core.series import Floats
from ..errors import InputError, reworded
from .dates import is_day_number
from .table import Table
from .units import ColumnConversion, column_conversion, is_unit, stated_unit
from .zones import clock_offsets, fixed_offset, standard_offset, stated_zone, time_zone

NO_YEAR = 1900  # the year of dates whose format has none
ZONE_KEYS = ("timezone", "utc_offset", "summer_time")
_NUMBERS_AS_TIMES = {"weather": "Write dates", "data": 'Add their unit to columns.time, as in unit = "h"'}
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True)
class TimeKeys:
    """What a user states about a table's time stamps and gaps. docs/timed-tables.md describes the keys.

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

    def unused(self, names: Sequence[str], reason: str) -> list[str]:
        """A warning for each of the named keys that is set."""
        given = [name for name in names if getattr(self, name) not in (None, "")]
        return [f"{self.section}.{name} is not used, since {reason}." for name in given]


@dataclass(frozen=True)
class TimedTable:
    """A table with its time axis. The rows stay in the order of the file.

    Attributes:
        table: The cells, and the source location of each.
        clock: The time stamps as written, in seconds since 1 January of `year`.
        seconds: The same times without summer time.
        year: The year of the first row, or None if the time stamps have no dates.
        of_day: Whether the time stamps are times of day without a date.
        zoned: Whether each time stamp carries its own zone. `clock` is then in UTC.
        utc_offset: The seconds by which `seconds` are ahead of UTC, or None if nothing states a zone.
        summer_zone: The zone whose summer time the clock follows, if any.
        on_clock: Whether `seconds` still include summer time, because the rows have no year.
        warnings: What the user should be told. Reading a column may add to the list.
    """

    table: Table
    clock: Floats
    seconds: Floats
    year: int | None = None
    of_day: bool = False
    zoned: bool = False
    utc_offset: float | None = None
    summer_zone: str = ""
    on_clock: bool = False
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def step(self) -> float:
        """The median time step in seconds, or an hour if the rows have none."""
        steps = np.abs(np.diff(self.seconds))
        return float(np.median(steps[steps > 0])) if steps.any() else HOUR

    def dates(self, seconds: Floats) -> NDArray[np.datetime64]:
        """Times on this table's axis as dates. A table without dates begins in 1970."""
        january = np.datetime64((self.year or 1970) - 1970, "Y")
        return np.asarray(january + np.round(seconds * 1000).astype("timedelta64[ms]"))

    def conversion(self, name: str, wanted: str, unit: str, key: str, default: str = "") -> ColumnConversion:
        """Choose a column's unit: the user's, or else the one that the table states, or else the default.

        Args:
            name: The column's heading.
            wanted: The SI unit to convert to.
            unit: The unit that the user gives, or "".
            key: The key that gives that unit, for messages.
            default: The unit to assume if neither the user nor the table gives one.

        Raises:
            InputError: The unit does not convert to `wanted`.
        """
        (written, stated), path = stated_unit(self.table, name, wanted), self.table.path
        if stated and not unit:
            if written in ("F", "K") and name.upper().endswith(written):
                self.warnings.append(
                    f"{path.name}: the last letter of '{name}' is taken as its unit. Set {key}."
                )
            return stated
        with reworded(f"{path}, column '{name}': ", f" Correct {key}."):
            given = column_conversion(unit or default, wanted)
        says = f"{path.name} gives '{name}' in '{written}'"
        if written and default and not unit:
            self.warnings.append(f"{says}, which is no known unit for it; {default} is assumed. Set {key}.")
        elif not stated.agrees(given, self.step) if stated else is_unit(written):
            self.warnings.append(f"{says}, but it is read in '{unit}'. Check {key}.")
        return given

    def column(self, name: str, wanted: str, unit: str, key: str, default: str = "") -> Floats:
        """A column in SI units, with NaN in its gaps. The arguments are those of `conversion`."""
        to_si = self.conversion(name, wanted, unit, key, default)
        return to_si.apply(self.table.numbers(name, gaps=True), self.step)


def read_timed(
    table: Table,
    keys: TimeKeys,
    *,
    site_zone: bool = False,
    heading_zone: bool = True,
    profiles: bool = False,
) -> TimedTable:
    """Read a table's time axis. The result also gives the table's columns in SI units.

    The zone of the time stamps is the first of these that is stated: the zone in the stamps themselves,
    `timezone`, the zone in their heading, and `utc_offset` with `summer_time`.

    Args:
        table: The table, from a file or a DataFrame.
        keys: What the user states about its time stamps.
        site_zone: Whether the caller also takes the site's local time from `timezone` and `utc_offset`.
            These keys then have a use even if the table states its own zone.
        heading_zone: Whether a zone in the heading counts.
        profiles: Whether the caller applies summer time to rows that have no year.

    Returns:
        The time axis, with a warning for each key that is not used or that the table contradicts.

    Raises:
        InputError: A time stamp cannot be read or does not exist in its zone, or two keys contradict each
            other.
    """
    timed, name = _as_written(table, keys), table.path.name
    year = rules_year(timed.year)
    timed.warnings.extend(_check_zone_keys(keys, year, table))
    heading = stated_zone(table, keys.time) if heading_zone else None
    if timed.zoned or (heading is not None and not keys.timezone):
        ignored = ["summer_time"] if site_zone else ZONE_KEYS
        timed.warnings.extend(keys.unused(ignored, f"the time stamps of {name} have their own zone"))
        return replace(timed, utc_offset=0.0 if timed.zoned else heading)

    zone = keys.timezone or keys.summer_time
    offset = None if keys.utc_offset is None else keys.utc_offset * HOUR
    if keys.timezone:
        offset = standard_offset(time_zone(zone), year)
        if not site_zone and keys.utc_offset and not offset:
            timed.warnings.extend(keys.unused(["utc_offset"], f"the time stamps of {name} are in UTC"))
    timed = replace(timed, utc_offset=offset)
    if zone and fixed_offset(zone) is None:
        timed = _without_summer_time(timed, zone, keys)
    if heading is not None and (heading != offset or timed.on_clock or np.any(timed.clock != timed.seconds)):
        timed.warnings.append(
            f"{name} gives its time stamps in UTC{heading / HOUR:+g}, but they are read in '{zone}'. Check "
            f"{keys.section}.timezone."
        )
    if timed.on_clock and timed.year and not profiles:
        timed.warnings.append(f"summer time is not applied, since the dates in {name} have no year.")
    return timed


def rules_year(year: int | None) -> int:
    """The year whose rules give a zone's standard time. Time stamps without a year take a recent one."""
    return 2025 if year is None or year == NO_YEAR else year


def _check_zone_keys(keys: TimeKeys, year: int, table: Table) -> list[str]:
    """Refuse keys that contradict each other. A logger that writes UTC may stand in any zone."""
    name, key = keys.timezone or keys.summer_time, "timezone" if keys.timezone else "summer_time"
    given = f"{keys.section}.{key} = '{name}'"
    if keys.summer_time and keys.summer_time != name:
        raise InputError(
            f"{table.path}: {given} contradicts summer_time = '{keys.summer_time}'. Keep only timezone, with "
            "the zone's name if the time stamps follow its summer time."
        )
    if not name or keys.utc_offset is None or (zone := time_zone(name)) == UTC:
        return []
    if abs((hours := standard_offset(zone, year) / HOUR) - keys.utc_offset) < 1e-6:
        return []
    conflict = f"{given} has the standard time UTC{hours:+g}, but utc_offset is {keys.utc_offset:g} h."
    if keys.timezone:
        raise InputError(f"{table.path}: {conflict} Keep only the key that is right.")
    return [f"{conflict} The time stamps are read with utc_offset, which must not include summer time."]


def _without_summer_time(timed: TimedTable, name: str, keys: TimeKeys) -> TimedTable:
    """Convert the time stamps from the clock of a named zone to its standard time, if they have a year."""
    if timed.year is None or timed.year == NO_YEAR:
        return replace(timed, summer_zone=name, on_clock=True)
    zone = time_zone(name)
    offsets = clock_offsets(timed.dates(timed.clock), zone, lambda i: timed.table.location(i, keys.time[0]))
    return replace(timed, seconds=timed.clock - offsets + standard_offset(zone, timed.year), summer_zone=name)


def _as_written(table: Table, keys: TimeKeys) -> TimedTable:
    """Read the time stamps, which may be dates, times of day or plain numbers, and apply no zone yet."""
    if keys.interval:
        seconds = np.arange(len(table.lines), dtype=np.float64) * keys.interval
        warnings = keys.unused(["time_unit", "time_format"], "the rows are evenly spaced by interval")
        return TimedTable(table, seconds, seconds, warnings=warnings)
    name, pattern, alone = keys.time[0], keys.time_format, len(keys.time) == 1
    first, kind = table.cells(name, 1)[0].strip(), table.dtype_kind(name)
    is_number = alone and re.fullmatch(r"\d{1,9}([.,]\d*)?", first) and not is_day_number(first)
    if keys.time_unit or (alone and kind == "m") or (is_number and not pattern):
        return _elapsed(table, keys)
    if alone and not pattern and _TIME_OF_DAY.fullmatch(first):
        pattern = "%H:%M:%S" if first.count(":") == 2 else "%H:%M"
    times, warnings = table.times(*keys.time, pattern=pattern), []
    if alone and kind == "M":
        pattern, warnings = None, keys.unused(["time_format"], f"{table.path} holds dates, and not text")
    # A table that begins at local midnight on 1 January may begin in December in UTC.
    in_utc = times.utc or fixed_offset(keys.timezone) == 0 or stated_zone(table, keys.time) == 0
    january = (times.values[0] + np.timedelta64(14 * in_utc, "h")).astype("datetime64[Y]")
    seconds = (times.values - january) / np.timedelta64(1, "s")
    if pattern and re.search("%[HIXTR]", pattern) and not re.search("%[djmbBcxDF]", pattern):
        # Times of day may continue past midnight, if they still stay within 24 hours.
        onward = seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < 0)
        seconds = onward if onward[-1] - onward[0] <= DAY else seconds
        return TimedTable(table, seconds, seconds, of_day=True, zoned=times.utc)
    year = int(january.astype(int)) + 1970
    return TimedTable(table, seconds, seconds, year, zoned=times.utc, warnings=warnings)


def _elapsed(table: Table, keys: TimeKeys) -> TimedTable:
    """Read a time column of plain numbers or timedeltas."""
    name, *others = keys.time
    warnings = keys.unused(["time_format"], "the time column holds numbers")
    warnings += [f"with time_unit, '{name}' gives the time; '{other}' is not used." for other in others]
    written, stated = stated_unit(table, name, "s")
    unit = "s" if table.dtype_kind(name) == "m" else keys.time_unit
    if unit:
        with reworded(f"{table.path}, column '{name}': ", " Correct the unit of time."):
            factor = conversion(unit, "s")[0]
        if stated and not np.isclose(stated.factor, factor):
            warnings.append(f"{table.path.name} gives '{name}' in '{written}', but it is read in '{unit}'.")
    elif stated:
        factor = stated.factor
    else:
        fix = _NUMBERS_AS_TIMES.get(keys.section, 'Add their unit, as in time_unit = "h"')
        raise InputError(f"{table.location(0, name)}: the column holds numbers, not dates. {fix}.")
    seconds = table.numbers(name) * factor
    return TimedTable(table, seconds, seconds, warnings=warnings)
