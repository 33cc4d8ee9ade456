"""Equal collectors in rows, with nodes along the flow: what a pumped and a thermosyphon array share."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Choice,
    output,
    parameter,
    power,
    specific_heat,
    state,
    stored_energy,
    temperature_parameter,
    work,
)

from ..physics.aperture import watch_peak
from ..physics.fluid_limits import DrainingLimits, span, watch, whole_seconds
from ..physics.plane_weather import irradiance
from .absorber_nodes import MAX_NODES
from .efficiency import Absorber, peak_efficiency, prepare_absorber
from .gain_curve import surface_temperature


class Area(Choice):
    """The area to which efficiency and capacity refer."""

    GROSS = 1
    APERTURE = 2


class AbsorberLimits(DrainingLimits):
    """A collector also counts its stagnation."""

    T_stagnant = temperature_parameter(100.0, "Temperature above which a collector with no flow stagnates")
    time_stagnant = output(0, "", "Seconds for which the collector stagnated", role="limit:stagnation")

    stagnant = state(0.0)


class CollectorArray(Absorber):
    """A base for components. Call `prepare_array` once, and `report_array` when T and T_mean are new."""

    gross_area = parameter(2.0, "m2", "Gross area of one collector", min=1e-3, max=1e6)
    aperture_area = parameter(0.0, "m2", "Aperture area of one collector; 0 if unknown", min=0.0, max=1e6)
    reference_area = parameter(Area.GROSS, "", "The area to which the efficiency and a5 refer")
    in_parallel = parameter(1, "", "Number of equal rows that share the flow", min=1, max=100_000)
    in_series = parameter(1, "", "Number of collectors in each row", min=1, max=MAX_NODES)
    nodes = parameter(4, "", "Nodes along the flow in each collector", min=1, max=MAX_NODES)
    cp = specific_heat()
    T_start = temperature_parameter(20.0, "Initial temperature")

    T_sensor = output(ROOM_TEMPERATURE, "K", "Temperature at the outlet end, also with no flow")
    T_mean = output(ROOM_TEMPERATURE, "K", "Mean temperature of the fluid")
    T_absorber = output(ROOM_TEMPERATURE, "K", "Ts of a Dewar tube over fluid at T_mean; otherwise T_mean")
    G_plane = output(0.0, "W/m2", "Irradiance in the plane", mean=True, role="plane:irradiance")
    Q_flow_incident = power("Irradiance on the reference area", "incident")
    Q_flow_absorbed = power("The terms of q that don't depend on the collector's temperature")
    Q_flow_loss = power("The other terms of q, as a loss")
    Q_flow_condensation = power("Latent gain of an unglazed absorber, which Q_flow_loss is net of")
    Q_flow = power("Heat given to the fluid", "collected")
    E_stored = stored_energy("Heat in the collector", in_balance=False)
    limits = AbsorberLimits()

    used_if = {"reference_area is gross": "gross_area", "reference_area is aperture": "aperture_area"}
    assumed = "gross_area"
    usual = {
        "gross_area": (0.05, 1e6),
        "aperture_area": (0.05, 1e6),
        "aperture_area / gross_area": (0.1, 1.0),
    }

    count = work(0)
    T = state([0.0] * MAX_NODES, count="count")
    T_trial = work([0.0] * MAX_NODES)


def prepare_array(a: CollectorArray) -> None:
    """Check the parameters, and set the nodes and the outputs."""
    a.count = a.nodes * a.in_series
    if a.count > MAX_NODES:
        raise ValueError("nodes times in_series must be at most 100")
    if a.reference_area == Area.APERTURE and a.aperture_area == 0.0:
        raise ValueError("reference_area is aperture, so aperture_area must be given")
    prepare_absorber(a)
    if a.reference_area == Area.APERTURE:  # tubes also catch light that falls beside their aperture
        watch_peak(a, peak_efficiency(a) * min(a.aperture_area / a.gross_area, 1.0))
    for i in range(MAX_NODES):
        a.T[i] = a.T_start
    a.T_sensor = a.T_mean = a.T_absorber = a.T_start
    a.E_stored = total_area(a) * a.a5 * (a.T_start - ZERO_CELSIUS)


def total_area(a: CollectorArray) -> float:
    """The reference area of the whole array."""
    one = a.gross_area if a.reference_area == Area.GROSS else a.aperture_area
    return one * a.in_parallel * a.in_series


def report_array(a: CollectorArray, loss: float, condensation: float) -> None:
    """Set the outputs but T_mean and Q_flow, from the step's loss and condensation in W/m²."""
    area = total_area(a)
    a.T_sensor = a.T[a.count - 1]
    a.T_absorber = surface_temperature(a.curve, a.T_mean)
    a.G_plane = irradiance(a.weather)
    a.Q_flow_incident = area * a.G_plane
    a.Q_flow_absorbed = area * a.curve.absorbed
    a.Q_flow_loss = area * loss
    a.Q_flow_condensation = area * condensation
    total = 0.0
    for i in range(a.count):
        total += a.T[i] - ZERO_CELSIUS
    a.E_stored = area * a.a5 * total / a.count


def watch_array(a: CollectorArray, T_low: float, T_high: float, flowing: bool, dt: float) -> None:
    """Count a step towards the limits. T_low and T_high are those of any fluid beside the array's own."""
    low, high = span(a.T, a.count)
    if not flowing and high > a.limits.T_stagnant:
        a.limits.stagnant += dt
        a.limits.time_stagnant = whole_seconds(a.limits.stagnant)
    if flowing or not a.limits.drains:
        watch(a.limits, min(low, T_low), max(high, T_high), dt)
