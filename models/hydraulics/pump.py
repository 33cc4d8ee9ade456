"""A circulation pump."""

from solarfmu.component import (
    NO_FLOW,
    Component,
    DrivenOutlet,
    Inlet,
    flow,
    input_,
    parameter,
    power,
    specific_heat,
)

from ..physics.held_fluid import HeldFluid, send
from ..physics.pump_duty import PumpDuty, count_duty


class Pump(Component):
    """A pump that sets the flow round its circuit.

        ṁ = signal m_flow_nominal
        P = P_standby + P_nominal signal^power_exponent

    The share heat_fraction of the running power warms the fluid. In a closed circuit the flow at the inlet
    is the pump's own. In a host that delays each connection by a step, fluid still arrives after the pump
    has stopped. The pump holds that fluid until its next start, so that no heat is lost.
    """

    m_flow_nominal = parameter(0.05, "kg/s", "Flow at full signal", min=0.0, max=1e4)
    P_nominal = parameter(40.0, "W", "Electric power at full signal, above P_standby", min=0.0, max=1e7)
    P_standby = parameter(0.0, "W", "Electric power that is always drawn", min=0.0, max=1e7)
    power_exponent = parameter(1.0, "1", "1 for on-off control, up to 3 for speed control", min=1.0, max=3.0)
    heat_fraction = parameter(0.0, "1", "Share of the running power that heats the fluid", min=0.0, max=1.0)
    cp = specific_heat()

    signal = input_(1.0, "1", "Share of the nominal flow", min=0.0, max=1.0)
    inlet = Inlet()
    outlet = DrivenOutlet()

    P = power("Electric power", "parasitic")
    Q_flow = power("Heat given to the fluid", "gains")
    held = HeldFluid()
    duty = PumpDuty()

    assumed = "m_flow_nominal"
    usual = {"m_flow_nominal": (2e-3, 1e4), "P_nominal / m_flow_nominal": (5.0, 2e4)}

    def step(self, time: float, dt: float) -> None:
        m_flow = self.signal * self.m_flow_nominal
        m_flow = self.outlet.m_flow = m_flow if m_flow > NO_FLOW else 0.0
        self.outlet.forward.T = send(self.held, flow(self.inlet), self.inlet.forward.T, m_flow, self.cp, dt)
        self.P, self.Q_flow = self.P_standby, 0.0
        count_duty(self.duty, m_flow > 0.0, dt)
        if m_flow > 0.0:
            running = self.P_nominal * (self.signal**self.power_exponent if self.signal < 1.0 else 1.0)
            self.P += running
            self.Q_flow = self.heat_fraction * running
            self.outlet.forward.T += self.Q_flow / (m_flow * self.cp)
