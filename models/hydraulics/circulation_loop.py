"""The pipes that keep hot water ready at the taps of a large building."""

import math

from solarfmu.component import (
    NO_FLOW,
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Component,
    DrivenOutlet,
    Group,
    Inlet,
    Outlet,
    flow,
    input_,
    output,
    parameter,
    power,
    specific_heat,
    stored_energy,
    temperature_input,
    temperature_parameter,
)

from ..physics.fluid_limits import FluidLimits, watch
from ..physics.held_fluid import HeldFluid, send
from ..physics.pump_duty import PumpDuty, count_duty
from .pipe_run import LONGEST_SUBSTEP, pass_pipe


class Circulation(Group):
    """The pumped flow: it leaves cooled by the outlet, passes a store, and comes back hot by the inlet."""

    inlet = Inlet()
    outlet = DrivenOutlet()


class CirculationLoop(Component):
    """A hot water main with a pumped return, as in the Solarhaus Freiburg: Gemmell et al. (1986), §3.5.

    The draw and the circulation both pass the supply pipe. At its end the draw leaves for the taps, and the
    circulation goes on through the return pipe. Each pipe is one node,

        C dT/dt = ṁ cp (T_in − T) − UA (T_mean − T_ambient)

    whose steady state is that of plug flow. Put the loop between the store and the load, and lead
    `circulation` through a second port of the store. A TimeSwitch can give the signal. The defaults of the
    pipes are those of table 3.5.1.
    """

    m_flow_nominal = parameter(0.05, "kg/s", "Circulation at full signal", min=0.0, max=1e4)
    P_nominal = parameter(25.0, "W", "Electric power at full signal", min=0.0, max=1e7)
    UA_supply = parameter(6.0, "W/K", "Heat loss rate of the supply pipe", min=0.0, max=1e6)
    UA_return = parameter(10.0, "W/K", "Heat loss rate of the return pipe", min=0.0, max=1e6)
    supply_capacity = parameter(62e3, "J/K", "Heat capacity of the full supply pipe", min=0.0, max=1e10)
    return_capacity = parameter(127e3, "J/K", "Heat capacity of the full return pipe", min=0.0, max=1e10)
    cp = specific_heat()
    T_start = temperature_parameter(20.0, "Initial temperature")

    signal = input_(1.0, "1", "Share of the nominal circulation", min=0.0, max=1.0)
    T_ambient = temperature_input(20.0, "Temperature round the pipes", receives="Q_flow_loss")
    inlet = Inlet()
    outlet = Outlet()
    circulation = Circulation()

    T_supply = output(ROOM_TEMPERATURE, "K", "Temperature at the end of the supply pipe")
    T_return = output(ROOM_TEMPERATURE, "K", "Temperature at the end of the return pipe")
    P = power("Electric power", "parasitic")
    Q_flow_loss = power("Heat lost to the surroundings", "losses")
    E_stored = stored_energy("Heat in both pipes")
    held = HeldFluid()
    limits = FluidLimits()
    duty = PumpDuty()

    assumed = "UA_supply UA_return"
    usual = {"P_nominal / m_flow_nominal": (5.0, 5e4)}

    def initialize(self) -> None:
        self.T_supply = self.T_return = self.T_start
        self.outlet.forward.T = self.circulation.outlet.forward.T = self.T_start
        self.E_stored = heat_content(self)

    def step(self, time: float, dt: float) -> None:
        pumped, drawn = self.signal * self.m_flow_nominal, flow(self.inlet)
        pumped = pumped if pumped > NO_FLOW else 0.0
        T_in, back = self.inlet.forward.T, self.circulation.inlet
        T_pumped = send(self.held, flow(back), back.forward.T, pumped, self.cp, dt)
        if pumped > 0.0:
            T_in += (T_pumped - T_in) * pumped / (pumped + drawn)
        W_supply, W_return, T_ambient = (pumped + drawn) * self.cp, pumped * self.cp, self.T_ambient

        substeps = math.ceil(dt / LONGEST_SUBSTEP)
        h, T_taps, T_back, loss = dt / substeps, 0.0, 0.0, 0.0
        for _ in range(substeps):
            self.T_supply, T_end, supply_loss = pass_pipe(
                self.T_supply, T_in, W_supply, self.supply_capacity, self.UA_supply, T_ambient, h
            )
            self.T_return, T_out, return_loss = pass_pipe(
                self.T_return, T_end, W_return, self.return_capacity, self.UA_return, T_ambient, h
            )
            T_taps += T_end
            T_back += T_out
            loss += supply_loss + return_loss

        self.outlet.m_flow, self.outlet.forward.T = drawn, T_taps / substeps
        self.circulation.outlet.m_flow, self.circulation.outlet.forward.T = pumped, T_back / substeps
        self.P = self.signal * self.P_nominal
        count_duty(self.duty, pumped > 0.0, dt)
        self.Q_flow_loss = loss / substeps
        self.E_stored = heat_content(self)
        watch(self.limits, min(self.T_supply, self.T_return), max(self.T_supply, self.T_return), dt)


def heat_content(loop: CirculationLoop) -> float:
    """Of both pipes, above 0 °C."""
    in_supply = loop.supply_capacity * (loop.T_supply - ZERO_CELSIUS)
    return in_supply + loop.return_capacity * (loop.T_return - ZERO_CELSIUS)
