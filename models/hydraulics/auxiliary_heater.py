"""A heater in series with the flow."""

from solarfmu.component import (
    Component,
    Inlet,
    Outlet,
    flow,
    input_,
    parameter,
    power,
    specific_heat,
    temperature_input,
)


class AuxiliaryHeater(Component):
    """A modulating flow-through heater with neither capacity nor standing loss.

        Q = min(enable Q_flow_max, ṁ cp (T_set − T_in)), and never below 0

    The energy that it buys, Q / efficiency, counts as auxiliary, and what exceeds Q as a loss.
    """

    Q_flow_max = parameter(25_000.0, "W", "Greatest heat to the fluid", min=0.0, max=1e9)
    efficiency = parameter(1.0, "1", "Heat to the fluid over energy bought", min=0.05, max=1.0)
    cp = specific_heat()

    T_set = temperature_input(55.0, "Outlet temperature to reach")
    enable = input_(1.0, "1", "Share of the power that is available", min=0.0, max=1.0)
    inlet = Inlet()
    outlet = Outlet()

    Q_flow = power("Heat given to the fluid")
    P = power("Electricity or fuel", "auxiliary")
    Q_flow_loss = power("Heat lost in conversion", "losses")

    assumed = "T_set"
    usual = {"Q_flow_max": (100.0, 1e9), "efficiency": (0.3, 1.0)}

    def step(self, time: float, dt: float) -> None:
        self.outlet.m_flow = flow(self.inlet)
        W, T_in = self.outlet.m_flow * self.cp, self.inlet.forward.T
        self.Q_flow = min(self.enable * self.Q_flow_max, W * max(self.T_set - T_in, 0.0))
        self.outlet.forward.T = T_in + self.Q_flow / W if W > 0.0 else T_in
        self.P = self.Q_flow / self.efficiency
        self.Q_flow_loss = self.P * (1.0 - self.efficiency)
