"""Signs that a weather file was misread: values that are possible one by one, but not together."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..component import ZERO_CELSIUS
from ..core.constants import DAY
from .data import Weather
from .sun import sun_at
from .timing import timing_warning

_HOTTEST_AIR = ZERO_CELSIUS + 57.0  # the highest ever recorded
_DIMMEST_SKY = (
    0.02 * 1361.0
)  # W/m² on a plane that faces the sun; days of thick cloud have several times this
_CLOSURE = 0.05  # real files agree within 2 %
_SAMPLE = 200  # rows, at which the sun is computed


def weather_warnings(weather: Weather, path: Path, time_offset: float) -> Iterator[str]:
    """A warning for each."""
    columns = weather.columns
    if (hottest := columns["T_air"].max()) > _HOTTEST_AIR:
        yield f"{path.name}: the air reaches {hottest - ZERO_CELSIUS:.0f} °C. Check the unit of its column."
    yield from (mistimed := timing_warning(weather, path, time_offset))
    # Steps of the golden ratio fall in with no hour of the day.
    count = len(columns["ghi"])
    rows = np.unique((np.arange(_SAMPLE) * 0.6180339887 % 1 * count).astype(int))
    sun = sun_at(weather, weather.start + (rows + 0.5) * weather.interval)
    cosine = np.maximum(np.cos(np.radians(sun.zenith)), 0.0)
    if weather.duration < DAY or cosine.max() < 0.2:
        return
    ghi, parts = columns["ghi"][rows].sum(), (columns["dhi"][rows] + columns["dni"][rows] * cosine).sum()
    if ghi < _DIMMEST_SKY * cosine.sum():
        yield (
            f"{path.name}: the global irradiance reaches only {columns['ghi'].max():.3g} W/m². Check the "
            "unit of its column."
        )
    elif abs(parts / ghi - 1) > _CLOSURE and not mistimed:
        yield (
            f"{path.name}: direct and diffuse irradiance add up to about {100 * parts / ghi:.0f} % of the "
            "global. Check the latitude and the units, and that the direct is normal to the sun."
        )
