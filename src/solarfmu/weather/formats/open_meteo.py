"""The downloads of Open-Meteo, as CSV and as JSON. pvlib has no reader for them.

Irradiance is the mean over the interval that ends at the time stamp, unless its name ends in _instant. All
else is the value at the time stamp. The stamps keep one offset from UTC, also across a change of the clocks.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.table import Table, parse_table
from ...tabular.zones import time_zone
from ..described import WeatherDescription
from ..local_time import Zone
from ..rows import WeatherRows
from ..warnings import delay_of_rows
from .downloads import Download, json_table, parse_json

# Our column: Open-Meteo's variable. Older downloads have fewer underscores.
_LIGHT = {
    "ghi": "shortwave_radiation",
    "dni": "direct_normal_irradiance",
    "dhi": "diffuse_radiation",
    "beam": "direct_radiation",
}
_AIR = {
    "T_air": "temperature_2m",
    "T_dew": "dew_point_2m",
    "T_wet": "wet_bulb_temperature_2m",
    "humidity": "relative_humidity_2m",
    "wind_speed": "wind_speed_10m",
    "cloud": "cloud_cover",
}
_FIXES = {
    ours: f"Download it again for one weather model, with the hourly variable {(_LIGHT | _AIR)[ours]}."
    for ours in ("ghi", "T_air")
}
_SITE = ("latitude", "longitude", "elevation", "utc_offset_seconds")
_SEVERAL = "there are several locations. Download one at a time."


def read_open_meteo(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read the CSV form: a table of the site, and then a table for each time step that was asked for."""
    starts = [found.start() for found in re.finditer(r'(?im)^[ "]*(?:location_id\W+)?time\b', text)]
    about = parse_table(text[: starts[0]] if starts else text, path, _SITE)
    if len(about.lines) > 1:
        raise InputError(f"{path}: {_SEVERAL}")
    tables = []
    for start, end in pairwise([*starts, len(text)]):
        above, block = text.count("\n", 0, start), text[start:end]
        if re.match(r".*(radiation|irradiance)", block):
            # Blank lines in place of the earlier tables keep the line numbers.
            tables.append(parse_table(block.replace("\n", "\n" * (above + 1), 1), path, ["time"]))
            tables[-1] = replace(tables[-1], header_line=above + 1)
    site = {name: float(about.numbers(name, gaps=name == "elevation")[0]) for name in _SITE}
    return _rows(tables, site, about.cells("timezone")[0] if about.has("timezone") else "", path, description)


def read_open_meteo_json(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read the JSON form: an object with the site, and with arrays and their units for each time step."""
    content = parse_json(text, path)
    content, *others = content if isinstance(content, list) else [content]
    if others:
        raise InputError(f"{path}: {_SEVERAL}")
    tables = []
    for step in filter(content.get, ("minutely_15", "hourly")):
        arrays, units = dict(content[step]), content[f"{step}_units"]
        times = {"time": arrays.pop("time")}
        tables.append(json_table(times | {f"{name} ({units[name]})": arrays[name] for name in arrays}, path))
    site = {name: float(np.nan if content.get(name) is None else content[name]) for name in _SITE}
    return _rows(tables, site, content.get("timezone", ""), path, description)


def _rows(
    tables: list[Table], site: Mapping[str, float], zone: str, path: Path, description: WeatherDescription
) -> WeatherRows:
    usable = [table for table in tables if _light(table)[0] and len(table.lines) > 1]
    if not usable and not (tables and description.columns):
        raise InputError(f"{path}: there is no global irradiance. {_FIXES['ghi']}")
    table = max(usable or tables, key=lambda one: ("T_air" in _headings(one, _AIR), len(one.lines)))
    table = replace(table, names=[name.replace("(mp/h)", "(mph)") for name in table.names])
    light, stamp = _light(table)
    offset = site["utc_offset_seconds"] / HOUR
    if re.fullmatch(r"\s*-?\d+\s*", table.cells("time", 1)[0]):  # Unix times
        moments, ahead = table.numbers("time").astype("datetime64[s]"), 0.0
    else:
        moments, ahead = table.times("time").values, offset
    position, headings = (
        (site["latitude"], site["longitude"], site["elevation"]),
        light | _headings(table, _AIR),
    )
    download = Download(table, moments, ahead, position, headings, _FIXES, stamp, stamp, _zone(zone, offset))
    named = description.columns
    rows = download.rows(replace(description, columns={**named, **_headings(table, named)}))
    if len(usable) > 1:
        rows.warnings.append(f"{path.name} has several tables; that of {len(table.lines)} rows is used.")
    _undo_whole_hours(rows, offset, path)
    return rows


def _headings(table: Table, variables: Mapping[str, str]) -> dict[str, str]:
    """The heading of each of these variables that the table has. A heading ends with the unit."""
    own = {name.partition("(")[0].replace("_", "").strip().casefold(): name for name in table.names}
    names = {ours: variable.replace("_", "").casefold() for ours, variable in variables.items()}
    return {ours: own[name] for ours, name in names.items() if name in own}


def _light(table: Table) -> tuple[dict[str, str], str]:
    """The headings of the means, or else of the instants, if they give global irradiance, and their stamp."""
    for ending, stamp in (("", "end"), ("_instant", "middle")):
        found = _headings(table, {ours: name + ending for ours, name in _LIGHT.items()})
        if "ghi" in found or ("dhi" in found and len(found) > 1):
            return found, stamp
    return {}, "end"


def _zone(name: str, offset: float) -> Zone | None:
    """The site's zone. The offset is that of the day of the download, and so may include summer time."""
    try:
        zone = time_zone(name)
    except InputError:
        return offset or None
    return None if zone == UTC else zone


def _undo_whole_hours(rows: WeatherRows, offset: float, path: Path) -> None:
    """In a zone such as UTC+5:30, Open-Meteo may label the hours of UTC+5 as local ones. The sun tells."""
    if cut := (offset - int(offset)) * HOUR:
        delay = delay_of_rows(rows, path)[0] or 0.0
        if abs(delay + cut) < abs(delay):
            rows.to_local_time += cut
            rows.warnings.append(
                f"{path.name}: by the sun, its times are those of UTC{int(offset):+d}, although it states "
                f"UTC{offset:+g}. They are moved by {cut / 60:g} min."
            )
