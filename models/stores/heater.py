"""An electric element or a gas burner in a store, with its thermostat."""

import math
from collections.abc import Sequence

from solarfmu.component import Group, input_, parameter, power, state, temperature_input, work

from .layers import size_of

MAINTENANCE_RISE = 45.0  # K above the ambient, in the test of AS 4552
HEATING_SUBSTEP = 60.0  # s; in a draw, a thermostat just above its heater cycles within minutes
LONGEST_SUBSTEP = 900.0  # s; buoyancy and thermostats act at least this often


class Heater(Group):
    """It switches on below T_set − dead_band, and off on reaching T_set."""

    height = parameter(0.6, "1", "Relative height of the heater", min=0.0, max=1.0)
    sensor_height = parameter(0.7, "1", "Relative height of the heater's thermostat", min=0.0, max=1.0)
    dead_band = parameter(
        5.0, "dK", "Fall below T_set at which the thermostat switches on", min=0.0, max=100.0
    )
    efficiency = parameter(1.0, "1", "Heat to the water over energy bought", min=0.05, max=1.0)
    maintenance_rate = parameter(
        0.0,
        "W",
        "Gas that holds the store 45 K above ambient; above 0 it sets the store's UA",
        min=0.0,
        max=1e7,
    )
    UA_flue = parameter(
        0.0, "W/K", "Loss rate to the flue of the water above the burner, while that is off", min=0.0, max=1e6
    )

    Q_flow_max = input_(0.0, "W", "Heating power; 0 for no heater", min=0.0, max=1e9)
    T_set = temperature_input(60.0, "Temperature at which the thermostat switches off")
    enable = input_(1.0, "1", "Share of the power that is available", min=0.0, max=1.0)

    Q_flow = power("Heat given to the store")
    P = power("Electricity or fuel", "auxiliary")
    Q_flow_loss = power("Heat lost in combustion, and to the flue while off", "losses")

    used_if = {
        "Q_flow_max is not 0": "sensor_height dead_band T_set enable",
        "Q_flow_max is not 0; UA_flue is not 0": "height",
        "Q_flow_max is not 0; maintenance_rate is not 0": "efficiency",
    }
    assumed = "height T_set"
    usual = {"Q_flow_max": (50.0, 1e9), "efficiency": (0.3, 1.0), "maintenance_rate": (10.0, 2e4)}
    zero_means = {"maintenance_rate": "the store's own loss rates hold"}

    calling = state(False)
    substep = state(LONGEST_SUBSTEP)  # the longest that its thermostat allows next
    # At the start of the sub-step: its thermostat's reading, and the joules that would bring that to T_set.
    T_before = work(0.0)
    needed_before = work(0.0)


def check_heater(heater: Heater) -> None:
    """Refuse a thermostat that its heater cannot reach."""
    if heater.sensor_height < heater.height:
        raise ValueError("a heater's sensor_height is below its height, where it would never warm")


def maintenance_UA(heater: Heater) -> float:
    """The store's loss rate that a maintenance rate implies, by Morrison (2020), §9."""
    return heater.maintenance_rate * heater.efficiency / MAINTENANCE_RISE


def is_in_use(heater: Heater) -> bool:
    """Whether there is anything to compute."""
    return heater.Q_flow_max > 0.0 or heater.calling or heater.UA_flue > 0.0


def thermostat_heat(heater: Heater, T_after: float, needed: float, capacity: float, h: float) -> float:
    """The heat, in J, that a heater gives in a sub-step in which it has power for `h` seconds.

    Unheated, its thermostat has come to T_after, and `needed` joules would bring it to T_set. Both are taken
    to have changed evenly, so that the moments of switching fall inside the sub-step and the heat is
    continuous in the inputs. `capacity` is that of the water above the heater.
    """
    T_before, T_on = heater.T_before, heater.T_set - heater.dead_band
    share = 1.0  # of the sub-step, in which the thermostat calls
    if T_after >= heater.T_set:
        if not heater.calling or T_before >= heater.T_set:
            heater.calling = False
            return 0.0
        share = (heater.T_set - T_before) / (T_after - T_before)
    elif not heater.calling:
        if T_after >= T_on:
            return 0.0
        if T_before > T_on:
            share = (T_on - T_after) / (T_before - T_after)
    available = heater.Q_flow_max * heater.enable * h * share
    heater.calling = available < needed and T_after < heater.T_set
    growth = min(share * (needed - heater.needed_before), needed)
    if available <= needed or growth <= 0.0:
        return min(available, needed)
    # It caught up before the end. What the water has lost since is left, as far as the dead band allows.
    return max(available * (needed - growth) / (available - growth), needed - capacity * heater.dead_band)


def longest_substep(heater: Heater) -> float:
    """The sub-step that follows its thermostat's cycle."""
    if heater.Q_flow_max * heater.enable == 0.0:
        return LONGEST_SUBSTEP
    return HEATING_SUBSTEP if heater.calling else heater.substep


def plan_substep(heater: Heater, T_after: float, given: float, h: float) -> None:
    """Sub-steps are short while it heats. They then double, but end where its thermostat is due to call."""
    fall, margin = heater.T_before - T_after, T_after - (heater.T_set - heater.dead_band)
    longest = HEATING_SUBSTEP if given > 0.0 else min(2.0 * heater.substep, LONGEST_SUBSTEP)
    if fall > 0.0:
        longest = min(longest, h * margin / fall)
    heater.substep = max(longest, HEATING_SUBSTEP)


def time_off(heater: Heater, given: float, h: float) -> float:
    """For how much of `h` seconds a heater that gave `given` joules was off."""
    return max(h - given / heater.Q_flow_max, 0.0) if given > 0.0 else h


def cool_by_flue(
    heater: Heater,
    T: list[float],
    sizes: Sequence[float],
    count: int,
    capacity: float,
    T_air: float,
    off: float,
) -> float:
    """Let the `count` layers above a heater cool for `off` seconds. Returns the joules lost.

    `capacity` is that of a layer of size 1.
    """
    above = lost = 0.0
    for i in range(count):
        above += size_of(sizes, i)
    cooled = -math.expm1(-heater.UA_flue * off / (capacity * above))
    for i in range(count):
        fall = cooled * (T[i] - T_air)
        T[i] -= fall
        lost += fall * size_of(sizes, i) * capacity
    return lost


def clear_heater(heater: Heater) -> None:
    """Zero the means at the start of a step."""
    heater.Q_flow = heater.P = heater.Q_flow_loss = 0.0


def count_heat(heater: Heater, given: float, flue: float, dt: float) -> None:
    """Add the joules given to the store and lost to the flue to the means of a step."""
    bought = given / heater.efficiency
    heater.Q_flow += given / dt
    heater.P += bought / dt
    heater.Q_flow_loss += (bought - given + flue) / dt
