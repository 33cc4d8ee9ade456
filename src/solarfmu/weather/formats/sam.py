"""The CSV files of the NSRDB and SAM.

pvlib's reader fails on a file that a spreadsheet has saved, on SAM's own header and on a fractional zone.
"""

from pathlib import Path

from ...core.constants import HOUR
from ...tabular.table import parse_table
from ..data import COMMON_YEAR, WeatherSite
from ..rows import STAMPS, WeatherRows, table_columns

# Our column: the names that it has in files
_SAM = {
    "ghi": ("GHI", "gh", "global", "global horizontal", "global horizontal irradiance"),
    "dni": ("DNI", "dn", "beam", "direct normal", "direct normal irradiance"),
    "dhi": ("DHI", "df", "diffuse", "diffuse horizontal", "diffuse horizontal irradiance"),
    "T_air": ("Temperature", "Tdry", "dry bulb", "dry bulb temp", "dry bulb temperature"),
    "T_dew": ("Dew Point", "Tdew", "dew point temperature"),
    "T_wet": ("Twet", "wet bulb", "wet bulb temperature"),
    "humidity": ("Relative Humidity", "RH", "rhum", "humidity"),
    "wind_speed": ("Wind Speed", "Wspd", "windspeed"),
}


def read_sam(text: str, path: Path) -> WeatherRows:
    """Read two lines about the site, and then the rows. A row with minutes holds instantaneous values."""
    table = parse_table(text, path, ["Month", "Day", "Hour"])
    latitude = "Latitude" if "latitude" in text[:2000].casefold() else "lat"
    about = parse_table("\n".join(table.preamble), path, [latitude])

    def stated(*names: str, otherwise: float | None = None) -> float:
        name = next(filter(about.has, names), names[0])
        return otherwise if otherwise is not None and not about.has(name) else float(about.numbers(name)[0])

    zone = stated("Time Zone", "tz", "timezone")
    local = stated("Local Time Zone", otherwise=zone)
    city = about.cells("City")[0].strip(" -") if about.has("City") else ""
    longitude = stated("Longitude", "lon", "long", "lng")
    altitude = stated("Elevation", "elev", "altitude", otherwise=0.0)
    minutes = table.numbers("Minute") if table.has("Minute") else 30.0
    site = WeatherSite(city or path.stem, stated(latitude), longitude, altitude, local)
    year = table.numbers("Year") if table.has("Year") else COMMON_YEAR
    dates = year, table.numbers("Month"), table.numbers("Day"), table.numbers("Hour") * HOUR + minutes * 60
    rows = WeatherRows(site, table.lines, dates, table_columns(table, _SAM), typical=not table.has("Year"))
    rows.stamp = rows.sampled = STAMPS["middle"]
    rows.to_local_time = (local - zone) * HOUR
    return rows
