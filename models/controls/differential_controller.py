"""The differential controller of a solar circuit."""

from solarfmu.component import (
    T_MAX,
    ZERO_CELSIUS,
    Component,
    input_,
    parameter,
    state,
    switch,
    temperature_input,
    temperature_parameter,
)


class DifferentialController(Component):
    """An on-off controller with hysteresis and three upper limits: Type 102 of Morrison (2020), appendix 10.

    It switches on when T_upper − T_lower reaches dT_on, and off when that falls below dT_off. It is off
    while T_lower, T_check1 or T_check2 is above its limit. After that it needs dT_on again.

    With frost_protection it also circulates the store's heat, whatever those limits say, from when T_upper
    falls below T_frost_on until that reaches T_frost_off.

    Type 102 also limits how often it may switch within a step. Here the master does that for every
    controller, as set in the scenario's [simulation].
    """

    T_lower_max = temperature_parameter(95.0, "Limit on T_lower")
    T_check1_max = temperature_parameter(95.0, "Limit on T_check1")
    T_check2_max = temperature_parameter(130.0, "Limit on T_check2")
    frost_protection = parameter(False, "", "Whether the pump runs to keep the collector from freezing")
    T_frost_on = temperature_parameter(4.0, "T_upper below which frost protection starts")
    T_frost_off = temperature_parameter(7.0, "T_upper at which frost protection stops")

    T_upper = temperature_input(20.0, "Temperature of the source, such as the collector")
    T_lower = temperature_input(20.0, "Temperature of the sink, such as the bottom of the store")
    T_check1 = temperature_input(20.0, "A temperature to limit, such as the top of the store")
    T_check2 = temperature_input(20.0, "Another temperature to limit, such as the collector")
    dT_on = input_(
        6.0, "dK", "T_upper less T_lower at which the controller switches on", min=-200.0, max=200.0
    )
    dT_off = input_(
        2.0, "dK", "T_upper less T_lower below which the controller switches off", min=-200.0, max=200.0
    )

    signal = switch("1 for on and 0 for off")
    protecting = switch("1 while frost protection is on")

    used_if = {"frost_protection is true": "T_frost_on T_frost_off"}
    assumed = "T_upper T_lower"
    usual = dict.fromkeys(("T_lower_max", "T_check1_max", "T_check2_max"), (ZERO_CELSIUS + 15.0, T_MAX))

    collecting = state(False)

    def initialize(self) -> None:
        if self.T_frost_off < self.T_frost_on:
            raise ValueError("T_frost_off must not be below T_frost_on")

    def step(self, time: float, dt: float) -> None:
        if self.dT_off > self.dT_on:
            raise ValueError("dT_off must not be above dT_on")
        threshold = self.dT_off if self.collecting else self.dT_on
        limited = (
            self.T_lower > self.T_lower_max
            or self.T_check1 > self.T_check1_max
            or self.T_check2 > self.T_check2_max
        )
        self.collecting = self.T_upper - self.T_lower >= threshold and not limited
        T_safe = self.T_frost_off if self.protecting > 0.0 else self.T_frost_on
        self.protecting = 1.0 if self.frost_protection and self.T_upper < T_safe else 0.0
        self.signal = 1.0 if self.collecting else self.protecting
