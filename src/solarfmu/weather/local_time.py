"""The site's standard time, in which a run keeps its clock and its schedules."""

from datetime import tzinfo
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.constants import HOUR
from ..tabular.timed import rules_year
from ..tabular.zones import changes_standard_time, standard_offset

Zone = tzinfo | float  # a number is the hours by which standard time is ahead of UTC

_FARTHEST_ZONE = 3.5  # h from solar time; in the west of China, legal time is 3.1 h ahead of it


def years_of(moments: NDArray[np.datetime64], *, typical: bool = False) -> range:
    """The years whose rules give the zone of these rows. A typical year, which has none, takes a recent one.

    A few hours beyond New Year do not count, since rows in another zone than the site's often have them.
    """
    day = np.timedelta64(1, "D")
    if typical or np.any(np.diff(moments) < -day):
        return range(rules_year(None), rules_year(None) + 1)
    margin = min(day, (moments[-1] - moments[0]) / 2)
    ends = np.array([moments[0] + margin, moments[-1] - margin]).astype("datetime64[Y]").astype(int) + 1970
    return range(rules_year(int(ends[0])), rules_year(int(ends[1])) + 1)


def hours_ahead(zone: Zone, years: range) -> float:
    """The hours by which a zone's standard time is ahead of UTC, in the first of the years."""
    return standard_offset(zone, years.start) / HOUR if isinstance(zone, tzinfo) else zone


def site_offset(zone: Zone | None, years: range, longitude: float, path: Path, warnings: list[str]) -> float:
    """The hours by which the site's standard time is ahead of UTC. Any doubt is added to `warnings`.

    Args:
        zone: The site's zone. Without one, it is estimated from the longitude.
        years: The years of the weather.
        longitude: In degrees east.
        path: The file, for messages.
        warnings: A list that the warnings are added to.
    """
    hours = zone_of_longitude(longitude) if zone is None else hours_ahead(zone, years)
    if zone is None:
        warnings.append(
            f"{path.name} names no local time zone; schedules follow UTC{hours:+g}, that of its longitude. "
            "Give utc_offset under [weather]."
        )
    elif abs((hours - longitude / 15 + 12) % 24 - 12) > _FARTHEST_ZONE:
        warnings.append(
            f"{path.name}: schedules follow UTC{hours:+g}, which is far from the solar time at longitude "
            f'{longitude:g}°. utc_offset is the site\'s own; for time stamps in UTC, set timezone = "UTC".'
        )
    if isinstance(zone, tzinfo) and changes_standard_time(zone, years):
        warnings.append(
            f"{path.name}: {zone} changed its standard time in a year of this weather. The run keeps "
            f"UTC{hours:+g} throughout, so its schedules may be off the clock for part of the time."
        )
    return hours


def zone_of_longitude(longitude: float) -> float:
    """The hours ahead of UTC of the band of 15° in which a longitude lies."""
    return float(np.round(longitude / 15)) + 0.0
