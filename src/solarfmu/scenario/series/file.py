"""Reads the table of an input series, and converts its columns to the units of inputs."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...config.keys import key_of
from ...config.location import SourceLocation
from ...config.sections import read_section
from ...config.settings import Setting, Settings
from ...core.series import Floats
from ...core.units import as_text
from ...core.variable import Variable
from ...errors import InputError, suggest
from ...packaging.documentation.page import allowed_range
from ...tabular.gaps import held_rows
from ...tabular.in_memory import INDEX, InMemory
from ...tabular.table import Table, parse_bare_table, parse_table
from ...tabular.text import read_text
from ...tabular.timed import TimedTable, TimeKeys, read_timed
from .section import SeriesSection
from .spans import Spans, spans_of

_FLOWS = ("kg/s", "m3/s", "W")  # the units of inputs that stop in a gap


@dataclass(frozen=True)
class SeriesFile:
    """The table of an input series, and the span of time that each of its rows stands for.

    Two fields grow as inputs ask for columns. `flows` says whether each such column stops in a gap, and
    `empty` marks the spans in which it has no value.
    """

    section: SeriesSection
    location: SourceLocation
    timed: TimedTable
    spans: Spans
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
        written, sources = self._numbers(name, amount=to_si.amount)
        if to_si.amount and self.spans.instants:
            raise InputError(f"'{name}' is an amount, not a rate. Use the stamp 'start' or 'end'.")
        seconds = self.spans.seconds
        if self.section.gaps == "hold":  # an amount is spread over its row and the gap
            seconds = np.bincount(sources, seconds)[sources].astype(float)
        values = to_si.apply(written, seconds)
        low, high = target.bounds
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(
                f"{self.table.location(row, name)}: {as_text(values[row], target.unit)} is out of range for "
                f"{target.name}. Give {allowed_range(target)}."
            )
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

    def _numbers(self, name: str, *, amount: bool) -> tuple[Floats, NDArray[np.intp]]:
        """A column's numbers, and for each row the row whose value is held in it."""
        values = self.table.numbers(name, gaps=True)
        if np.isnan(values).all():
            raise InputError(f"{self.table.path}: '{name}' has no value in any row. Check its column.")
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
    table = data.table(f"<{name}>") if isinstance(data, InMemory) else _table(section, location)
    timed = read_timed(table, section.time_keys(TimeKeys, section=key), profiles=True)
    if section.repeat and timed.summer_zone and np.ptp(timed.clock - timed.seconds) < 1:
        # Repeating rows that lie within one season are a profile, which follows the run's summer time.
        timed = replace(timed, seconds=timed.clock, on_clock=True)
    _check_rows(timed, section)
    return SeriesFile(section, location, timed, spans_of(timed, section))


def _check_rows(timed: TimedTable, section: SeriesSection) -> None:
    """Refuse rows that are out of order, and warn of what is assumed about the columns and the rows."""
    table, skips = timed.table, np.diff(timed.table.lines)
    if not len(skips) and (section.stamp == "instant" or not section.interval):
        raise InputError(f"{table.path}: one row gives no time step. Add another.")
    for row in np.flatnonzero(np.diff(timed.seconds) <= 0)[:1]:
        fix = ' If they follow summer time, name its zone, as in timezone = "Europe/Berlin".'
        fix += " A typical year needs one year's dates." * (table.counted == "row")
        raise InputError(
            f"{table.location(row + 1, section.time[0])}: the time is not after that of the row before. "
            f"Sort the rows, and remove repeated ones.{'' if timed.summer_zone else fix}"
        )
    if table.counted == "line" and not table.header_line and len(section.columns) > 1:
        names = ", ".join(table.names)
        timed.warnings.append(f"{table.path.name} has no header, so its columns are taken as {names}.")
    if section.interval and len(skips) and skips.max() > skips.min():
        timed.warnings.append(
            f"{table.path.name} has no values in line {table.lines[np.argmax(skips > skips.min())] + 1}. It "
            "takes up no interval, so the later rows move up."
        )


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


def _table(section: SeriesSection, location: SourceLocation) -> Table:
    """Read the file. If it has no header, it must hold exactly the section's columns, in their order."""
    path, names = location.folder / section.file, [*section.time, *section.columns]
    text = read_text(path)
    try:
        return parse_table(text, path, names)
    except InputError:
        if table := parse_bare_table(text, path, names):
            return table
        raise
