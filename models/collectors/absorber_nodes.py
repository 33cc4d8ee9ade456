"""Marches along the nodes of an absorber, in the direction of flow."""

from ..physics.flow_path import arithmetic_weight, exponential_weight, relax
from .gain_curve import GainCurve, condensation, loss, loss_secant

MAX_NODES = 100
LONGEST_SUBSTEP = 360.0  # s


def march(
    curve: GainCurve,
    T: list[float],
    T_next: list[float],
    count: int,
    T_in: float,
    W: float,
    C: float,
    h: float,
) -> tuple[float, float, float, float]:
    """Advance `count` nodes by `h` from the temperatures T, at their outlets, and write them to T_next.

    W is ṁ cp over the area of one node, and C the heat capacity per area. With C = 0 the result is the steady
    state. Nothing but T_next changes: give T itself to take the step, or a spare array to try a flow.

    The loss is made linear along its secant to the stagnation point, which no node can therefore pass. The
    secant is first taken from the start of the sub-step, and then again from its mean.

    Returns the means over `h` of the outlet temperature, the loss and the condensation, which the loss is net
    of, both in W/m²; and the mean temperature of the fluid at the end.
    """
    passes = 1 if curve.is_quadratic and curve.quadratic == 0.0 else 2 if C > 0.0 else 8
    T_up = T_up_end = T_in
    all_lost = condensed = T_sum = 0.0
    for i in range(count):
        T_start = T_end = T_out = T[i]
        w = weight(curve, W, curve.linear)
        x, lost = T_start + w * (T_up - T_start) - curve.T_sink, 0.0
        for n in range(passes):
            U = curve.linear
            if passes > 1:
                U = loss_secant(curve, x)
                if n > 0 and U == 0.0:  # it has reached a stagnation point at which the loss is flat
                    break
                w = weight(curve, W, U)
            lost = loss(curve, x) + U * (T_start + w * (T_up - T_start) - curve.T_sink - x)
            T_end, T_out = relax(T_start, T_up, W, C, curve.absorbed - lost, U, w, h)
            lost += U * (1.0 - w) * (T_out - T_start)
            x = T_out + w * (T_up - T_out) - curve.T_sink
        all_lost += lost
        condensed += condensation(curve, curve.T_sink + x)
        T_sum += T_end + w * (T_up_end - T_end)
        T_next[i] = T_up_end = T_end
        T_up = T_out
    share = 1.0 / count
    return T_up, all_lost * share, condensed * share, T_sum * share


def mirror(T: list[float], count: int) -> None:
    """Reverse the order of the nodes. A reverse flow marches along them between two such calls."""
    for i in range(count // 2):
        T[i], T[count - 1 - i] = T[count - 1 - i], T[i]


def weight(curve: GainCurve, W: float, U: float) -> float:
    """The share of a node's inlet in the temperature at which it loses heat."""
    return exponential_weight(W, U) if curve.plug_flow else arithmetic_weight(W, U)
