"""The calendar of FMU time, which counts seconds from 1 January, 00:00 local standard time.

The first day is a Monday, and years have 365 days.
"""

import math

HOUR = 3600.0
DAY = 86400.0

_MONTH_ENDS = (31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)


def month_of(day: int) -> int:
    """The month of a day, both counted from 0."""
    month = 0
    while day % 365 >= _MONTH_ENDS[month]:
        month += 1
    return month


def mean_of_pattern(
    hourly: list[float], weekday: list[float], monthly: list[float], time: float, dt: float
) -> float:
    """The mean, from `time` over `dt`, of the product of factors for the hour, the weekday and the month."""
    total = 0.0
    hour = math.floor(time / HOUR)
    while hour * HOUR < time + dt:
        overlap = min((hour + 1) * HOUR, time + dt) - max(hour * HOUR, time)
        day = hour // 24
        total += overlap * hourly[hour % 24] * weekday[day % 7] * monthly[month_of(day)]
        hour += 1
    return total / dt
