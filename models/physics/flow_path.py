"""A node of a flow path with heat capacity, such as a length of pipe or absorber.

    C dT/dt = W (T_up − T) + q − U (T_wall − T_wall at the start)
    T_wall  = T + w (T_up − T)

T is the temperature at which fluid leaves the node and W = ṁ cp. The node exchanges heat at T_wall, between
its inlet and outlet temperatures, so that a few nodes give the steady state of many. While w ≤ W/U, T stays
between its start, T_up and the temperature at which the exchange ends.
"""

import math

NOTHING = 1e-250  # W/K or J/K; the inverse of less could overflow


def relax(
    T: float, T_up: float, W: float, C: float, q: float, U: float, w: float, h: float
) -> tuple[float, float]:
    """The node's temperature after `h` seconds and its mean over them, in closed form. C may be 0."""
    rate = W * (T_up - T) + q
    at_end, in_mean = response(W + U * (1.0 - w), C, h)
    return T + rate * at_end, T + rate * in_mean


def response(conductance: float, C: float, h: float) -> tuple[float, float]:
    """A node's rise after `h` seconds and its mean rise over them, for each watt that it gains at first."""
    if conductance + C < NOTHING:
        return 0.0, 0.0
    if conductance * h < 1e-3 * C:
        x = conductance * (h / C)
        mean = 0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x / 120.0))
        return (1.0 - x * mean) * (h / C), mean * (h / C)
    resistance = 1.0 / conductance
    reached = 1.0 if conductance * h > 40.0 * C else 1.0 - math.exp(conductance * (-h / C))
    return resistance * reached, resistance * (1.0 - resistance * (C / h) * reached)


def exponential_weight(W: float, U: float) -> float:
    """The w that gives plug flow's steady state, T − T_ambient = (T_up − T_ambient) exp(−U/W)."""
    if 40.0 * W <= U:
        return W / U if U > 0.0 else 0.0
    x = U / W
    if x >= 0.1:
        return 1.0 / x - 1.0 / math.expm1(x)
    y = x * x  # its series, to round-off
    return 0.5 - x * (1.0 / 12.0 - y * (1.0 / 720.0 - y * (1.0 / 30240.0 - y * (1.0 / 1209600.0))))


def arithmetic_weight(W: float, U: float) -> float:
    """The w of the arithmetic mean, reduced at flows so low that the outlet would overshoot."""
    if 2.0 * W > U:
        return 0.5
    return W / U if U > 0.0 else 0.0
