"""Properties of liquid water by temperature in K, for buoyancy, friction and convection.

Outside its range each property keeps the value at the nearer end.
"""

import math

from solarfmu.component import ZERO_CELSIUS

GRAVITY = 9.80665  # m/s²
WATER_CP = 4180.0  # J/(kg K), for the Prandtl number; within 1 % from 0 to 100 °C
LN_10 = math.log(10.0)


def water_density(T: float) -> float:
    """In kg/m³, by Kell's equation. It holds from −30 to 150 °C, and is extrapolated to 250 °C."""
    t = min(max(T - ZERO_CELSIUS, -30.0), 250.0)
    high = -46.170461e-6 + t * (105.56302e-9 - t * 280.54253e-12)
    return (999.83952 + t * (16.945176 + t * (-7.9870401e-3 + t * high))) / (1.0 + 16.879850e-3 * t)


def water_expansion(T: float) -> float:
    """The volumetric expansion coefficient in 1/K, from the density. It is negative below 4 °C."""
    return (water_density(T - 0.5) - water_density(T + 0.5)) / water_density(T)


def water_viscosity(T: float) -> float:
    """The dynamic viscosity in Pa s, by Vogel's equation, from 0 to 250 °C."""
    return 2.414e-5 * math.exp(247.8 * LN_10 / (min(max(T, ZERO_CELSIUS), 523.15) - 140.0))


def water_conductivity(T: float) -> float:
    """In W/(m K), by the equation of Ramires and others, from 0 to 100 °C."""
    reduced = min(max(T, ZERO_CELSIUS), 373.15) / 298.15
    return 0.6065 * (-1.48445 + reduced * (4.12292 - 1.63866 * reduced))


def water_prandtl(T: float) -> float:
    """The Prandtl number."""
    return water_viscosity(T) * WATER_CP / water_conductivity(T)
