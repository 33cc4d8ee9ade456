"""The ports of a store of fixed layers: pairs of connections, each with a flow of its own."""

from solarfmu.component import NO_FLOW, Choice, Group, input_, parameter, power, work

from ..physics.reversible_ports import ReversibleInlet, ReversibleOutlet, signed_flow
from .layers import layer_at
from .store import PORTS

# The cross flows may fail to sum to 0 by this share of all that enters, plus this many kg/s.
IMBALANCE_SHARE, IMBALANCE_FLOW = 1e-6, 1e-9


class Inflow(Choice):
    """Where the fluid of a port enters."""

    FIXED = 1
    STRATIFYING = 2


class Port(Group):
    """An inlet and an outlet for the store's own fluid. Their flows differ by m_flow_cross."""

    inlet_height = parameter(0.0, "1", "Relative height of the inlet", min=0.0, max=1.0)
    outlet_height = parameter(1.0, "1", "Relative height of the outlet", min=0.0, max=1.0)
    inflow = parameter(Inflow.FIXED, "", "Entry at inlet_height, or where the store is as warm as the fluid")

    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()
    m_flow_cross = input_(
        0.0,
        "kg/s",
        "Flow that enters by this inlet and leaves by other ports; the sum over the ports is 0",
        min=-2e4,
        max=2e4,
        role="fluid:cross",
    )
    Q_flow = power("Heat that the flow gives to the store")

    inlet_layer = work(0)
    outlet_layer = work(0)
    m_flow_in = work(0.0)  # in the present step, without round-off about zero
    # As the store's coefficients have them:
    entering = work(0)  # the layer that the inlet's fluid enters, or in reverse leaves
    W_in = work(0.0)  # ṁ cp into the inlet
    W_out = work(0.0)  # ṁ cp out of the outlet


def place_port(port: Port, T: list[float], count: int) -> None:
    """Find the port's layers, and let its ends show them."""
    port.inlet_layer = port.entering = layer_at(port.inlet_height, count)
    port.outlet_layer = layer_at(port.outlet_height, count)
    port.inlet.backward.T, port.outlet.forward.T = T[port.inlet_layer], T[port.outlet_layer]


def is_stratifying(port: Port) -> bool:
    """Whether water enters by its inlet and finds its own level."""
    return port.W_in > 0.0 and port.inflow == Inflow.STRATIFYING


def pass_flows(ports: list[Port]) -> bool:
    """Set the outlets' flows. Returns whether any water crosses from one port to another."""
    crossing = False
    for k in range(PORTS):
        ports[k].m_flow_in = ports[k].outlet.m_flow = signed_flow(ports[k].inlet)
        crossing |= ports[k].m_flow_cross != 0.0
    if crossing:
        take_off_cross_flows(ports)
    return crossing


def take_off_cross_flows(ports: list[Port]) -> None:
    """What the cross flows' sum misses 0 by is taken off the largest, so that the store keeps its mass."""
    imbalance = entering = 0.0
    largest = 0
    for k in range(PORTS):
        m_flow, cross = ports[k].m_flow_in, ports[k].m_flow_cross
        imbalance += cross
        entering += max(m_flow, 0.0) + max(cross - m_flow, 0.0)
        if abs(cross) > abs(ports[largest].m_flow_cross):
            largest = k
    if abs(imbalance) > IMBALANCE_SHARE * entering + IMBALANCE_FLOW:
        raise ValueError("the ports' m_flow_cross must sum to 0, since the store can neither fill nor drain")
    for k in range(PORTS):
        m_flow = ports[k].m_flow_in - ports[k].m_flow_cross + (imbalance if k == largest else 0.0)
        ports[k].outlet.m_flow = m_flow if abs(m_flow) > NO_FLOW else 0.0


def report_port(port: Port, T: list[float], T_over_step: list[float], cp: float) -> None:
    """Set both ends, and as Q_flow the heat of the water that enters by one and leaves by the other.

    An end by which water leaves shows the mean of its layer over the step, and any other its layer now.
    """
    m_in, m_out = port.m_flow_in, port.outlet.m_flow
    port.inlet.backward.T, port.outlet.forward.T, port.Q_flow = T[port.inlet_layer], T[port.outlet_layer], 0.0
    if m_out > 0.0:
        port.outlet.forward.T = T_over_step[port.outlet_layer]
        if m_in > 0.0:
            port.Q_flow = min(m_in, m_out) * cp * (port.inlet.forward.T - port.outlet.forward.T)
    if m_in < 0.0:
        port.inlet.backward.T = T_over_step[port.inlet_layer]
        if m_out < 0.0:
            port.Q_flow = min(-m_in, -m_out) * cp * (port.outlet.backward.T - port.inlet.backward.T)


def add_cross_heat(ports: list[Port], cp: float) -> None:
    """Add the heat of the water that crosses to the Q_flow of the ports by which it enters.

    It leaves at the mean temperature of all water that leaves by another port than it entered by.
    """
    leaving = carried = 0.0
    for k in range(PORTS):
        by_inlet, by_outlet = cross_flows(ports[k])
        by_inlet, by_outlet = max(-by_inlet, 0.0), max(-by_outlet, 0.0)
        leaving += by_inlet + by_outlet
        carried += by_inlet * ports[k].inlet.backward.T + by_outlet * ports[k].outlet.forward.T
    for k in range(PORTS if leaving > 0.0 else 0):
        port, T_leaving = ports[k], carried / leaving
        by_inlet, by_outlet = cross_flows(port)
        port.Q_flow += max(by_inlet, 0.0) * cp * (port.inlet.forward.T - T_leaving)
        port.Q_flow += max(by_outlet, 0.0) * cp * (port.outlet.backward.T - T_leaving)


def cross_flows(port: Port) -> tuple[float, float]:
    """The flows into the store by the inlet and by the outlet, less what passes from one to the other."""
    m_in, m_out = port.m_flow_in, port.outlet.m_flow
    through = max(min(m_in, m_out), 0.0) + min(max(m_in, m_out), 0.0)
    return m_in - through, through - m_out
