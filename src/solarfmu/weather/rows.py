"""The rows of a weather file, the helpers that the formats read them with, and their even time axis."""

import calendar
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..component import ZERO_CELSIUS
from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..errors import InputError
from ..tabular.numbers import column_numbers, parse_number_rows
from ..tabular.table import Table
from .data import COMMON_YEAR, LEAP_YEAR, WeatherSite

MOST_ROWS = 6_000_000
# Where in its interval a row's stamp lies.
STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}
_JITTER = 0.05  # of the interval; loggers stamp a row a little late, and spreadsheets round times
_MONTH_LENGTHS = np.array([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])  # in a leap year


# Our column: its name in pvlib, and then its names in TMY3, TMY2, the NSRDB and PVGIS
COLUMN_NAMES = {
    "ghi": ("ghi", "GHI (W/m^2)", "G(h)"),
    "dni": ("dni", "DNI (W/m^2)", "Gb(n)"),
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
    return in_our_units(
        {ours: table.numbers(name, gaps=True, text_as_gap=text_as_gap) for ours, name in found}
    )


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


def zone_of_longitude(longitude: float, path: Path, warnings: list[str]) -> float:
    """Estimate the hours by which a site is ahead of UTC, and add a warning that says so."""
    zone = float(np.round(longitude / 15)) + 0.0
    warnings.append(
        f"{path.name} names no local time zone; schedules follow UTC{zone:+g}, that of its longitude. "
        "Give utc_offset under [weather]."
    )
    return zone


def check_dates(month: NDArray[np.intp], day: NDArray[np.intp], lines: Sequence[int], path: Path) -> None:
    """Refuse a month and day that exist in no year."""
    wrong = (month > 12) | (day < 1) | (day > _MONTH_LENGTHS[np.clip(month, 0, 12)])
    for i in np.flatnonzero(wrong)[:1]:
        raise InputError(f"{path}, line {lines[i]}: month {month[i]}, day {day[i]} is no date. Correct it.")


def calendar_fields(moments: NDArray[np.datetime64]) -> tuple[Any, Any, Any, Any]:
    """The year, month, day and seconds since midnight of each moment."""
    days, months = moments.astype("datetime64[D]"), moments.astype("datetime64[M]")
    year, month = np.divmod(months.astype(int), 12)
    return year + 1970, month + 1, (days - months).astype(int) + 1, (moments - days) / np.timedelta64(1, "s")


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

    leap = bool(np.any((month == 2) & (day == 29)))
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
        late = start > length - DAY and (positions[-1] + 1) * interval >= 365 * DAY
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
