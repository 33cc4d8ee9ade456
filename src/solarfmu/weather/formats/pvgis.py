"""PVGIS's typical years and hourly data, as CSV and as JSON.

pvlib's reader fails on a file that a spreadsheet has saved, and on a typical year that is not 8760 rows.
"""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.table import Table, parse_table
from ..data import WeatherSite
from ..local_time import Zone, site_offset, years_of
from ..rows import COLUMN_NAMES, STAMPS, WeatherRows, calendar_fields, table_columns
from .downloads import json_table, parse_json

# The columns with (i) are of PVGIS's plane, which must be horizontal.
_PVGIS = COLUMN_NAMES | {"ghi": ("G(h)", "G(i)"), "dhi": ("Gd(h)", "Gd(i)")}
TYPICAL_TIME, HOURLY_TIME = "time(UTC)", "time"
_ABOUT = ("latitude", "longitude", "elevation", "irradiance_time_offset", "slope")


def read_pvgis(text: str, path: Path, zone: Zone | None) -> WeatherRows:
    """Read the CSV form: lines about the site, a table, and a legend."""

    def heading(name: str) -> float:
        pattern = rf"(?im)^\W*{name.replace('_', ' ')}[^:\n]*:[\s;,]*(-?\d+(?:[.,]\d+)?)"
        found = re.search(pattern, text[:2000])
        return float(found[1].replace(",", ".")) if found else np.nan

    time = HOURLY_TIME if re.search(r"(?im)^\W*Slope:", text[:2000]) else TYPICAL_TIME
    without_legend = re.split(r"(?im)^\W*(?:T2m|P|Gb?\(i\)):", text)[0]
    table = parse_table(without_legend, path, [time, "T2m"])
    return pvgis_rows(table, time, {name: heading(name) for name in _ABOUT}, zone)


def read_pvgis_json(text: str, path: Path, zone: Zone | None) -> WeatherRows:
    """Read the JSON form: an object with the site under inputs, and the rows under outputs."""
    content = parse_json(text, path)
    inputs, outputs = content.get("inputs", {}), content.get("outputs", {})
    records = outputs.get("tmy_hourly") or outputs.get("hourly")
    if not records:
        raise InputError(f"{path}: there are no hourly rows. Download PVGIS's TMY or its hourly data.")
    about = {name: float(inputs.get("location", {}).get(name, np.nan)) for name in _ABOUT}
    fixed = inputs.get("mounting_system", {}).get("fixed", {})
    about["slope"] = float(fixed.get("slope", {}).get("value", np.nan))
    table = json_table({name: [record.get(name) for record in records] for name in records[0]}, path)
    return pvgis_rows(table, TYPICAL_TIME if "tmy_hourly" in outputs else HOURLY_TIME, about, zone)


def pvgis_rows(table: Table, time: str, about: Mapping[str, float], zone: Zone | None) -> WeatherRows:
    """Read the table of any form. Without the site's `zone`, it is estimated from its longitude."""
    path, offset = table.path, about["irradiance_time_offset"]
    moments, columns = table.times(time).values, table_columns(table, _PVGIS)
    if time == HOURLY_TIME:
        if about["slope"] != 0:
            fix = "Download it again with a slope of 0."
            raise InputError(f"{path}: the irradiance is not that on the horizontal. {fix}")
        if table.has("Gb(i)") and "dhi" in columns:
            columns["ghi"] = table.numbers("Gb(i)", gaps=True) + columns["dhi"]
        hours = moments.astype("datetime64[h]")
        moments, offset = hours, float(np.median((moments - hours) / np.timedelta64(1, "h")))
    warnings: list[str] = []
    local = site_offset(
        zone, years_of(moments, typical=time == TYPICAL_TIME), about["longitude"], path, warnings
    )
    site = WeatherSite(path.stem, about["latitude"], about["longitude"], about["elevation"], local)
    dates = calendar_fields(moments)
    rows = WeatherRows(site, table.lines, dates, columns, warnings=warnings, counted=table.counted)
    rows.stamp = rows.sampled = STAMPS["start"]
    rows.to_local_time, rows.typical = local * HOUR, time == TYPICAL_TIME
    rows.sun_offset = (float(np.nan_to_num(offset)) - 0.5) * HOUR
    return rows
