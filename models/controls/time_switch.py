"""A weekly time switch."""

import math

from solarfmu.component import Choice, Component, Group, parameter, switch

from ..physics.calendar import DAY, HOUR, Calendar, clock_time, time_of_day, weekday_of

PERIODS = 14


class Days(Choice):
    """The days on which a period starts."""

    MONDAY = 1
    TUESDAY = 2
    WEDNESDAY = 3
    THURSDAY = 4
    FRIDAY = 5
    SATURDAY = 6
    SUNDAY = 7
    WEEKDAYS = 8
    WEEKENDS = 9
    EVERY_DAY = 10


class Period(Group):
    """A time of day for which the switch is on."""

    start = time_of_day("Time of day at which the period starts")
    end = time_of_day("Time of day at which the period ends")
    days = parameter(Days.EVERY_DAY, "", "Days on which the period starts")


class TimeSwitch(Component):
    """A weekly time switch, for tariffs and timers.

    It is on in any of its periods. One that ends before it starts runs past midnight, and one that ends when
    it starts is unused. The first is 22:00 to 06:00 by default. Time 0 is 00:00 on 1 January, which is a
    Monday unless `calendar` names a year.
    """

    period = [Period(start=22 * HOUR, end=6 * HOUR)] + [Period() for _ in range(PERIODS - 1)]
    calendar = Calendar()

    signal = switch("Share of the step for which the switch is on")

    def step(self, time: float, dt: float) -> None:
        time = clock_time(self.calendar, time) + weekday_of(0, self.calendar.year) * DAY  # from a Monday
        end, on, off = time + dt, 0.0, 0.0
        while time < end:
            until = min(next_change(self, time), end)
            if is_on(self, 0.5 * (time + until)):
                on += until - time
            else:
                off += until - time
            time = until
        self.signal = on / (on + off) if on > 0.0 else 0.0


def next_change(switch: TimeSwitch, time: float) -> float:
    """The first start, end or midnight after `time`."""
    midnight = math.floor(time / DAY) * DAY
    soonest = midnight + DAY
    for k in range(PERIODS):
        for moment in (midnight + switch.period[k].start, midnight + switch.period[k].end):
            if moment > time:
                soonest = min(soonest, moment)
    return soonest


def is_on(switch: TimeSwitch, time: float) -> bool:
    """Whether any period holds `time`."""
    day = math.floor(time / DAY)
    clock = time - day * DAY
    for k in range(PERIODS):
        period = switch.period[k]
        overnight = period.end < period.start
        if clock >= period.start and (overnight or clock < period.end) and starts_on(period, day):
            return True
        if overnight and clock < period.end and starts_on(period, day - 1):
            return True
    return False


def starts_on(period: Period, day: int) -> bool:
    """Whether a period starts on a day, counted from a Monday."""
    weekday = day % 7
    if period.days == Days.WEEKDAYS:
        return weekday < 5
    if period.days == Days.WEEKENDS:
        return weekday >= 5
    return period.days == Days.EVERY_DAY or period.days == weekday + 1
