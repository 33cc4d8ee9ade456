"""SolarAnywhere's own CSV format.

pvlib's reader takes only a file's name, and fails on a file with semicolons or with a title above it.
"""

import re
from dataclasses import replace
from pathlib import Path

from ...tabular.table import parse_table
from ..described import WeatherDescription
from ..rows import WeatherRows, headings
from .downloads import Download
from .tmy import tmy3_site

# Our column: its heading in a file, and its name in the web service
SOLAR_ANYWHERE_NAMES = {
    "ghi": ("Global Horizontal Irradiance (GHI) W/m2", "GlobalHorizontalIrradiance_WattsPerMeterSquared"),
    "dni": ("Direct Normal Irradiance (DNI) W/m2", "DirectNormalIrradiance_WattsPerMeterSquared"),
    "dhi": ("Diffuse Horizontal Irradiance (DIF) W/m2", "DiffuseHorizontalIrradiance_WattsPerMeterSquared"),
    "T_air": ("AmbientTemperature (deg C)", "AmbientTemperature_DegreesC"),
    "humidity": ("Relative Humidity (%)", "RelativeHumidity_Percent"),
    "wind_speed": ("WindSpeed (m/s)", "WindSpeed_MetersPerSecond"),
}
_FIXES = {"ghi": "Download it again with GHI.", "T_air": "Download it again with the ambient temperature."}
_TIME = "ObservationTime(LST)"


def averaging_stamp(method: str) -> str:
    """Where in its interval a row is stamped, by an averaging method such as "End of Period", or ""."""
    found = re.search(r"(start|beginning|middle|end) of period", method.casefold())
    return found[1].replace("beginning", "start") if found else ""


def read_solar_anywhere(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read a line about the site, as in TMY3 but with the averaging method, and then a table."""
    table = parse_table(text, path, [_TIME], short_rows=True)
    site, about = tmy3_site(table), " ".join(table.preamble)
    american = re.fullmatch(r"\d+/\d+/\d{4} \d+:\d\d", table.cells(_TIME, 1)[0].strip())
    moments = table.times(_TIME, pattern="%m/%d/%Y %H:%M" if american else None).values
    position, found = (site.latitude, site.longitude, site.altitude), headings(table, SOLAR_ANYWHERE_NAMES)
    stamp, zone = averaging_stamp(about), site.utc_offset
    download = Download(table, moments, zone, position, found, _FIXES, stamp or "end", zone=zone)
    rows = replace(download, typical="Typical" in about).rows(description)
    rows.site = replace(rows.site, name=" ".join(site.name.split()) or path.stem)
    if not stamp:
        rows.warnings.append(f"{path.name} gives no averaging method; each stamp is taken as its row's end.")
    return rows
