"""The test reference years of the Deutscher Wetterdienst: by region (2010), and on a grid (2015, 2045)."""

import math
import re
from pathlib import Path

import numpy as np

from ...core.constants import HOUR
from ...tabular.table import parse_table
from ..data import COMMON_YEAR, WeatherSite
from ..rows import WeatherRows, table_columns

DWD_HEADER = r"\W*(RW\W+HW|RG\W+IS)\W+MM\W+DD\W+HH\b"
# Our column: its name in files
_TRY = {"dhi": ("D",), "longwave": ("A",), "T_air": ("t",), "humidity": ("RF",), "wind_speed": ("WG",)}
_CENTRAL_EUROPE = 1.0  # h from UTC
_POSITION = r"(?m)^Lage *: *(\d+)\D+(\d+)\W*N\D+(\d+)\D+(\d+)\W*O"

# EPSG:3034, Lambert's conformal cone on the GRS 80 ellipsoid. Angles are degrees.
_RADIUS, _ECCENTRICITY = 6_378_137.0, 0.0818191910428
_PARALLELS, _ORIGIN, _FALSE_ORIGIN = (35.0, 65.0), (52.0, 10.0), (4_000_000.0, 2_800_000.0)


def read_dwd(text: str, path: Path) -> WeatherRows:
    """Read a test reference year. Each row holds the hour that ends at HH, in Central European Time.

    The data of the regional years show that their irradiance is timed differently. Measured irradiance is for
    the hour that ends at HH in true solar time. Computed irradiance (IK is 9) is for the instant HH.
    """
    table = parse_table(re.sub(r"(?m)^\W*\*\*\*\W*?$", "", text, count=1), path, ["MM", "DD", "HH", "B", "D"])
    columns = table_columns(table, _TRY)
    columns["ghi"] = table.numbers("B", gaps=True) + columns["dhi"]
    lit = columns["ghi"] > 0
    if table.has("N"):
        columns["cloud"] = table.numbers("N", gaps=True) * 10 / 8
    dates = COMMON_YEAR, table.numbers("MM"), table.numbers("DD"), table.numbers("HH") * HOUR
    rows = WeatherRows(_site("\n".join(table.preamble), path), table.lines, dates, columns, typical=True)
    if table.has("IK"):  # a regional year
        computed = bool(2 * np.sum((table.numbers("IK") == 9) & lit) > np.sum(lit))
        rows.solar_time, rows.sun_offset = not computed, HOUR / 2 if computed else 0.0
    return rows


def _site(header: str, path: Path) -> WeatherSite:
    def number(pattern: str) -> float:
        return float(found[1]) if (found := re.search(pattern, header)) else math.nan

    if position := re.search(_POSITION, header):
        degrees = list(map(int, position.groups()))
        latitude, longitude = degrees[0] + degrees[1] / 60, degrees[2] + degrees[3] / 60
    else:
        latitude, longitude = from_grid(number(r"Rechtswert *: *(\d+)"), number(r"Hochwert *: *(\d+)"))
    station = re.search(r"(?m)^Station *: *(.+?)(?:  |$)", header)
    altitude = number(r"(-?\d+) Meter \S+ NN")
    return WeatherSite(station[1] if station else path.stem, latitude, longitude, altitude, _CENTRAL_EUROPE)


def from_grid(easting: float, northing: float) -> tuple[float, float]:
    """The latitude and longitude of a point of DWD's grid, by the inverse of the conic projection."""

    def flattened(phi: float) -> float:
        sine = _ECCENTRICITY * math.sin(phi)
        return float(((1 - sine) / (1 + sine)) ** (_ECCENTRICITY / 2))

    def t(degrees: float) -> float:
        return math.tan(math.radians(45 - degrees / 2)) / flattened(math.radians(degrees))

    def m(degrees: float) -> float:
        phi = math.radians(degrees)
        return math.cos(phi) / math.sqrt(1 - (_ECCENTRICITY * math.sin(phi)) ** 2)

    south, north = _PARALLELS
    n = math.log(m(south) / m(north)) / math.log(t(south) / t(north))
    scale = _RADIUS * m(south) / (n * t(south) ** n)
    x, y = easting - _FALSE_ORIGIN[0], scale * t(_ORIGIN[0]) ** n - (northing - _FALSE_ORIGIN[1])
    phi = math.radians(_ORIGIN[0])
    for _ in range(5):
        phi = math.pi / 2 - 2 * math.atan((math.hypot(x, y) / scale) ** (1 / n) * flattened(phi))
    return round(math.degrees(phi), 4), round(_ORIGIN[1] + math.degrees(math.atan2(x, y)) / n, 4)
