"""A heater in a store, with its thermostat."""

from solarfmu.component import Group, input_, parameter, power, state, temperature_input


class Heater(Group):
    """It switches on below T_set − dead_band, and off on reaching T_set."""

    height = parameter(0.6, "1", "Relative height of the heater", min=0.0, max=1.0)
    sensor_height = parameter(0.7, "1", "Relative height of its thermostat", min=0.0, max=1.0)
    dead_band = parameter(5.0, "dK", "Fall below T_set at which it switches on", min=0.0, max=100.0)

    Q_flow_max = input_(0.0, "W", "Heating power; 0 for no heater", min=0.0, max=1e9)
    T_set = temperature_input(60.0, "Temperature at which it switches off")
    enable = input_(1.0, "1", "Share of the power that is available", min=0.0, max=1.0)

    Q_flow = power("Heat given to the store", "auxiliary")

    calling = state(False)


def thermostat_heat(heater: Heater, T_before: float, T_after: float, needed: float, h: float) -> float:
    """The heat, in J, that a heater gives in `h` seconds.

    Unheated, its sensor went from T_before to T_after, and `needed` joules would bring it to T_set. The
    moments of switching on and off fall inside the interval, so the heat is continuous in the inputs.
    """
    T_on = heater.T_set - heater.dead_band
    if T_after >= heater.T_set:
        heater.calling = False
        return 0.0
    if not heater.calling:
        if T_after >= T_on:
            return 0.0
        if T_before > T_on:
            h *= (T_on - T_after) / (T_before - T_after)
    available = heater.Q_flow_max * heater.enable * h
    heater.calling = available < needed
    return min(available, needed)
