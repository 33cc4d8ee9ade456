"""Checks that a file's irradiance and the computed sun agree in time."""

from pathlib import Path

import numpy as np

from ..core.constants import DAY
from .data import Weather
from .sun import equation_of_time

DAYLIGHT = 30.0  # W/m²; irradiance counts only up to this, so that cloudy mornings don't move the result
TOLERATED = 20 * 60.0  # s


def irradiance_delay(weather: Weather) -> float | None:
    """How long after solar noon the middle of daylight comes, in seconds. None if it cannot be told."""
    site, light = weather.site, np.minimum(weather.columns["ghi"], DAYLIGHT)
    light = light[: int(weather.duration // DAY * DAY / weather.interval)]  # whole days
    lit = np.flatnonzero(light)
    middles = weather.start + (lit + 0.5) * weather.interval + weather.sun_offset
    solar_time = middles + (site.longitude / 15 - site.utc_offset) * 3600
    if not weather.solar_time:
        solar_time += equation_of_time(middles)
    centre = np.sum(light[lit] * np.exp(2j * np.pi * (solar_time / DAY - 0.5)))
    if abs(centre) <= 0.2 * light.sum():  # polar day or night
        return None
    return float(np.angle(centre) / (2 * np.pi) * DAY)


def timing_warning(weather: Weather, path: Path, corrected: float) -> tuple[str, ...]:
    """A warning if they disagree, given the correction that is already applied."""
    delay = irradiance_delay(weather)
    if delay is None or abs(delay) < TOLERATED:
        return ()
    side = "behind" if delay > 0 else "ahead of"
    return (
        f"{path.name}: the irradiance is about {abs(delay) / 60:.0f} min {side} the computed sun. "
        "Check the longitude and time zone, or put "
        f'time_offset = "{round((corrected - delay) / 300) * 5} min" under [weather].',
    )
