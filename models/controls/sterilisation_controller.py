"""A controller that has a store sterilised when it has been cool for too long."""

from solarfmu.component import Component, parameter, state, switch, temperature_input, temperature_parameter

from ..physics.calendar import DAY, HOUR


class SterilisationController(Component):
    """Calls for a sterilising boost: Type 178 of Morrison (2020), §7.3 and appendix 9.

    It switches on when T has been below T_threshold for `period`, counted from the start of the run at
    first. It switches off when T has then been at T_threshold or above for `hold_time` without a break, but
    never in the step in which T first gets there. So the heater's thermostat must keep T above the threshold:
    its set point less its dead band should be at least T_threshold.
    """

    T_threshold = temperature_parameter(60.0, "Temperature that sterilises")
    period = parameter(3 * DAY, "s", "Longest time below the threshold", min=0.0, max=366 * DAY)
    hold_time = parameter(0.5 * HOUR, "s", "Time for which the threshold is to be held", min=0.0, max=DAY)

    T = temperature_input(20.0, "Watched temperature")

    signal = switch("Share of the step for which the controller calls for the boost")

    cool_for = state(0.0)
    held_for = state(0.0)
    boosting = state(False)

    assumed = "T"

    def step(self, time: float, dt: float) -> None:
        on = 0.0
        if self.T < self.T_threshold:
            self.cool_for += dt
            self.held_for = 0.0
            on = dt if self.boosting else min(max(self.cool_for - self.period, 0.0), dt)
            self.boosting = on > 0.0
        else:
            self.cool_for = 0.0
            if self.boosting:
                on = dt if self.held_for == 0.0 else min(max(self.hold_time - self.held_for, 0.0), dt)
                self.held_for += dt
                self.boosting = self.held_for < self.hold_time
        self.signal = on / dt
