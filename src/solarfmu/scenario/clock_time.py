"""The calendar that schedules follow: the weekdays of the weather's year, and summer time."""

from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from ..constants import HOUR
from ..errors import InputError, spelled, suggest
from ..weather.data import Weather

# A typical year takes the rules of this one, which also begins on a Monday and has 365 days.
_TYPICAL_YEAR = 2018


def zone_named(name: str) -> str:
    """A time zone of the IANA database, in its own letter case."""
    zones = sorted(available_timezones())
    if (known := spelled(name, zones)) not in zones:
        raise InputError(f"there is no time zone '{name}'. {suggest(name, zones)}")
    return known


def calendar_of(weather: Weather | None, zone: str) -> dict[str, float]:
    """The values of the parameters with a "calendar" role, where they are not the default."""
    year = weather.year if weather and not weather.typical else 0
    start, end, shift = summer_time(zone, year or _TYPICAL_YEAR) if zone else (0.0, 0.0, 0.0)
    values = {"year": float(year), "summer_start": start, "summer_end": end, "summer_shift": shift}
    return {name: value for name, value in values.items() if value}


@lru_cache(maxsize=32)
def summer_time(zone: str, year: int) -> tuple[float, float, float]:
    """When clocks go forward and back, in seconds of standard time since 1 January, and by how much.

    Standard time is the winter's, also where the law says otherwise, as in Ireland.
    """
    rules, first = ZoneInfo(zone), datetime(year, 1, 1)
    winter = min(datetime(year, month, 1, tzinfo=rules).utcoffset() or timedelta() for month in (1, 7))
    start = end = shift = before = 0.0
    for hour in range((first.replace(year=year + 1) - first).days * 24):
        standard = first + timedelta(hours=hour)
        clock = rules.fromutc((standard - winter).replace(tzinfo=rules)).replace(tzinfo=None)
        ahead = (clock - standard).total_seconds()
        if hour and ahead > before:
            start, shift = hour * HOUR, ahead - before
        elif hour and ahead < before:
            end, shift = hour * HOUR, before - ahead
        before = ahead
    return start, end, shift
