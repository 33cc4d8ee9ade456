"""The collector emulator of Perers and Bales (2002), §3."""

import math

from solarfmu.component import (
    ROOM_TEMPERATURE,
    T_MAX,
    T_MIN,
    Choice,
    Component,
    Inlet,
    Outlet,
    flow,
    output,
    parameter,
    power,
    specific_heat,
    temperature_input,
    temperature_parameter,
)

from ..physics.flow_path import arithmetic_weight, relax
from ..physics.plane_weather import irradiance
from .efficiency import Absorber, expose, prepare_absorber
from .gain_curve import gain, loss_secant

LONGEST_SUBSTEP = 30.0  # s
PASSES = 8


class Alternative(Choice):
    """What the rig controls, and where the mean temperature comes from."""

    POWER = 1
    OUTLET = 2
    IMPLICIT = 3


class CollectorEmulator(Component, Absorber):
    """The set points for a heater that stands in for a collector in a system test.

    P_out is eq. 5 of Perers and Bales (2002), or any other efficiency form of Collector, at the mean T_mean
    of inlet and outlet. `alternative` chooses among the three of their §3:

        power      Q_flow = P_out area, eq. 6, within the heater's limits; the outlet is measured
        outlet     T_out = T_in + P_out area / (ṁ cp), eq. 7; the outlet is measured
        implicit   T_out is the solution of eqs. 5 and 7 together, eq. 8; only the inlet is measured

    Q_flow and outlet.forward.T are the set points, and always agree with each other.

    With a measured outlet, the term a5 dT_mean/dt feeds the heater's own effect back to it. That loop is
    stable only if `smoothing` and half the step together exceed a5 area / (2 ṁ cp). Smoothing delays the
    stored heat, and loses none of it.

    Below `m_flow_min` the heater is off, and T_mean follows eq. 5 without flow, for the pump's controller.
    Eq. 5 has its capacity at the mean temperature, so a sudden rise of the inlet first lowers the outlet.
    """

    alternative = parameter(Alternative.IMPLICIT, "", "What the rig controls")
    area = parameter(2.0, "m2", "Reference area of the collectors that are emulated", min=1e-3, max=1e6)
    Q_flow_min = parameter(-1e9, "W", "power: least power; 0 for a rig with no cooler", min=-1e9, max=0.0)
    Q_flow_max = parameter(1e9, "W", "power: the heater's rating", min=0.0, max=1e9)
    smoothing = parameter(
        120.0, "s", "power, outlet: time constant of the filter before dT_mean/dt", min=0.0, max=3600.0
    )
    m_flow_min = parameter(1e-3, "kg/s", "Flow below which the pump counts as off", min=1e-6, max=1e4)
    cp = specific_heat()
    T_start = temperature_parameter(20.0, "Initial mean temperature")

    inlet = Inlet()
    T_out_measured = temperature_input(20.0, "power, outlet: measured temperature at the emulator's outlet")
    outlet = Outlet()

    T_mean = output(ROOM_TEMPERATURE, "K", "Mean temperature of the emulated collector, after smoothing")
    G_plane = output(0.0, "W/m2", "Irradiance in the plane", mean=True, role="plane:irradiance")
    Q_flow_incident = power("Irradiance on the area", "incident")
    Q_flow = power("Heat to give to the fluid", "collected")

    used_if = {
        "alternative is power": "Q_flow_min Q_flow_max",
        "alternative is not implicit": "smoothing T_out_measured",
    }
    assumed = "area"

    def initialize(self) -> None:
        prepare_absorber(self)
        self.outlet.forward.T = self.T_mean = self.T_start

    def step(self, time: float, dt: float) -> None:
        expose(self)
        self.outlet.m_flow = flow(self.inlet)
        T_in, W = self.inlet.forward.T, self.outlet.m_flow * self.cp
        if self.outlet.m_flow < self.m_flow_min:
            implicit_rise(self, 0.0, dt)
            rise = 0.0
        elif self.alternative == Alternative.IMPLICIT:
            rise = implicit_rise(self, W / self.area, dt)
        else:
            Q_flow = measured_output(self, dt) * self.area  # eq. 6
            if self.alternative == Alternative.POWER:
                Q_flow = min(max(Q_flow, self.Q_flow_min), self.Q_flow_max)
            rise = min(max(Q_flow / W, T_MIN - T_in), T_MAX - T_in)  # eq. 7
        self.outlet.forward.T = T_in + rise
        self.Q_flow = W * rise
        self.G_plane = irradiance(self.weather)
        self.Q_flow_incident = self.area * self.G_plane


def measured_output(e: CollectorEmulator, dt: float) -> float:
    """Eq. 5 in W/m², at the measured mean temperature."""
    T_m = 0.5 * (e.inlet.forward.T + e.T_out_measured)
    change = (T_m - e.T_mean) * dt / (dt + e.smoothing)
    e.T_mean += change
    return gain(e.curve, T_m) - e.a5 * change / dt


def implicit_rise(e: CollectorEmulator, W: float, dt: float) -> float:
    """Eq. 8: advance T_mean by a5 dT_mean/dt = q(T_mean) − W (T_out − T_in), where W is ṁ cp per area.

    Returns the mean of T_out − T_in. The loss is made linear as in Collector, and as there, the mean moves
    towards the outlet at flows so low that the outlet would pass stagnation.
    """
    curve, T_in, substeps = e.curve, e.inlet.forward.T, math.ceil(dt / LONGEST_SUBSTEP)
    rise = 0.0
    for _ in range(substeps):
        T_start = T_during = e.T_mean
        stretch = 2.0  # (T_out − T_in) / (T_mean − T_in)
        for _ in range(PASSES):
            U = loss_secant(curve, T_during - curve.T_sink)
            stretch = 1.0 / (1.0 - arithmetic_weight(W, U))
            q = gain(curve, T_during) - U * (T_start - T_during)
            e.T_mean, T_during = relax(T_start, T_in, stretch * W, e.a5, q, U, 0.0, dt / substeps)
        rise += stretch * (T_during - T_in) / substeps
    return rise
