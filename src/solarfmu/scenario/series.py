"""[series.NAME]: columns of a user's CSV file, to feed inputs."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..constants import DAY
from ..errors import InputError, suggest
from ..master.series import Floats, Series
from ..packaging.page import allowed_range
from ..quantities import conversion
from ..tabular.dates import is_day_number
from ..tabular.table import Table, read_table
from ..units import as_text
from ..variable import Variable
from .document import Settings
from .place import Place
from .sections import AnyCase, Names, Section, in_unit, read_section


class SeriesSection(Section):
    """[series.NAME]. `columns` gives the unit of each column."""

    file: str
    columns: dict[str, str] = Field({})
    time: Names = Field([])
    time_unit: str = ""
    time_format: str | None = None
    interval: Annotated[float, in_unit("s"), Field(ge=1e-3)] | None = None
    stamp: Annotated[Literal["start", "end", "instant"], AnyCase] = "start"
    repeat: bool = False


@dataclass(frozen=True)
class SeriesFile:
    """A file's rows. Row i runs from times[i] to times[i + 1], or if it is an instant, lies at times[i]."""

    section: SeriesSection
    place: Place
    table: Table
    times: Floats
    utc: bool

    def values(self, column: str, target: Variable) -> Floats:
        """A column in the unit of an input. An amount in each row, such as litres, becomes a rate."""
        name = next((name for name in self.section.columns if name.casefold() == column.casefold()), None)
        if name is None:
            raise InputError(
                f"{self.place.key}.columns has no '{column}'. {suggest(column, self.section.columns)}"
            )
        values, unit = self.table.numbers(name), self.section.columns[name]
        try:
            factor, offset = conversion(unit, target.unit)
            values = values * factor + offset
        except InputError as error:
            try:
                factor, _ = conversion(f"({unit})/s", target.unit)
            except InputError:
                raise InputError(
                    f"the column '{name}' cannot feed {target.name}: {error} Correct it."
                ) from None
            if self.section.stamp == "instant":
                raise InputError(
                    f"'{name}' is an amount, not a rate. Use the stamp 'start' or 'end'."
                ) from None
            values = values * factor / np.diff(self.times)
        low, high = (
            -np.inf if target.min is None else target.min,
            np.inf if target.max is None else target.max,
        )
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(
                f"{self.table.place(row, name)}: {as_text(values[row], target.unit)} is out of range for "
                f"{target.name}. Give {allowed_range(target)}."
            )
        return values

    def series(self, values: Floats, utc_offset: float) -> Series:
        """The values as the column "value", in local standard time."""
        times = self.times + (utc_offset * 3600 if self.utc else 0.0)
        held = self.section.stamp != "instant"
        values = np.append(values, values[-1]) if held else values
        return Series(times, {"value": values}, held=held, repeats=self.section.repeat)

    def check_covers(self, first: float, last: float, utc_offset: float) -> None:
        """Refuse a run that goes beyond a series that does not repeat."""
        begin, end = self.times[[0, -1]] + (utc_offset * 3600 if self.utc else 0.0)
        if not self.section.repeat and (first < begin or last > end):
            raise self.place.error(
                f"{self.table.path.name} runs from {begin / DAY:g} to {end / DAY:g} days into the year, "
                f"and the simulation from {first / DAY:g} to {last / DAY:g}. "
                "Add repeat = true, or simulate other days."
            )


def read_series(settings: Settings, name: str) -> SeriesFile:
    """The file that [series.NAME] describes."""
    key = f"series.{name}"
    section = read_section(SeriesSection, settings, key)
    place = Place(settings[f"{key}.file"].place.file, key)
    if not section.columns:
        raise place.error('there are no columns. Give the unit of each, as in columns = { draw = "L" }.')
    if bool(section.time) == bool(section.interval):
        raise place.error('give either the time column, as time = "date", or the rows\' interval = "1 h".')
    table = read_table(place.folder / section.file, [*section.time, *section.columns])
    if section.interval:
        count = len(table.rows) + (section.stamp != "instant")
        return SeriesFile(section, place, table, np.arange(count, dtype=np.float64) * section.interval, False)
    stamps, utc = _stamps(section, table, place)
    if len(stamps) < 2:
        raise InputError(f"{table.path}: one row gives no interval. Add another.")
    for row in np.flatnonzero(np.diff(stamps) <= 0)[:1]:
        raise InputError(
            f"{table.place(row + 1, section.time[0])}: the time is not after that of the row before. "
            "Sort the rows, and use standard time all year."
        )
    if section.stamp == "start":
        stamps = np.append(stamps, 2 * stamps[-1] - stamps[-2])
    elif section.stamp == "end":
        stamps = np.insert(stamps, 0, 2 * stamps[0] - stamps[1])
    return SeriesFile(section, place, table, stamps, utc)


def _stamps(section: SeriesSection, table: Table, place: Place) -> tuple[Floats, bool]:
    """Seconds since the start of the year in which the file begins."""
    if section.time_unit:
        with place.blamed():
            factor, _ = conversion(section.time_unit, "s")
        return table.numbers(section.time[0]) * factor, False
    first = table.cells(section.time[0])[0].strip()
    elapsed = len(section.time) == 1 and re.fullmatch(r"\d{1,9}([.,]\d*)?", first)
    if elapsed and not section.time_format and not is_day_number(first):
        raise place.error(
            f"'{section.time[0]}' holds numbers, not dates. Add their unit, as in time_unit = \"h\"."
        )
    times = table.times(*section.time, pattern=section.time_format)
    # A file that begins at local midnight on 1 January may begin in December in UTC.
    year = (times.values[0] + np.timedelta64(14 if times.utc else 0, "h")).astype("datetime64[Y]")
    return (times.values - year) / np.timedelta64(1, "s"), times.utc
