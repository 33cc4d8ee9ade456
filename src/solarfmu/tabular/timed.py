"""The one reader of timed tables, which weather, input series and test data share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..errors import InputError, reworded, suggest
from .dates import NOMINAL_YEARS, is_real_year
from .meters import is_surely_total, mean_rates, resembles_total, running_total
from .ranges import PossibleRange, fault_codes, has_wrong_unit
from .stamps import TimeKeys, read_stamps
from .table import Table
from .units import RATES, ColumnConversion, column_conversion, is_unit, stated_unit
from .zones import clock_offsets, fixed_offset, standard_offset, stated_zone, time_zone

__all__ = ["STAMPS", "ZONE_KEYS", "TimeKeys", "TimedTable", "read_timed", "rules_year"]

ZONE_KEYS = ("timezone", "utc_offset", "summer_time")
_METER = re.compile(r"(?i)meter|cumul|counter|zähler")  # in the heading of a total that may not rise at all
STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}  # where in its interval a row's stamp lies


@dataclass(frozen=True)
class TimedTable:
    """A table with its time axis. The rows stay in the order of the file.

    Attributes:
        table: The cells, and the source location of each.
        clock: The time stamps as written, in seconds since 1 January of `year`.
        seconds: The same times without summer time.
        year: The year of the first row, or None if the time stamps have no dates. Dates without a year
            have one of the `NOMINAL_YEARS`.
        of_day: Whether the time stamps are times of day without a date.
        zoned: Whether each time stamp carries its own zone. `clock` is then in UTC.
        utc_offset: The seconds by which `seconds` are ahead of UTC, or None if nothing states a zone.
        summer_zone: The zone whose summer time the clock follows, if any.
        on_clock: Whether `seconds` still include summer time, because the rows have no year.
        ends_at_24: Whether the hours count from 1 to 24, which suggests that stamps mark the ends of rows.
        keys: What the user states about the table.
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
    ends_at_24: bool = False
    keys: TimeKeys = field(default_factory=lambda: TimeKeys("table"))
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

    def numbers(self, name: str, *, text_as_gap: bool = False) -> Floats:
        """A column's numbers as written, with NaN for an empty cell and for a value that `missing` lists."""
        written = self.table.numbers(name, gaps=True, text_as_gap=text_as_gap)
        if rows := self.table.doubtful_thousands(name):
            cell, fix = self.table.cells(name)[rows[0]].strip(), "save the file without thousands separators"
            self.warn(
                name, np.array(rows), f"'{cell}' is read as {written[rows[0]]:g}; if that is wrong, {fix}"
            )
        return np.where(np.isin(written, self.keys.missing), np.nan, written)

    def is_meter(self, name: str, to_si: ColumnConversion) -> bool:
        """Whether the key `cumulative` says that a column is a running total."""
        named = self.keys.cumulative
        if named is None or isinstance(named, bool):
            return bool(named) and to_si.amount
        if self.table.heading(name) not in map(self.table.heading, named):
            return False
        if not to_si.amount:
            raise InputError(
                f"{self.table.path}, column '{name}': {self.keys.section}.cumulative makes it a running "
                'total. Give it the unit that its meter counts in, such as "L" or "kWh".'
            )
        return True

    def checked(
        self,
        name: str,
        written: Floats,
        to_si: ColumnConversion,
        possible: PossibleRange,
        seconds: Floats | None = None,
    ) -> Floats:
        """Turn a column's fault codes and impossible values into gaps, with a warning.

        Args:
            name: The column's heading.
            written: Its `numbers`.
            to_si: Its `conversion`.
            possible: The range of its quantity.
            seconds: The duration of each row, if that is not the table's time step.

        Returns:
            The numbers as written, with NaN in the gaps.

        Raises:
            InputError: Most values are impossible, or a running total is taken as amounts.
        """
        faulty = fault_codes(written)
        if not self.is_meter(name, to_si):
            readings = np.where(faulty, np.nan, written)
            values = to_si.apply(readings, self.step if seconds is None else seconds)
            impossible = (values < possible.low) | (values > possible.high)
            wrong_unit = bool(impossible.any()) and has_wrong_unit(readings, values, possible)
            self._check_no_total(name, readings, to_si, possible.unit, refuse=wrong_unit)
            if wrong_unit:
                row = int(np.argmax(impossible & (written != 0)))
                raise InputError(
                    f"{self.table.location(row, name)}: {written[row]:.10g} is impossible in the unit that "
                    "it is read in, and most rows are like it. Check its column and its unit."
                )
            faulty |= impossible
        for row in np.flatnonzero(faulty)[:1]:
            self.warn(
                name, np.flatnonzero(faulty), f"an impossible value such as {written[row]:.10g} is a gap"
            )
        return np.where(faulty, np.nan, written)

    def counted(self, name: str, readings: Floats, to_si: ColumnConversion) -> Floats:
        """What a meter has counted up to each row, in SI units, with a warning of each kind of reset."""
        order = np.argsort(self.seconds, kind="stable")
        total = running_total(readings[order])
        for words, rows in total.events.items():
            self.warn(name, order[rows], f"the meter {words}")
        return to_si.apply(total.counted[np.argsort(order)], 1.0)

    def column(
        self,
        name: str,
        wanted: str,
        unit: str,
        key: str,
        default: str = "",
        *,
        possible: PossibleRange | None = None,
        stamp: str = "end",
    ) -> Floats:
        """A column in SI units, with NaN in its gaps. The arguments are those of `conversion` and `in_si`."""
        to_si = self.conversion(name, wanted, unit, key, default)
        return self.in_si(name, self.numbers(name), to_si, possible or PossibleRange(wanted), stamp)

    def in_si(
        self, name: str, written: Floats, to_si: ColumnConversion, possible: PossibleRange, stamp: str
    ) -> Floats:
        """A `checked` column in SI units. A running total becomes the rate in each row, given its `stamp`."""
        readings = self.checked(name, written, to_si, possible)
        if not self.is_meter(name, to_si):
            return to_si.apply(readings, self.step)
        if len(empty := np.flatnonzero(np.isnan(readings))):
            self.warn(name, empty, "the meter has no reading, so its rise is spread evenly")
        starts = self.seconds - STAMPS[stamp] * self.step
        rates = mean_rates(self.seconds, self.counted(name, readings, to_si), starts, starts + self.step)
        if np.any(too_high := rates > possible.high):
            self.warn(name, np.flatnonzero(too_high), "the meter rises impossibly fast, which is a gap")
        return np.where(too_high, np.nan, rates)

    def warn(self, names: str | Sequence[str], rows: NDArray[np.intp], words: str) -> None:
        """Add a warning about some rows of one or more columns, with their number and their first place."""
        names = [names] if isinstance(names, str) else list(dict.fromkeys(names))
        columns = f"column{'s' * (len(names) > 1)} " + ", ".join(f"'{name}'" for name in names)
        first = f"{self.table.counted} {self.table.lines[rows.min()]}"
        where = f"1 row, at {first}" if len(rows) == 1 else f"{len(rows)} rows, the first at {first}"
        if (warning := f"{self.table.path.name}, {columns}: {words} ({where}).") not in self.warnings:
            self.warnings.append(warning)

    def _check_no_total(
        self, name: str, readings: Floats, to_si: ColumnConversion, unit: str, *, refuse: bool
    ) -> None:
        """Refuse a rate or an amount that is surely a running total, and warn of one that may be."""
        if self.keys.cumulative is False or not (to_si.amount or unit in (*RATES, "kg/(m2.s)")):
            return
        if unit == "W/m2" and np.ptp(self.seconds) < 0.8 * DAY:  # the sun rises all morning
            return
        readings = readings[np.argsort(self.seconds, kind="stable")]
        is_idle = to_si.amount and bool(_METER.search(name)) and len(np.unique(readings[readings >= 0])) == 1
        if not (is_idle or resembles_total(readings, amount=to_si.amount)):
            return
        message = (
            f"column '{name}': it looks like a meter's running total, but is read as "
            f"{'an amount for each row' if to_si.amount else 'a rate'}. To read a total by its differences, "
            f'set {self.keys.section}.cumulative = ["{name}"]'
            f"{'' if to_si.amount else ', and give the unit that the meter counts in'}. If it is none, set "
            "cumulative = false."
        )
        if refuse or (to_si.amount and not is_idle and is_surely_total(readings)):
            raise InputError(f"{self.table.path}, {message}")
        self.warnings.append(f"{self.table.path.name}, {message}")


def read_timed(
    table: Table,
    keys: TimeKeys,
    *,
    site_zone: bool = False,
    heading_zone: bool = True,
    profiles: bool = False,
    dated: bool = False,
    warnings: Sequence[str] = (),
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
        dated: Whether the caller needs dates. Times that count from 1 January then get a nominal year.
        warnings: Those of reading the file, which the result passes on.

    Returns:
        The time axis, with a warning for each key that is not used or that the table contradicts.

    Raises:
        InputError: A time stamp cannot be read or does not exist in its zone, or two keys contradict each
            other.
    """
    timed, name = _as_written(table, keys, dated=dated), table.path.name
    year = rules_year(timed.year)
    timed.warnings.extend(warnings)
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
    return year if year and is_real_year(year) else 2025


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
    if not timed.year or not is_real_year(timed.year):
        return replace(timed, summer_zone=name, on_clock=True)
    zone = time_zone(name)
    offsets = clock_offsets(timed.dates(timed.clock), zone, lambda i: timed.table.location(i, keys.time[0]))
    return replace(timed, seconds=timed.clock - offsets + standard_offset(zone, timed.year), summer_zone=name)


def _as_written(table: Table, keys: TimeKeys, *, dated: bool) -> TimedTable:
    """Read the time stamps, and apply no zone yet."""
    for name in () if keys.cumulative is None or isinstance(keys.cumulative, bool) else keys.cumulative:
        if not table.has(name):
            hint = suggest(name, table.names)
            raise InputError(f"{table.path} has no column '{name}' for {keys.section}.cumulative. {hint}")
    stamps = read_stamps(table, keys)
    clock, year = stamps.clock, stamps.year
    if dated and year is None and not stamps.of_day and 0 <= clock[0] < 366 * DAY:
        year = NOMINAL_YEARS[-1 if 365 * DAY < np.ptp(clock) <= 366 * DAY else 0]
    warnings = [*table.warnings, *stamps.warnings]
    return TimedTable(
        table,
        clock,
        clock,
        year,
        stamps.of_day,
        stamps.zoned,
        ends_at_24=stamps.ends_at_24,
        keys=keys,
        warnings=warnings,
    )
