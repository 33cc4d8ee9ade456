"""Counts the time for which a fluid is colder or hotter than a liquid can be. No model freezes or boils."""

from solarfmu.component import T_MAX, T_MIN, ZERO_CELSIUS, Group, output, parameter, state

MARGIN = 0.01  # K; mains water at 0 °C, or a relief valve at 100 °C, passes no limit


class FluidLimits(Group):
    """Declare it beside the fluid's `cp`, and a scenario sets its parameters from the circuit's fluid."""

    T_freezing = parameter(
        ZERO_CELSIUS, "K", "Freezing point of the fluid", min=0.0, max=T_MAX, role="limit:freezing_point"
    )
    T_boiling = parameter(
        ZERO_CELSIUS + 100.0,
        "K",
        "Boiling point of the fluid",
        min=0.0,
        max=T_MAX,
        role="limit:boiling_point",
    )

    # Integers, as OpenModelica's import makes each Real an unknown of a circuit's loop, and fails on over 30.
    time_frozen = output(0, "", "Seconds for which fluid was below its freezing point", role="limit:frost")
    time_boiling = output(0, "", "Seconds for which fluid was above its boiling point", role="limit:boiling")
    T_coldest = output(T_MAX, "K", "Lowest temperature of the fluid so far", role="limit:lowest")
    T_hottest = output(T_MIN, "K", "Highest temperature of the fluid so far", role="limit:highest")

    frozen = state(0.0)
    boiling = state(0.0)


class DrainingLimits(FluidLimits):
    """The limits of a component that may lie in a drain-back loop."""

    drains = parameter(False, "", "Whether the component drains while there is no flow", role="limit:drains")


def watch(limits: FluidLimits, T_low: float, T_high: float, dt: float) -> None:
    """Record the fluid's extreme temperatures, and any time below freezing or above boiling.

    Call it at the end of each step.

    Args:
        limits: The component's FluidLimits, which this call updates.
        T_low: The lowest temperature of the component's fluid, in K.
        T_high: The highest temperature of the component's fluid, in K.
        dt: The length of the step, in s.
    """
    limits.T_coldest, limits.T_hottest = min(limits.T_coldest, T_low), max(limits.T_hottest, T_high)
    if T_low < limits.T_freezing - MARGIN:
        limits.frozen += dt
        limits.time_frozen = whole_seconds(limits.frozen)
    if T_high > limits.T_boiling + MARGIN:
        limits.boiling += dt
        limits.time_boiling = whole_seconds(limits.boiling)


def whole_seconds(time: float) -> int:
    """The nearest that an FMI Integer can hold."""
    return int(min(time, 2e9) + 0.5)


def span(T: list[float], count: int) -> tuple[float, float]:
    """The lowest and the highest of the first `count` temperatures."""
    low = high = T[0]
    for i in range(1, count):
        low, high = min(low, T[i]), max(high, T[i])
    return low, high
