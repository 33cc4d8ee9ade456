"""The CSV files of the CAMS radiation service, to which the user has added the air temperature.

pvlib's reader takes true solar time for UTC, and never returns from a file that lacks the table's header.
"""

import re
from pathlib import Path

import numpy as np

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.dates import column_times
from ...tabular.table import parse_table
from ..axis import time_axis
from ..described import WeatherDescription
from ..rows import COLUMN_NAMES, WeatherRows, headings
from .downloads import Download

PERIOD = "Observation period"
CAMS_NAMES = {"dni": ("BNI",)}  # GHI and DHI have pvlib's names
_NAMES = COLUMN_NAMES | CAMS_NAMES | {"T_air": (*COLUMN_NAMES["T_air"], "T_air")}
CAMS_FIXES = {
    "ghi": "McClear gives only a clear sky. Download CAMS's all-sky radiation instead.",
    "T_air": "CAMS gives none. Add a column temp_air in °C from another source, or name yours in "
    "weather.columns.T_air. You may add wind_speed and relative_humidity too.",
}


def read_cams(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read lines of comments, and then rows of irradiation in Wh/m², each for a period written start/end."""
    table = parse_table(text, path, [PERIOD])
    header = "\n".join(table.preamble)

    def stated(name: str) -> float:
        found = re.search(rf"(?m)^\W*{name} \(.*\): *(-?\d+(?:\.\d+)?)", header)
        return float(found[1]) if found else np.nan

    starts = [cell.partition("/")[0] for cell in table.cells(PERIOD)]
    moments = column_times(starts, lambda row: table.location(row, PERIOD)).values
    if len(moments) > 1 and np.diff(moments).min() > np.timedelta64(1, "h"):
        raise InputError(f"{path}: the rows are over an hour apart. Download a time step of 1 h or less.")
    position = stated("Latitude"), stated("Longitude"), stated("Altitude")
    units = {name.casefold(): "Wh/m2" for name in table.names if re.search(r"\b(GHI|DHI|BNI)\b", name, re.I)}
    download = Download(
        table, moments, 0.0, position, headings(table, _NAMES), CAMS_FIXES, "start", units=units
    )
    rows = download.rows(description)
    apply_time_reference(rows, header, path)
    return rows


def apply_time_reference(rows: WeatherRows, header: str, path: Path) -> None:
    """Move rows that were read as UTC, if the header says that they are in true solar time.

    They are moved by whole time steps, to the nearest standard time.
    """
    if re.search(r"(?i)true solar time|\bTST\b", header):
        step = time_axis(rows, path).interval
        rows.to_local_time -= round(rows.site.longitude / 15 * HOUR / step) * step
        rows.solar_time = True
