"""Hot water drawn at the taps, and the mains water that replaces it."""

import math

from solarfmu.component import T_MAX, T_MIN, Choice, input_, parameter, work

from ..physics.calendar import DAY, HOUR, Calendar, clock_time, mean_of_pattern, month_of
from .taps import Taps, serve

# Per cent of the day's demand in each hour. The first is an assumed household with two peaks.
HOUSEHOLD = (0, 0, 0, 0, 0, 0, 6, 14, 10, 5, 3, 3, 6, 5, 2, 2, 3, 6, 10, 10, 8, 5, 2, 0)
AS_2813 = (0, 0, 0, 0, 0, 0, 0, 30, 18, 0, 0, 5, 7, 0, 0, 10, 0, 12, 13, 0, 0, 0, 5, 0)


class DayPattern(Choice):
    """How a day's demand is spread over its hours."""

    HOURLY = 1
    AS2813 = 2


class Mains(Choice):
    """Where the mains temperature comes from."""

    INPUT = 1
    MONTHLY = 2


class ScheduledTaps(Taps):
    """Taps whose demand and mains follow the calendar."""

    weekday = parameter([1.0] * 7, "1", "Factor for each day, from Monday", min=0.0, max=100.0)
    monthly = parameter([1.0] * 12, "1", "Factor for each month, from January", min=0.0, max=100.0)
    mains = parameter(Mains.INPUT, "", "The input T_mains, or T_mains_monthly")
    T_mains_monthly = parameter([288.15] * 12, "K", "Mains temperature in each month", min=T_MIN, max=T_MAX)
    calendar = Calendar()

    used_if = {"mains is monthly": "T_mains_monthly", "mains is input": "T_mains"}
    assumed = "T_mains_monthly"


def mains_temperature(taps: ScheduledTaps, time: float, dt: float) -> float:
    """That of a step from a time on the clock."""
    if taps.mains == Mains.MONTHLY:
        return taps.T_mains_monthly[month_of(math.floor((time + dt / 2) / DAY), taps.calendar.year)]
    return taps.T_mains


class HotWaterLoad(ScheduledTaps):
    """A hot water demand, as volume or as energy, that varies by hour, weekday and month.

    Mains water leaves by the outlet, passes the heaters, and comes back hot by the inlet. The demand is

        daily amount × (hourly / Σ hourly) × weekday × monthly / 3600 s

    as a mean over the step. The pattern as2813 is that of AS 2813, as Morrison (2020) gives it in appendix 6.

    A volume is wanted at T_set. With tempering, hotter water is mixed with mains water, so that the heaters
    pass only ṁ_tap (T_set − T_mains) / (T_hot − T_mains). Without, the heat above T_set counts as dumped.
    An energy is delivered exactly while the water is at T_set or above. Below it, the flow stays at what
    T_set would need. In both cases the heat that is missing counts as unmet. T_set is taken to be at least
    the mains temperature, and for an energy at least 1 K more.

    Time 0 is 00:00 on 1 January, which is a Monday unless `calendar` names a year.
    """

    daily_volume = parameter(0.2, "m3", "Volume drawn at the taps in a day", min=0.0, max=1e4)
    daily_energy = parameter(
        0.0, "J", "Heat drawn in a day; above 0, it replaces the volume", min=0.0, max=1e13
    )
    pattern = parameter(DayPattern.HOURLY, "", "The weights in hourly, or a standard's")
    hourly = parameter(
        [float(x) for x in HOUSEHOLD], "1", "Weight of each hour, from 00:00", min=0.0, max=1e9
    )

    used_if = {"daily_energy is 0": "daily_volume", "pattern is hourly": "hourly"}
    assumed = "daily_volume"
    usual = {"daily_volume": (0.002, 1e4), "daily_energy": (1e5, 1e13)}
    zero_means = {"daily_energy": "daily_volume is drawn. For no demand, set that to 0"}

    per_second = work([0.0] * 24)  # the share of the day's demand, in each hour

    def initialize(self) -> None:
        total = 0.0
        for hour in range(24):
            self.per_second[hour] = AS_2813[hour] if self.pattern == DayPattern.AS2813 else self.hourly[hour]
            total += self.per_second[hour]
        if total == 0.0:
            raise ValueError("at least one weight in hourly must be above 0")
        for hour in range(24):
            self.per_second[hour] /= total * HOUR

    def step(self, time: float, dt: float) -> None:
        time, year = clock_time(self.calendar, time), self.calendar.year
        share = mean_of_pattern(self.per_second, self.weekday, self.monthly, time, dt, year)
        T_mains = mains_temperature(self, time, dt)
        if self.daily_energy > 0.0:
            serve(self, 0.0, share * self.daily_energy, T_mains, dt)
        else:
            serve(self, share * self.daily_volume * self.rho, 0.0, T_mains, dt)


class HotWaterDraw(Taps):
    """A hot water demand that comes from inputs, such as the columns of a CSV file.

    The three demands add up. Each is served as in HotWaterLoad.
    """

    V_flow_demand = input_(0.0, "m3/s", "Volume flow wanted at T_set", min=0.0, max=10.0)
    m_flow_demand = input_(0.0, "kg/s", "Mass flow wanted at T_set", min=0.0, max=1e4)
    Q_flow_demand = input_(0.0, "W", "Heat wanted at T_set or above", min=0.0, max=1e9)

    def step(self, time: float, dt: float) -> None:
        m_flow = self.m_flow_demand + self.V_flow_demand * self.rho
        serve(self, m_flow, self.Q_flow_demand, self.T_mains, dt)
