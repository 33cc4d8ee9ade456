"""Dates for the times of a run."""

import numpy as np
from numpy.typing import NDArray

from ..constants import DAY
from ..master.series import Floats

_YEAR = 365 * DAY
_END_OF_FEBRUARY = 59 * DAY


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
