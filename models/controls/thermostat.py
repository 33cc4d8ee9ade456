"""A thermostat."""

from solarfmu.component import Choice, Component, parameter, switch, temperature_input


class Action(Choice):
    """What a thermostat calls for."""

    HEATING = 1
    COOLING = 2


class Thermostat(Component):
    """An on-off thermostat with a dead band.

    For heating it switches on below T_set − dead_band, and off on reaching T_set. For cooling it switches on
    above T_set + dead_band, and off on falling to T_set.
    """

    action = parameter(Action.HEATING, "", "Whether the thermostat calls for heat or for cooling")
    dead_band = parameter(
        5.0, "dK", "Distance from T_set at which the thermostat switches on", min=0.0, max=100.0
    )

    T = temperature_input(20.0, "Measured temperature")
    T_set = temperature_input(60.0, "Temperature at which the thermostat switches off")

    signal = switch("1 for on and 0 for off")

    assumed = "T T_set"

    def step(self, time: float, dt: float) -> None:
        shortfall = self.T_set - self.T if self.action == Action.HEATING else self.T - self.T_set
        self.signal = 1.0 if shortfall > (0.0 if self.signal > 0.0 else self.dead_band) else 0.0
