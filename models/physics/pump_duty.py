"""Counts how long a pump runs and how often it starts."""

from solarfmu.component import Group, output, state

from .fluid_limits import whole_seconds


class PumpDuty(Group):
    """The outputs are Integers for the reason that those of FluidLimits are."""

    time_running = output(0, "", "Seconds for which the pump has run, at any speed", role="pump:time")
    starts = output(0, "", "How often the pump has started", role="pump:starts")

    seconds = state(0.0)
    was_on = state(False)


def count_duty(duty: PumpDuty, on: bool, dt: float) -> None:
    """Count a time for which the pump was on or off."""
    if on:
        duty.seconds += dt
        duty.time_running = whole_seconds(duty.seconds)
        if not duty.was_on:
            duty.starts += 1
    duty.was_on = on
