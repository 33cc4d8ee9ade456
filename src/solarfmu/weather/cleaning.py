"""Finds missing values in weather columns, and fills them or refuses the file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..component import ZERO_CELSIUS
from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..errors import InputError
from .rows import TimeAxis, WeatherRows
from .sky import dew_point, sky_longwave

# Every format's code for a missing value (9999, 99.9 °C, −9900, ...) lies outside these ranges.
_PLAUSIBLE = {
    "ghi": (-50.0, 1800.0),
    "dni": (-50.0, 1500.0),
    "dhi": (-50.0, 1500.0),
    "longwave": (40.0, 700.0),
    "T_air": (183.0, 343.0),
    "T_dew": (183.0, 323.0),
    "T_wet": (183.0, 323.0),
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
_FEW = 0.01  # of the rows; what is assumed in fewer moves no result
_PSYCHROMETER = 6.62e-4  # 1/K


def cleaned(rows: WeatherRows, axis: TimeAxis, path: Path) -> tuple[dict[str, Floats], int, tuple[str, ...]]:
    """A `Weather`'s columns, less irradiance that the file lacks, their first position, and notes on them."""
    columns, warnings = {}, []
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
            if name in rows.columns and dark == {name} != {"ghi"}:
                warnings.append(f"{path.name}: the {_WORDS[name]} is missing or impossible, and is computed.")
            del columns[name]
        elif "ghi" in columns:
            columns[name][np.isnan(columns[name]) & (columns["ghi"] <= 0)] = 0.0

    needed = [name for name in _WORDS if name in columns]
    for name in needed:
        if np.isnan(columns[name]).all():
            raise InputError(
                f"{path}: the {_WORDS[name]} is missing or impossible in every row. Check its column and "
                "unit."
            )
    first, end = _usable([np.isnan(columns[name]) for name in needed], axis.interval)
    if end - first < len(columns["T_air"]):
        kept = np.searchsorted(axis.positions, [first, end - 1])
        warnings.append(
            f"{path.name}: irradiance or air temperature is missing at its start or end. Only the "
            f"{(end - first) * axis.interval / DAY:.4g} days from {rows.location(kept[0])} to "
            f"{rows.location(kept[1])} are used."
        )
        columns = {name: values[first:end] for name, values in columns.items()}
        axis = replace(axis, positions=axis.positions - first)
    for name in needed:
        missing = np.isnan(columns[name])
        if missing.any():
            warnings.append(_gap_warning(missing, _WORDS[name], rows, axis, path))
        columns[name] = np.maximum(_interpolated(columns[name], 0.0), 0.0)

    warnings += _complete_the_air(columns, rows, axis, path)
    index = np.arange(end - first)
    for name in ("T_air", "T_dew", "wind_speed"):
        columns[name] = np.interp(index + 1 - rows.sampled, index, columns[name])
    return columns, first, tuple(warnings)


def _usable(missing: list[NDArray[np.bool_]], interval: float) -> tuple[int, int]:
    """The first row and the one after the last, without gaps at either end that are too long to bridge."""
    count, longest = len(missing[0]), LONGEST_GAP / interval
    first, last = (max(int(np.argmin(gaps[::way])) for gaps in missing) for way in (1, -1))
    first, end = first if first > longest else 0, count - last if last > longest else count
    return (first, end) if end - first >= 2 else (0, count)


def _complete_the_air(columns: dict[str, Floats], rows: WeatherRows, axis: TimeAxis, path: Path) -> list[str]:
    """Fill in the wind, the dew point and the long-wave irradiance, and say what that assumes."""
    T_air, humidity, warnings = columns["T_air"], columns.pop("humidity"), []
    if 0 < np.max(np.nan_to_num(humidity)) <= 0.011 and np.isnan(columns["T_dew"]).all():
        warnings.append(f"{path.name}: the humidity stays below 1.1 %. Check the unit of its column.")
    if not np.isnan(T_wet := columns.pop("T_wet")).all():
        humidity = np.where(np.isnan(humidity), _humidity(T_air, T_wet, rows.site.altitude), humidity)
    T_dew = columns["T_dew"]
    if np.isnan(T_dew).any():
        T_dew = np.where(np.isnan(T_dew), dew_point(T_air, humidity), T_dew)
    for words, values, assumed in (
        ("wind speed", columns["wind_speed"], f"{ASSUMED_WIND:g} m/s"),
        ("humidity", T_dew, f"a dew point {ASSUMED_DEW_POINT_DEPRESSION:g} K below the air"),
    ):
        begins, ends = _gaps(missing := np.isnan(values))
        if missing.all():
            warnings.append(f"{path.name} gives no {words}; {assumed} is assumed.")
        elif missing.mean() > _FEW and (ends - begins).max() * axis.interval > LONGEST_GAP:
            warnings.append(_interpolation_warning(missing, words, rows, axis, path))
    if np.all(columns["wind_speed"] == 0):
        warnings.append(
            f"{path.name}: the wind speed is 0 in every row. If it was not measured, leave it out."
        )
    columns["wind_speed"] = _interpolated(columns["wind_speed"], ASSUMED_WIND)
    columns["T_dew"] = T_air - np.maximum(_interpolated(T_air - T_dew, ASSUMED_DEW_POINT_DEPRESSION), 0.0)

    cloud, unknown = columns.pop("cloud"), np.isnan(columns["longwave"])
    if unknown.mean() > _FEW and not np.any(cloud > 0):
        part = "" if unknown.all() else f" in {unknown.sum()} rows"
        warnings.append(
            f"{path.name} gives neither long-wave irradiance nor cloud{part}; a clear sky's is assumed. "
            "That overstates the loss of unglazed collectors and of others that feel the sky."
        )
    estimate = sky_longwave(T_air, columns["T_dew"], _interpolated(cloud, 0.0))
    columns["longwave"] = np.where(unknown, estimate, columns["longwave"])
    return warnings


def _gaps(missing: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _gap_warning(
    missing: NDArray[np.bool_], words: str, rows: WeatherRows, axis: TimeAxis, path: Path
) -> str:
    begins, ends = _gaps(missing)
    longest = np.argmax(ends - begins)
    if (ends - begins)[longest] * axis.interval > LONGEST_GAP:
        raise InputError(
            f"{path}, {rows.location(int(np.searchsorted(axis.positions, begins[longest])))}: the {words} is "
            f"missing or impossible in {(ends - begins)[longest]} rows on end. Fill them in; gaps up to 6 "
            "hours are bridged."
        )
    return _interpolation_warning(missing, words, rows, axis, path)


def _interpolation_warning(
    missing: NDArray[np.bool_], words: str, rows: WeatherRows, axis: TimeAxis, path: Path
) -> str:
    first = rows.location(int(np.searchsorted(axis.positions, np.argmax(missing))))
    return f"{path.name}: the {words} was interpolated in {missing.sum()} rows, the first at {first}."


def _humidity(T_air: Floats, T_wet: Floats, altitude: float) -> Floats:
    """Relative humidity by the equation of a ventilated psychrometer, with Magnus's vapour pressure."""
    from pvlib.atmosphere import alt2pres

    air, wet = (611.2 * np.exp(17.62 * (T - ZERO_CELSIUS) / (T - 30.03)) for T in (T_air, T_wet))
    vapour = wet - _PSYCHROMETER * alt2pres(altitude) * (T_air - T_wet)
    return np.asarray(np.clip(vapour / air, 0.01, 1.0))


def _interpolated(values: Floats, otherwise: float) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) in (0, len(values)):
        return values if len(known) else np.full(len(values), otherwise)
    return np.asarray(np.interp(np.arange(len(values)), known, values[known]))
