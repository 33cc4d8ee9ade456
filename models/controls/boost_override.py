"""A user's override of an off-peak booster."""

import math

from solarfmu.component import (
    Choice,
    Component,
    input_,
    parameter,
    state,
    switch,
    temperature_input,
    temperature_parameter,
)

from ..physics.calendar import DAY, HOUR


class Boost(Choice):
    """What ends a boost."""

    TIMED = 1
    ONE_SHOT = 2


class BoostOverride(Component):
    """Enables a booster when the water runs cold: Type 176 of Morrison (2020), §7.1 and appendix 7.

    Timed, it is on for `duration` after T falls below T_boost, and starts again if T is still below.

    As a one-shot it is on until the booster has run and its thermostat has stopped it, which it sees in
    Q_flow_booster. It is then locked out until the next midnight. If the booster has not started by
    midnight, the request lapses.

    Combine its signal with the tariff's by `or`, and connect the result to the heater's `enable`.
    """

    mode = parameter(Boost.ONE_SHOT, "", "Whether a timer or the booster's thermostat ends the boost")
    T_boost = temperature_parameter(45.0, "Temperature below which the user boosts")
    duration = parameter(2 * HOUR, "s", "Length of a timed boost", min=1.0, max=366 * DAY)

    T = temperature_input(60.0, "Watched temperature, such as the top of the store")
    Q_flow_booster = input_(0.0, "W", "Power of the booster, for the one-shot", min=0.0, max=1e9)

    signal = switch("Share of the step for which the boost is enabled")

    used_if = {"mode is timed": "duration", "mode is one_shot": "Q_flow_booster"}
    assumed = "T Q_flow_booster"

    remaining = state(0.0)  # of a timed boost
    requested_until = state(-1e18)
    booster_ran = state(False)
    locked_until = state(-1e18)

    def step(self, time: float, dt: float) -> None:
        on = timed(self, dt) if self.mode == Boost.TIMED else one_shot(self, time, dt)
        self.signal = min(on / dt, 1.0)


def timed(boost: BoostOverride, dt: float) -> float:
    """The time for which a timed boost is on in this step."""
    if boost.T < boost.T_boost and boost.remaining < dt:
        boost.remaining += boost.duration * math.ceil((dt - boost.remaining) / boost.duration)
    on = min(boost.remaining, dt)
    boost.remaining -= on
    return on


def one_shot(boost: BoostOverride, time: float, dt: float) -> float:
    """The time for which a one-shot boost is on in this step."""
    end = time + dt
    if boost.booster_ran:
        if boost.Q_flow_booster > 0.0:
            return dt
        boost.booster_ran, boost.requested_until = False, time
        boost.locked_until = math.ceil(time / DAY) * DAY
        return 0.0
    if boost.T < boost.T_boost and end > boost.locked_until:
        boost.requested_until = math.ceil(end / DAY) * DAY
    on = max(min(end, boost.requested_until) - max(time, boost.locked_until), 0.0)
    boost.booster_ran = on > 0.0 and boost.Q_flow_booster > 0.0
    return on
