"""A series' file, and its columns in the units of inputs."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...config.location import SourceLocation
from ...config.sections import read_section
from ...config.settings import Setting, Settings
from ...core.series import Floats
from ...core.units import as_text
from ...core.variable import Variable
from ...errors import InputError, suggest
from ...packaging.documentation.page import allowed_range
from ...tabular.in_memory import INDEX, InMemory
from ...tabular.table import Table, parse_bare_table, parse_table
from ...tabular.text import read_text
from ...tabular.units import ColumnConversion, column_conversion, is_unit, stated_unit
from .section import SeriesSection
from .spans import Spans, even_spans, spans_of
from .stamps import Stamps, read_stamps

_FLOWS = ("kg/s", "m3/s", "W")  # the units of inputs that stop in a gap


@dataclass(frozen=True)
class SeriesFile:
    """A file's rows. `warnings` grows as columns are asked for, and `flows` says of each if it is one."""

    section: SeriesSection
    location: SourceLocation
    table: Table
    stamps: Stamps
    spans: Spans
    warnings: list[str] = field(default_factory=list)
    flows: dict[str, bool] = field(default_factory=dict)

    def values(self, column: str, target: Variable) -> Floats:
        """A column in the unit of an input, for each span. An amount, such as litres, becomes a rate."""
        name = next((name for name in self.section.columns if name.casefold() == column.casefold()), None)
        if name is None:
            raise InputError(
                f"{self.location.key}.columns has no '{column}'. {suggest(column, self.section.columns)}"
            )
        values, to_si = self.table.numbers(name), self._conversion(name, target)
        if to_si.amount and self.spans.instants:
            raise InputError(f"'{name}' is an amount, not a rate. Use the stamp 'start' or 'end'.")
        values = values * to_si.factor / (self.spans.seconds if to_si.amount else 1.0) + to_si.offset
        low, high = (
            -np.inf if target.min is None else target.min,
            np.inf if target.max is None else target.max,
        )
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(
                f"{self.table.location(row, name)}: {as_text(values[row], target.unit)} is out of range for "
                f"{target.name}. Give {allowed_range(target)}."
            )
        flows = to_si.amount or target.unit in _FLOWS or self.section.gaps == "zero"
        self.flows[name] = flows = flows and low <= 0 <= high and not to_si.offset and target.unit != "K"
        spread = self.spans.spread(values, flows=flows, amount=to_si.amount)
        if flows and not to_si.amount:
            for span in np.flatnonzero(self.spans.long & (spread != 0))[:1]:
                self.warnings.append(
                    f"{self.table.location(self.spans.rows[span], name)} holds its flow for "
                    f"{np.diff(self.spans.times)[span] / 3600:.3g} h, far longer than most rows. If rows are "
                    'missing, add gaps = "zero", and otherwise gaps = "hold".'
                )
        return spread

    def as_written(self, column: str) -> Floats:
        """A column's own numbers, for each span."""
        flows = self.flows.get(column, self.section.gaps == "zero")
        return self.spans.spread(self.table.numbers(column), flows=flows, amount=False)

    def _conversion(self, name: str, target: Variable) -> ColumnConversion:
        """The scenario's unit counts first. If that is empty, the file's does."""
        unit, (written, stated) = self.section.columns[name], stated_unit(self.table, name, target.unit)
        if stated and not unit:
            return stated
        try:
            given = column_conversion(unit, target.unit)
        except InputError as error:
            raise InputError(f"the column '{name}' cannot feed {target.name}: {error} Correct it.") from None
        interval = float(np.median(self.spans.seconds))
        if not stated.agrees(given, interval) if stated else is_unit(written):
            self.warnings.append(
                f"{self.table.path.name} gives '{name}' in '{written}', but it is read in '{unit}', as "
                + ("columns says." if self.table.counted == "line" else "no other unit is given.")
            )
        return given


def read_series(settings: Settings, name: str) -> SeriesFile:
    """The file that [series.NAME] describes."""
    key = f"series.{name}"
    section = read_section(SeriesSection, settings, key)
    location = SourceLocation(settings[f"{key}.file"].location.file, key)
    if not section.columns:
        raise location.error('there are no columns. Give the unit of each, as in columns = { draw = "L" }.')
    data = settings[f"{key}.file"].value
    if isinstance(data, InMemory) and not section.time and not section.interval:
        section = _timed_by_index(section, data, location)
    if bool(section.time) == bool(section.interval):
        raise location.error('give either the time column, as time = "date", or the rows\' interval = "1 h".')
    warnings = list(section.unused())
    table = data.table(f"<{name}>") if isinstance(data, InMemory) else _table(section, location, warnings)
    if not section.interval:
        stamps = read_stamps(section, table, location, warnings)
        return SeriesFile(section, location, table, stamps, spans_of(stamps, section), warnings)
    if section.stamp == "instant" and len(table.rows) < 2:
        raise InputError(f"{table.path}: one row gives no interval. Add another.")
    skips = np.diff(table.lines)
    for row in np.flatnonzero(skips > (skips.min() if len(skips) else 0))[:1]:
        warnings.append(
            f"{table.path.name} has no values in line {table.lines[row] + 1}. It takes up no interval, so "
            "the later rows move up."
        )
    spans = even_spans(len(table.rows), section.interval, section)
    return SeriesFile(
        section, location, table, Stamps(np.zeros(0), on_clock=bool(section.summer_time)), spans, warnings
    )


def series_for(
    data: InMemory, name: str, target: Variable, location: SourceLocation
) -> tuple[SeriesFile, Floats]:
    """A pandas Series as the source of the input `name`, and its values. They are SI unless it has a unit."""
    if not data.is_series:
        raise InputError("this is a DataFrame, and an input takes a Series. Pick one of its columns.")
    column, about = str(data.frame.columns[0]), dict(data.about)
    unit = about.pop("unit", target.unit or "1")
    keys = {
        key: Setting(value, location)
        for key, value in (about | {"file": data, f"columns.{column}": unit}).items()
    }
    file = read_series({f"series.{name}.{key}": setting for key, setting in keys.items()}, name)
    return replace(file, location=location), file.values(column, target)


def _timed_by_index(section: SeriesSection, data: InMemory, location: SourceLocation) -> SeriesSection:
    import pandas as pd

    index = data.frame.index
    if isinstance(index, pd.RangeIndex) and not section.time_unit:
        raise location.error(
            'its index only counts the rows. Index it by time, or give an "interval" such as "1 h".'
        )
    unit = "s" if index.dtype.kind == "m" else section.time_unit or "s" * (index.dtype.kind in "iuf")
    return section.model_copy(update={"time": [INDEX], "time_unit": unit})


def _table(section: SeriesSection, location: SourceLocation, warnings: list[str]) -> Table:
    """A file without a header has just the scenario's columns, in their order."""
    path, names = location.folder / section.file, [*section.time, *section.columns]
    text = read_text(path)
    try:
        return parse_table(text, path, names)
    except InputError:
        if not (table := parse_bare_table(text, path, names)):
            raise
    if len(section.columns) > 1:
        warnings.append(f"{path.name} has no header, so its columns are taken as {', '.join(names)}.")
    return table
