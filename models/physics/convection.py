"""Heat transfer coefficients of water, in W/(m² K), with its properties at the temperature T.

The correlations of Churchill and Chu and of Gnielinski are as given by Bell's library ht, version 1.2.
That for a coil is from the VDI Heat Atlas (2002), as given by the Modelica Standard Library 4.1.0.
"""

import math

from .water import (
    GRAVITY,
    WATER_CP,
    water_conductivity,
    water_density,
    water_expansion,
    water_prandtl,
    water_viscosity,
)

LAMINAR, TURBULENT = 2300.0, 1e4  # Reynolds numbers
TURBULENT_IN_COIL = 2.2e4


def free_convection(T: float, length: float, vertical: bool) -> tuple[float, float]:
    """Churchill and Chu, for a vertical wall of this height or a horizontal cylinder of this diameter.

        Nu = (a + 0.387 Ra^(1/6) / (1 + (b/Pr)^(9/16))^(8/27))²

    Returns two constants, from which `free_coefficient` gives the coefficient at any difference. Near 4 °C,
    where water hardly expands, the expansion is taken as 2e-5 /K.
    """
    a, b = (0.825, 0.492) if vertical else (0.60, 0.559)
    k, mu = water_conductivity(T), water_viscosity(T)
    expansion = max(water_expansion(T), 2e-5)
    Ra_per_kelvin = GRAVITY * expansion * length**3 * water_density(T) ** 2 * WATER_CP / (mu * k)
    divisor = math.pow(1.0 + math.pow(b * k / (mu * WATER_CP), 9.0 / 16.0), 8.0 / 27.0)
    scale = math.sqrt(k / length)
    return scale * a, scale * 0.387 * math.pow(Ra_per_kelvin, 1.0 / 6.0) / divisor


def free_coefficient(constants: tuple[float, float], dT: float) -> float:
    """The coefficient where the surface differs from the water by dT."""
    return (constants[0] + constants[1] * math.pow(abs(dT), 1.0 / 6.0)) ** 2


def duct_nusselt(Re: float, Pr: float, laminar: float) -> float:
    """`laminar` up to Re = 2300, Gnielinski's equation from 10⁴, and linear in Re between them."""
    if Re <= LAMINAR:
        return laminar
    Re_turbulent = max(Re, TURBULENT)
    f8 = 0.125 / (1.8 * math.log10(Re_turbulent) - 1.5) ** 2  # Konakov's friction factor, over 8
    turbulent = f8 * (Re_turbulent - 1000.0) * Pr / (1.0 + 12.7 * math.sqrt(f8) * (math.pow(Pr, 2 / 3) - 1.0))
    return laminar + (turbulent - laminar) * min((Re - LAMINAR) / (TURBULENT - LAMINAR), 1.0)


def tube_coefficient(T: float, m_flow: float, diameter: float) -> float:
    """Developed flow in a straight tube. Laminar flow has Nu = 3.66."""
    Re = 4.0 * m_flow / (math.pi * diameter * water_viscosity(T))
    return duct_nusselt(Re, water_prandtl(T), 3.66) * water_conductivity(T) / diameter


def coil_nusselt(Re: float, Pr: float, curvature: float) -> float:
    """In a helical tube, whose diameter over that of its turns is the curvature c.

        Nu = 3.66 + 0.08 (1 + 0.8 c^0.9) Re^(0.5 + 0.2903 c^0.194) Pr^(1/3)

    up to Re = 2300 (1 + 8.6 c^0.45). From 22,000 on, with f = 0.3164 Re^−0.25 + 0.03 √c,

        Nu = f/8 Re Pr / (1 + 12.7 √(f/8) (Pr^(2/3) − 1))

    and between the two it is linear in Re.
    """
    critical = min(LAMINAR * (1.0 + 8.6 * math.pow(curvature, 0.45)), 0.9 * TURBULENT_IN_COIL)
    swirl = math.pow(min(Re, critical), 0.5 + 0.2903 * math.pow(curvature, 0.194))
    laminar = 3.66 + 0.08 * (1.0 + 0.8 * math.pow(curvature, 0.9)) * swirl * math.pow(Pr, 1 / 3)
    if Re <= critical:
        return laminar
    Re_turbulent = max(Re, TURBULENT_IN_COIL)
    f8 = 0.125 * (0.3164 * math.pow(Re_turbulent, -0.25) + 0.03 * math.sqrt(curvature))
    turbulent = f8 * Re_turbulent * Pr / (1.0 + 12.7 * math.sqrt(f8) * (math.pow(Pr, 2 / 3) - 1.0))
    return laminar + (turbulent - laminar) * min((Re - critical) / (TURBULENT_IN_COIL - critical), 1.0)


def coil_coefficient(T: float, m_flow: float, diameter: float, winding: float) -> float:
    """Flow in a tube that is wound to the diameter `winding`."""
    Re, curvature = 4.0 * m_flow / (math.pi * diameter * water_viscosity(T)), min(diameter / winding, 1.0)
    return coil_nusselt(Re, water_prandtl(T), curvature) * water_conductivity(T) / diameter


def gap_coefficient(T: float, m_flow: float, gap: float, width: float) -> float:
    """Developed flow between two walls, one of them insulated. Laminar flow has Nu = 4.86 on 2 gap."""
    Re = 2.0 * m_flow / (width * water_viscosity(T))
    return duct_nusselt(Re, water_prandtl(T), 4.86) * water_conductivity(T) / (2.0 * gap)


def film_coefficient(T: float, m_flow: float, width: float) -> float:
    """Nusselt's smooth laminar film on a vertical wall: 1.88 k/δ, with δ³ = 3 μ ṁ / (ρ² g width).

    The film is taken as at least 0.01 mm thick.
    """
    cube = 3.0 * water_viscosity(T) * m_flow / (water_density(T) ** 2 * GRAVITY * width)
    return 1.88 * water_conductivity(T) / max(math.pow(cube, 1.0 / 3.0), 1e-5)


def fin_efficiency(coefficient: float, conductance: float, length: float) -> float:
    """tanh(mL)/(mL) for a sheet wetted on one side, whose thickness times conductivity is `conductance`."""
    mL = length * math.sqrt(coefficient / conductance)
    return math.tanh(mL) / mL if mL > 1e-8 else 1.0
