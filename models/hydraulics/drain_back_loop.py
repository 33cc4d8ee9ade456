"""The pump and pipes of a collector loop that empties when it stops."""

from solarfmu.component import (
    NO_FLOW,
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Component,
    DrivenOutlet,
    Inlet,
    density,
    flow,
    input_,
    output,
    parameter,
    power,
    specific_heat,
    state,
    stored_energy,
    temperature_input,
    temperature_parameter,
)

from ..physics.calendar import DAY
from ..physics.fluid_limits import FluidLimits, watch
from ..physics.held_fluid import HeldFluid, send
from ..physics.pump_duty import PumpDuty, count_duty
from .pipe_run import pass_pipe


class DrainBackLoop(Component):
    """The pump and outdoor pipes of a drain-back loop, as at Mountain Spring in Gemmell et al. (1986), §3.2.

    The pump follows the signal, but runs for at least minimum_on and rests for at least minimum_off. While it
    runs the level rises, and flow begins when the loop is full. While it rests the level falls, so an early
    restart takes less than fill_time.

    In a step with flow, and until the loop has drained, wall and fluid are one node (eq. 2.2.2):

        (C_wall + C_fluid) dT/dt = ṁ cp (T_in − T) − UA (T − T_air)

    Once drained, the wall cools outdoors and the fluid keeps its heat in a vessel indoors. They mix at the
    next start. The collector keeps its own heat capacity, wet or dry. Put the loop after the collector.
    """

    m_flow_nominal = parameter(0.05, "kg/s", "Flow while the loop is full", min=0.0, max=1e4)
    P_nominal = parameter(60.0, "W", "Electric power while the pump runs", min=0.0, max=1e7)
    fill_time = parameter(120.0, "s", "Time to fill the empty loop", min=0.0, max=DAY)
    drain_time = parameter(300.0, "s", "Time to drain the full loop", min=0.0, max=DAY, role="limit:drainer")
    minimum_on = parameter(600.0, "s", "Shortest run of the pump", min=0.0, max=DAY)
    minimum_off = parameter(300.0, "s", "Shortest rest of the pump", min=0.0, max=DAY)
    UA = parameter(4.0, "W/K", "Heat loss rate of the pipes", min=0.0, max=1e6)
    wall_capacity = parameter(4000.0, "J/K", "Heat capacity that stays outdoors", min=1.0, max=1e10)
    volume = parameter(0.003, "m3", "Volume of the fluid that drains", min=1e-6, max=1e3)
    UA_vessel = parameter(0.2, "W/K", "Heat loss rate of the drained fluid", min=0.0, max=1e6)
    cp = specific_heat()
    rho = density()
    T_start = temperature_parameter(20.0, "Initial temperature")

    signal = input_(0.0, "1", "Calls for the pump if above 0", min=0.0, max=1.0)
    T_air = temperature_input(20.0, "Temperature round the pipes", weather="T_air")
    T_ambient = temperature_input(20.0, "Temperature round the vessel", receives="Q_flow_vessel")
    inlet = Inlet()
    outlet = DrivenOutlet()

    running = output(0.0, "1", "Share of the step for which the pump runs", mean=True)
    level = output(0.0, "1", "How full the loop is")
    T_wall = output(ROOM_TEMPERATURE, "K", "Temperature of the pipes")
    T_fluid = output(ROOM_TEMPERATURE, "K", "Temperature of the fluid, in the pipes or the vessel")
    P = power("Electric power", "parasitic")
    Q_flow_loss = power("Heat lost from the pipes and the vessel", "losses")
    Q_flow_vessel = power("Heat lost from the vessel alone")
    E_stored = stored_energy("Heat in the wall and the fluid")
    held = HeldFluid()
    limits = FluidLimits()
    duty = PumpDuty()

    assumed = "m_flow_nominal UA"
    usual = {"P_nominal / m_flow_nominal": (5.0, 5e4), "volume / m_flow_nominal": (0.0, 10.0)}

    on = state(False)
    locked = state(0.0)  # seconds until the pump may switch again

    def initialize(self) -> None:
        self.outlet.forward.T = self.T_wall = self.T_fluid = self.T_start
        self.E_stored = heat_content(self)

    def step(self, time: float, dt: float) -> None:
        wet = self.level * self.drain_time if not self.on else 0.0
        kept = min(self.locked, dt) if self.on != (self.signal > 0.0) else dt
        self.running = 0.0
        flowing = run_pump(self, kept, dt)
        if kept < dt:
            wet = self.level * self.drain_time if self.on else wet
            self.on = not self.on
            self.locked = self.minimum_on if self.on else self.minimum_off
            flowing += run_pump(self, dt - kept, dt)
        m_flow = self.m_flow_nominal * flowing / dt
        self.outlet.m_flow = m_flow if m_flow > NO_FLOW else 0.0
        self.P = self.running * self.P_nominal
        T_in = send(self.held, flow(self.inlet), self.inlet.forward.T, self.outlet.m_flow, self.cp, dt)
        exchange_heat(self, T_in, dt if self.running > 0.0 else min(wet, dt), dt)
        self.E_stored = heat_content(self)
        watch(self.limits, self.T_fluid, self.T_fluid, dt)


def run_pump(loop: DrainBackLoop, h: float, dt: float) -> float:
    """Fill or drain for `h` seconds of a step. Returns for how many of them there is flow."""
    loop.locked = max(loop.locked - h, 0.0)
    if h == 0.0:
        return 0.0
    count_duty(loop.duty, loop.on, h)
    if not loop.on:
        loop.level = loop.level - h / loop.drain_time if h < loop.level * loop.drain_time else 0.0
        return 0.0
    loop.running += h / dt
    filling = (1.0 - loop.level) * loop.fill_time
    loop.level = loop.level + h / loop.fill_time if h < filling else 1.0
    return max(h - filling, 0.0)


def exchange_heat(loop: DrainBackLoop, T_in: float, wet: float, dt: float) -> None:
    """Advance wall and fluid: together for `wet` seconds, and apart for the rest of the step."""
    C_wall, C_fluid, dry = loop.wall_capacity, loop.volume * loop.rho * loop.cp, dt - wet
    T_out, lost, indoors = loop.T_fluid, 0.0, 0.0
    if wet > 0.0:
        C, W = C_wall + C_fluid, loop.outlet.m_flow * loop.cp
        T = (C_wall * loop.T_wall + C_fluid * loop.T_fluid) / C
        T, T_out, loss = pass_pipe(T, T_in, W, C, loop.UA, loop.T_air, wet)
        loop.T_wall = loop.T_fluid = T
        lost += loss * wet
    if dry > 0.0:
        T = loop.T_wall
        loop.T_wall, _, outdoors = pass_pipe(T, T, 0.0, C_wall, loop.UA, loop.T_air, dry)
        T = loop.T_fluid
        loop.T_fluid, _, indoors = pass_pipe(T, T, 0.0, C_fluid, loop.UA_vessel, loop.T_ambient, dry)
        lost += (outdoors + indoors) * dry
    loop.outlet.forward.T, loop.Q_flow_loss = T_out, lost / dt
    loop.Q_flow_vessel = indoors * dry / dt


def heat_content(loop: DrainBackLoop) -> float:
    """Of wall and fluid, above 0 °C."""
    in_fluid = loop.volume * loop.rho * loop.cp * (loop.T_fluid - ZERO_CELSIUS)
    return in_fluid + loop.wall_capacity * (loop.T_wall - ZERO_CELSIUS)
