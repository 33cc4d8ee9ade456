"""Incidence angle modifiers."""

import math

from .interpolation import interpolate

GRAZING = math.pi / 2


def b0_modifier(b0: float, incidence: float) -> float:
    """K = 1 − b0 (1/cos θ − 1), as in Perers and Bales (2002).

    That curve turns negative before 90°. From cos θ = 2 b0 / (1 + b0) on (80° for b0 = 0.1) it is replaced
    by its tangent in cos θ, which reaches 0 at exactly 90°.

    Tubes have a negative b0, and a curve that rises without bound. It is fitted up to 60°, so it holds its
    value there, until it falls in proportion to cos θ from where the curve for −b0 would, or else from 60°.
    """
    if incidence >= GRAZING:
        return 0.0
    cosine = math.cos(incidence)
    if b0 < 0.0:
        falling = min(2.0 * b0 / (b0 - 1.0), 0.5)
        return (1.0 - b0 * (1.0 / max(cosine, 0.5) - 1.0)) * min(cosine / falling, 1.0)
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


def edge_taper(first: float, last: float, angle: float) -> float:
    """1 between a map's first and last angles, falling linearly from there to 0 at ±90°."""
    if abs(angle) >= GRAZING:
        return 0.0
    if angle > last:
        return (GRAZING - angle) / (GRAZING - last)
    if angle < first:
        return (GRAZING + angle) / (GRAZING + first)
    return 1.0


def cover_transmittance(covers: int, index: float, KL: float, incidence: float) -> float:
    """The transmittance of equal covers for unpolarised light, by the laws of Snell, Fresnel and Bouguer.

        τ = exp(−N KL / cos θ₂) · mean of (1 − r) / (1 + (2N − 1) r) over both polarisations

    where θ₂ is the angle of refraction and r the reflectance of one surface.
    """
    if incidence >= GRAZING:
        return 0.0
    outside = math.cos(incidence)
    inside = math.sqrt(index * index - 1.0 + outside * outside) / index
    perpendicular = ((outside - index * inside) / (outside + index * inside)) ** 2
    parallel = ((inside - index * outside) / (inside + index * outside)) ** 2
    passed = (1.0 - perpendicular) / (1.0 + (2 * covers - 1) * perpendicular)
    passed += (1.0 - parallel) / (1.0 + (2 * covers - 1) * parallel)
    return 0.5 * passed * math.exp(-covers * KL / inside)


def fresnel_modifier(covers: int, index: float, KL: float, incidence: float) -> float:
    """(τα) over its value at normal incidence. An absorptance that doesn't vary with the angle cancels."""
    return cover_transmittance(covers, index, KL, incidence) / cover_transmittance(covers, index, KL, 0.0)
