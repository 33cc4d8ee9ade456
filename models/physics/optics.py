"""Incidence angle modifiers."""

import math

from .tables import interpolate

GRAZING = math.pi / 2


def b0_modifier(b0: float, incidence: float) -> float:
    """K = 1 − b0 (1/cos θ − 1), as in Perers and Bales (2002).

    That curve turns negative before 90°. From cos θ = 2 b0 / (1 + b0) on (80° for b0 = 0.1) it is replaced
    by its tangent in cos θ, which reaches 0 at exactly 90°.
    """
    if incidence >= GRAZING:
        return 0.0
    cosine = math.cos(incidence)
    if cosine * (1.0 + b0) < 2.0 * b0:
        return cosine * (1.0 + b0) * (1.0 + b0) / (4.0 * b0)
    return 1.0 - b0 * (1.0 / cosine - 1.0)


def table_modifier(angles: list[float], values: list[float], count: int, incidence: float) -> float:
    """Linear in a table, which is extended where need be by 1 at 0° and by 0 at 90°."""
    first, last = angles[0], angles[count - 1]
    if incidence >= GRAZING:
        return 0.0
    if incidence < first:
        return 1.0 + (values[0] - 1.0) * incidence / first
    if incidence > last:
        return values[count - 1] * (GRAZING - incidence) / (GRAZING - last)
    return interpolate(angles, values, count, incidence)
