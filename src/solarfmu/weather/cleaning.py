"""Finds missing values in weather columns, and fills them or refuses the file."""

from pathlib import Path

import numpy as np

from ..component import ZERO_CELSIUS
from ..constants import HOUR
from ..errors import InputError
from ..master.series import Floats
from .rows import Axis, Rows
from .sky import sky_longwave

# Every format's code for a missing value (9999, 99.9 °C, −9900, ...) lies outside these ranges.
_PLAUSIBLE = {
    "ghi": (-50.0, 1800.0),
    "dni": (-50.0, 1500.0),
    "dhi": (-50.0, 1500.0),
    "longwave": (40.0, 700.0),
    "T_air": (183.0, 343.0),
    "T_dew": (183.0, 323.0),
    "humidity": (0.001, 1.1),
    "wind_speed": (0.0, 75.0),
    "cloud": (0.0, 10.0),
}
_WORDS = {
    "ghi": "global irradiance",
    "dni": "direct normal irradiance",
    "dhi": "diffuse irradiance",
    "T_air": "air temperature",
}
_IRRADIANCES = ("ghi", "dni", "dhi")
LONGEST_GAP = 6 * HOUR
ASSUMED_WIND, ASSUMED_DEW_POINT_DEPRESSION = 2.0, 6.0


def cleaned(rows: Rows, axis: Axis, path: Path) -> tuple[dict[str, Floats], tuple[str, ...]]:
    """The columns of a `Weather`, less any irradiance that the file lacks, and notes on what was filled."""
    columns, notes = {}, []
    for name, (low, high) in _PLAUSIBLE.items():
        columns[name] = np.full(axis.positions[-1] + 1, np.nan)
        if (values := rows.columns.get(name)) is not None:
            columns[name][axis.positions] = np.where((values >= low) & (values <= high), values, np.nan)
    dark = {name for name in _IRRADIANCES if not np.any(columns[name] > 0)}
    # Converters write zeros for what was not measured. Light on the horizontal is either direct or diffuse.
    only_global = dark == {"dni", "dhi"} and not np.isnan(columns["dhi"]).all()
    unmeasured = dark if only_global or dark == {"ghi"} else set()
    for name in _IRRADIANCES:
        if name in unmeasured or (name in dark and np.isnan(columns[name]).any()):
            del columns[name]
        elif "ghi" in columns:
            columns[name][np.isnan(columns[name]) & (columns["ghi"] <= 0)] = 0.0

    for name in [name for name in _WORDS if name in columns]:
        missing = np.isnan(columns[name])
        if missing.any():
            notes.append(_note_on_gaps(missing, _WORDS[name], rows, axis, path))
        columns[name] = np.maximum(_interpolated(columns[name], 0.0), 0.0)

    T_air, humidity = columns["T_air"], columns.pop("humidity")
    depression = T_air - np.where(np.isnan(columns["T_dew"]), _dew_point(T_air, humidity), columns["T_dew"])
    if np.isnan(columns["wind_speed"]).all():
        notes.append(f"{path.name} gives no wind speed; {ASSUMED_WIND:g} m/s is assumed.")
    if np.isnan(depression).all():
        notes.append(f"{path.name} gives no humidity; a dew point 6 K below the air is assumed.")
    columns["wind_speed"] = _interpolated(columns["wind_speed"], ASSUMED_WIND)
    columns["T_dew"] = T_air - np.maximum(_interpolated(depression, ASSUMED_DEW_POINT_DEPRESSION), 0.0)
    estimate = sky_longwave(T_air, columns["T_dew"], _interpolated(columns.pop("cloud"), 0.0))
    columns["longwave"] = np.where(np.isnan(columns["longwave"]), estimate, columns["longwave"])
    index = np.arange(len(T_air))
    for name in ("T_air", "T_dew", "wind_speed"):
        columns[name] = np.interp(index + 1 - rows.sampled, index, columns[name])
    return columns, tuple(notes)


def _note_on_gaps(missing: np.ndarray, words: str, rows: Rows, axis: Axis, path: Path) -> str:
    begins, ends = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).T
    lines = np.asarray(rows.lines)[np.searchsorted(axis.positions, begins)]
    longest = np.argmax(ends - begins)
    if missing.all():
        raise InputError(
            f"{path}: the {words} is missing or impossible in every row. Check its column and unit."
        )
    if (ends - begins)[longest] * axis.interval > LONGEST_GAP:
        raise InputError(
            f"{path}, line {lines[longest]}: the {words} is missing or impossible in "
            f"{(ends - begins)[longest]} rows on end. Fill them in; gaps up to 6 hours are bridged."
        )
    return f"{path.name}: the {words} was interpolated in {missing.sum()} rows, the first at line {lines[0]}."


def _dew_point(T_air: Floats, humidity: Floats) -> Floats:
    from pvlib.atmosphere import tdew_from_rh

    return np.asarray(tdew_from_rh(T_air - ZERO_CELSIUS, 100 * humidity) + ZERO_CELSIUS)


def _interpolated(values: Floats, otherwise: float) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) in (0, len(values)):
        return values if len(known) else np.full(len(values), otherwise)
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))
