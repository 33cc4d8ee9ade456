"""Pressure drops in Pa, for a flow of 0 or more with the density rho and the dynamic viscosity mu.

The equations of Blasius, Hooper and White and the loss at an entrance are as given by Bell's library fluids,
version 1.3. That for developing flow is from Nellis and Klein (2021), as given by the Python library hvac.
"""

import math

from solarfmu.component import Group, parameter

from .interpolation import is_increasing

LAMINAR, TURBULENT = 2300.0, 4000.0  # Reynolds numbers
ENTRANCE_AND_EXIT = 0.5 + 1.0  # velocity heads, for sharp edges
INCH = 0.0254  # m
MAX_POINTS = 30


def developing_factor(x: float) -> float:
    """The mean laminar friction in a tube over that of developed flow, where x = D Re / L."""
    near_entrance = 0.215 * math.sqrt(x)
    return near_entrance + (1.0 + 0.0196 * x - near_entrance) / (1.0 + 0.00021 * x * x)


def curvature_factor(Dean: float) -> float:
    """White's laminar friction in a coil over that in a straight tube."""
    if Dean <= 11.6:
        return 1.0
    return 1.0 / (1.0 - math.pow(1.0 - math.pow(11.6 / Dean, 0.45), 1.0 / 0.45))


def friction_number(Re: float, laminar: float) -> float:
    """Darcy's f times Re: `laminar` up to 2300, and Blasius's from 4000 if that is more. Between, a blend."""
    if Re <= LAMINAR:
        return laminar
    root = math.sqrt(Re)
    turbulent = max(0.3164 * root * math.sqrt(root), laminar)
    return laminar + (turbulent - laminar) * min((Re - LAMINAR) / (TURBULENT - LAMINAR), 1.0)


def tube_drop(
    m_flow: float, rho: float, mu: float, D: float, L: float, bends: float, K: float, winding: float
) -> float:
    """(f L/D + bends K_bend + K) ρ v²/2, in a tube that is straight or wound to the diameter `winding`.

    A right-angle bend has Hooper's K_bend = 800/Re + 0.25 (1 + 1 inch/D).
    """
    per_D = 1.0 / D
    flux = m_flow * (4.0 / math.pi * per_D * per_D)
    Re = flux * D / mu
    viscous = 800.0 * bends  # the terms that fall as 1/Re, times Re
    if L > 0.0:
        factor = developing_factor(Re * (D / L))
        if winding > 0.0:
            factor = max(factor, curvature_factor(Re * math.sqrt(D / winding)))
        viscous += friction_number(Re, 64.0 * factor) * (L * per_D)
    inertial = K + 0.25 * bends * (1.0 + INCH * per_D)
    return (viscous * (mu * per_D) + inertial * flux) * (0.5 * flux / rho)


def gap_drop(m_flow: float, rho: float, mu: float, gap: float, width: float, L: float) -> float:
    """Developed flow between two walls. Laminar flow has f = 96/Re on the hydraulic diameter, 2 gap."""
    flux, D = m_flow / (gap * width), 2.0 * gap
    return friction_number(flux * D / mu, 96.0) * mu * L * flux / (2.0 * rho * D * D)


class MeasuredDrop(Group):
    """A base for components that take a measured curve of pressure drop against flow."""

    dp_points = parameter(0, "", "Number of measured pressure drops; 0 for none", min=0, max=MAX_POINTS)
    dp_flows = parameter(
        [0.0] * MAX_POINTS,
        "kg/s",
        "Flows at which the pressure drop was measured, in rising order",
        min=0.0,
        max=1e4,
        count="dp_points",
    )
    dp_values = parameter(
        [0.0] * MAX_POINTS, "Pa", "Pressure drop at each of dp_flows", min=0.0, max=1e7, count="dp_points"
    )


def check_measured_drop(curve: MeasuredDrop) -> None:
    """Refuse a curve that does not rise from no drop at no flow."""
    count = curve.dp_points
    if count == 0:
        return
    rising = is_increasing(curve.dp_flows, count) and is_increasing(curve.dp_values, count)
    if not rising or curve.dp_flows[count - 1] == 0.0:
        raise ValueError("dp_flows and dp_values must both rise, to a flow above 0")
    if (curve.dp_flows[0] == 0.0) != (curve.dp_values[0] == 0.0):
        raise ValueError("dp_values must be 0 at no flow, and above 0 at any other")


def measured_drop(curve: MeasuredDrop, m_flow: float) -> float:
    """Straight lines from the origin through the points. The last of them goes on."""
    i = 0
    while i < curve.dp_points - 1 and m_flow >= curve.dp_flows[i]:
        i += 1
    x, y = (curve.dp_flows[i - 1], curve.dp_values[i - 1]) if i > 0 else (0.0, 0.0)
    return y + (curve.dp_values[i] - y) * (m_flow - x) / (curve.dp_flows[i] - x)
