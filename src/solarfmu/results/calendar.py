"""Dates for the times of a run."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.constants import DAY
from ..core.series import Floats
from ..weather.data import COMMON_YEAR
from ..weather.signals import WeatherSignals

_YEAR = 365 * DAY
_END_OF_FEBRUARY = 59 * DAY


def run_dates(times: ArrayLike, signals: WeatherSignals | None) -> NDArray[np.datetime64]:
    """The dates of a run's times, in the year of its weather. A run with no weather has a typical year."""
    year, typical = (signals.weather.year, signals.weather.typical) if signals else (COMMON_YEAR, True)
    return dates(np.asarray(times, float), year, typical)


def dates(times: Floats, year: int, typical: bool) -> NDArray[np.datetime64]:
    """Local standard time for seconds since 1 January of `year`.

    A typical year has no 29 February, so when it repeats, the dates skip that day.
    """
    if not typical:
        return np.asarray(np.datetime64(f"{year}-01-01", "s") + np.round(times).astype("timedelta64[s]"))
    years, within = np.divmod(times, _YEAR)
    january = (np.datetime64(str(year), "Y") + years.astype(int)).astype("datetime64[M]")
    late = within >= _END_OF_FEBRUARY
    anchor = (january + 2 * late).astype("datetime64[s]")
    return np.asarray(anchor + np.round(within - late * _END_OF_FEBRUARY).astype("timedelta64[s]"))
