"""TMY2 and EPW, read by pvlib."""

import io
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..component import ZERO_CELSIUS
from ..constants import HOUR
from ..master.series import Floats
from .data import LEAP_YEAR, Site
from .rows import STAMPS, Rows


def read_tmy2(text: str, path: Path) -> Rows:
    """NREL's second typical meteorological years."""
    from pvlib.iotools import read_tmy2

    # pvlib wants a path, and splits the header at spaces, so that a name of two words trips it.
    header, _, body = text.rstrip().partition("\n")
    words = header.split()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "weather.tm2")
        copy.write_text(" ".join([words[0], "-", "-", *words[-8:]]) + "\n" + body, encoding="ascii")
        frame, meta = read_tmy2(copy)
    tenths = _numbers(frame, T_air="DryBulb", T_dew="DewPoint")
    columns = _numbers(frame, ghi="GHI", dni="DNI", dhi="DHI", cloud="OpqCld", wind_speed="Wspd")
    columns["wind_speed"] /= 10
    columns |= _kelvin({name: values / 10 for name, values in tenths.items()})
    stamps = frame["year"] + 1900, frame["month"], frame["day"], frame["hour"] * HOUR
    return Rows(_site(" ".join(words[1:-9]), meta), np.arange(len(frame)) + 2, *stamps, columns)


def read_epw(text: str, path: Path) -> Rows:
    """EnergyPlus weather, hourly or finer."""
    from pvlib.iotools import read_epw

    # pvlib dates the rows, and fails on a 29 February that a typical file gives another year.
    frame, meta = read_epw(io.StringIO(text.rstrip()), coerce_year=LEAP_YEAR)
    year = np.array([line.partition(",")[0] for line in text.split("\n")[8:] if line.strip()], int)
    hour = frame["hour"].to_numpy()
    finer = len(hour) > 2 and np.count_nonzero(np.diff(hour) == 0) > len(hour) / 3
    minute = np.where(frame["minute"] > 0, frame["minute"], 60) if finer else 60
    columns = _numbers(frame, ghi="ghi", dni="dni", dhi="dhi", longwave="ghi_infrared")
    columns |= _numbers(frame, wind_speed="wind_speed", cloud="opaque_sky_cover")
    columns |= _kelvin(_numbers(frame, T_air="temp_air", T_dew="temp_dew"))
    stamps = year, frame["month"], frame["day"], (hour - 1) * HOUR + minute * 60
    rows = Rows(_site(meta["city"], meta), np.arange(len(frame)) + 9, *stamps, columns)
    # PVGIS writes a time zone in the header, but its rows are UTC, each with the temperatures of the hour's
    # start. A comment gives the moment of the irradiance.
    if offset := re.search(r"Irradiance Time Offset \(h\): *(-?[\d.]+)", text[:4000]):
        rows.to_local_time, rows.sampled = rows.site.utc_offset * HOUR, STAMPS["start"]
        rows.sun_offset = (float(offset[1]) + 0.5) * HOUR
    return rows


def _numbers(frame: Any, **names: str) -> dict[str, Floats]:
    import pandas as pd

    return {
        ours: pd.to_numeric(frame[theirs], errors="coerce").to_numpy(float, copy=True)
        for ours, theirs in names.items()
    }


def _kelvin(columns: dict[str, Floats]) -> dict[str, Floats]:
    return {name: celsius + ZERO_CELSIUS for name, celsius in columns.items()}


def _site(name: str, meta: dict[str, Any]) -> Site:
    return Site(name.strip('" '), *(float(meta[key]) for key in ("latitude", "longitude", "altitude", "TZ")))
