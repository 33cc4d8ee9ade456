"""TRNSYS's user-defined weather (Types 99 and 109), and the Australian typical years of TRNAUS."""

import math
import re
from pathlib import Path

import numpy as np

from ...component import ZERO_CELSIUS
from ...core.constants import DAY, HOUR
from ...errors import InputError
from ...tabular.numbers import as_number
from ..data import COMMON_YEAR, LEAP_YEAR, WeatherSite
from ..rows import WeatherRows, calendar_fields, fixed_columns, in_our_units, leading_numbers, numbered_lines

# A variable of Type 99: our column. After <mult> and <add> they are in W/m², °C, % and m/s.
_TYPE_99 = {
    "iglob_h": "ghi",
    "idiff_h": "dhi",
    "ibeam_n": "dni",
    "ibeam_h": "beam",
    "tamb": "T_air",
    "rhum": "humidity",
    "wspeed": "wind_speed",
}
_IRRADIANCES = ("ghi", "dhi", "dni", "beam")

AUSTRALIAN_ROWS = r"( [ 01]\d[ 0-3]\d[ 0-2]\d([ \d]{2}\d){2}[ \d-]{2}\d[ \d-]{0,12}\n){2}"
# Our column: its first character from 0, the one after its last, and its divisor
_AUSTRALIAN_DATE = {"month": (1, 3, 1), "day": (3, 5, 1), "hour": (5, 7, 1)}
_AUSTRALIAN = {
    "ghi": (7, 10, HOUR / 1e4),
    "dni": (10, 13, HOUR / 1e4),
    "T_air": (13, 16, 10),
    "wind_speed": (16, 19, 10),
    "T_wet": (19, 22, 10),
    "cloud": (24, 25, 8 / 10),
}


def read_type_99(text: str, path: Path) -> WeatherRows:
    """A header of tags, and rows of numbers. Its longitude is positive to the west.

    With <samp> −1, 0 or 1, a value is the mean over the interval that ends at its row's time, is centred on
    it, or begins at it.
    """
    if not (data := re.search(r"(?im)^\W*<data>.*$", text)):
        raise InputError(f"{path}: there is no <data> line. Put one above the rows.")
    header = [line.partition("!")[0].casefold() for line in text[: data.start()].split("\n")]
    tags = [dict(re.findall(r"<(\w+)>[\s;]*([^\s<;]*)", line)) for line in header]

    def number(tag: str, line: int | None = None, otherwise: float | None = None) -> float:
        at = next((i for i, found in enumerate(tags) if tag in found), None) if line is None else line
        if at is None or tag not in tags[at]:
            if otherwise is None:
                raise InputError(f"{path}, line {(at or 0) + 1}: <{tag}> is missing. Add it.")
            return otherwise
        if (value := as_number(tags[at][tag])) is None or math.isnan(value):
            raise InputError(f"{path}, line {at + 1}: <{tag}> is not followed by a number. Correct it.")
        return value

    known = ((line, found["var"]) for line, found in enumerate(tags) if found.get("var") in _TYPE_99)
    used = {_TYPE_99[variable]: line for line, variable in known if number("col", line) >= 1}
    positions = {name: int(number("col", line)) - 1 for name, line in used.items()}
    count = max(positions.values(), default=0) + 1
    lines, values = leading_numbers(numbered_lines(text, data.end()), count, path)
    columns = {
        name: values[:, positions[name]] * number("mult", line, 1.0) + number("add", line, 0.0)
        for name, line in used.items()
    }
    if (beam := columns.pop("beam", None)) is not None:
        if "ghi" in columns:
            columns.setdefault("dhi", columns["ghi"] - beam)
        elif "dhi" in columns:
            columns["ghi"] = columns["dhi"] + beam

    flags = {name: float(np.sign(number("samp", line, 0.0))) for name, line in used.items()}
    light = [flags[name] for name in _IRRADIANCES if name in flags] or [0.0]
    stamp, interval = (1 - light[0]) / 2, number("interval") * HOUR
    if not 1 <= interval <= HOUR:
        hours = interval / HOUR
        raise InputError(f"{path}: <interval> is {hours:g} h. Give weather that is hourly or finer.")
    interval = round(interval / 60) * 60 if abs(interval / 60 - round(interval / 60)) < 0.05 else interval
    times = np.round(number("firsttime") * HOUR) + np.arange(len(lines)) * round(interval)
    leap = len(lines) * round(interval) == 366 * DAY
    january = np.datetime64(f"{LEAP_YEAR if leap else COMMON_YEAR}-01-01")
    moments = january + (times % ((365 + leap) * DAY)).astype("timedelta64[s]")

    longitude = 0.0 - number("longitude", otherwise=math.nan)
    solar = any(found.get("gmt", "").strip("\"'") == "solar" for found in tags)
    zone = float(np.round(longitude / 15)) if solar else number("gmt", otherwise=math.nan)
    site = WeatherSite(path.stem, number("latitude", otherwise=math.nan), longitude, math.nan, zone)
    dates = 0, *calendar_fields(moments)[1:]
    rows = WeatherRows(site, lines, dates, in_our_units(columns), typical=True, solar_time=solar)
    rows.stamp, rows.sampled = stamp, stamp + flags.get("T_air", 0.0) / 2
    if len(set(light)) > 1:
        rows.warnings.append(f"{path.name}: the irradiances differ in <samp>; {light[0]:g} is taken for all.")
    return rows


def read_australian(text: str, path: Path) -> WeatherRows:
    """Read rows in the Fortran format (1X,3F2.0,5F3.0,2X,F1.0). The file has no header, and so no site."""
    first = re.search(f"(?m)^{AUSTRALIAN_ROWS}", text)
    assert first
    rows = numbered_lines(text, first.start())
    for number, line in rows.items():
        if not re.match(r" ([ \d]\d){3}[ \d-]{8}\d", line):
            raise InputError(f"{path}, line {number}: this is not a whole row of an Australian TMY. Fix it.")
    month, day, hour = fixed_columns(rows.values(), _AUSTRALIAN_DATE).values()
    columns = fixed_columns(rows.values(), _AUSTRALIAN)
    if np.all(columns["T_wet"] == ZERO_CELSIUS):  # it was not measured
        del columns["T_wet"]
    site = WeatherSite(path.stem, math.nan, math.nan, math.nan, math.nan)
    return WeatherRows(site, list(rows), (COMMON_YEAR, month, day, hour * HOUR), columns, typical=True)
