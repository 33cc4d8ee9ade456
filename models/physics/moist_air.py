"""Water vapour in air, and its condensation on a cold plate."""

import math

from solarfmu.component import T_MIN, ZERO_CELSIUS

# K/Pa: latent over convective heat transfer in air at 20 °C, eq. 20 of Morrison (2020)
LATENT_RATIO = 0.0163


def saturation_pressure(T: float) -> float:
    """Over liquid water, in Pa, by Magnus's formula. At the dew point it is the air's vapour pressure."""
    celsius = max(T, T_MIN) - ZERO_CELSIUS
    return 610.94 * math.exp(17.625 * celsius / (celsius + 243.04))


def condensation_flux(h: float, p_vapour: float, T_plate: float) -> float:
    """The latent gain in W/m² of a plate with the convective coefficient h. Dew does not evaporate again."""
    return LATENT_RATIO * h * max(p_vapour - saturation_pressure(T_plate), 0.0)
