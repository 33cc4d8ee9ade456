"""EnergyPlus weather, and the .mos files that the Modelica IBPSA library makes of it."""

import csv
import io
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.constants import HOUR
from ...core.series import Floats
from ...errors import InputError
from ...tabular.numbers import column_numbers
from ..axis import check_dates
from ..data import COMMON_YEAR, WeatherSite
from ..rows import STAMPS, WeatherRows, calendar_fields, in_our_units, leading_numbers, numbered_lines

# Our column: its position from 0 in an EPW file, and in a .mos file
_POSITIONS = {
    "T_air": (6, 1),
    "T_dew": (7, 2),
    "humidity": (8, 3),
    "longwave": (12, 7),
    "ghi": (13, 8),
    "dni": (14, 9),
    "dhi": (15, 10),
    "wind_speed": (21, 16),
    "cloud": (23, 18),
}
_EPW_CELLS, _EPW_MINUTE, _MOS_CELLS = 35, 4, 19
_ROW = re.compile(r'[ \t"]*-?\d')
_DATE = re.compile(r" *\d{1,4} *, *\d\d? *, *\d\d? *, *(?:0?[1-9]|1\d|2[0-4]) *(?=,)", re.ASCII)
# These sources label all the rows of a typical year with the same year.
TYPICAL_SOURCE = re.compile(r"(?im)^\W*(?:LOCATION.*(?-i:\bMN\d|\bTRY)|(?:LOCATION|COMMENTS).*Meteonorm)")
# The line about the site, which unlike a table's header has numbers.
LOCATION = r'LOCATION"?(?P<separator>[,;\t]).*\d[" ]*(?P=separator)[" ]*[-−]?\d.*'


def read_epw(text: str, path: Path) -> WeatherRows:
    """Read an EPW file with hourly or shorter rows, even if a spreadsheet has saved it again."""
    import pandas as pd

    site, separator, lines = _site_and_rows(text, path)
    restored = [_restored(line, separator) for line in lines.values()]
    dates = list(map(_DATE.match, restored))
    if None in dates:
        raise InputError(
            f"{path}, line {list(lines)[dates.index(None)]}: the row does not begin with a year, month, day "
            "and hour from 1 to 24. Correct it."
        )
    year, month, day, hour = np.loadtxt([date[0] for date in dates if date], int, delimiter=",", ndmin=2).T
    check_dates(month, day, list(lines), path)
    body = io.StringIO("\n".join(restored).replace("−", "-"))
    frame = pd.read_csv(body, names=range(_EPW_CELLS), low_memory=False)

    def numbers(position: int) -> Floats:
        return np.asarray(pd.to_numeric(frame[position], errors="coerce"), float)

    minute = ending_minutes(hour, numbers(_EPW_MINUTE))
    columns = in_our_units({name: numbers(position) for name, (position, _) in _POSITIONS.items()})
    rows = WeatherRows(site, list(lines), (year, month, day, (hour - 1) * HOUR + minute * 60), columns)
    rows.typical = bool(TYPICAL_SOURCE.search(text[:8000]))
    # PVGIS writes a time zone in the header, but its rows are UTC, each with the temperatures of the hour's
    # start. A comment gives the moment of the irradiance.
    if offset := re.search(r"(?i)Irradiance Time Offset \(h\): *(-?\d*[.,]?\d+)", text[:4000]):
        rows.to_local_time, rows.sampled = site.utc_offset * HOUR, STAMPS["start"]
        rows.sun_offset = (float(offset[1].replace(",", ".")) + 0.5) * HOUR
    return rows


def ending_minutes(hour: NDArray[np.intp], minute: Floats) -> Floats:
    """The minute at which each row ends. Files count 15 to 60, 15 to 0 or 0 to 45, or not at all."""
    same_hour = np.diff(hour) == 0
    if len(hour) <= 2 or np.count_nonzero(same_hour) <= len(hour) / 3:
        return np.full(len(hour), 60.0)
    steps = np.diff(minute)[same_hour]
    if not np.any(steps > 0) and not np.any(steps < 0):
        firsts = np.flatnonzero(np.append(True, ~same_hour))
        counts = np.diff(firsts, append=len(hour))
        return np.asarray((np.arange(len(hour)) - np.repeat(firsts, counts) + 1) * 60 / np.median(counts))
    if np.any((minute[:-1][same_hour] == 0) & (steps > 0)):
        return np.asarray(minute + np.median(steps))
    return np.where(minute > 0, minute, 60.0)


def _restored(line: str, separator: str) -> str:
    """A row with commas between its cells, decimal points, and nothing after its last cell."""
    if separator == "," and '"' not in line and line.count(",") < _EPW_CELLS:
        return line
    return ",".join(cell.replace(",", ".").strip('" ') for cell in _cells(line, separator)[:_EPW_CELLS])


def read_mos(text: str, path: Path) -> WeatherRows:
    """Read a .mos file. Each row holds the hour that ends at its time stamp."""
    site, _, lines = _site_and_rows(text, path)
    _, values = leading_numbers(lines, _MOS_CELLS, path)
    if '"-0" marks' in text[:8000]:  # AixWeather's code for a missing value
        cells = [line.split()[: values.shape[1]] for line in lines.values()]
        values[np.array(cells) == "-0"] = np.nan
    moments = np.datetime64(f"{COMMON_YEAR}-01-01") + np.round(values[:, 0]).astype("timedelta64[s]")
    columns = in_our_units({name: values[:, position] for name, (_, position) in _POSITIONS.items()})
    return WeatherRows(site, list(lines), calendar_fields(moments), columns, typical=True)


def _site_and_rows(text: str, path: Path) -> tuple[WeatherSite, str, dict[int, str]]:
    """The site in the LOCATION line, that line's separator, and the rows of numbers by their line numbers."""
    location = re.search(rf'(?im)^[ "]*#?{LOCATION}', text)
    if not location:
        raise InputError(f"{path}: there is no #LOCATION line. Add that of the EPW file that it came from.")
    first = text.count("\n", 0, location.start()) + 1
    cells = _cells(location[0].rstrip(" ,;\t"), location["separator"])
    # A comma in the city's name moves the numbers to the right, and some tools add cells after them.
    for candidate in (cells[-4:], cells[6:10]):
        numbers = column_numbers(candidate)[0].tolist()
        if len(numbers) == 4 and abs(numbers[0]) <= 90 and abs(numbers[2]) <= 14:
            break
    else:
        raise InputError(
            f"{path}, line {first}: this does not end with a latitude, longitude, time zone and altitude. "
            "Correct it."
        )
    latitude, longitude, zone, altitude = numbers
    below = numbered_lines(text, location.start())
    lines = {number: line for number, line in below.items() if _ROW.match(line)}
    if not lines:
        raise InputError(f"{path}: there are 0 rows under the header. Get a fresh copy.")
    site = WeatherSite(cells[1].strip('" '), latitude, longitude, altitude, zone)
    return site, location["separator"], lines


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
