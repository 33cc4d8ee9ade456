"""Finds missing values in weather columns, and fills them or refuses the file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..component import ZERO_CELSIUS
from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..errors import InputError
from ..tabular.gaps import filled
from ..tabular.ranges import RANGES
from .axis import TimeAxis
from .rows import WeatherRows
from .sky import dew_point, sky_longwave

# Every format's code for a missing value (9999, 99.9 °C, −9900, ...) lies outside these ranges.
POSSIBLE = {
    "ghi": RANGES["global irradiance"],
    "dni": RANGES["direct or diffuse irradiance"],
    "dhi": RANGES["direct or diffuse irradiance"],
    "longwave": RANGES["long-wave irradiance"],
    "T_air": RANGES["outdoor air"],
    "T_dew": RANGES["dew point"],
    "T_wet": RANGES["dew point"],
    "humidity": RANGES["humidity"],
    "wind_speed": RANGES["wind speed"],
    "cloud": RANGES["cloud cover"],
}
_WORDS = {
    "ghi": "global irradiance",
    "dni": "direct normal irradiance",
    "dhi": "diffuse irradiance",
    "T_air": "air temperature",
}
_FILLED = {None: "interpolated", "zero": "filled in", "hold": "held"}  # by the key `gaps`
_IRRADIANCES = ("ghi", "dni", "dhi")
LONGEST_GAP = 6 * HOUR
ASSUMED_WIND, ASSUMED_DEW_POINT_DEPRESSION = 2.0, 6.0
_FEW = 0.01  # An assumption in a smaller share of the rows hardly changes a result.
_PSYCHROMETER = 6.62e-4  # 1/K


def cleaned(rows: WeatherRows, axis: TimeAxis, path: Path, gaps: str | None) -> tuple[dict[str, Floats], int]:
    """Put the columns on the time axis and fill their gaps. What is assumed is added to `rows.warnings`.

    Args:
        rows: The rows as the format's reader found them.
        axis: The position of each row among equal time steps.
        path: The file, for messages.
        gaps: The key `gaps`. None interpolates gaps of up to 6 hours.

    Returns:
        The columns of a `Weather`, without any irradiance that the file lacks, and the position on the
        axis at which they begin.

    Raises:
        InputError: The air temperature or an irradiance has no value, or a gap that is too long.
    """
    columns, warnings = {}, rows.warnings
    for name, (_, low, high) in POSSIBLE.items():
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
        warnings.append(
            f"{path.name}: irradiance or air temperature is missing at its start or end. Only the "
            f"{(end - first) * axis.interval / DAY:.4g} days from {_location(first, rows, axis)} to "
            f"{_location(end - 1, rows, axis)} are used."
        )
        columns = {name: values[first:end] for name, values in columns.items()}
        axis = replace(axis, positions=axis.positions - first)
    for name in needed:
        start, seconds = _longest_gap(missing := np.isnan(columns[name]), axis)
        if seconds > LONGEST_GAP and not gaps:
            raise InputError(
                f"{path}, {_location(start, rows, axis)}: the {_WORDS[name]} is missing or impossible in "
                f"{seconds / axis.interval:.0f} rows on end, and only up to 6 hours are interpolated. "
                'Fill them in, or choose gaps = "zero" or "hold".'
            )
        if seconds > (LONGEST_GAP if gaps else 0):
            _warn_of_gaps(missing, f"{_WORDS[name]} was {_FILLED[gaps]}", rows, axis, path)
        columns[name] = np.maximum(filled(columns[name], gaps, stops=name != "T_air"), 0.0)

    _complete_the_air(columns, rows, axis, path, gaps)
    index = np.arange(end - first)
    for name in ("T_air", "T_dew", "wind_speed"):
        columns[name] = np.interp(index + 1 - rows.sampled, index, columns[name])
    return columns, first


def _usable(missing: list[NDArray[np.bool_]], interval: float) -> tuple[int, int]:
    """The first usable row and the row after the last. Long gaps at the start and the end are left out."""
    count, longest = len(missing[0]), LONGEST_GAP / interval
    first, last = (max(int(np.argmin(gaps[::way])) for gaps in missing) for way in (1, -1))
    first, end = first if first > longest else 0, count - last if last > longest else count
    return (first, end) if end - first >= 2 else (0, count)


def _complete_the_air(
    columns: dict[str, Floats], rows: WeatherRows, axis: TimeAxis, path: Path, gaps: str | None
) -> None:
    """Fill in the wind speed, the dew point and the long-wave irradiance, and warn of what is assumed."""
    T_air, humidity, warnings = columns["T_air"], columns.pop("humidity"), rows.warnings
    if 0 < np.max(np.nan_to_num(humidity)) <= 0.011 and np.isnan(columns["T_dew"]).all():
        warnings.append(f"{path.name}: the humidity stays below 1.1 %. Check the unit of its column.")
    if not np.isnan(T_wet := columns.pop("T_wet")).all():
        humidity = np.where(np.isnan(humidity), _humidity(T_air, T_wet, rows.site.altitude), humidity)
    T_dew = columns["T_dew"]
    if np.isnan(T_dew).any():
        T_dew = np.where(np.isnan(T_dew), dew_point(T_air, humidity), T_dew)
    # A format's code for a missing value is common in single rows. An empty cell is always reported.
    empty = {name for name, values in rows.columns.items() if not gaps and np.isnan(values).any()}
    dew_point_assumed = f"a dew point {ASSUMED_DEW_POINT_DEPRESSION:g} K below the air"
    for words, values, sources, assumed in (
        ("wind speed", columns["wind_speed"], {"wind_speed"}, f"{ASSUMED_WIND:g} m/s"),
        ("humidity", T_dew, {"T_dew", "humidity", "T_wet"}, dew_point_assumed),
    ):
        missing = np.isnan(values)
        is_long = missing.mean() > _FEW and _longest_gap(missing, axis)[1] > LONGEST_GAP
        if missing.all():
            warnings.append(f"{path.name} gives no {words}; {assumed} is assumed.")
        elif is_long or (missing.any() and empty & sources):
            _warn_of_gaps(missing, f"{words} was {_FILLED[gaps]}", rows, axis, path)
    if np.all(columns["wind_speed"] == 0):
        warnings.append(
            f"{path.name}: the wind speed is 0 in every row. If it was not measured, leave it out."
        )
    columns["wind_speed"] = filled(columns["wind_speed"], gaps, stops=True, otherwise=ASSUMED_WIND)
    depression = filled(T_air - T_dew, gaps, otherwise=ASSUMED_DEW_POINT_DEPRESSION)
    columns["T_dew"] = T_air - np.maximum(depression, 0.0)

    cloud, unknown = columns.pop("cloud"), np.isnan(columns["longwave"])
    if unknown.mean() > _FEW and not np.any(cloud > 0):
        where = "" if unknown.all() else f" in {unknown.sum()} rows"
        warnings.append(
            f"{path.name} gives neither long-wave irradiance nor cloud{where}; a clear sky's is assumed. "
            "That overstates the heat loss of unglazed collectors, and of any whose model uses it."
        )
    elif "longwave" in empty and 0 < unknown.mean() < 1:
        _warn_of_gaps(unknown, "long-wave irradiance was estimated", rows, axis, path)
    estimate = sky_longwave(T_air, columns["T_dew"], filled(cloud, gaps, otherwise=0.0))
    columns["longwave"] = np.where(unknown, estimate, columns["longwave"])


def _longest_gap(missing: NDArray[np.bool_], axis: TimeAxis) -> tuple[int, float]:
    """The position at which the longest gap begins, and its length in seconds."""
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)) if missing.any() else np.zeros(2)
    lengths = edges[1::2] - edges[::2]
    return int(edges[2 * np.argmax(lengths)]), float(lengths.max() * axis.interval)


def _location(position: int, rows: WeatherRows, axis: TimeAxis) -> str:
    """The source location of the first row at or after a position on the time axis."""
    return rows.location(int(np.searchsorted(axis.positions, position)))


def _warn_of_gaps(gaps: NDArray[np.bool_], done: str, rows: WeatherRows, axis: TimeAxis, path: Path) -> None:
    first = _location(int(np.argmax(gaps)), rows, axis)
    rows.warnings.append(f"{path.name}: the {done} in {gaps.sum()} rows, the first at {first}.")


def _humidity(T_air: Floats, T_wet: Floats, altitude: float) -> Floats:
    """Relative humidity by the equation of a ventilated psychrometer, with Magnus's vapour pressure."""
    from pvlib.atmosphere import alt2pres

    air, wet = (611.2 * np.exp(17.62 * (T - ZERO_CELSIUS) / (T - 30.03)) for T in (T_air, T_wet))
    vapour = wet - _PSYCHROMETER * alt2pres(altitude) * (T_air - T_wet)
    return np.asarray(np.clip(vapour / air, 0.01, 1.0))
