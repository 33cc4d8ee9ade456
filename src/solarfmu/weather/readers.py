"""Reads TMY3, TMY2 and EPW files through pvlib. The format is found from the content."""

import io
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..component import ZERO_CELSIUS
from ..errors import InputError, suggest
from ..master.series import Floats
from ..packaging.toolchain import package_folder
from ..tabular.text import read_text
from .cleaning import cleaned
from .data import COMMON_YEAR, DAY, LEAP_YEAR, Site, Weather

# The files in pvlib's wheel.
BUNDLED = {"greensboro": "723170TYA.CSV", "sand-point": "703165TY.csv", "miami": "12839.tm2"}
HOUR = 3600.0


@dataclass
class Rows:
    """A file's hourly rows before any check. `hour` is the end of the interval, from 1 to 24."""

    site: Site
    first_line: int
    month: Any
    day: Any
    hour: Any
    columns: dict[str, Floats] = field(default_factory=dict)
    rows_are_utc: bool = False
    sun_offset: float = 0.0


def weather_path(name: str | Path, folder: Path = Path()) -> Path:
    """The file that a path relative to `folder`, or the name of a bundled site, stands for."""
    path = folder / Path(name).expanduser()
    if path.is_file():
        return path
    if str(name).casefold() in BUNDLED:
        return package_folder("pvlib") / "data" / BUNDLED[str(name).casefold()]
    beside = [p.name for p in path.parent.iterdir() if p.is_file()] if path.parent.is_dir() else []
    raise InputError(f"there is no weather file {path}. {suggest(path.name, [*BUNDLED, *beside])}")


def read_weather(path: Path) -> Weather:
    """The weather in a file, checked and with short gaps filled."""
    text = read_text(path).rstrip() + "\n"
    kind, reader = _recognise(text, path)
    try:
        rows = reader(text)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        reason = str(error).strip().splitlines()[0] if str(error).strip() else type(error).__name__
        raise InputError(
            f"{path}: begins as {kind} but does not read as such ({reason}). Get a fresh copy of the file."
        ) from error
    return _checked(rows, path)


def _recognise(text: str, path: Path) -> tuple[str, Callable[[str], Rows]]:
    first, second, *_ = [*text.split("\n", 2), ""]
    if first.upper().startswith("LOCATION,"):
        return "EPW", _read_epw
    if second.startswith("Date (MM/DD/YYYY)"):
        return "TMY3", _read_tmy3
    if re.match(r" ?\d{5} .* [NS] +\d+ +\d+ [EW] +\d+ +\d+ ", first):
        return "TMY2", _read_tmy2
    raise InputError(
        f"{path}, line 1: this is not the header of a weather file. Give a TMY3, TMY2 or EPW file."
    )


def _numbers(frame: Any, **names: str) -> dict[str, Floats]:
    import pandas as pd

    return {
        ours: pd.to_numeric(frame[theirs], errors="coerce").to_numpy(float, copy=True)
        for ours, theirs in names.items()
    }


def _site(name: str, meta: dict[str, Any]) -> Site:
    numbers = (float(meta[key]) for key in ("latitude", "longitude", "altitude", "TZ"))
    return Site(name.strip('" '), *numbers)


def _read_tmy3(text: str) -> Rows:
    from pvlib.iotools import read_tmy3

    frame, meta = read_tmy3(io.StringIO(text), map_variables=True)
    month, day = np.array([date.split("/")[:2] for date in frame["Date (MM/DD/YYYY)"].tolist()], int).T
    hour = np.array([stamp.partition(":")[0] for stamp in frame["Time (HH:MM)"].tolist()], int)
    columns = _numbers(frame, ghi="ghi", dni="dni", dhi="dhi", wind_speed="wind_speed")
    columns |= _numbers(frame, T_air="temp_air", T_dew="temp_dew", cloud="OpqCld (tenths)")
    return Rows(_site(meta["Name"], meta), 3, month, day, hour, columns)


def _read_tmy2(text: str) -> Rows:
    from pvlib.iotools import read_tmy2

    # pvlib wants a path, and splits the header at spaces, so that a name of two words trips it.
    header, _, body = text.partition("\n")
    number, *place, zone, ns, d1, m1, ew, d2, m2, altitude = header.split()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "weather.tm2")
        path.write_text(" ".join([number, "-", "-", zone, ns, d1, m1, ew, d2, m2, altitude]) + "\n" + body)
        frame, meta = read_tmy2(path)
    columns = _numbers(frame, ghi="GHI", dni="DNI", dhi="DHI", cloud="OpqCld")
    tenths = _numbers(frame, T_air="DryBulb", T_dew="DewPoint", wind_speed="Wspd")
    columns |= {name: values / 10 for name, values in tenths.items()}
    return Rows(_site(" ".join(place[:-1]), meta), 2, frame["month"], frame["day"], frame["hour"], columns)


def _read_epw(text: str) -> Rows:
    from pvlib.iotools import read_epw

    # One leap year for all rows, as 29 February may carry any year in a typical file.
    frame, meta = read_epw(io.StringIO(text), coerce_year=LEAP_YEAR)
    columns = _numbers(frame, ghi="ghi", dni="dni", dhi="dhi", longwave="ghi_infrared", T_air="temp_air")
    columns |= _numbers(frame, T_dew="temp_dew", wind_speed="wind_speed", cloud="opaque_sky_cover")
    rows = Rows(_site(meta["city"], meta), 9, frame["month"], frame["day"], frame["hour"], columns)
    # PVGIS writes a time zone in the header, but stamps the rows in UTC, and gives the moment of the
    # irradiance as an offset from the stamp.
    if offset := re.search(r"Irradiance Time Offset \(h\): *(-?[\d.]+)", text[:4000]):
        rows.rows_are_utc, rows.sun_offset = True, (float(offset[1]) + 0.5) * HOUR
    return rows


def _checked(rows: Rows, path: Path) -> Weather:
    site = rows.site
    if not (abs(site.latitude) <= 90 and abs(site.longitude) <= 180 and abs(site.utc_offset) <= 14):
        raise InputError(f"{path}, line 1: the latitude, longitude or time zone is impossible. Correct it.")
    month, day, hour = (np.asarray(values, int) for values in (rows.month, rows.day, rows.hour))
    if len(month) < 24:
        raise InputError(f"{path}: there are only {len(month)} rows. Give at least a day of weather.")
    leap = bool(np.any((month == 2) & (day == 29)))
    lengths = np.array([0, 31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    starts = (np.cumsum(lengths)[month - 1] + day - 1) * DAY + (hour - 1) * HOUR
    breaks = np.flatnonzero(np.diff(starts) % (lengths.sum() * DAY) != HOUR) + 1
    if len(breaks):
        i = breaks[0]
        raise InputError(
            f"{path}, line {rows.first_line + i}: month {month[i]}, day {day[i]}, hour {hour[i]} is not one "
            "hour after the row before. Put the rows in order, one for each hour."
        )
    for name in ("T_air", "T_dew"):
        rows.columns[name] += ZERO_CELSIUS
    columns, notes = cleaned(rows.columns, HOUR, path, rows.first_line)
    start = float(starts[0]) + (site.utc_offset * HOUR if rows.rows_are_utc else 0.0)
    return Weather(site, LEAP_YEAR if leap else COMMON_YEAR, start, HOUR, columns, rows.sun_offset, notes)
