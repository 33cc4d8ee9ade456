"""Reads the table of an input series, and converts its columns to the units of inputs."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...config.keys import key_of
from ...config.location import SourceLocation
from ...config.sections import read_section
from ...config.settings import Setting, Settings
from ...core.constants import DAY, HOUR
from ...core.series import Floats
from ...core.units import as_text
from ...core.variable import Variable
from ...errors import InputError, suggest
from ...packaging.documentation.page import allowed_range
from ...tabular.gaps import held_rows
from ...tabular.in_memory import INDEX, InMemory
from ...tabular.meters import mean_rates
from ...tabular.numbers import as_number
from ...tabular.ranges import PossibleRange, fault_codes, range_of
from ...tabular.table import Table, parse_bare_table, parse_table
from ...tabular.text import read_log, read_text
from ...tabular.timed import TimedTable, TimeKeys, read_timed
from ...tabular.units import ColumnConversion
from .section import SeriesSection
from .spans import Spans, spans_of

_FLOWS = ("kg/s", "m3/s", "W")  # the units of inputs that stop in a gap


@dataclass(frozen=True)
class SeriesFile:
    """The table of an input series, and the span of time that each of its rows stands for.

    Some fields grow as inputs ask for columns. `readings` holds each such column's numbers without its fault
    codes, `flows` says whether it stops in a gap, and `empty` marks the spans in which it has no value.
    `meters` are those that are running totals.
    """

    section: SeriesSection
    location: SourceLocation
    timed: TimedTable
    spans: Spans
    readings: dict[str, Floats] = field(default_factory=dict)
    meters: set[str] = field(default_factory=set)
    flows: dict[str, bool] = field(default_factory=dict)
    empty: dict[str, NDArray[np.bool_]] = field(default_factory=dict)

    @property
    def table(self) -> Table:
        """The cells of the file."""
        return self.timed.table

    def values(self, column: str, target: Variable) -> Floats:
        """Read a column for an input.

        Args:
            column: One of the section's `columns`, in any letter case.
            target: The input, which gives the SI unit and the allowed range.

        Returns:
            A value for each span, with the gaps filled. An amount, such as litres, becomes a rate.

        Raises:
            InputError: The column is unknown or empty, or its unit or a value does not suit the input.
        """
        name = next((name for name in self.section.columns if name.casefold() == column.casefold()), None)
        if name is None:
            hint = suggest(column, self.section.columns)
            raise InputError(f"{self.location.key}.columns has no '{column}'. {hint}")
        to_si = self.timed.conversion(name, target.unit, self.section.columns[name], f"the unit of '{name}'")
        seconds = self.spans.seconds
        self.readings[name] = self.timed.checked(
            name, self.timed.numbers(name), to_si, _range(target), seconds
        )
        written, sources = self._numbers(name, amount=to_si.amount)
        if to_si.amount and self.spans.instants:
            raise InputError(f"'{name}' is an amount, not a rate. Use the stamp 'start' or 'end'.")
        if self.timed.is_meter(name, to_si):
            return self._metered(name, to_si, target)
        if self.section.cumulative is True and len(self.section.columns) == 1:
            fix = 'Give it the unit that its meter counts in, such as "L" or "kWh".'
            raise InputError(f"cumulative makes '{name}' a running total. {fix}")
        if self.section.gaps == "hold":  # an amount is spread over its row and the gap
            seconds = np.bincount(sources, seconds)[sources].astype(float)
        values = to_si.apply(written, seconds)
        low, high = target.bounds
        self._check_bounds(name, values, np.arange(len(values)), target)
        flows = to_si.amount or target.unit in _FLOWS or self.section.gaps == "zero"
        self.flows[name] = flows = flows and low <= 0 <= high and not to_si.offset and target.unit != "K"
        self.empty[name] = np.isnan(values)[self.spans.rows]
        spread = self._spread(values, sources, flows=flows, amount=to_si.amount)
        if flows and not to_si.amount:
            for span in np.flatnonzero(self.spans.long & (spread != 0))[:1]:
                self.timed.warnings.append(
                    f"{self.table.location(self.spans.rows[span], name)} holds its flow for "
                    f"{np.diff(self.spans.times)[span] / 3600:.3g} h, far longer than most rows. If rows are "
                    'missing, add gaps = "zero", and otherwise gaps = "hold".'
                )
        return spread

    def as_written(self, column: str) -> Floats:
        """A column's numbers without any conversion, for each span."""
        flows = self.flows.get(column, self.section.gaps == "zero")
        return self._spread(*self._numbers(column, amount=False), flows=flows, amount=False)

    def _metered(self, name: str, to_si: ColumnConversion, target: Variable) -> Floats:
        """The mean rate in each span, from the readings of a meter. It is 0 outside the readings."""
        counted, edges = self.timed.counted(name, self.readings[name], to_si), self.spans.times
        seconds = self.timed.seconds + (self.section.interval or 0.0) * (self.section.stamp == "end")
        covered = np.diff(np.clip(edges, *seconds[~np.isnan(counted)][[0, -1]])) / np.diff(edges)
        rates = np.nan_to_num(mean_rates(seconds, counted, edges[:-1], edges[1:])) * covered
        self._check_bounds(name, rates, self.spans.rows, target)
        self.meters.add(name)
        self.flows[name], self.empty[name] = False, np.isnan(counted)[self.spans.rows]
        return np.asarray(rates)

    def _check_bounds(self, name: str, values: Floats, rows: NDArray[np.intp], target: Variable) -> None:
        low, high = target.bounds
        for i in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(
                f"{self.table.location(rows[i], name)}: {as_text(values[i], target.unit)} is out of range "
                f"for {target.name}. Give {allowed_range(target)}, or list a fault code under missing."
            )

    def _numbers(self, name: str, *, amount: bool) -> tuple[Floats, NDArray[np.intp]]:
        """A column's numbers, and for each row the row whose value is held in it."""
        if (values := self.readings.get(name)) is None:
            values = self.timed.numbers(name)
            values = np.where(fault_codes(values), np.nan, values)
        if np.isnan(values).all():
            lacking = (
                "no value" if np.isnan(self.timed.numbers(name)).all() else "only fault codes, and no value"
            )
            raise InputError(f"{self.table.path}: '{name}' has {lacking} in any row. Check its column.")
        if amount and self.section.stamp == "end":  # the next reading of a meter includes the gap
            return values, len(values) - 1 - held_rows(values[::-1])[::-1]
        return values, held_rows(values)

    def _spread(self, values: Floats, sources: NDArray[np.intp], *, flows: bool, amount: bool) -> Floats:
        """Fill a column's empty cells as missing rows are filled, and give each span its value."""
        if flows and self.section.gaps != "hold":
            values = np.nan_to_num(values)
        elif not self.spans.instants:
            values = values[sources]
        return self.spans.spread(values, flows=flows, amount=amount)


def _range(target: Variable) -> PossibleRange:
    """What an input's quantity can be. One whose default lies outside that, such as a difference, is free."""
    possible = range_of(target.role_in("weather") or target.name.rpartition(".")[2], target.unit)
    return possible if possible.low <= target.start <= possible.high else PossibleRange(target.unit)


def read_series(settings: Settings, name: str) -> SeriesFile:
    """Read the table that [series.NAME] describes.

    Args:
        settings: The scenario's settings.
        name: The NAME of the section.

    Raises:
        InputError: A key is wrong, the table cannot be read, or its time stamps do not rise.
    """
    key = key_of("series", name)
    section, data = read_section(SeriesSection, settings, key), settings[f"{key}.file"].value
    location = SourceLocation(settings[f"{key}.file"].location.file, key)
    if not section.columns:
        raise location.error('there are no columns. Give the unit of each, as in columns = { draw = "L" }.')
    if isinstance(data, InMemory) and not section.time and not section.interval:
        section = _timed_by_index(section, data, location)
    if bool(section.time) == bool(section.interval):
        raise location.error('give either the time column, as time = "date", or the rows\' interval = "1 h".')
    table, damage = (data.table(f"<{name}>"), []) if isinstance(data, InMemory) else _table(section, location)
    timed = read_timed(table, section.time_keys(TimeKeys, section=key), profiles=True, warnings=damage)
    if section.repeat and timed.summer_zone and np.ptp(timed.clock - timed.seconds) < 1:
        # Repeating rows that lie within one season are a profile, which follows the run's summer time.
        timed = replace(timed, seconds=timed.clock, on_clock=True)
    section = _with_stamp(section, timed)
    _check_rows(timed, section)
    return SeriesFile(section, location, timed, spans_of(timed, section))


def _with_stamp(section: SeriesSection, timed: TimedTable) -> SeriesSection:
    """Settle what a time stamp marks, for the readings of meters and for hours that count from 1 to 24."""
    if section.only_meters:
        return section.model_copy(update={"stamp": "start"}) if section.stamp == "instant" else section
    if not timed.ends_at_24 or "stamp" in section.model_fields_set:
        return section
    stamp, other = ("start", "end") if section.repeat else ("end", "start")
    timed.warnings.append(
        f"the hours of {timed.table.path.name} count from 1 to 24, and each is taken as the {stamp} of its "
        f'row. Set stamp = "{stamp}" or "{other}".'
    )
    return section.model_copy(update={"stamp": stamp})


def _check_rows(timed: TimedTable, section: SeriesSection) -> None:
    """Refuse rows that are out of order, and warn of what is assumed about the columns and the rows."""
    table, skips = timed.table, np.diff(timed.table.lines)
    if not len(skips) and (section.stamp == "instant" or not section.interval):
        raise InputError(f"{table.path}: one row gives no time step. Add another.")
    for row in np.flatnonzero(np.diff(timed.seconds) <= 0)[:1]:
        raise InputError(
            f"{table.location(row + 1, section.time[0])}: the time is not after that of the row before. "
            + _order_fix(timed, int(row))
        )
    if table.counted == "line" and not table.header_line and len(section.columns) > 1:
        names = ", ".join(table.names)
        timed.warnings.append(f"{table.path.name} has no header, so its columns are taken as {names}.")
    if (
        section.interval
        and table.unit_rows
        and all(as_number(cell) is not None for cell in table.unit_rows[-1])
    ):
        timed.warnings.append(
            f"the dashes under the header of {table.path.name} are taken as units, and take up no interval. "
            "If they are a gap, write NaN."
        )
    if section.interval and len(skips) and skips.max() > skips.min():
        timed.warnings.append(
            f"{table.path.name} has no values in line {table.lines[np.argmax(skips > skips.min())] + 1}. It "
            "takes up no interval, so the later rows move up."
        )


def _order_fix(timed: TimedTable, row: int) -> str:
    """How to fix rows whose time steps back after `row`. Sorting mends only some of the causes."""
    table, back = timed.table, timed.seconds[row] - timed.seconds[row + 1]
    if table.has("entity_id") and len(set(table.cells("entity_id"))) > 1:
        return "The file holds several values of entity_id. Give each sensor a file of its own."
    if timed.year and not timed.summer_zone and not timed.zoned and back <= HOUR:
        zone = 'If the clock follows summer time, name its zone, as in timezone = "Europe/Berlin".'
        return f"{zone} Otherwise sort the rows, and remove repeated ones."
    if timed.year is None and back > DAY / 2:
        return "If the times begin again each day, add a column of dates. Otherwise sort the rows."
    if back > 300 * DAY:
        return "A typical year needs one year's dates. Sort the rows only if their years are real."
    return "Sort the rows, and remove repeated ones. Rows of different sensors belong in different files."


def series_for(
    data: InMemory, name: str, target: Variable, location: SourceLocation
) -> tuple[SeriesFile, Floats]:
    """Read a pandas Series that is given for an input.

    Args:
        data: The Series and its keys. Its values are in SI units unless the keys give a unit.
        name: The name of the input.
        target: The input's variable.
        location: Where the Series was given.

    Returns:
        The series, and its value in each span.

    Raises:
        InputError: The data are a DataFrame, or cannot be read as a series for this input.
    """
    if not data.is_series:
        raise InputError("this is a DataFrame, and an input takes a Series. Pick one of its columns.")
    column, about = str(data.frame.columns[0]), dict(data.about)
    unit = about.pop("unit", target.unit or "1")
    keys = about | {"file": data, key_of("columns", column): unit}
    table = key_of("series", name)
    file = read_series({f"{table}.{key}": Setting(keys[key], location) for key in keys}, name)
    return replace(file, location=location), file.values(column, target)


def _timed_by_index(section: SeriesSection, data: InMemory, location: SourceLocation) -> SeriesSection:
    import pandas as pd

    index = data.frame.index
    if isinstance(index, pd.RangeIndex) and not section.time_unit:
        fix = 'Index it by time, or give an "interval" such as "1 h".'
        raise location.error(f"its index only counts the rows. {fix}")
    unit = section.time_unit or "s" * (index.dtype.kind in "iuf")
    return section.model_copy(update={"time": [INDEX], "time_unit": unit})


def _table(section: SeriesSection, location: SourceLocation) -> tuple[Table, list[str]]:
    """The file's table and its warnings. Without a header, it must hold just the named columns, in order."""
    path, names = location.folder / section.file, [*section.time, *section.columns]
    # Without time stamps, a line that is left out would move all later rows.
    text, damage = (read_text(path), []) if section.interval else read_log(path)
    try:
        return parse_table(text, path, names, is_log=True), damage
    except InputError:
        if table := parse_bare_table(text, path, names):
            return table, damage
        raise
