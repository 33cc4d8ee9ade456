"""Finds missing values in weather columns, and fills them or refuses the file."""

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..master.series import Floats
from .sky import sky_longwave

# Every format's code for a missing value (9999, 99.9 °C, −9900, ...) lies outside these ranges.
_PLAUSIBLE = {
    "ghi": (-50.0, 1800.0),
    "dni": (-50.0, 1500.0),
    "dhi": (-50.0, 1500.0),
    "longwave": (40.0, 700.0),
    "T_air": (183.0, 343.0),
    "T_dew": (183.0, 323.0),
    "wind_speed": (0.0, 75.0),
    "cloud": (0.0, 10.0),
}
_REQUIRED = {
    "ghi": "global irradiance",
    "dni": "direct normal irradiance",
    "dhi": "diffuse irradiance",
    "T_air": "air temperature",
}
LONGEST_GAP = 6 * 3600.0


def cleaned(
    raw: dict[str, Floats], interval: float, path: Path, first_line: int
) -> tuple[dict[str, Floats], tuple[str, ...]]:
    """The columns of a `Weather`, and a note on each thing that was filled in."""
    count = len(raw["ghi"])
    columns, notes = {}, []
    for name, (low, high) in _PLAUSIBLE.items():
        values = raw.get(name, np.full(count, np.nan))
        columns[name] = np.where((values >= low) & (values <= high), values, np.nan)
    for name in ("dni", "dhi"):
        columns[name][np.isnan(columns[name]) & (columns["ghi"] <= 0)] = 0.0

    for name, words in _REQUIRED.items():
        missing = np.isnan(columns[name])
        if missing.any():
            begins, ends = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).T
            longest = np.argmax(ends - begins)
            if (ends - begins)[longest] * interval > LONGEST_GAP:
                raise InputError(
                    f"{path}, line {first_line + begins[longest]}: the {words} is missing or impossible in "
                    f"{(ends - begins)[longest]} rows on end. Fill them in; gaps up to 6 hours are bridged."
                )
            notes.append(
                f"{path.name}: the {words} was interpolated in {missing.sum()} rows, "
                f"the first at line {first_line + begins[0]}."
            )
            columns[name] = _interpolated(columns[name], 0.0)
    for name in ("ghi", "dni", "dhi"):
        columns[name] = np.maximum(columns[name], 0.0)

    for name, assumed in (("wind_speed", "wind speed; 2 m/s"), ("T_dew", "dew point; 6 K below the air")):
        if np.isnan(columns[name]).all():
            notes.append(f"{path.name} gives no {assumed} is assumed.")
    columns["wind_speed"] = _interpolated(columns["wind_speed"], 2.0)
    columns["T_dew"] = columns["T_air"] - np.maximum(
        _interpolated(columns["T_air"] - columns["T_dew"], 6.0), 0
    )
    estimate = sky_longwave(columns["T_air"], columns["T_dew"], _interpolated(columns.pop("cloud"), 0.0))
    columns["longwave"] = np.where(np.isnan(columns["longwave"]), estimate, columns["longwave"])
    return columns, tuple(notes)


def _interpolated(values: Floats, otherwise: float) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) == 0:
        return np.full(len(values), otherwise)
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))
