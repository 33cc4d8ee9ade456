"""PVGIS CSV, NSRDB and SAM CSV, and Modelica's .mos.

pvlib has readers for the first two, but they fail on a file that a spreadsheet has saved, on one that is not
8760 rows (PVGIS), and on SAM's own header or a fractional time zone (NSRDB).
"""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..component import ZERO_CELSIUS
from ..constants import HOUR
from ..errors import InputError
from ..master.series import Floats
from ..tabular.table import Table, parse_table
from .data import COMMON_YEAR, Site
from .rows import STAMPS, Rows, calendar_fields

# Our column: the names that it has in files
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
        table.numbers("Year") if table.has("Year") else np.full(len(table.rows), COMMON_YEAR),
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


def _named_columns(table: Table, aliases: Mapping[str, tuple[str, ...]]) -> dict[str, Floats]:
    found = {ours: next(filter(table.has, names), None) for ours, names in aliases.items()}
    return _in_our_units({ours: table.numbers(name, gaps=True) for ours, name in found.items() if name})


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
