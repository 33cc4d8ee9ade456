"""The fluid that a component which sets a flow holds, when less leaves it than comes back.

In a host that does not iterate, each link delays the stream by a step. When a flow starts, nothing comes back
until the links are full, and when it stops, they run empty. So the component lends the circuit that fluid,
holds it when it comes back, and mixes it into what it sends next:

    T = (m_held T_held + ṁ_in dt T_in) / (m_held + ṁ_in dt)
    E_stored = m_held cp (T_held − T_lent)

Where a host iterates, ṁ_in is the component's own flow, so nothing is held and T is T_in.
"""

from solarfmu.component import Group, state, stored_energy

# No more is lent than this many links can hold. It ends the lending where nothing ever comes back.
MOST_LINKS = 50
SAME_FLOW = 1e-6  # flows that differ by a smaller share are one flow, as a host's iteration left it


class HeldFluid(Group):
    """The fluid that a component holds for `send`. It never holds more than it has lent to the circuit."""

    E_stored = stored_energy("Heat in fluid that has come back late; 0 in a host that iterates")

    mass = state(0.0)
    T = state(0.0)
    lent = state(0.0)  # kg
    T_lent = state(0.0)
    # Fluid came back before any was lent, so the inlet is supplied from elsewhere, as on a test rig.
    fed_from_outside = state(False)


def temperature_at_hand(held: HeldFluid, m_flow_in: float, T_in: float, dt: float) -> float:
    """The temperature of what enters in a step, mixed with what is held."""
    if held.mass == 0.0:
        return T_in
    return T_in + (held.T - T_in) * held.mass / (held.mass + m_flow_in * dt)


def send(held: HeldFluid, m_flow_in: float, T_in: float, m_flow_out: float, cp: float, dt: float) -> float:
    """Compute the outlet temperature of a component that sets the flow. Call it once in each step.

    The outflow is taken from what enters and what is held, and any surplus is held for later.

    Args:
        held: The component's HeldFluid, which this call updates.
        m_flow_in: The mass flow that arrives at the inlet, in kg/s.
        T_in: The temperature of that flow, in K.
        m_flow_out: The mass flow that the component sets at its outlet, in kg/s.
        cp: The specific heat of the fluid, in J/(kg K).
        dt: The length of the step, in s.

    Returns:
        The temperature of the outflow in K, before any heat that the component itself adds.
    """
    T = held.T = temperature_at_hand(held, m_flow_in, T_in, dt)
    surplus = (m_flow_in - m_flow_out) * dt
    if abs(surplus) > SAME_FLOW * m_flow_out * dt and not held.fed_from_outside:
        held.fed_from_outside = surplus > 0.0 and held.lent == 0.0
        loan = min(-surplus - held.mass, MOST_LINKS * m_flow_out * dt - held.lent)
        if loan > 0.0:
            held.lent += loan
            held.T_lent += (T - held.T_lent) * loan / held.lent
        held.mass = min(max(held.mass + surplus, 0.0), held.lent)
    held.E_stored = held.mass * cp * (T - held.T_lent)
    return T
