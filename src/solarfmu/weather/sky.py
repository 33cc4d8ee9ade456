"""Long-wave radiation from the sky."""

import numpy as np

from ..component import ZERO_CELSIUS
from ..core.constants import STEFAN_BOLTZMANN
from ..core.series import Floats


def dew_point(T_air: Floats, humidity: Floats) -> Floats:
    """The dew point in K, from the air temperature in K and a relative humidity of 0 to 1."""
    from pvlib.atmosphere import tdew_from_rh

    return np.asarray(tdew_from_rh(T_air - ZERO_CELSIUS, 100 * humidity) + ZERO_CELSIUS)


def sky_longwave(T_air: Floats, T_dew: Floats, cloud: Floats) -> Floats:
    """Irradiance on the horizontal, in W/m², from temperatures in K and opaque cloud cover in tenths.

    The emissivity is that of Clark and Allen (1978), as the EnergyPlus Engineering Reference gives it.
    """
    clear = 0.787 + 0.764 * np.log(T_dew / 273.0)
    emissivity = clear * (1 + 0.0224 * cloud - 0.0035 * cloud**2 + 0.00028 * cloud**3)
    return np.asarray(np.minimum(emissivity, 1.0) * STEFAN_BOLTZMANN * T_air**4)


def sky_temperature(longwave: Floats) -> Floats:
    """The temperature of a black sky that gives this irradiance."""
    return np.asarray((longwave / STEFAN_BOLTZMANN) ** 0.25)


def plane_longwave(
    longwave: Floats, T_air: Floats, tilt: Floats | float, share: Floats | float = 1.0
) -> Floats:
    """Long-wave irradiance on a plane that sees a `share` of its sky. The rest of its view is black, at
    T_air.
    """
    sky_view = share * (1 + np.cos(tilt)) / 2
    return np.asarray(sky_view * longwave + (1 - sky_view) * STEFAN_BOLTZMANN * T_air**4)
