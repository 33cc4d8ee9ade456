"""The hourly downloads of NASA POWER, as CSV and as JSON. pvlib has no reader for the files.

A row holds the means over the hour that begins at its time stamp.
"""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...tabular.table import Table, parse_table
from ..described import WeatherDescription
from ..local_time import zone_of_longitude
from ..rows import WeatherRows, headings
from .downloads import Download, json_table, parse_json

# Our column: POWER's parameters for it, in order of preference
POWER_NAMES = {
    "ghi": ("ALLSKY_SFC_SW_DWN",),
    "dni": ("ALLSKY_SFC_SW_DNI",),
    "dhi": ("ALLSKY_SFC_SW_DIFF",),
    "longwave": ("ALLSKY_SFC_LW_DWN",),
    "T_air": ("T2M",),
    "T_dew": ("T2MDEW",),
    "humidity": ("RH2M",),
    "wind_speed": ("WS10M", "WS2M"),
}
_FIXES = {ours: f"Download it again with the parameter {POWER_NAMES[ours][0]}." for ours in ("ghi", "T_air")}
_TIME = ("YEAR", "MO", "DY", "HR")
_NOT_HOURLY = "these are not hourly data for a point. Download NASA POWER's hourly data for a single point."


def power_unit(written: str) -> str:
    """The unit that POWER means. Its community AG writes MJ/hr for MJ/m² in an hour."""
    return {"MJ/hr": "MJ/m2/h", "MJ/m^2/hr": "MJ/m2/h"}.get(written, written.replace("W-hr", "Wh"))


def read_power(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read the CSV form: a header block with the site, the time standard and the units, and then a table."""
    header, _, body = text.partition("-END HEADER-")

    def number(pattern: str) -> float:
        found = re.search(pattern + r"\s*(-?\d+(?:\.\d+)?)", header, re.IGNORECASE)
        return float(found[1]) if found else np.nan

    if body and not re.search(r"(?im)^\W*YEAR\W+MO\W+DY\W+HR\b", body[:2000]):
        raise InputError(f"{path}: {_NOT_HOURLY}")
    table = parse_table(text, path, _TIME)
    units = dict(re.findall(r'(?m)^[ "]*(\w+)\s.*\(([^()]+)\)[^()\w\n]*$', header))
    standard = re.search(r"(?im)^\W*(?:Dates|Time Standard).*\b(UTC|LST)\b", header)
    position = number("Latitude"), number("Longitude"), number("Elevation.*=")
    moments = table.times(*_TIME).values
    return _rows(table, moments, standard[1] if standard else "", position, units, description)


def read_power_json(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read the JSON form: a point in GeoJSON, with each parameter's values by their time."""
    content = parse_json(text, path)
    parameters = content.get("properties", {}).get("parameter", {})
    times = list(next(iter(parameters.values()), ()))
    if not times or not re.fullmatch(r"\d{10}", times[0]):
        raise InputError(f"{path}: {_NOT_HOURLY}")
    columns = {name: [values.get(time) for time in times] for name, values in parameters.items()}
    table = json_table({"time": times} | columns, path)
    longitude, latitude, altitude = [*content["geometry"]["coordinates"], 0.0][:3]
    units = {name: about["units"] for name, about in content["parameters"].items()}
    standard, moments = content["header"].get("time_standard", ""), table.times("time").values
    return _rows(table, moments, standard, (latitude, longitude, altitude), units, description)


def _rows(
    table: Table,
    moments: NDArray[np.datetime64],
    standard: str,
    position: tuple[float, float, float],
    units: Mapping[str, str],
    description: WeatherDescription,
) -> WeatherRows:
    """POWER's local solar time (LST) is not the sun's, but the whole hours of the longitude's band of 15°."""
    name, found = table.path.name, headings(table, POWER_NAMES)
    taken = standard.upper() or ("UTC" if "_UTC" in name.upper() else "LST")
    ahead = 0.0 if taken == "UTC" else zone_of_longitude(position[1])
    units = {parameter.casefold(): power_unit(unit) for parameter, unit in units.items()}
    rows = Download(table, moments, ahead, position, found, _FIXES, "start", units=units).rows(description)
    if not standard:
        rows.warnings.append(f"{name} does not state its time standard; {taken} is assumed.")
    if found.get("wind_speed") == "WS2M" and "wind_speed" not in description.columns:
        rows.warnings.append(
            f"{name} gives the wind at a height of 2 m, not 10 m. Check weather.wind_factor."
        )
    return rows
