"""A node of a flow path with heat capacity, such as a length of pipe or absorber.

    C dT/dt = W (T_up − T) + q − U (T_wall − T_wall at the start)
    T_wall  = T + w (T_up − T)

T is the temperature at which fluid leaves the node and W = ṁ cp. The node exchanges heat at T_wall, between
its inlet and outlet temperatures, so that a few nodes give the steady state of many. While w ≤ W/U, T stays
between its start, T_up and the temperature at which the exchange ends.
"""

import math


def relax(
    T: float, T_up: float, W: float, C: float, q: float, U: float, w: float, h: float
) -> tuple[float, float]:
    """The node's temperature after `h` seconds and its mean over them, in closed form. C may be 0."""
    rate = W * (T_up - T) + q
    conductance = W + U * (1.0 - w)
    if conductance * h < 1e-3 * C:
        x, rise = conductance * h / C, rate * h / C
        mean = 0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x / 120.0))
        return T + rise * (1.0 - x * mean), T + rise * mean
    if conductance == 0.0:
        return T, T
    lag = C / (conductance * h)
    reached = 1.0 if lag < 0.025 else 1.0 - math.exp(-1.0 / lag)
    rise = rate / conductance
    return T + rise * reached, T + rise * (1.0 - lag * reached)


def exponential_weight(W: float, U: float) -> float:
    """The w that gives plug flow's steady state, T − T_ambient = (T_up − T_ambient) exp(−U/W)."""
    if 40.0 * W <= U:
        return W / U if U > 0.0 else 0.0
    x = U / W
    return 0.5 - x / 12.0 if x < 1e-3 else 1.0 / x - 1.0 / math.expm1(x)


def arithmetic_weight(W: float, U: float) -> float:
    """The w of the arithmetic mean, reduced at flows so low that the outlet would overshoot."""
    if 2.0 * W > U:
        return 0.5
    return W / U if U > 0.0 else 0.0
