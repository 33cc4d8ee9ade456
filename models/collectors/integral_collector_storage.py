"""An integral collector-storage unit: the model of Zollner, Klein and Beckman (1985)."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Component,
    Inlet,
    Outlet,
    density,
    flow,
    output,
    parameter,
    power,
    specific_heat,
    stored_energy,
    temperature_input,
    temperature_parameter,
    work,
)

from ..physics.aperture import Aperture, Diffuse, Optics, admitted_irradiance, prepare_optics, watch_peak
from ..physics.fluid_limits import FluidLimits, span, watch
from ..physics.plane_weather import irradiance
from .tanks_in_series import MAX_NODES, Cascade, rise_of, weigh

LONGEST_SUBSTEP = 300.0  # s; the relief valve acts at least this often


class IntegralCollectorStorage(Component, Aperture):
    """A black tank under a cover, through which mains water flows on its way to a heater.

    The tank is N equal mixed nodes in series. By Zollner, Klein and Beckman (1985), each obeys

        (M cp / N) dT_n/dt = S / N + ṁ cp (T_n−1 − T_n) − (A UL / N) (T_n − T_sink)          (eq. 10)
        S      = A tau_alpha (Kb G_beam + K_sky G_sky + K_ground G_ground)                   (eq. 11)
        T_sink = T_air − sky_share (T_air − T_sky)                                           (§VI)

    which is solved in closed form. With optics = none the modifier is constant, and tau_alpha includes it.
    With fresnel, or any other of a collector's optics, tau_alpha is the value at normal incidence. The paper
    suggests a sky_share of 0.25 where UL comes from an indoor test.

    The relief valve lets off as steam the heat that would take a node or the outlet above T_relief. The
    water that makes up for the steam is neglected, as are the tank's own heat capacity and any exchange
    between nodes but the flow. The water does not freeze.

    The system's balance counts S as collected, and the loss through the cover, by day and night, as losses.
    """

    area = parameter(2.07, "m2", "Aperture area, to which tau_alpha and UL refer", min=1e-3, max=1e6)
    volume = parameter(0.159, "m3", "Volume of the water", min=1e-3, max=1e6)
    tau_alpha = parameter(0.54, "1", "Transmittance-absorptance product", min=0.0, max=1.5)
    UL = parameter(2.058, "W/(m2.K)", "Heat loss coefficient", min=0.0, max=200.0)
    nodes = parameter(2, "", "Number of mixed nodes in series", min=1, max=MAX_NODES)
    sky_share = parameter(0.0, "1", "Share of the sky's temperature in the sink's", min=0.0, max=1.0)
    optics = parameter(Optics.NONE, "", "Form of the beam modifier Kb; none sets every modifier to 1")
    diffuse = parameter(Diffuse.INTEGRATED, "", "Whether sky and ground take Kd, or Kb integrated over each")
    T_relief = temperature_parameter(100.0, "Temperature at which the relief valve opens")
    T_start = temperature_parameter(20.0, "Initial temperature")
    cp = specific_heat()
    rho = density()

    T_sky = temperature_input(20.0, "Temperature of the sky", weather="T_sky")
    inlet = Inlet()
    outlet = Outlet()

    T = output([ROOM_TEMPERATURE] * MAX_NODES, "K", "Node temperature, from the inlet on", count="nodes")
    T_mean = output(ROOM_TEMPERATURE, "K", "Mean temperature of the water")
    G_plane = output(0.0, "W/m2", "Irradiance in the plane", mean=True, role="plane:irradiance")
    Q_flow_incident = power("Irradiance on the aperture", "incident")
    Q_flow_absorbed = power("Sunlight absorbed, S", "collected")
    Q_flow_loss = power("Heat lost to the air and the sky", "losses")
    Q_flow_relief = power("Heat let off by the relief valve", "dumped")
    Q_flow = power("Heat that the flow carries away")
    E_stored = stored_energy("Heat in the water")
    limits = FluidLimits()

    used_if = {"sky_share is not 0": "T_sky"}
    assumed = "area volume tau_alpha UL"
    usual = {"tau_alpha": (0.1, 1.0), "UL": (0.3, 40.0), "volume / area": (0.005, 1.0)}

    capacity = work(0.0)  # J/K, of the whole tank
    rates = work([0.0] * MAX_NODES)  # K/s, at the start of a sub-step
    cascade = Cascade()

    def initialize(self) -> None:
        if self.T_start > self.T_relief:
            raise ValueError("T_start must not be above T_relief")
        prepare_optics(self)
        watch_peak(self, self.tau_alpha)
        self.capacity = self.volume * self.rho * self.cp
        for n in range(MAX_NODES):
            self.T[n] = self.T_start
        self.outlet.forward.T = self.T_start
        read_tank(self)

    def step(self, time: float, dt: float) -> None:
        self.outlet.m_flow = flow(self.inlet)
        self.G_plane = irradiance(self.weather)
        self.Q_flow_incident = self.area * self.G_plane
        self.Q_flow_absorbed = self.area * self.tau_alpha * admitted_irradiance(self)  # eq. 11
        self.Q_flow_loss = self.Q_flow_relief = 0.0
        T_out, remaining = 0.0, dt
        while remaining > 0.0:
            h = min(remaining, LONGEST_SUBSTEP)
            T_out += advance_nodes(self, h, dt) * h / dt
            remaining -= h
        self.outlet.forward.T = T_out
        self.Q_flow = self.outlet.m_flow * self.cp * (T_out - self.inlet.forward.T)
        read_tank(self)
        low, high = span(self.T, self.nodes)
        watch(self.limits, low, high, dt)


def advance_nodes(ics: IntegralCollectorStorage, h: float, dt: float) -> float:
    """Eq. 10 for `h` seconds of a step of `dt`, then the relief valve. Returns the outlet's mean."""
    N, W, UA = ics.nodes, ics.outlet.m_flow * ics.cp, ics.area * ics.UL
    T_sink = ics.weather.T_air - ics.sky_share * (ics.weather.T_air - ics.T_sky)
    T_up = ics.inlet.forward.T
    for n in range(N):
        gain = ics.Q_flow_absorbed + N * W * (T_up - ics.T[n]) - UA * (ics.T[n] - T_sink)
        ics.rates[n], T_up = gain / ics.capacity, ics.T[n]
    weigh(ics.cascade, N, N * W / ics.capacity, UA / ics.capacity, h)

    T_mean = T_up
    for n in range(N):
        at_end, in_mean = rise_of(ics.cascade, ics.rates, n)
        T_end, T_mean = ics.T[n] + at_end, ics.T[n] + in_mean
        ics.Q_flow_loss += UA / N * (T_mean - T_sink) * h / dt
        ics.Q_flow_relief += ics.capacity / N * max(T_end - ics.T_relief, 0.0) / dt
        ics.T[n] = min(T_end, ics.T_relief)
    ics.Q_flow_relief += W * max(T_mean - ics.T_relief, 0.0) * h / dt
    return min(T_mean, ics.T_relief)


def read_tank(ics: IntegralCollectorStorage) -> None:
    """Set the mean temperature and the heat content."""
    total = 0.0
    for n in range(ics.nodes):
        total += ics.T[n] - ZERO_CELSIUS
    ics.T_mean = ZERO_CELSIUS + total / ics.nodes
    ics.E_stored = ics.capacity * total / ics.nodes
