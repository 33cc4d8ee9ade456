"""A load that pumps its own water through a store, and has an auxiliary heater."""

from solarfmu.component import (
    Choice,
    Component,
    DrivenOutlet,
    Inlet,
    flow,
    input_,
    parameter,
    power,
    specific_heat,
)

from ..physics.held_fluid import HeldFluid, send

# kg/s through the shut valve while there is a demand. With no flow at all, the inlet would not show the
# temperature that a flow would have, and a host could find no state at which the valve and the store agree.
LEAK = 1e-9


class Auxiliary(Choice):
    """Where the auxiliary heater is: Gemmell et al. (1986), §2.4.6."""

    SERIES = 1
    PARALLEL = 2
    NONE = 3


class HeatUser(Component):
    """What such loads share. Cooled water leaves by the outlet, and comes back hot by the inlet."""

    auxiliary = parameter(
        Auxiliary.SERIES, "", "Whether the heater tops up the store's water, stands in for it, or is absent"
    )
    efficiency = parameter(1.0, "1", "Heat from the auxiliary heater over energy bought", min=0.05, max=1.0)
    band = parameter(
        2.0, "dK", "Rise of the inlet over which the valve to the store opens", min=0.01, max=100.0
    )
    cp = specific_heat()

    enable = input_(1.0, "1", "Share of the flow that may pass the store", min=0.0, max=1.0)
    inlet = Inlet()
    outlet = DrivenOutlet()

    Q_flow = power("Heat delivered", "load")
    Q_flow_solar = power("Heat delivered that comes from the store")
    Q_flow_unmet = power("Heat missing from the demand", "unmet")
    P_auxiliary = power("Electricity or fuel for the auxiliary heater", "auxiliary")
    Q_flow_loss = power("Heat lost in the auxiliary heater", "losses")
    held = HeldFluid()

    used_if = {"auxiliary is not none": "efficiency"}
    usual = {"efficiency": (0.3, 1.0)}


def opening(user: HeatUser, T_least: float, T_enough: float) -> float:
    """The share of the flow that passes the store. It rises from T_least over the band, or to T_enough."""
    above, band = user.inlet.forward.T - T_least, min(user.band, T_enough - T_least)
    if above <= 0.0:
        return 0.0
    return user.enable * above / band if above < band else user.enable


def take_heat(
    user: HeatUser, m_flow: float, T_return: float, delivered: float, demand: float, dt: float = 0.0
) -> None:
    """Send `m_flow` to the store at T_return. An auxiliary heater brings that heat up to `delivered`.

    Without the step `dt`, water that a host's links deliver late is lost.
    """
    user.outlet.m_flow = max(m_flow, LEAK) if demand > 0.0 else 0.0
    T_hot = send(user.held, flow(user.inlet), user.inlet.forward.T, user.outlet.m_flow, user.cp, dt)
    T_return = user.outlet.forward.T = min(T_return, T_hot)
    user.Q_flow_solar = user.outlet.m_flow * user.cp * (T_hot - T_return)
    added = 0.0 if user.auxiliary == Auxiliary.NONE else max(delivered - user.Q_flow_solar, 0.0)
    user.Q_flow = user.Q_flow_solar + added
    user.Q_flow_unmet = max(demand - user.Q_flow, 0.0)
    user.P_auxiliary = added / user.efficiency
    user.Q_flow_loss = user.P_auxiliary * (1.0 - user.efficiency)
