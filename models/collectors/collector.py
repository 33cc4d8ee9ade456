"""A solar collector: the quasi-dynamic model of Perers and Bales (2002), and TRNAUS's Type 101."""

import math

from solarfmu.component import Component, parameter

from ..physics.reversible_ports import (
    ReversibleInlet,
    ReversibleOutlet,
    entering_temperature,
    let_out,
    pass_through,
    signed_flow,
)
from .absorber_nodes import LONGEST_SUBSTEP, march, mirror
from .collector_array import CollectorArray, prepare_array, report_array, total_area, watch_array
from .efficiency import Efficiency, expose


class Collector(Component, CollectorArray):
    """A solar collector, or an array of them, from its ISO 9806 datasheet or another efficiency curve.

    Per unit of the reference area it gains q − a5 dT/dt, where `efficiency` chooses q:

        iso9806       eta0_b S − a6 u G − a1 ΔT − a2 ΔT² − a3 u ΔT + (a4 − a7 u) G_L − a8 ΔT⁴
        linear        FR_tau_alpha S − FR_UL (T_in − T_air), at the test flow
        quadratic     eta0_b S − (a1 + B G) (T − T_sink) − a2 (T − T_sink)²
        fourth_power  eta0_b S − a1 (T − T_sink) − a_radiation (T⁴ − T_sink⁴)
        unglazed      eta0_b (S + G_L) − (a1 + a3 u) ΔT − a2 ΔT² + condensation
        dewar         eta0_b S − K1 ΔT − tube_density (K2 (Ts − T_air) + K3 ε (Ts⁴ − T_air⁴))

        S = Kb G_beam + K_sky G_sky + K_ground G_ground     G_L = E_longwave − σ T_air⁴
        ΔT = T − T_air     T_sink = T_air − sky_allowance     u = wind_speed − wind_reference

    The first is eq. 5 of Perers and Bales (2002), whose c1 to c6 are a1 to a6. The others are eq. B.1 of
    Gemmell et al. (1986) and eqs. 1, 2, 3 and 7 of Morrison (2020). T is the mean of inlet and outlet, and Ts
    the temperature of a tube's selective surface. Even powers of a difference take its sign, so that a cold
    collector warms. A parameter whose description begins with a choice counts only with that choice.

    The equation holds for each of several nodes along the flow. With one node, the steady state is exactly
    the datasheet's. More nodes follow transients and low flows better, since a node's capacity is taken at
    its outlet. At flows so low that the arithmetic mean would carry a node's outlet past stagnation, the
    mean moves towards the outlet. The linear form's steady state is exact for any nodes and any flow. The
    fluid neither boils nor freezes.

    With `hx_effectiveness`, the ports are the cold side of a heat exchanger in the collector's own loop, and
    the steady gain is that of F'R in Gemmell's eq. B.2.

    The flow may reverse. The nodes then keep their positions, and T_sensor stays at the outlet end. Each port
    has a temperature for fluid that leaves by it. At the port by which fluid enters, that is the temperature
    of the node there. With no capacity, or with `hx_effectiveness`, it is the temperature given at the other
    port. Behind such an exchanger, the collector's own loop always runs forwards.

    The system's balance counts the heat given to the fluid. The collector's own loss and stored heat are
    outputs outside that balance.
    """

    hx_effectiveness = parameter(
        0.0, "1", "linear: effectiveness of the loop's heat exchanger; 0 for none", min=0.0, max=1.0
    )
    hx_flow_ratio = parameter(
        1.0, "1", "linear: ṁ cp in the collector's loop over that at the ports", min=0.01, max=100.0
    )

    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()

    used_if = {"hx_effectiveness is not 0": "hx_flow_ratio"}
    usual = {"hx_effectiveness": (0.1, 1.0)}
    zero_means = {"hx_effectiveness": "the loop has no heat exchanger, and all of its heat passes"}

    def initialize(self) -> None:
        if self.hx_effectiveness > 0.0 and self.efficiency != Efficiency.LINEAR:
            raise ValueError("hx_effectiveness needs the linear efficiency; otherwise add a HeatExchanger")
        prepare_array(self)
        self.outlet.forward.T = self.inlet.backward.T = self.T_start

    def step(self, time: float, dt: float) -> None:
        expose(self)
        area, count, T_port = total_area(self), self.count, entering_temperature(self.inlet, self.outlet)
        self.outlet.m_flow = signed_flow(self.inlet)
        m_flow, exchanging = abs(self.outlet.m_flow), self.hx_effectiveness > 0.0
        ratio = self.hx_flow_ratio if exchanging else 1.0
        W = ratio * m_flow * self.cp * count / area
        backwards = self.outlet.m_flow < 0.0 and not exchanging

        substeps = math.ceil(dt / LONGEST_SUBSTEP) if self.a5 > 0.0 else 1
        h, share = dt / substeps, 1.0 / substeps
        rise = loss = condensation = 0.0
        if backwards:
            mirror(self.T, count)
        for _ in range(substeps):
            T_in = loop_return(self, T_port, W, h) if exchanging else T_port
            T_out, lost, condensed, self.T_mean = march(
                self.curve, self.T, self.T, count, T_in, W, self.a5, h
            )
            rise += share * ratio * (T_out - T_in)
            loss += share * lost
            condensation += share * condensed
        if backwards:
            mirror(self.T, count)

        if self.a5 > 0.0 and not exchanging:
            self.inlet.backward.T, self.outlet.forward.T = self.T[0], self.T[count - 1]
        else:
            pass_through(self.inlet, self.outlet)
        let_out(self.inlet, self.outlet, T_port + rise)
        self.Q_flow = m_flow * self.cp * rise
        report_array(self, loss, condensation)
        watch_array(self, self.T_sensor, self.T_sensor, W > 0.0, dt)


def loop_return(c: Collector, T_port: float, W: float, h: float) -> float:
    """The temperature at which the loop comes back from its heat exchanger, as a mean over `h`.

    The exchanger takes the share e of T_out − T_port off the loop. The linear form's T_out is linear in its
    inlet temperature, so two trials give the inlet at which both agree.
    """
    probe = 100.0
    e = c.hx_effectiveness * min(1.0, 1.0 / c.hx_flow_ratio)
    T_out = march(c.curve, c.T, c.T_trial, c.count, T_port, W, c.a5, h)[0]
    slope = (march(c.curve, c.T, c.T_trial, c.count, T_port + probe, W, c.a5, h)[0] - T_out) / probe
    return T_port + (1.0 - e) * (T_out - T_port) / max(1.0 - (1.0 - e) * slope, e)
