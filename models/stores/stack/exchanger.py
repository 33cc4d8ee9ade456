"""A heat exchanger in a stack of segments. Its fluid passes the segments in turn, and holds no heat."""

import math

from solarfmu.component import ROOM_TEMPERATURE, Group, input_, output, work

from ...physics.reversible_ports import ReversibleInlet, ReversibleOutlet, entering_temperature
from ...physics.water import GRAVITY, water_density
from ..exchanger_rate import Exchanger, ExchangerKind, condenser_rate, fit_exchanger, transfer_rate
from ..vessel import CELLS, Vessel, depth_of, drop_at, look_up
from .quick_exponential import decayed
from .segments import MAX_SEGMENTS, Stack, cut, mean_between

SPOT = 0.02  # the share of the volume that a sensor reads, and the least that an exchanger or heater reaches
LEAST_UA = 1e-3  # W/K; a condenser with none would have no temperature


class Condensing(Group):
    """What a refrigerant may condense in."""

    T_water = output(ROOM_TEMPERATURE, "K", "Mean temperature of the water round the exchanger")
    T_condensing = output(
        ROOM_TEMPERATURE,
        "K",
        "Condensing temperature needed to transfer Q_flow_condenser to the water",
        mean=True,
    )

    upper = work(0.0)  # the depths between which it exchanges heat
    lower = work(0.0)
    # For the present sub-step:
    first = work(0)  # its segments, from first to before last
    last = work(0)
    UA_now = work(0.0)
    Q_flow_condenser = work(0.0)


class StackExchanger(Condensing, Exchanger):
    """It takes a fluid, or the heat of a refrigerant that condenses in it."""

    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()
    Q_flow_condenser = input_(
        0.0, "W", "Heat from a heat pump that uses this exchanger as its condenser", min=0.0, max=1e9
    )

    T_water_mean = output(ROOM_TEMPERATURE, "K", "T_water as its mean over the step, while active", mean=True)
    UA_effective = output(0.0, "W/K", "Heat transfer rate; 0 when idle", mean=True)
    head = output(0.0, "Pa", "Hydrostatic pressure at the outlet less that at the inlet", mean=True)
    rise = output(0.0, "m", "Height of the inlet above the outlet")

    used_if = {"kind is not mantle; orientation is horizontal": "length"}

    inlet_depth = work(0.0)
    outlet_depth = work(0.0)
    floats = work(False)  # whether its fluid finds its own level
    T_leaving = work(0.0)  # the mean over the step


class Contact(Group):
    """How one exchanger touches each segment in the present sub-step."""

    share = work([0.0] * MAX_SEGMENTS)  # of its area
    effectiveness = work([0.0] * MAX_SEGMENTS)
    reached = work([0.0] * MAX_SEGMENTS)  # the share of its way to a refrigerant's temperature
    rise = work([0.0] * MAX_SEGMENTS)  # m of height between its connections
    T_before = work([0.0] * MAX_SEGMENTS)


def spot_at(depth: float) -> float:
    """The upper depth of the SPOT that is centred on a depth, or as near to that as the ends allow."""
    return min(max(depth - 0.5 * SPOT, 0.0), 1.0 - SPOT)


def reach(hx: Condensing, one: float, other: float) -> None:
    """Let it exchange heat between two depths, or with the SPOT round them."""
    hx.upper, hx.lower = min(one, other), max(one, other)
    if hx.lower - hx.upper < SPOT:
        hx.upper = spot_at(0.5 * (hx.upper + hx.lower))
        hx.lower = hx.upper + SPOT


def place_in_stack(hx: StackExchanger, vessel: Vessel) -> None:
    """Find the exchanger's depths. A horizontal mantle reaches from the bottom to the top (§6.1.1)."""
    hx.inlet_depth, hx.outlet_depth = depth_of(vessel, hx.inlet_height), depth_of(vessel, hx.outlet_height)
    reach(hx, hx.inlet_depth, hx.outlet_depth)
    hx.rise = vessel.drop[CELLS] * (hx.inlet_height - hx.outlet_height)
    hx.floats = hx.kind == ExchangerKind.MANTLE and not vessel.upright
    if hx.floats:
        hx.upper, hx.lower = 0.0, 1.0
    extent = vessel.drop[CELLS] * (hx.lower - hx.upper) if vessel.upright else vessel.length
    fit_exchanger(hx, vessel.diameter, extent, vessel.upright)


def is_active(hx: StackExchanger) -> bool:
    """Whether it has a flow or a condenser's heat in this step."""
    return hx.outlet.m_flow != 0.0 or hx.Q_flow_condenser > 0.0


def climbs_mantle(hx: StackExchanger) -> bool:
    """Whether a reverse flow has to rise through a horizontal mantle, past the water below its inlet."""
    return hx.floats and hx.outlet.m_flow < 0.0 and hx.rise > 0.0


def wall_down_to(hx: StackExchanger, vessel: Vessel, depth: float) -> float:
    """A running total in proportion to its area: the curved wall for a horizontal mantle, else the height."""
    return look_up(vessel.shell, depth) if hx.floats else drop_at(vessel, depth)


def touch(hx: StackExchanger, stack: Stack, vessel: Vessel, contact: Contact) -> float:
    """Find the exchanger's segments and its UA on each. Returns how fast it heats them, in W/K."""
    if climbs_mantle(hx):
        cut(stack, hx.inlet_depth)
    hx.first = cut(stack, hx.upper)
    hx.last = cut(stack, hx.lower)
    m_flow, T_water = abs(hx.outlet.m_flow), mean_between(stack, hx.upper, hx.lower)
    if m_flow > 0.0:
        T_foot = mean_between(stack, hx.lower - SPOT, hx.lower)
        hx.UA_now = transfer_rate(hx, m_flow, entering_temperature(hx.inlet, hx.outlet), T_water, T_foot)
    else:
        hx.UA_now = condenser_rate(hx, hx.Q_flow_condenser, T_water)
    W, edge = m_flow * hx.cp, hx.upper
    high, low = min(hx.inlet_depth, hx.outlet_depth), max(hx.inlet_depth, hx.outlet_depth)
    wall_above = wall_down_to(hx, vessel, edge)
    drop_above, total = drop_at(vessel, min(max(edge, high), low)), 0.0
    for i in range(hx.first, hx.last):
        edge += stack.size[i]
        wall, drop = wall_down_to(hx, vessel, edge), drop_at(vessel, min(max(edge, high), low))
        contact.share[i], contact.rise[i] = max(wall - wall_above, 0.0), max(drop - drop_above, 0.0)
        total += contact.share[i]
        wall_above, drop_above = wall, drop
    for i in range(hx.first, hx.last):
        contact.share[i] /= total
        contact.effectiveness[i] = decayed(hx.UA_now * contact.share[i] / W) if W > 0.0 else 0.0
    return min(hx.UA_now, 2.0 * W)


def pass_fluid(
    hx: StackExchanger, stack: Stack, contact: Contact, h_per_capacity: float, weight: float
) -> None:
    """One explicit step, which counts towards the outputs' means with `weight`.

    A heat pipe passes over water that is warmer than it, and so does the fluid of a horizontal mantle.
    """
    W, T_in = abs(hx.outlet.m_flow) * hx.cp, entering_temperature(hx.inlet, hx.outlet)
    climbs = climbs_mantle(hx)
    one_way = hx.floats or hx.kind == ExchangerKind.HEAT_PIPE
    downwards = (hx.floats and not climbs) or (hx.inlet_depth <= hx.outlet_depth) == (hx.outlet.m_flow > 0.0)
    T_fluid, column = T_in, 0.0
    for n in range(hx.last - hx.first):
        i = hx.first + n if downwards else hx.last - 1 - n
        T_water = stack.T[i]
        may_cool = not one_way or (climbs and contact.rise[i] > 1e-9)
        excess = T_fluid - T_water if may_cool else max(T_fluid - T_water, 0.0)
        conductance = min(W * contact.effectiveness[i], stack.size[i] / h_per_capacity)
        stack.T[i] += excess * conductance * h_per_capacity / stack.size[i]
        T_fluid -= excess * conductance / W
        UA = hx.UA_now * contact.share[i]
        mean_share = W * contact.effectiveness[i] / UA if UA > 0.0 else 1.0  # the log mean over the excess
        column += contact.rise[i] * water_density(T_water + excess * mean_share)
    hx.T_leaving += weight * T_fluid
    hx.Q_flow += weight * W * (T_in - T_fluid)
    hx.head += weight * GRAVITY * (column if hx.inlet_depth <= hx.outlet_depth else -column)


def condense(hx: Condensing, stack: Stack, contact: Contact, h_per_capacity: float) -> float:
    """Give the condenser's heat to the water that is colder than the refrigerant. Returns the latter's T.

    Each segment nears that temperature along its exponential. Each pass leaves out those that the last one
    found to be warmer, which lowers the refrigerant's, until no more are.
    """
    UA_h = max(hx.UA_now, LEAST_UA) * h_per_capacity
    for i in range(hx.first, hx.last):
        contact.reached[i] = decayed(UA_h * contact.share[i] / stack.size[i])
    T_refrigerant = math.inf
    while True:
        size, heat = 0.0, hx.Q_flow_condenser * h_per_capacity
        for i in range(hx.first, hx.last):
            if stack.T[i] <= T_refrigerant:
                size += stack.size[i] * contact.reached[i]
                heat += stack.size[i] * contact.reached[i] * stack.T[i]
        if size == 0.0 or heat / size >= T_refrigerant:
            break
        T_refrigerant = heat / size
    for i in range(hx.first, hx.last):
        stack.T[i] += contact.reached[i] * max(T_refrigerant - stack.T[i], 0.0)
    return T_refrigerant
