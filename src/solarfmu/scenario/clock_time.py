"""The calendar that schedules follow: the weekdays of the weather's year, and summer time."""

from ..tabular.zones import summer_time
from ..weather.data import Weather

# A typical year takes the rules of this one, which also begins on a Monday and has 365 days.
TYPICAL_RULES_YEAR = 2018


def calendar_of(weather: Weather | None, zone: str) -> dict[str, float]:
    """The values of the parameters with a "calendar" role, where they are not the default."""
    year = weather.year if weather and not weather.typical else 0
    start, end, shift = summer_time(zone, year or TYPICAL_RULES_YEAR) if zone else (0.0, 0.0, 0.0)
    values = {"year": float(year), "summer_start": start, "summer_end": end, "summer_shift": shift}
    return {name: value for name, value in values.items() if value}
