"""The temperature of mains water."""

import numpy as np

from ..component import ZERO_CELSIUS
from ..core.constants import DAY
from ..core.series import Floats
from .data import Weather

COLDEST_MAINS = ZERO_CELSIUS + 1.0
_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_MOST_OF_A_YEAR = 350 * DAY


def mains_warnings(weather: Weather) -> tuple[str, ...]:
    """A warning if the weather is too short to give the year's mean air temperature and its range."""
    if weather.duration >= _MOST_OF_A_YEAR:
        return ()
    return (
        f"The mains temperature is estimated from {weather.duration / DAY:.3g} days of weather, though it "
        "follows the whole year's, and may be several kelvin off. Set T_mains.",
    )


def mains_temperature(weather: Weather, times: Floats) -> Floats:
    """The correlation of Burch and Christensen (2007), as SAM uses it, in K. Its constants are in °F.

    It needs the year's mean air temperature and the range of the monthly means. Weather of less than a year
    gives its own. The seasons are reversed south of the equator, and the result is at least 1 °C.
    """
    fahrenheit = (weather.columns["T_air"] - ZERO_CELSIUS) * 1.8 + 32
    days = (weather.start + (np.arange(len(fahrenheit)) + 0.5) * weather.interval) / DAY
    month = np.searchsorted(_MONTH_STARTS, days % 365, side="right")
    counts = np.bincount(month)
    monthly = np.bincount(month, fahrenheit)[counts > 0] / counts[counts > 0]
    mean, half_range = fahrenheit.mean(), np.ptp(monthly) / 2
    ratio = max(0.4 + 0.01 * (mean - 44), 0.0)
    lag = 35 - (mean - 44)
    phase = -90 if weather.site.latitude >= 0 else 90
    day_of_year = times / DAY + 0.5  # day 1 is centred on noon of 1 January
    mains = mean + 6 + ratio * half_range * np.sin(np.radians(360 / 365 * (day_of_year - 15 - lag) + phase))
    return np.asarray(np.maximum((mains - 32) / 1.8 + ZERO_CELSIUS, COLDEST_MAINS))
