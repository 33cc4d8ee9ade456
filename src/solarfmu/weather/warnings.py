"""Signs that a weather file was misread: values that are possible one by one, but not together."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..component import ZERO_CELSIUS
from ..core.constants import DAY
from ..core.series import Floats
from ..tabular.ranges import is_code
from .axis import time_axis
from .data import Weather
from .rows import WeatherRows
from .sun import equation_of_time, sun_at

_HOTTEST_AIR = ZERO_CELSIUS + 57.0  # the highest ever recorded
# W/m² on a plane that faces the sun. Even days of thick cloud have several times this.
_DIMMEST_SKY = 0.02 * 1361.0
_DAYLIGHT = 30.0  # W/m²; irradiance counts only up to this, so that cloudy mornings do not move the result
_TOLERATED_DELAY = 20 * 60.0  # s
_CLOSURE = 0.05  # real files agree within 2 %
_BRIGHTEST_SKY = 1200.0  # W/m² on the horizontal, under a sun at the zenith
_SAMPLE = 200  # rows, at which the sun is computed


def weather_warnings(weather: Weather, path: Path, time_offset: float) -> Iterator[str]:
    """Warn of each such sign. `time_offset` is the correction that the user has already applied."""
    columns = weather.columns
    if (hottest := columns["T_air"].max()) > _HOTTEST_AIR:
        yield f"{path.name}: the air reaches {hottest - ZERO_CELSIUS:.0f} °C. Check the unit of its column."
    delay = irradiance_delay(weather) or 0.0
    if mistimed := abs(delay) >= _TOLERATED_DELAY:
        yield (
            f"{path.name}: the irradiance is about {abs(delay) / 60:.0f} min "
            f"{'behind' if delay > 0 else 'ahead of'} the computed sun. Check the longitude and time zone, "
            f'or put time_offset = "{round((time_offset - delay) / 300) * 5} min" under [weather].'
        )
    coded = np.flatnonzero(is_code(columns["ghi"]) & (columns["ghi"] > 500))[:_SAMPLE]
    if len(coded) and not mistimed and len(at_night := coded[_sun_heights(weather, coded) == 0]):
        code = columns["ghi"][at_night[0]]
        yield f"{path.name}: the irradiance is {code:g} W/m² at night. If that is a fault code, remove it."
    # Rows are sampled in steps of the golden ratio, so that no hour of the day is favoured.
    count = len(columns["ghi"])
    rows = np.unique((np.arange(_SAMPLE) * 0.6180339887 % 1 * count).astype(int))
    cosine = _sun_heights(weather, rows)
    if not mistimed and _is_other_hemisphere(weather, rows, cosine):
        yield (
            f"{path.name}: the irradiance follows the seasons of latitude {-weather.site.latitude:g}°, not "
            f"{weather.site.latitude:g}°. Check the latitude's sign, which is positive to the north."
        )
        return
    if weather.duration < DAY or cosine.max() < 0.2:
        return
    ghi, summed = columns["ghi"][rows].sum(), (columns["dhi"][rows] + columns["dni"][rows] * cosine).sum()
    if ghi < _DIMMEST_SKY * cosine.sum():
        yield (
            f"{path.name}: the global irradiance reaches only {columns['ghi'].max():.3g} W/m². Check the "
            "unit of its column."
        )
    elif abs(summed / ghi - 1) > _CLOSURE and not mistimed:
        yield (
            f"{path.name}: direct and diffuse irradiance add up to about {100 * summed / ghi:.0f} % of the "
            "global. Check the latitude and the units, and that the direct is normal to the sun."
        )


def _sun_heights(weather: Weather, rows: NDArray[np.int_]) -> Floats:
    """The cosine of the sun's zenith angle in some rows, or 0 at night."""
    sun = sun_at(weather, weather.start + (rows + 0.5) * weather.interval)
    return np.asarray(np.maximum(np.cos(np.radians(sun.zenith)), 0.0))


def _is_other_hemisphere(weather: Weather, rows: NDArray[np.int_], cosine: Floats) -> bool:
    """Whether much of the light is too bright for the site's sun, but not for the sun across the equator."""
    ghi = weather.columns["ghi"][rows]

    def too_bright(heights: Floats) -> float:
        return float(np.maximum(ghi - _BRIGHTEST_SKY * heights - _DAYLIGHT, 0.0).sum())

    if too_bright(cosine) <= 0.01 * ghi.sum():
        return False
    mirrored = replace(weather, site=replace(weather.site, latitude=-weather.site.latitude))
    return too_bright(_sun_heights(mirrored, rows)) < 0.2 * too_bright(cosine)


def delay_of_rows(rows: WeatherRows, path: Path) -> tuple[float | None, float]:
    """The seconds by which the daylight in a file's rows lags the computed sun, and the rows' time step."""
    axis = time_axis(rows, path)
    light = np.zeros(axis.positions[-1] + 1)
    light[axis.positions] = np.fmax(rows.columns.get("ghi", rows.columns.get("dni", 0.0)), 0.0)
    weather = Weather(rows.site, axis.year, axis.start, axis.interval, {"ghi": light, "T_air": light})
    return irradiance_delay(weather), axis.interval


def irradiance_delay(weather: Weather) -> float | None:
    """The seconds by which the middle of daylight follows solar noon, or None in polar day or night."""
    site, light = weather.site, np.minimum(weather.columns["ghi"], _DAYLIGHT)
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
