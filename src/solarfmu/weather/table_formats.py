"""TMY3, PVGIS CSV, NSRDB and SAM CSV, and Modelica's .mos.

pvlib has readers for the first three, but they fail on a file that a spreadsheet has saved, on one that is
not 8760 rows (PVGIS), and on SAM's own header or a fractional time zone (NSRDB). That for TMY3 also takes a
third as long as SAM does for its whole year.
"""

import csv
import re
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..component import ZERO_CELSIUS
from ..constants import HOUR
from ..errors import InputError
from ..master.series import Floats
from ..tabular.numbers import column_numbers
from ..tabular.table import Table, parse_table
from .data import COMMON_YEAR, Site
from .rows import STAMPS, Rows, calendar_fields

_TMY3_DATE, _TMY3_TIME = "Date (MM/DD/YYYY)", "Time (HH:MM)"
# Our column: the names that it has in files
_TMY3 = {
    "ghi": ("GHI (W/m^2)",),
    "dni": ("DNI (W/m^2)",),
    "dhi": ("DHI (W/m^2)",),
    "cloud": ("OpqCld (tenths)",),
    "T_air": ("Dry-bulb (C)",),
    "T_dew": ("Dew-point (C)",),
    "wind_speed": ("Wspd (m/s)",),
}
_PVGIS = {
    "ghi": ("G(h)",),
    "dni": ("Gb(n)",),
    "dhi": ("Gd(h)",),
    "longwave": ("IR(h)",),
    "T_air": ("T2m",),
    "humidity": ("RH",),
    "wind_speed": ("WS10m",),
}
_SAM = {
    "ghi": ("GHI", "gh", "global", "global horizontal"),
    "dni": ("DNI", "dn", "beam", "direct normal"),
    "dhi": ("DHI", "df", "diffuse", "diffuse horizontal"),
    "T_air": ("Temperature", "Tdry", "dry bulb", "dry bulb temp"),
    "T_dew": ("Dew Point", "Tdew", "dew point temperature"),
    "humidity": ("Relative Humidity", "RH", "rhum", "humidity"),
    "wind_speed": ("Wind Speed", "Wspd"),
}
# Our column: its position, from 0
_MOS = {"T_air": 1, "T_dew": 2, "longwave": 7, "ghi": 8, "dni": 9, "dhi": 10, "wind_speed": 16, "cloud": 18}


def read_tmy3(text: str, path: Path) -> Rows:
    """NREL's third typical meteorological years: a line about the site, and then the table."""
    table = parse_table(text, path, [_TMY3_DATE, _TMY3_TIME], short_rows=True)
    year, month, day = _parsed(table, _TMY3_DATE, _tmy3_date, "03/31/1988").T
    (seconds,) = _parsed(table, _TMY3_TIME, _tmy3_clock, "14:00").T
    columns = _named_columns(table, _TMY3, text_as_gap=True)
    return Rows(_tmy3_site(table), table.lines, year, month, day, seconds, columns)


def _tmy3_site(table: Table) -> Site:
    for line in reversed(table.preamble):
        cells = next(csv.reader([line], delimiter=table.separator, skipinitialspace=True), [])
        numbers, _ = column_numbers(cells[3:7])
        if len(numbers) == 4 and not np.isnan(numbers[:3]).any():
            zone, latitude, longitude, altitude = numbers.tolist()
            return Site(cells[1].strip(), latitude, longitude, altitude, zone)
    raise InputError(
        f"{table.path}, line {table.header_line}: no line above gives the station's number, name, state, "
        "time zone, latitude, longitude and altitude. Put it back."
    )


def _tmy3_date(cell: str) -> tuple[int, ...] | None:
    """Year, month and day. The heading says that the month is first, whatever a spreadsheet put between."""
    if found := re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)", cell):
        return tuple(map(int, found.groups()))
    if found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})", cell):
        month, day, year = map(int, found.groups())
        return year if year > 99 else (year - 50) % 100 + 1950, month, day
    return None


def _tmy3_clock(cell: str) -> tuple[int, ...] | None:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", cell)
    return (int(found[1]) * 3600 + int(found[2]) * 60,) if found else None


def _parsed(
    table: Table, name: str, parse: Callable[[str], tuple[int, ...] | None], example: str
) -> NDArray[np.intp]:
    """The numbers that `parse` finds in each cell of a column. It sees each distinct cell once."""
    cells = table.cells(name)
    distinct = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    numbers = [parse(cell.strip()) for cell in distinct]
    if None in numbers:
        cell = list(distinct)[numbers.index(None)]
        raise InputError(f"{table.place(cells.index(cell), name)}: write '{cell[:40]}' as in {example}.")
    return np.array(numbers)[np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))]


def read_pvgis(text: str, path: Path, utc_offset: float | None) -> Rows:
    """A typical year from PVGIS. It names no time zone, so by default its longitude's is taken."""

    def heading(name: str) -> float:
        found = re.search(rf"(?im)^\W*{name}[^:\n]*:[\s;,]*(-?\d+(?:[.,]\d+)?)", text[:2000])
        return float(found[1].replace(",", ".")) if found else np.nan

    table = parse_table(re.split(r"(?im)^\W*T2m:", text)[0], path, ["time(UTC)", "T2m"])
    longitude, offset = heading("Longitude"), heading("Irradiance Time Offset")
    zone = float(np.round(longitude / 15)) if utc_offset is None else utc_offset
    site = Site(path.stem, heading("Latitude"), longitude, heading("Elevation"), zone)
    return Rows(
        site,
        table.lines,
        *calendar_fields(table.times("time(UTC)").values),
        _named_columns(table, _PVGIS),
        stamp=STAMPS["start"],
        sampled=STAMPS["start"],
        to_local_time=zone * HOUR,
        sun_offset=((0.0 if np.isnan(offset) else offset) - 0.5) * HOUR,
    )


def read_sam(text: str, path: Path) -> Rows:
    """Two lines about the site, and then the rows. A row with minutes is of that instant."""
    table = parse_table(text, path, ["Month", "Day", "Hour"])
    latitude = "Latitude" if "latitude" in text[:2000].casefold() else "lat"
    about = parse_table("\n".join(table.preamble), path, [latitude])

    def stated(*names: str, otherwise: float | None = None) -> float:
        name = next(filter(about.has, names), names[0])
        return otherwise if otherwise is not None and not about.has(name) else float(about.numbers(name)[0])

    zone = stated("Time Zone", "tz", "timezone")
    local = stated("Local Time Zone", otherwise=zone)
    city = about.cells("City")[0].strip(" -") if about.has("City") else ""
    altitude = stated("Elevation", "elev", otherwise=0.0)
    site = Site(city or path.stem, stated(latitude), stated("Longitude", "lon", "long"), altitude, local)
    minutes = table.numbers("Minute") if table.has("Minute") else 30.0
    return Rows(
        site,
        table.lines,
        table.numbers("Year") if table.has("Year") else np.full(len(table.lines), COMMON_YEAR),
        table.numbers("Month"),
        table.numbers("Day"),
        table.numbers("Hour") * HOUR + minutes * 60,
        _named_columns(table, _SAM),
        stamp=STAMPS["middle"],
        sampled=STAMPS["middle"],
        to_local_time=(local - zone) * HOUR,
    )


def read_mos(text: str, path: Path) -> Rows:
    """An EPW file as the Modelica IBPSA library converts it. Each row's hour ends at its time."""
    location = re.search(r"(?m)^#LOCATION,(.*)$", text)
    if not location:
        raise InputError(f"{path}: there is no #LOCATION line. Add that of the EPW file that it came from.")
    city, *_, latitude, longitude, zone, altitude = location[1].strip(" ,\t").split(",")
    site = Site(city, float(latitude), float(longitude), float(altitude), float(zone))
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if re.match(r"\s*-?\d", line)}
    values = np.loadtxt([line.replace(",", " ") for line in lines.values()], ndmin=2)
    moments = np.datetime64(f"{COMMON_YEAR}-01-01") + np.round(values[:, 0]).astype("timedelta64[s]")
    columns = _in_our_units({name: values[:, position] for name, position in _MOS.items()})
    return Rows(site, list(lines), *calendar_fields(moments), columns)


def _named_columns(
    table: Table, aliases: Mapping[str, tuple[str, ...]], *, text_as_gap: bool = False
) -> dict[str, Floats]:
    found = {ours: next(filter(table.has, names), None) for ours, names in aliases.items()}
    return _in_our_units(
        {
            ours: table.numbers(name, gaps=True, text_as_gap=text_as_gap)
            for ours, name in found.items()
            if name
        }
    )


def _in_our_units(columns: dict[str, Floats]) -> dict[str, Floats]:
    """From °C and per cent."""
    return {
        name: values + ZERO_CELSIUS
        if name.startswith("T_")
        else values / 100
        if name == "humidity"
        else values
        for name, values in columns.items()
    }
