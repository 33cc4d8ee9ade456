"""The quasi-dynamic solar collector of Perers and Bales (2002) and ISO 9806."""

import math

from solarfmu.component import (
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Choice,
    Component,
    Group,
    Inlet,
    Outlet,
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

from .physics.constants import STEFAN_BOLTZMANN
from .physics.flow_path import arithmetic_weight, relax
from .physics.optics import GRAZING, b0_modifier, table_modifier
from .physics.tables import is_increasing

MAX_NODES, MAX_ANGLES = 100, 20
LONGEST_SUBSTEP = 360.0  # s


class Area(Choice):
    """The area to which efficiency and capacity refer."""

    GROSS = 1
    APERTURE = 2


class Optics(Choice):
    """How the beam modifier is given."""

    B0 = 1
    TABLE = 2


class Weather(Group):
    """The conditions in the collector's plane."""

    G_beam = input_(0.0, "W/m2", "Beam irradiance in the plane", min=-100.0, max=1e4, weather="G_beam")
    G_sky = input_(0.0, "W/m2", "Diffuse irradiance from the sky", min=-100.0, max=1e4, weather="G_sky")
    G_ground = input_(0.0, "W/m2", "Irradiance from the ground", min=-100.0, max=1e4, weather="G_ground")
    incidence = input_(
        0.0, "rad", "Angle of incidence of the beam", min=0.0, max=math.pi, weather="incidence"
    )
    T_air = temperature_input(20.0, "Air temperature", weather="T_air")
    wind_speed = input_(0.0, "m/s", "Wind speed at the collector", min=0.0, max=150.0, weather="wind_speed")
    E_longwave = input_(
        STEFAN_BOLTZMANN * ROOM_TEMPERATURE**4,
        "W/m2",
        "Long-wave irradiance in the plane",
        min=0.0,
        max=1e4,
        weather="E_longwave",
    )


class Collector(Component):
    """A solar collector, or an array of them, from its ISO 9806 datasheet.

    Per unit of the reference area it gains, by eq. 5 of Perers and Bales (2002), whose c1 to c6 are a1 to a6,

        q = eta0_b (Kb G_beam + Kd G_diffuse) − a6 u G − a1 ΔT − a2 ΔT² − a3 u ΔT
            + a4 (E_longwave − σ T_air⁴) − a5 dT/dt

    where ΔT is the mean of inlet and outlet less T_air, and u is wind_speed less wind_reference. Below the
    air temperature ΔT² takes the sign of ΔT, so that a cold collector warms.

    The equation holds for each of several nodes along the flow. With one node, the steady state is exactly
    the datasheet's. More nodes follow transients and low flows better, since a node's capacity is taken at
    its outlet. At flows so low that the arithmetic mean would carry a node's outlet past stagnation, the
    mean moves towards the outlet. The fluid neither boils nor freezes.

    The system's balance counts the heat given to the fluid. The collector's own loss and stored heat are
    outputs outside that balance.
    """

    gross_area = parameter(2.0, "m2", "Gross area of one collector", min=1e-3, max=1e6)
    aperture_area = parameter(0.0, "m2", "Aperture area of one collector; 0 if unknown", min=0.0, max=1e6)
    reference_area = parameter(Area.GROSS, "", "The area to which eta0_b and a1 to a6 refer")
    in_parallel = parameter(1, "", "Number of equal rows that share the flow", min=1, max=100_000)
    in_series = parameter(1, "", "Number of collectors in each row", min=1, max=MAX_NODES)
    nodes = parameter(4, "", "Nodes along the flow in each collector", min=1, max=MAX_NODES)
    tilt = parameter(math.pi / 6, "rad", "Tilt from the horizontal", min=0.0, max=math.pi, role="plane:tilt")
    azimuth = parameter(
        math.pi,
        "rad",
        "Direction faced, clockwise from north; in a scenario the default is towards the equator",
        min=0.0,
        max=2 * math.pi,
        role="plane:azimuth",
    )

    eta0_b = parameter(0.739, "1", "Peak efficiency for beam irradiance", min=0.0, max=1.5)
    Kd = parameter(0.91, "1", "Incidence angle modifier for diffuse irradiance", min=0.0, max=3.0)
    a1 = parameter(3.51, "W/(m2.K)", "Heat loss coefficient", min=0.0, max=200.0)
    a2 = parameter(0.017, "W/(m2.K2)", "Temperature dependence of the heat loss", min=0.0, max=1.0)
    a3 = parameter(0.0, "J/(m3.K)", "Wind dependence of the heat loss", min=0.0, max=50.0)
    a4 = parameter(0.0, "1", "Sky temperature dependence of the heat loss", min=0.0, max=2.0)
    a5 = parameter(7000.0, "J/(m2.K)", "Effective heat capacity", min=0.0, max=1e7)
    a6 = parameter(0.0, "s/m", "Wind dependence of the peak efficiency", min=0.0, max=0.2)
    wind_reference = parameter(
        0.0, "m/s", "Wind speed at which a3 and a6 add nothing: 3 m/s for ISO 9806:2017", min=0.0, max=10.0
    )

    optics = parameter(Optics.B0, "", "Form of the beam modifier Kb")
    b0 = parameter(0.1, "1", "Coefficient in Kb = 1 − b0 (1/cos θ − 1)", min=0.0, max=1.0)
    Kb_points = parameter(0, "", "Number of points in the table of Kb", min=0, max=MAX_ANGLES)
    Kb_angles = parameter([0.0] * MAX_ANGLES, "rad", "Rising angles", min=0.0, max=GRAZING, count="Kb_points")
    Kb_values = parameter([1.0] * MAX_ANGLES, "1", "Kb at each angle", min=0.0, max=5.0, count="Kb_points")

    cp = specific_heat()
    T_start = temperature_parameter(20.0, "Initial temperature")

    weather = Weather()
    inlet = Inlet()
    outlet = Outlet()

    T_sensor = output(ROOM_TEMPERATURE, "K", "Temperature at the outlet end, also with no flow")
    T_mean = output(ROOM_TEMPERATURE, "K", "Mean temperature of the fluid")
    G_plane = output(0.0, "W/m2", "Irradiance in the plane", mean=True, role="plane:irradiance")
    Q_flow_incident = power("Irradiance on the reference area", "incident")
    Q_flow_absorbed = power("The terms of q that don't depend on the collector's temperature")
    Q_flow_loss = power("The terms of q in ΔT")
    Q_flow = power("Heat given to the fluid", "collected")
    E_stored = stored_energy("Heat in the collector", in_balance=False)

    T = state([0.0] * MAX_NODES)

    def initialize(self) -> None:
        if self.nodes * self.in_series > MAX_NODES:
            raise ValueError("nodes times in_series must be at most 100")
        if self.reference_area == Area.APERTURE and self.aperture_area == 0.0:
            raise ValueError("reference_area is aperture, so aperture_area must be given")
        if self.a5 == 0.0 and self.a2 == 0.0 and self.a1 <= self.a3 * self.wind_reference:
            raise ValueError("with a5 = 0, a1 or a2 must give a loss, or stagnation has no limit")
        if self.optics == Optics.TABLE and (
            self.Kb_points == 0 or not is_increasing(self.Kb_angles, self.Kb_points)
        ):
            raise ValueError("optics is table, so Kb_points must be above 0 and Kb_angles must rise")
        for i in range(MAX_NODES):
            self.T[i] = self.T_start
        self.outlet.forward.T = self.T_sensor = self.T_mean = self.T_start
        self.E_stored = total_area(self) * self.a5 * (self.T_start - ZERO_CELSIUS)

    def step(self, time: float, dt: float) -> None:
        area, count = total_area(self), self.nodes * self.in_series
        self.G_plane = self.weather.G_beam + self.weather.G_sky + self.weather.G_ground
        absorbed = absorbed_flux(self)
        self.outlet.m_flow = flow(self.inlet)
        W = self.outlet.m_flow * self.cp

        substeps = math.ceil(dt / LONGEST_SUBSTEP) if self.a5 > 0.0 else 1
        T_out = loss = 0.0
        for _ in range(substeps):
            T_leaving, lost = sweep(self, absorbed, W * count / area, dt / substeps)
            T_out += T_leaving / substeps
            loss += lost / substeps

        self.outlet.forward.T = T_out
        self.T_sensor = self.T[count - 1]
        self.Q_flow = W * (T_out - self.inlet.forward.T)
        self.Q_flow_incident = area * self.G_plane
        self.Q_flow_absorbed = area * absorbed
        self.Q_flow_loss = area * loss
        total = 0.0
        for i in range(count):
            total += self.T[i] - ZERO_CELSIUS
        self.E_stored = area * self.a5 * total / count


def total_area(collector: Collector) -> float:
    """The reference area of the whole array."""
    one = collector.gross_area if collector.reference_area == Area.GROSS else collector.aperture_area
    return one * collector.in_parallel * collector.in_series


def absorbed_flux(c: Collector) -> float:
    """The terms of eq. 5 that don't depend on the collector's temperature, in W/m²."""
    weather = c.weather
    if c.optics == Optics.B0:
        Kb = b0_modifier(c.b0, weather.incidence)
    else:
        Kb = table_modifier(c.Kb_angles, c.Kb_values, c.Kb_points, weather.incidence)
    optical = c.eta0_b * (Kb * weather.G_beam + c.Kd * (weather.G_sky + weather.G_ground))
    wind = c.a6 * (weather.wind_speed - c.wind_reference) * c.G_plane
    return optical - wind + c.a4 * (weather.E_longwave - STEFAN_BOLTZMANN * weather.T_air**4)


def stagnation_excess(absorbed: float, linear: float, quadratic: float) -> float:
    """The ΔT at which the loss equals what is absorbed, or 0 if there is no loss."""
    divisor = linear + math.sqrt(linear * linear + 4.0 * quadratic * abs(absorbed))
    return 2.0 * absorbed / divisor if divisor > 0.0 else 0.0


def loss_secant(linear: float, quadratic: float, x: float, y: float) -> float:
    """The mean slope of the loss between two values of ΔT, in W/(m² K)."""
    if x * y >= 0.0:
        return linear + quadratic * abs(x + y)
    return linear + quadratic * (x * x + y * y) / abs(x - y)


def sweep(c: Collector, absorbed: float, W: float, h: float) -> tuple[float, float]:
    """Advance each node in turn by `h`. W is ṁ cp over the area of one node.

    The loss is made linear along its secant to the stagnation point, which no node can therefore pass. The
    secant is first taken from the start of the sub-step, and then again from its mean.

    Returns the means over the sub-step of the outlet temperature and of the loss in W/m².
    """
    count, T_air = c.nodes * c.in_series, c.weather.T_air
    linear = max(c.a1 + c.a3 * (c.weather.wind_speed - c.wind_reference), 0.0)
    stagnation = stagnation_excess(absorbed, linear, c.a2)
    passes = 1 if c.a2 == 0.0 else 2 if c.a5 > 0.0 else 8
    T_up = T_up_end = c.inlet.forward.T
    loss = total = 0.0
    for i in range(count):
        T = T_end = T_out = c.T[i]
        w = arithmetic_weight(W, linear)
        dT, lost = T + w * (T_up - T) - T_air, 0.0
        for _ in range(passes):
            U = loss_secant(linear, c.a2, dT, stagnation)
            w = arithmetic_weight(W, U)
            lost = (linear + c.a2 * abs(dT)) * dT + U * (T + w * (T_up - T) - T_air - dT)
            T_end, T_out = relax(T, T_up, W, c.a5, absorbed - lost, U, w, h)
            lost += U * (1.0 - w) * (T_out - T)
            dT = T_out + w * (T_up - T_out) - T_air
        loss += lost
        total += T_end + w * (T_up_end - T_end)
        c.T[i] = T_up_end = T_end
        T_up = T_out
    c.T_mean = total / count
    return T_up, loss / count
