"""A delay timer."""

from solarfmu.component import Component, input_, parameter, state, switch

from ..physics.calendar import DAY, HOUR


class DelayTimer(Component):
    """Holds a signal at 0 for a time after a trigger: Type 177 of Morrison (2020), appendix 8.

    The signal is normally 1. It is 0 for `delay` after the trigger turns on, or until the trigger turns off
    again. Use it to keep a booster off while the solar pump has only just started.
    """

    delay = parameter(5 * HOUR, "s", "Time for which the signal is 0", min=0.0, max=366 * DAY)

    trigger = input_(0.0, "1", "On if above 0, such as a pump's signal", min=0.0, max=1.0)

    signal = switch("Share of the step that is outside the delay")

    elapsed = state(0.0)

    assumed = "trigger"

    def initialize(self) -> None:
        self.signal = 1.0

    def step(self, time: float, dt: float) -> None:
        if self.trigger > 0.0:
            self.signal = 1.0 - min(max(self.delay - self.elapsed, 0.0), dt) / dt
            self.elapsed += dt
        else:
            self.signal, self.elapsed = 1.0, 0.0
