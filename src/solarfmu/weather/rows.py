"""The rows of a weather file, and the helpers that the formats read them with."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..component import ZERO_CELSIUS
from ..core.series import Floats
from ..errors import InputError
from ..tabular.numbers import column_numbers, parse_number_rows
from ..tabular.table import Table
from ..tabular.timed import STAMPS as STAMPS
from .data import WeatherSite

# Our column: its name in pvlib, and then its names in TMY3, TMY2, the NSRDB and PVGIS. SolarAnywhere's
# TMY3 files have a second bracket after DNI.
COLUMN_NAMES = {
    "ghi": ("ghi", "GHI (W/m^2)", "G(h)"),
    "dni": ("dni", "DNI (W/m^2)", "DNI (W/m^2))", "Gb(n)"),
    "dhi": ("dhi", "DHI (W/m^2)", "Gd(h)"),
    "longwave": ("longwave_down", "ghi_infrared", "lwd", "dw_ir", "IR(h)"),
    "T_air": ("temp_air", "Dry-bulb (C)", "DryBulb", "Temperature", "T2m"),
    "T_dew": ("temp_dew", "Dew-point (C)", "DewPoint", "Dew Point"),
    "humidity": ("relative_humidity", "RHum (%)", "RHum", "Relative Humidity", "RH"),
    "wind_speed": ("wind_speed", "Wspd (m/s)", "Wspd", "Wind Speed", "WS10m"),
}
CLOUD_NAMES = {"cloud": ("opaque_sky_cover", "OpqCld (tenths)", "OpqCld")}


@dataclass
class WeatherRows:
    """The rows of a weather file as its format's reader finds them, before any check.

    `dates` holds the year, month and day of each row, and the seconds since its day began. One year may
    stand for all rows. `columns` are in the units of a `Weather`, with cloud cover in tenths and humidity
    from 0 to 1.
    """

    site: WeatherSite
    lines: Sequence[int]
    dates: tuple[Any, Any, Any, Any]
    columns: dict[str, Floats]
    stamp: float = STAMPS["end"]
    sampled: float = STAMPS["end"]  # where in the interval temperatures and wind were measured
    to_local_time: float = 0.0  # seconds to add to the time stamps
    sun_offset: float = 0.0
    typical: bool = False  # whether the year is only a label
    solar_time: bool = False  # whether the irradiance is stamped in true solar time
    warnings: list[str] = field(default_factory=list)
    counted: str = "line"  # what `lines` counts

    def location(self, row: int) -> str:
        """The source location of a row, for a message."""
        return f"{self.counted} {self.lines[row]}"


def in_our_units(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """Convert temperatures from °C to K, and humidity from per cent to a fraction."""
    converted = {name: values + ZERO_CELSIUS for name, values in columns.items() if name.startswith("T_")}
    if "humidity" in columns:
        converted["humidity"] = columns["humidity"] / 100
    return {**columns, **converted}


def headings(table: Table, aliases: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """The heading of each column that a table has under any of that column's names."""
    return {ours: name for ours, names in aliases.items() if (name := next(filter(table.has, names), None))}


def table_columns(
    table: Table, aliases: Mapping[str, Sequence[str]], *, text_as_gap: bool = False
) -> dict[str, Floats]:
    """Read the columns that `headings` finds. The table holds °C and per cent."""
    found = headings(table, aliases).items()
    columns = {ours: table.numbers(name, gaps=True, text_as_gap=text_as_gap) for ours, name in found}
    return in_our_units(columns)


def numbered_lines(text: str, start: int = 0) -> dict[int, str]:
    """The lines that are not blank, from the character `start` on, by their line numbers."""
    lines = enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1)
    return {number: line for number, line in lines if line.strip()}


def fixed_columns(lines: Collection[str], fields: Mapping[str, tuple[int, int, float]]) -> dict[str, Floats]:
    """Read columns of fixed width, in °C and per cent where that applies. Blanks and text count as missing.

    `fields` gives each column's first character, the character after its last, and its divisor.
    """
    columns = {}
    for name, (first, end, divisor) in fields.items():
        columns[name] = column_numbers([line[first:end] for line in lines])[0] / divisor
    return in_our_units(columns)


def leading_numbers(lines: Mapping[int, str], count: int, path: Path) -> tuple[list[int], Floats]:
    """The line number of each row of numbers, and the first `count` numbers of each."""
    with suppress(ValueError):
        if lines:
            return list(lines), np.loadtxt(list(lines.values()), usecols=range(count), ndmin=2, comments=None)
    # The general reader is slower, but takes other separators and names the line of a mistake.
    rows = parse_number_rows("\n".join(lines.get(n + 1, "") for n in range(max(lines, default=0))), path)
    for number, row in rows:
        if len(row) < count:
            raise InputError(f"{path}, line {number}: the row has {len(row)} numbers. Give it {count}.")
    return [number for number, _ in rows], np.array([row[:count] for _, row in rows])


def calendar_fields(moments: NDArray[np.datetime64]) -> tuple[Any, Any, Any, Any]:
    """The year, month, day and seconds since midnight of each moment."""
    days, months = moments.astype("datetime64[D]"), moments.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int), 12)
    return year + 1970, month + 1, (days - months).astype(int) + 1, (moments - days) / np.timedelta64(1, "s")
