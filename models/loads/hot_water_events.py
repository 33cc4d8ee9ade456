"""Hot water drawn as single events."""

import math

from solarfmu.component import (
    NO_FLOW,
    T_MAX,
    T_MIN,
    ZERO_CELSIUS,
    Choice,
    Group,
    flow,
    output,
    parameter,
    state,
    work,
)

from ..physics.calendar import DAY, HOUR, clock_time, month_of, time_of_day, weekday_of
from ..physics.held_fluid import send, temperature_at_hand
from .draw_profiles import DRAWS
from .hot_water_load import ScheduledTaps, mains_temperature
from .taps import LEEWAY, SMALLEST_RISE, count_quality

MAX_DRAWS = 48


class DrawProfile(Choice):
    """A standard's day of draws, or one's own."""

    EU_3XS = 1
    EU_XXS = 2
    EU_XS = 3
    EU_S = 4
    EU_M = 5
    EU_L = 6
    EU_XL = 7
    EU_XXL = 8
    EU_3XL = 9
    EU_4XL = 10
    DOE_VERY_SMALL = 11
    DOE_LOW = 12
    DOE_MEDIUM = 13
    DOE_HIGH = 14
    OWN = 15


def _temperature(description: str) -> float:
    return parameter(T_MIN, "K", description, min=T_MIN, max=T_MAX)


class Draw(Group):
    """It is made on every day."""

    start = time_of_day("Time of day at which the draw begins")
    volume = parameter(0.0, "m3", "Volume wanted at T_set", min=0.0, max=1e4)
    energy = parameter(0.0, "J", "Heat wanted, in place of a volume", min=0.0, max=1e13)
    flow = parameter(0.0, "m3/s", "Flow at the tap", min=0.0, max=0.1)
    T_useful = _temperature("Temperature below which the draw's water is of no use")
    T_peak = _temperature("Temperature that a draw of energy must reach")

    usual = {"flow": (5e-6, 0.02), "volume / flow": (0.0, 43200.0), "energy": (3600.0, 1e13)}


class Table(Group):
    """The draws in use, in SI."""

    start = work([0.0] * MAX_DRAWS)
    energy = work([0.0] * MAX_DRAWS)
    volume = work([0.0] * MAX_DRAWS)
    flow = work([0.0] * MAX_DRAWS)
    T_useful = work([0.0] * MAX_DRAWS)
    T_peak = work([0.0] * MAX_DRAWS)


class HotWaterEvents(ScheduledTaps):
    """A hot water demand as a day of draws, each with its start, its volume or energy, and its flow.

    The `eu` profiles are those of Regulation (EU) 814/2013. The `doe` ones are those of the US Department of
    Energy's 24-hour test, with the first draw at 00:00. `weekday` and `monthly` multiply every amount.

    A draw begins at its own time within a step, and runs at its flow until it is complete. So its amount is
    exact at any step, although the heaters see only the step's mean flow. Draws may overlap. What is left
    of a draw when it is due again counts as unmet.

    A volume is wanted at T_set, and is served as in HotWaterLoad. An energy is drawn unmixed, so hotter water
    ends it sooner. It takes no more water than it would need at the higher of T_useful and T_peak, and the
    heat that is then missing counts as unmet. Of any draw, water below T_useful meets nothing: its heat
    counts as dumped, and all of its demand as unmet.
    """

    profile = parameter(DrawProfile.OWN, "", "Draw profile: that of a standard, or your own list in draw")
    delay = parameter(0.0, "s", "Time by which all draws begin later", min=0.0, max=DAY)
    draw = [Draw() for _ in range(MAX_DRAWS)]

    lacks_draws = output(
        0, "", "The load has no draws; give a profile or a draw", role="summary:warning_only"
    )

    draws_unfinished = output(
        0,
        "",
        "Check the flows. Number of draws that had not ended a day later, and whose rest counts as unmet",
        role="summary:warning_only",
    )

    used_if = {
        "profile is own": "draw",
        "profile is own or doe_very_small or doe_low or doe_medium or doe_high": "T_set tempering",
    }

    table = Table()
    count = work(0)
    left = state([0.0] * MAX_DRAWS, count="count")  # of each draw, as a share of its amount
    until = state(0.0)  # the time on the clock before which every draw has begun
    begun = state(False)

    def initialize(self) -> None:
        self.count = 0
        for row in DRAWS:
            if row[0] == self.profile:
                hours, minutes = divmod(row[1], 100.0)
                start = hours * HOUR + minutes * 60.0
                add_draw(self, start, row[2], row[3], row[4], ZERO_CELSIUS + row[5], ZERO_CELSIUS + row[6])
        for k in range(MAX_DRAWS if self.profile == DrawProfile.OWN else 0):
            draw = self.draw[k]
            if draw.volume > 0.0 and draw.energy > 0.0:
                raise ValueError("a draw has both a volume and an energy; keep one")
            if (draw.volume + draw.energy > 0.0) != (draw.flow > 0.0):
                raise ValueError("each draw needs its flow, and its volume or its energy")
            if draw.energy > 0.0 and max(draw.T_useful, draw.T_peak) == T_MIN:
                raise ValueError("a draw of energy needs its T_useful or its T_peak")
            if draw.volume > 0.0 and draw.T_peak > T_MIN:
                raise ValueError("a draw of a volume is wanted at T_set, and has no T_peak")
            if draw.volume > draw.flow * DAY:
                raise ValueError("a draw takes more than a day; check the units of its volume and its flow")
            if draw.flow > 0.0:
                add_draw(self, draw.start, draw.energy, draw.volume, draw.flow, draw.T_useful, draw.T_peak)
        self.lacks_draws = 1 if self.count == 0 else 0

    def step(self, time: float, dt: float) -> None:
        time = clock_time(self.calendar, time)
        if not self.begun:
            self.begun, self.until = True, time
        T_mains = mains_temperature(self, time, dt)
        T_hot = temperature_at_hand(self.held, flow(self.inlet), self.inlet.forward.T, dt)
        self.outlet.m_flow = self.m_flow_tap = self.Q_flow = self.Q_flow_unmet = 0.0
        for k in range(self.count):
            idle, most_left = begin_draw(self, k, time, dt)
            if self.left[k] > 0.0:
                run_draw(self, k, T_hot, T_mains, dt - idle, most_left, dt)
        self.until = max(self.until, time + dt)
        if self.outlet.m_flow <= NO_FLOW:
            self.outlet.m_flow = self.m_flow_tap = self.Q_flow = 0.0
        heat = self.outlet.m_flow * self.cp * (T_hot - T_mains)
        self.outlet.forward.T = T_mains
        self.T_delivered = T_mains + heat / (self.m_flow_tap * self.cp) if self.m_flow_tap > 0.0 else T_hot
        self.Q_flow_excess = heat - self.Q_flow
        count_quality(self, T_hot, dt)
        send(self.held, flow(self.inlet), self.inlet.forward.T, self.outlet.m_flow, self.cp, dt)


def add_draw(
    load: HotWaterEvents,
    start: float,
    energy: float,
    volume: float,
    V_flow: float,
    T_useful: float,
    T_peak: float,
) -> None:
    """Put one in the table."""
    table, k = load.table, load.count
    table.start[k], table.energy[k], table.volume[k] = start + load.delay, energy, volume
    table.flow[k], table.T_useful[k], table.T_peak[k] = V_flow, T_useful, T_peak
    load.count += 1


def begin_draw(load: HotWaterEvents, k: int, time: float, dt: float) -> tuple[float, float]:
    """Begin a draw if it is due in this step.

    Returns:
        For how long the step has run by then, and the share of the draw that may outlast the step.
    """
    idle, newest, year = 0.0, load.left[k], load.calendar.year
    due = load.table.start[k] + DAY * math.ceil((load.until - load.table.start[k]) / DAY)
    while due < time + dt:
        day = math.floor(due / DAY)
        idle = max(due - time, 0.0) if load.left[k] == 0.0 else idle
        newest = load.weekday[weekday_of(day, year)] * load.monthly[month_of(day, year)]
        load.left[k] += newest
        due += DAY
    return idle, newest


def run_draw(
    load: HotWaterEvents, k: int, T_hot: float, T_mains: float, seconds: float, most_left: float, dt: float
) -> None:
    """Let it run for up to some seconds, and add that to the means of the step."""
    table, rise = load.table, T_hot - T_mains
    if table.energy[k] > 0.0:
        wanted = max(table.T_useful[k], table.T_peak[k], T_mains + SMALLEST_RISE) - T_mains
        demand, hot_share = table.energy[k], 1.0
        mass = demand / (load.cp * max(rise, wanted))
    else:
        wanted, mass = max(load.T_set - T_mains, 0.0), table.volume[k] * load.rho
        demand, hot_share = (
            mass * load.cp * wanted,
            wanted / rise if load.tempering and rise > wanted else 1.0,
        )
    part = min(load.left[k], table.flow[k] * load.rho * seconds / mass)
    abandoned = max(load.left[k] - part - most_left, 0.0)
    load.left[k] -= part + abandoned
    load.draws_unfinished += 1 if abandoned > 1e-9 else 0
    is_useful = T_hot >= table.T_useful[k] - LEEWAY
    met = min(mass * hot_share * load.cp * rise, demand) if is_useful else 0.0
    load.m_flow_tap += part * mass / dt
    load.outlet.m_flow += part * mass * hot_share / dt
    load.Q_flow += part * met / dt
    load.Q_flow_unmet += (part * (demand - met) + abandoned * demand) / dt
