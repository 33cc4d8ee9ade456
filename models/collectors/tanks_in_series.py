"""Equal mixed tanks in series, in closed form.

    dT_n/dt = source + turnover (T_n−1 − T_n) − cooling T_n

A node's rate of change at the start reaches the node j places downstream with the weight of a Poisson
distribution, exp(−(turnover + cooling) t) (turnover t)^j / j!. Its first integral gives the end temperatures,
and its second the means.
"""

import math

from solarfmu.component import Group, work

MAX_NODES = 100
SERIES_TERMS = 20  # enough for 1e-16 where the argument is below 1


class Cascade(Group):
    """The weights for one step, by the distance between two nodes."""

    tail = work([0.0] * (MAX_NODES + 1))
    to_end = work([0.0] * MAX_NODES)  # s
    to_mean = work([0.0] * MAX_NODES)  # s


def weigh(cascade: Cascade, nodes: int, turnover: float, cooling: float, h: float) -> None:
    """Set the weights for `h` seconds. `turnover` and `cooling` are those of one node, in 1/s."""
    x = max((turnover + cooling) * h, 1e-30)
    poisson_tails(cascade.tail, nodes + 1, x)
    scale = h / x
    for j in range(nodes):
        cascade.to_end[j] = scale * cascade.tail[j]
        cascade.to_mean[j] = scale * (cascade.tail[j] - (j + 1) * cascade.tail[j + 1] / x)
        scale *= turnover * h / x


def poisson_tails(tail: list[float], count: int, x: float) -> None:
    """tail[j] = Σ exp(−x) x^i / i! over i > j. A small x is summed from the far end, to keep digits."""
    term, rest = math.exp(-x), 1.0
    for j in range(count):
        rest -= term
        term *= x / (j + 1)
        tail[j] = rest if x >= 1.0 else term
    if x < 1.0:
        for i in range(count + 1, count + SERIES_TERMS):
            term *= x / i
            tail[count - 1] += term
        for j in range(count - 2, -1, -1):
            tail[j] += tail[j + 1]


def rise_of(cascade: Cascade, rates: list[float], n: int) -> tuple[float, float]:
    """How far node n is above its start: at the end, and in the mean. `rates` are dT/dt at the start."""
    at_end = in_mean = 0.0
    for j in range(n + 1):
        at_end += cascade.to_end[j] * rates[n - j]
        in_mean += cascade.to_mean[j] * rates[n - j]
    return at_end, in_mean
