"""A pipe with heat loss and heat capacity."""

import math

from solarfmu.component import (
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Component,
    density,
    output,
    parameter,
    power,
    specific_heat,
    state,
    stored_energy,
    temperature_input,
    temperature_parameter,
    work,
)

from ..physics.fluid_limits import DrainingLimits, span, watch
from ..physics.reversible_ports import (
    ReversibleInlet,
    ReversibleOutlet,
    entering_temperature,
    let_out,
    pass_through,
    signed_flow,
)
from .pipe_run import LONGEST_SUBSTEP, pass_nodes

MAX_NODES = 50


class Pipe(Component):
    """A pipe with heat loss and heat capacity.

    Each node along the flow obeys

        C dT/dt = ṁ cp (T_upstream − T) − UA (T_node_mean − T_ambient)

    With any number of nodes the steady state is that of plug flow,
    T_out − T_ambient = (T_in − T_ambient) exp(−UA / (ṁ cp)). More nodes keep a front sharper: the
    default suits a year's energy, and about 20 follow a measured step in temperature.

    The flow may reverse. The nodes then keep their positions, and T_sensor stays at the outlet end. Each port
    has a temperature for fluid that leaves by it. At the port by which fluid enters, that is the temperature
    of the node there, or in a pipe with no capacity, the temperature given at the other port.
    """

    length = parameter(10.0, "m", "Length", min=0.0, max=1e5)
    diameter = parameter(0.016, "m", "Inner diameter; 0 leaves out the fluid's capacity", min=0.0, max=5.0)
    U = parameter(0.2, "W/(m.K)", "Heat loss rate per length", min=0.0, max=1e3)
    wall_capacity = parameter(0.0, "J/(m.K)", "Heat capacity of the wall per length", min=0.0, max=1e7)
    nodes = parameter(2, "", "Nodes along the flow", min=1, max=MAX_NODES)
    cp = specific_heat()
    rho = density()
    T_start = temperature_parameter(20.0, "Initial temperature")

    T_ambient = temperature_input(20.0, "Temperature round the pipe", receives="Q_flow_loss")
    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()

    T_sensor = output(ROOM_TEMPERATURE, "K", "Temperature at the outlet end, also with no flow")
    Q_flow_loss = power("Heat lost to the surroundings", "losses")
    E_stored = stored_energy("Heat in the fluid and the wall")
    limits = DrainingLimits()

    assumed = "length U T_ambient"
    usual = {"diameter": (0.003, 1.5), "U": (0.01, 50.0), "length": (0.05, 1e5)}
    zero_means = {"diameter": "the pipe holds no fluid, and its flow passes freely"}

    T = state([0.0] * MAX_NODES, count="nodes")
    node_capacity = work(0.0)

    def initialize(self) -> None:
        fluid = self.rho * self.cp * math.pi * self.diameter * self.diameter / 4.0
        self.node_capacity = (fluid + self.wall_capacity) * self.length / self.nodes
        for i in range(self.nodes):
            self.T[i] = self.T_start
        self.outlet.forward.T = self.inlet.backward.T = self.T_sensor = self.T_start
        self.E_stored = self.node_capacity * self.nodes * (self.T_start - ZERO_CELSIUS)

    def step(self, time: float, dt: float) -> None:
        self.outlet.m_flow = signed_flow(self.inlet)
        W, C, UA = self.outlet.m_flow * self.cp, self.node_capacity, self.U * self.length / self.nodes
        substeps = math.ceil(dt / LONGEST_SUBSTEP) if W * C != 0.0 and self.nodes > 1 else 1
        T_in, h, T_out, lost = entering_temperature(self.inlet, self.outlet), dt / substeps, 0.0, 0.0
        for _ in range(substeps):
            T_leaving, loss = pass_nodes(self.T, self.T, self.nodes, T_in, W, C, UA, self.T_ambient, h)
            T_out += T_leaving
            lost += loss
        self.T_sensor = self.T[self.nodes - 1]
        if C > 0.0:
            self.inlet.backward.T, self.outlet.forward.T = self.T[0], self.T_sensor
        else:
            pass_through(self.inlet, self.outlet)
        let_out(self.inlet, self.outlet, T_out / substeps)
        self.Q_flow_loss = lost / substeps
        self.E_stored = 0.0
        for i in range(self.nodes):
            self.E_stored += C * (self.T[i] - ZERO_CELSIUS)
        if W != 0.0 or not self.limits.drains:
            low, high = span(self.T, self.nodes)
            watch(self.limits, low, high, dt)
