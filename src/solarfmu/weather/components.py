"""Completes global, direct and diffuse irradiance from those that a file gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.constants import DAY
from ..core.series import Floats
from ..errors import InputError
from .data import Weather
from .sun import sun_at, sun_of_rows

LOWEST_SUN = 87.0  # degrees from the zenith; beyond it, dividing by the cosine would give spikes
STRONGEST_BEAM = 1100.0  # W/m²
_HIGHEST = 9000.0  # m


def with_components(weather: Weather, path: Path, warnings: list[str]) -> Weather:
    """Compute the irradiance columns that a file lacks.

    The third follows from any two. Global irradiance alone is split by pvlib's DISC model, with a warning.
    """
    columns = dict(weather.columns)
    lacking = {"ghi", "dni", "dhi"} - columns.keys()
    if not lacking:
        return weather
    if "ghi" in lacking and len(lacking) > 1:
        raise InputError(f"{path}: there is no global irradiance. Give it, or direct normal and diffuse.")
    count = len(columns["T_air"])
    knots = weather.start + np.arange(2 * count + 1) * weather.interval / 2
    zenith = sun_of_rows(weather, sun_at(weather, knots)).zenith
    cosine = np.maximum(np.cos(np.radians(zenith)), 0.0)
    if lacking == {"ghi"}:
        columns["ghi"] = columns["dhi"] + columns["dni"] * cosine
    if lacking == {"dni", "dhi"}:
        days = knots[1::2] / DAY % 365 + 1
        beam = direct_normal(columns["ghi"], zenith, days, weather.site.altitude) * cosine
        columns["dhi"] = np.maximum(columns["ghi"] - beam, 0.0)
        warnings.append(f"{path.name} gives global irradiance alone; it is split by Maxwell's DISC model.")
    if "dni" in lacking:
        beam = (columns["ghi"] - columns["dhi"]) / np.maximum(cosine, 1e-3)
        columns["dni"] = np.where(zenith < LOWEST_SUN, np.clip(beam, 0.0, STRONGEST_BEAM), 0.0)
    if "ghi" not in lacking:
        columns["dhi"] = np.maximum(columns["ghi"] - columns["dni"] * cosine, 0.0)
    return replace(weather, columns=columns)


def direct_normal(ghi: Floats, zenith: Floats, days: Floats, altitude: float = 0.0) -> Floats:
    """The direct normal irradiance by Maxwell's DISC model. `days` holds each value's day of the year."""
    from pvlib.atmosphere import alt2pres
    from pvlib.irradiance import disc

    return np.asarray(disc(ghi, zenith, days, alt2pres(min(altitude, _HIGHEST)))["dni"])
