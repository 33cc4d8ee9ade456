"""Hot water taps: what a demand for water or for heat draws from the heaters."""

from solarfmu.component import (
    NO_FLOW,
    ROOM_TEMPERATURE,
    T_MAX,
    T_MIN,
    ZERO_CELSIUS,
    Component,
    DrivenOutlet,
    Group,
    Inlet,
    density,
    flow,
    output,
    parameter,
    power,
    specific_heat,
    temperature_input,
)

from ..physics.held_fluid import HeldFluid, send, temperature_at_hand

SMALLEST_RISE = 1.0  # K above the mains; with less, a demand for heat would need a flow without bound
LEEWAY = 0.01  # K; water from a heater that is set to a limit counts as reaching it
MAX_BANDS = 4


class Quality(Group):
    """How much of the demand found water that was too cool, as for the classes of AS 2813."""

    bands = parameter(0, "", "Number of limits", min=0, max=MAX_BANDS)
    T_limit = parameter(
        [ROOM_TEMPERATURE] * MAX_BANDS, "K", "Each limit", min=T_MIN, max=T_MAX, count="bands"
    )
    E_below = output(
        [0.0] * MAX_BANDS,
        "J",
        "Demand so far that was drawn while the water was below T_limit",
        count="bands",
        role="summary:figure",
    )


class Taps(Component):
    """What all hot water loads have. Mains water leaves by the outlet and comes back hot by the inlet."""

    tempering = parameter(True, "", "Whether a valve mixes hot water down to T_set")
    cp = specific_heat()
    rho = density()

    T_set = temperature_input(45.0, "Temperature wanted at the taps")
    T_mains = temperature_input(15.0, "Temperature of the mains", weather="T_mains")
    inlet = Inlet()
    outlet = DrivenOutlet()

    m_flow_tap = output(0.0, "kg/s", "Flow at the taps", mean=True)
    T_delivered = output(
        ROOM_TEMPERATURE,
        "K",
        "Temperature at the taps, mean over the draw",
        mean=True,
        role="stream:m_flow_tap",
    )
    Q_flow = power("Heat delivered that meets the demand", "load")
    Q_flow_excess = power("Heat delivered beyond the demand, or too cool to be of use", "dumped")
    Q_flow_unmet = power("Heat missing from the demand", "unmet")
    quality = Quality()
    held = HeldFluid()

    assumed = "T_set"
    usual = {"T_mains": (ZERO_CELSIUS - 1.0, ZERO_CELSIUS + 42.0)}


def serve(taps: Taps, m_flow: float, Q_flow: float, T_mains: float, dt: float = 0.0) -> None:
    """Meet a demand for `m_flow` of water at T_set, and one for `Q_flow` of heat at T_set or above.

    Without the step `dt`, water that a host's links deliver late is lost.
    """
    T_hot = temperature_at_hand(taps.held, flow(taps.inlet), taps.inlet.forward.T, dt)
    T_wanted = max(taps.T_set, T_mains + (SMALLEST_RISE if Q_flow > 0.0 else 0.0))
    rise, wanted = T_hot - T_mains, T_wanted - T_mains
    for_heat = Q_flow / (taps.cp * wanted) if Q_flow > 0.0 else 0.0
    if m_flow + for_heat <= NO_FLOW:
        m_flow = for_heat = 0.0
    hot_share = wanted / rise if rise > wanted else 1.0
    taps.outlet.forward.T = T_mains
    if taps.tempering:
        taps.outlet.m_flow = (m_flow + for_heat) * hot_share
        taps.m_flow_tap = m_flow + for_heat
        taps.T_delivered = min(T_hot, T_wanted)
        taps.Q_flow_excess = 0.0
    else:
        taps.outlet.m_flow = taps.m_flow_tap = m_flow + for_heat * hot_share
        taps.T_delivered = T_hot
        taps.Q_flow_excess = m_flow * taps.cp * max(rise - wanted, 0.0)
    taps.Q_flow = (m_flow + for_heat) * taps.cp * min(rise, wanted)
    taps.Q_flow_unmet = (m_flow + for_heat) * taps.cp * max(wanted - rise, 0.0)
    count_quality(taps, T_hot, dt)
    send(taps.held, flow(taps.inlet), taps.inlet.forward.T, taps.outlet.m_flow, taps.cp, dt)


def count_quality(taps: Taps, T_hot: float, dt: float) -> None:
    """Count the step's demand in each band that the water is below, before any tempering."""
    for k in range(taps.quality.bands):
        if T_hot < taps.quality.T_limit[k] - LEEWAY:
            taps.quality.E_below[k] += (taps.Q_flow + taps.Q_flow_unmet) * dt
