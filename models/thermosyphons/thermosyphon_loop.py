"""A collector and its pipes, round which buoyancy drives the flow: Type 145 of Morrison (2020)."""

import math

from solarfmu.component import (
    Choice,
    Component,
    DrivenOutlet,
    Entering,
    Group,
    density,
    output,
    parameter,
    power,
    state,
    stored_energy,
    temperature_input,
    temperature_parameter,
    work,
)

from ..collectors.absorber_nodes import MAX_NODES, march, weight
from ..collectors.collector_array import CollectorArray, prepare_array, report_array, total_area, watch_array
from ..collectors.efficiency import Efficiency, expose
from ..collectors.gain_curve import find_stagnation, loss_secant
from ..physics.constants import STEFAN_BOLTZMANN
from ..physics.fluid_limits import span
from ..physics.friction import (
    ENTRANCE_AND_EXIT,
    MeasuredDrop,
    check_measured_drop,
    gap_drop,
    measured_drop,
    tube_drop,
)
from ..physics.held_fluid import HeldFluid, send
from ..physics.plane_weather import irradiance
from ..physics.reversible_ports import ReversibleInlet, signed_flow
from ..physics.water import water_viscosity
from .buoyancy import StoreColumn, loop_density, see_store, weight_per_metre
from .change_detection import Memo, begin_memo, note, note_all
from .flow_search import LARGEST_FLOW, FlowSearch, begin_search, narrow
from .loop_pipe import LoopPipe, accept_trial, fill_pipe, heat_in_pipe, pipe_weight, try_pipe

TWILIGHT = 20.0  # W/m²; up to this irradiance the sink of eq. 13 fades into that of the efficiency curve


class ReverseFlow(Choice):
    """What happens when buoyancy pushes backwards."""

    BLOCKED = 1
    REPORTED = 2
    TAKEN = 3


class CutOff(Choice):
    """Where the thermal cut-off valve sits."""

    NONE = 1
    STORE_OUTLET = 2
    COLLECTOR_OUTLET = 3


class Passage(Choice):
    """What the fluid passes through in the store."""

    DIRECT = 1
    TUBE = 2
    MANTLE = 3


class ExchangerFriction(Group):
    """The store's exchanger as the flow meets it. The store has its heat transfer."""

    kind = parameter(Passage.DIRECT, "", "tube stands for a coil, a wrap-around or a measured exchanger")
    diameter = parameter(0.02, "m", "Inner diameter of the tube, or of the mantle", min=1e-3, max=100.0)
    length = parameter(1.0, "m", "Length along the flow", min=0.0, max=1e5)
    winding = parameter(0.0, "m", "tube: diameter of its turns; 0 if it is straight", min=0.0, max=100.0)
    gap = parameter(0.01, "m", "mantle: width of its gap", min=1e-4, max=1.0)

    used_if = {"kind is not direct": "diameter length", "kind is tube": "winding", "kind is mantle": "gap"}


class ReversingOutlet(DrivenOutlet):
    """The hot pipe's end at the store. With a negative m_flow, fluid enters here."""

    backward = Entering()


class Trial(Group):
    """What the last flow that was tried gave, besides what the pipes hold of it."""

    T_leaving = work(0.0)
    rise = work(0.0)  # in the collector, along the flow
    loss = work(0.0)  # W/m²
    condensation = work(0.0)
    T_collector_inlet = work(0.0)
    W_node = work(0.0)  # ṁ cp over the area of a node
    T_mean = work(0.0)


class Balanced(Memo):
    """The last balance of pressure, which a host that repeats a step with other inlet temperatures reuses."""

    m_flow = work(0.0)
    slope = work(0.0)
    drive = work(0.0)


class ThermosyphonLoop(Component, CollectorArray, MeasuredDrop, StoreColumn):
    """A collector and its two pipes, round which buoyancy drives the flow. A PlugFlowStore closes the loop.

    It is Type 145 of Morrison (2020), §6, without the store. The collector's gain and optics are those of
    Collector. From `inlet` the fluid goes down cold_pipe, up the collector and along hot_pipe to `outlet`.
    The flow is one value for the step, at which the temperatures at the step's end give

        store_head + g ∫ ρ(T) dz down cold_pipe − g ∫ ρ(T) dz up the collector and hot_pipe = Σ Δp(ṁ)

    The store's head and temperatures in this balance are the inputs of the step before. A loop can have two
    stable flows at dawn, and a host that iterated the flow could swing between them for ever. The heat that
    the flow carries is that of the present inputs, so energy is conserved.

    Δp is the friction of developing laminar or of turbulent flow in the pipes, bends, risers, headers and the
    store's exchanger, with an entrance and an exit at the store and at each riser. The risers share the flow
    equally, so each header counts with a third of its length. A serpentine is one long riser, whose bends are
    neglected (§6.2). dp_flows and dp_values replace the friction of the risers and headers.

    Reverse flow (§6.4) is `blocked` as by an ideal check valve, or `taken` from the store. `reported` blocks
    it too, and gives the steady reverse flow and loss that there would be. In the dark, a collector whose
    efficiency has no sky term of its own loses heat to the sink of eq. 13, with T_sky from E_longwave:

        T_e = T_air − radiative_share (T_air − T_sky)

    The cut-off valve (§6.3) is shut for each step that begins with its temperature above T_cut_off.

    The fluid has no inertia, and neither boils nor freezes. Its density and viscosity are water's, scaled by
    relative_expansion and relative_viscosity. Below 4 °C the density stays constant.
    """

    collector_rise = parameter(1.0, "m", "Height of the array's outlet above its inlet", min=0.0, max=100.0)
    store_elevation = parameter(
        1.3, "m", "Height of the store's outlet above the array's inlet", min=-100.0, max=100.0
    )
    risers = parameter(8, "", "Parallel risers in one collector; 1 for a serpentine", min=1, max=10_000)
    riser_diameter = parameter(0.008, "m", "Inner diameter of a riser", min=1e-3, max=1.0)
    riser_length = parameter(1.9, "m", "Length of a riser, or of the whole serpentine", min=0.01, max=1e4)
    header_diameter = parameter(0.02, "m", "Inner diameter of the headers", min=1e-3, max=1.0)
    header_length = parameter(
        1.0, "m", "Length of one header, along all the collectors in parallel", min=0.0, max=1e4
    )
    cold_pipe = LoopPipe()
    hot_pipe = LoopPipe()
    exchanger = ExchangerFriction()
    rho = density("Density of the fluid, for the pipes' heat capacity")
    relative_viscosity = parameter(1.0, "1", "Viscosity of the fluid over water's", min=0.01, max=1e3)
    relative_expansion = parameter(
        1.0, "1", "Thermal expansion of the fluid over water's", min=0.01, max=100.0
    )
    reverse_flow = parameter(ReverseFlow.TAKEN, "", "What happens when buoyancy pushes backwards")
    radiative_share = parameter(0.5, "1", "h_r / (h_c + h_r) of the cover at night", min=0.0, max=1.0)
    cut_off = parameter(CutOff.NONE, "", "Where the thermal cut-off valve sits")
    T_cut_off = temperature_parameter(75.0, "Temperature above which the cut-off valve shuts")

    T_ambient = temperature_input(
        20.0, "Temperature round the pipes", weather="T_air", receives="Q_flow_pipes"
    )
    inlet = ReversibleInlet()
    outlet = ReversingOutlet()

    dT_collector = output(0.0, "dK", "Rise in the collector along the flow; 0 with no flow", mean=True)
    dp_buoyancy = output(0.0, "Pa", "Pressure that drives the flow forwards")
    valve_shut = output(0.0, "1", "1 while the cut-off valve is shut", mean=True)
    m_flow_reverse = output(0.0, "kg/s", "Reverse flow, taken or only reported", mean=True)
    Q_flow_reverse = power("Heat that the reverse flow takes, or would take, from the store")
    Q_flow_delivered = power("Heat given to the store")
    Q_flow_pipes = power("Heat lost by the pipes", "losses")
    E_pipes = stored_energy("Heat in the pipes")
    held = HeldFluid()
    held_reverse = HeldFluid()

    used_if = {
        "cut_off is not none": "T_cut_off",
        "dp_points is 0": "risers riser_diameter riser_length header_diameter header_length",
        "efficiency is not unglazed": "radiative_share",
    }
    assumed = "store_elevation collector_rise"
    usual = {
        "collector_rise": (0.05, 30.0),
        "riser_diameter": (0.003, 0.1),
        "header_diameter": (0.008, 0.2),
        "riser_length": (0.2, 200.0),
        "relative_viscosity": (0.2, 30.0),
        "relative_expansion": (0.3, 10.0),
    }

    search = FlowSearch()
    reverse_search = FlowSearch()
    T_store_inlet = state(0.0)  # like T_store_outlet, from the step before
    balanced = Balanced()
    trial = Trial()
    T_mirrored = work([0.0] * MAX_NODES)  # the collector's nodes from the top down
    U_collector = work(0.0)

    def initialize(self) -> None:
        prepare_array(self)
        check_measured_drop(self)
        if self.cold_pipe.length < abs(self.store_elevation):
            raise ValueError("cold_pipe.length is too short to reach store_elevation")
        if 0.0 < self.exchanger.winding < self.exchanger.diameter:
            raise ValueError("exchanger.winding must be above exchanger.diameter, or 0 for a straight tube")
        fill_pipe(self.cold_pipe, self.rho * self.cp, self.T_start)
        fill_pipe(self.hot_pipe, self.rho * self.cp, self.T_start)
        self.outlet.forward.T = self.inlet.backward.T = self.T_start
        self.E_pipes = heat_in_pipe(self.cold_pipe) + heat_in_pipe(self.hot_pipe)

    def step(self, time: float, dt: float) -> None:
        expose(self)
        face_night_sky(self)
        self.U_collector = loss_secant(self.curve, 0.0)
        for i in range(self.count):
            self.T_mirrored[i] = self.T[self.count - 1 - i]
        if not self.store_seen:
            see_both_ends(self)
        T_valve = self.T_store_outlet if self.cut_off == CutOff.STORE_OUTLET else self.T[self.count - 1]
        shut = self.cut_off != CutOff.NONE and T_valve > self.T_cut_off
        most = 0.0 if shut else LARGEST_FLOW
        least = -most if self.reverse_flow == ReverseFlow.TAKEN else 0.0

        m_flow, self.dp_buoyancy = balance_once(self, least, most, dt)
        self.valve_shut = 1.0 if shut else 0.0
        take_flow(self, m_flow, dt)
        if self.reverse_flow == ReverseFlow.REPORTED and m_flow == 0.0 and not shut:
            m_flow = balance(self, self.reverse_search, -LARGEST_FLOW, 0.0, True, dt)[0]
            report_reverse(self, m_flow, self.T_store_inlet)
        see_both_ends(self)


def see_both_ends(loop: ThermosyphonLoop) -> None:
    """Keep what the inputs say of the store."""
    see_store(loop, loop.inlet.forward.T)
    loop.T_store_inlet = loop.outlet.backward.T


def face_night_sky(loop: ThermosyphonLoop) -> None:
    """Lower the collector's sink to that of eq. 13."""
    form, darkness = loop.efficiency, min(1.0 - irradiance(loop.weather) / TWILIGHT, 1.0)
    has_sky_term = (
        form == Efficiency.UNGLAZED
        or loop.curve.T_sink != loop.weather.T_air
        or (form == Efficiency.ISO9806 and loop.a4 + loop.a7 > 0.0)
    )
    if darkness > 0.0 and not has_sky_term:
        T_sky = math.sqrt(math.sqrt(loop.weather.E_longwave / STEFAN_BOLTZMANN))
        loop.curve.T_sink -= darkness * loop.radiative_share * (loop.weather.T_air - T_sky)
        find_stagnation(loop.curve)


def balance_once(loop: ThermosyphonLoop, least: float, most: float, dt: float) -> tuple[float, float]:
    """As `balance`, with no search if all that it depends on is as it was for the last one."""
    last, search, curve = loop.balanced, loop.search, loop.curve
    begin_memo(last)
    for number in (least, most, dt, search.m_flow, search.slope, loop.T_ambient):
        note(last, number)
    for number in (loop.store_weight, loop.store_rise, loop.T_store_outlet, loop.T_store_inlet):
        note(last, number)
    for number in (curve.absorbed, curve.T_sink, curve.linear, curve.p_vapour):  # what the weather sets
        note(last, number)
    note_all(last, loop.T, loop.count)
    note_all(last, loop.cold_pipe.T, loop.cold_pipe.nodes)
    note_all(last, loop.hot_pipe.T, loop.hot_pipe.nodes)
    if last.changed:
        last.m_flow, last.drive = balance(loop, search, least, most, False, dt)
        last.slope = search.slope
    search.m_flow, search.slope = last.m_flow, last.slope
    return last.m_flow, last.drive


def balance(
    loop: ThermosyphonLoop, search: FlowSearch, least: float, most: float, steady: bool, dt: float
) -> tuple[float, float]:
    """The flow at which buoyancy equals friction, which is also the last trial, and that buoyancy."""
    begin_search(search, least, most)
    drive = 0.0
    while search.running:
        m_flow = search.m_flow
        try_flow(loop, m_flow, loop.T_store_outlet if m_flow >= 0.0 else loop.T_store_inlet, steady, dt)
        drive = buoyancy(loop)
        drop = friction(loop, abs(m_flow)) if m_flow != 0.0 else 0.0
        narrow(search, drive - (drop if m_flow > 0.0 else -drop))
    return search.m_flow, drive


def try_flow(loop: ThermosyphonLoop, m_flow: float, T_entering: float, steady: bool, dt: float) -> None:
    """Find the temperatures round the loop. The collector's T_trial is in the order of the flow."""
    trial, count, forwards = loop.trial, loop.count, m_flow >= 0.0
    first, last = (loop.cold_pipe, loop.hot_pipe) if forwards else (loop.hot_pipe, loop.cold_pipe)
    W, C, T = m_flow * loop.cp, 0.0 if steady else loop.a5, loop.T if forwards else loop.T_mirrored
    trial.W_node = abs(W) * count / total_area(loop)
    trial.T_collector_inlet = T_in = try_pipe(first, T_entering, W, loop.T_ambient, steady, dt)
    T_out, trial.loss, trial.condensation, trial.T_mean = march(
        loop.curve, T, loop.T_trial, count, T_in, trial.W_node, C, dt
    )
    trial.T_leaving, trial.rise = try_pipe(last, T_out, W, loop.T_ambient, steady, dt), T_out - T_in


def buoyancy(loop: ThermosyphonLoop) -> float:
    """The pressure that the temperatures of the last trial drive forwards."""
    w = weight(loop.curve, loop.trial.W_node, loop.U_collector)
    T_up, collector = loop.trial.T_collector_inlet, 0.0
    for i in range(loop.count):
        collector += weight_per_metre(loop.T_trial[i] + w * (T_up - loop.T_trial[i])) / loop.count
        T_up = loop.T_trial[i]
    hot_rise = loop.store_elevation + loop.store_rise - loop.collector_rise
    down = loop.store_weight + pipe_weight(loop.cold_pipe) * loop.store_elevation
    up = collector * loop.collector_rise + pipe_weight(loop.hot_pipe) * hot_rise
    return loop.relative_expansion * (down - up)


def friction(loop: ThermosyphonLoop, m_flow: float) -> float:
    """The pressure drop round the loop, at the temperatures of the last trial."""
    cold, hot, hx = loop.cold_pipe, loop.hot_pipe, loop.exchanger
    rho, mu = properties(loop, cold.T_mean)
    drop = tube_drop(m_flow, rho, mu, cold.diameter, cold.length, cold.bends, 0.5 * ENTRANCE_AND_EXIT, 0.0)
    rho, mu = properties(loop, hot.T_mean)
    drop += tube_drop(m_flow, rho, mu, hot.diameter, hot.length, hot.bends, 0.5 * ENTRANCE_AND_EXIT, 0.0)

    if loop.dp_points > 0:
        drop += measured_drop(loop, m_flow)
    else:
        rho, mu = properties(loop, loop.trial.T_mean)
        in_riser = m_flow / (loop.risers * loop.in_parallel)
        riser = tube_drop(
            in_riser, rho, mu, loop.riser_diameter, loop.riser_length, 0.0, ENTRANCE_AND_EXIT, 0.0
        )
        headers = tube_drop(m_flow, rho, mu, loop.header_diameter, loop.header_length * 2 / 3, 0.0, 0.0, 0.0)
        drop += loop.in_series * (riser + headers)

    if hx.kind != Passage.DIRECT:
        rho, mu = properties(loop, 0.5 * (cold.T_mean + hot.T_mean))
        if hx.kind == Passage.TUBE:
            drop += tube_drop(m_flow, rho, mu, hx.diameter, hx.length, 0.0, 0.0, hx.winding)
        else:
            drop += gap_drop(m_flow, rho, mu, hx.gap, math.pi * hx.diameter, hx.length)
    return drop


def properties(loop: ThermosyphonLoop, T: float) -> tuple[float, float]:
    """The fluid's density and viscosity."""
    return loop_density(T), loop.relative_viscosity * water_viscosity(T)


def drawn_temperature(loop: ThermosyphonLoop, m_flow: float, dt: float) -> float:
    """That of the fluid which the loop draws from the store. What comes late is held for each direction."""
    back, cp = signed_flow(loop.inlet), loop.cp
    T_cold = send(loop.held, max(back, 0.0), loop.inlet.forward.T, max(m_flow, 0.0), cp, dt)
    T_hot = send(loop.held_reverse, max(-back, 0.0), loop.outlet.backward.T, max(-m_flow, 0.0), cp, dt)
    return T_cold if m_flow >= 0.0 else T_hot


def take_flow(loop: ThermosyphonLoop, m_flow: float, dt: float) -> None:
    """Let the flow pass. An end by which nothing leaves shows its pipe at the step's start."""
    trial, cold, hot, count = loop.trial, loop.cold_pipe, loop.hot_pipe, loop.count
    T_in = drawn_temperature(loop, m_flow, dt)
    try_flow(loop, m_flow, T_in, False, dt)
    loop.outlet.m_flow = m_flow
    loop.outlet.forward.T = trial.T_leaving if m_flow > 0.0 else hot.T[hot.nodes - 1]
    loop.inlet.backward.T = trial.T_leaving if m_flow < 0.0 else cold.T[0]
    for i in range(count):
        loop.T[i] = loop.T_trial[i if m_flow >= 0.0 else count - 1 - i]
    accept_trial(cold)
    accept_trial(hot)

    loop.T_mean = trial.T_mean
    loop.dT_collector = trial.rise if m_flow != 0.0 else 0.0
    loop.Q_flow = abs(m_flow) * loop.cp * trial.rise
    loop.Q_flow_delivered = abs(m_flow) * loop.cp * (trial.T_leaving - T_in)
    loop.Q_flow_pipes = cold.loss + hot.loss
    loop.E_pipes = heat_in_pipe(cold) + heat_in_pipe(hot)
    report_array(loop, trial.loss, trial.condensation)
    report_reverse(loop, m_flow, T_in)
    in_cold, in_hot = span(cold.T, cold.nodes), span(hot.T, hot.nodes)
    watch_array(loop, min(in_cold[0], in_hot[0]), max(in_cold[1], in_hot[1]), m_flow != 0.0, dt)


def report_reverse(loop: ThermosyphonLoop, m_flow: float, T_in: float) -> None:
    """Set the reverse flow and its loss from the last trial."""
    loop.m_flow_reverse = loop.Q_flow_reverse = 0.0
    if m_flow < 0.0:
        loop.m_flow_reverse = -m_flow
        loop.Q_flow_reverse = m_flow * loop.cp * (loop.trial.T_leaving - T_in)
