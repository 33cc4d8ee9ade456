"""The calendar of FMU time, which counts seconds from 1 January, 00:00 local standard time.

In the year 0, which stands for a typical one, the first day is a Monday and years have 365 days. Any other
year begins the Gregorian calendar there.
"""

import math

from solarfmu.component import Group, parameter

HOUR = 3600.0
DAY = 86400.0

_MONTH_ENDS = (31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)


def time_of_day(description: str) -> float:
    """Declare a time of day, in seconds since midnight. A scenario gives it as a clock's reading.

    Args:
        description: One line for the model description and the reference page.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return parameter(0.0, "s", description, min=0.0, max=DAY, role="clock:time_of_day")


class Calendar(Group):
    """What a schedule follows. A scenario sets it from the weather's year and `simulation.summer_time`."""

    year = parameter(0, "", "Year of time 0; 0 for a typical year", min=0, max=9999, role="calendar:year")
    summer_start = parameter(
        0.0,
        "s",
        "Time of year at which clocks go forward",
        min=0.0,
        max=366 * DAY,
        role="calendar:summer_start",
    )
    summer_end = parameter(
        0.0, "s", "Time of year at which they go back", min=0.0, max=366 * DAY, role="calendar:summer_end"
    )
    summer_shift = parameter(
        0.0, "s", "How far they go; 0 for no summer time", min=0.0, max=2 * HOUR, role="calendar:summer_shift"
    )


def clock_time(calendar: Calendar, time: float) -> float:
    """The time as clocks show it. In the south, summer time begins late in the year and ends early."""
    if calendar.summer_shift == 0.0:
        return time
    day = math.floor(time / DAY)
    of_year = time - (day - day_of_year(day, calendar.year)[0]) * DAY
    begun, ended = of_year >= calendar.summer_start, of_year >= calendar.summer_end
    summer = (begun or not ended) if calendar.summer_end < calendar.summer_start else (begun and not ended)
    return time + calendar.summer_shift if summer else time


def days_before(year: int) -> int:
    """From Monday 1 January of the year 1."""
    return 365 * (year - 1) + (year - 1) // 4 - (year - 1) // 100 + (year - 1) // 400


def day_of_year(day: int, year: int) -> tuple[int, bool]:
    """A day's place in its own year, from 0, and whether that is a leap year."""
    if year == 0:
        return day % 365, False
    day += days_before(year)
    year = day * 400 // 146097 + 2  # 400 years have that many days, so this is not too early
    while days_before(year) > day:
        year -= 1
    return day - days_before(year), days_before(year + 1) - days_before(year) == 366


def weekday_of(day: int, year: int = 0) -> int:
    """0 for Monday."""
    return (day + (days_before(year) if year > 0 else 0)) % 7


def month_of(day: int, year: int = 0) -> int:
    """The month of a day, both counted from 0."""
    day, leap = day_of_year(day, year)
    month = 0
    while day >= _MONTH_ENDS[month] + (1 if leap and month > 0 else 0):
        month += 1
    return month


def mean_of_pattern(
    hourly: list[float], weekday: list[float], monthly: list[float], time: float, dt: float, year: int = 0
) -> float:
    """The mean, from `time` over `dt`, of the product of factors for the hour, the weekday and the month."""
    total = 0.0
    hour = math.floor(time / HOUR)
    while hour * HOUR < time + dt:
        overlap = min((hour + 1) * HOUR, time + dt) - max(hour * HOUR, time)
        day = hour // 24
        total += overlap * hourly[hour % 24] * weekday[weekday_of(day, year)] * monthly[month_of(day, year)]
        hour += 1
    return total / dt
