"""The CSV files of PVGIS, and of the NSRDB and SAM.

pvlib has readers for both, but they fail on a file that a spreadsheet has saved, on a typical year that is
not 8760 rows (PVGIS), and on SAM's own header or a fractional time zone (NSRDB).
"""

import re
from pathlib import Path

import numpy as np

from ..constants import HOUR
from ..errors import InputError
from ..tabular.table import parse_table
from .data import COMMON_YEAR, Site
from .rows import STAMPS, Rows, calendar_fields, table_columns

# Our column: the names that it has in files. Those with (i) are of PVGIS's plane, which must be level.
_PVGIS = {
    "ghi": ("G(h)", "G(i)"),
    "dni": ("Gb(n)",),
    "dhi": ("Gd(h)", "Gd(i)"),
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


def read_pvgis(text: str, path: Path, utc_offset: float | None) -> Rows:
    """A typical year, or hourly data. PVGIS names no time zone, so by default the longitude's is taken."""

    def heading(name: str) -> float:
        found = re.search(rf"(?im)^\W*{name}[^:\n]*:[\s;,]*(-?\d+(?:[.,]\d+)?)", text[:2000])
        return float(found[1].replace(",", ".")) if found else np.nan

    typical = not re.search(r"(?im)^\W*Slope:", text[:2000])
    time = "time(UTC)" if typical else "time"
    without_legend = re.split(r"(?im)^\W*(?:T2m|P|Gb?\(i\)):", text)[0]
    table = parse_table(without_legend, path, [time, "T2m"])
    moments, columns = table.times(time).values, table_columns(table, _PVGIS)
    longitude, offset = heading("Longitude"), heading("Irradiance Time Offset")
    if not typical:
        if heading("Slope") != 0:
            raise InputError(
                f"{path}: the irradiance is not that on the horizontal. Download it again with a slope of 0."
            )
        if table.has("Gb(i)") and "dhi" in columns:
            columns["ghi"] = table.numbers("Gb(i)", gaps=True) + columns["dhi"]
        hours = moments.astype("datetime64[h]")
        moments, offset = hours, float(np.median((moments - hours) / np.timedelta64(1, "h")))
    zone = float(np.round(longitude / 15)) if utc_offset is None else utc_offset
    return Rows(
        Site(path.stem, heading("Latitude"), longitude, heading("Elevation"), zone),
        table.lines,
        *calendar_fields(moments),
        columns,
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
        table_columns(table, _SAM),
        stamp=STAMPS["middle"],
        sampled=STAMPS["middle"],
        to_local_time=(local - zone) * HOUR,
    )
