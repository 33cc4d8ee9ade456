"""How sunlight divides into direct and diffuse, and how much of the diffuse reaches a tilted plane.

`cos_zenith` and `cos_incidence` are those of the sun as it is seen, and are never negative. Irradiance is in
W/m², and `outside` is the normal irradiance outside the atmosphere.
"""

import math

from .sun_position import DEGREE, angle_of

LOW_SUN = math.cos(87.0 * DEGREE)  # nearer to the horizon, dividing by the cosine would give spikes

# Perez et al. (1990), all sites: where each class of clearness ends, and its f11, f12, f13, f21, f22 and f23.
_CLEARNESS = (1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2)
_PEREZ = (
    (-0.008, 0.588, -0.062, -0.060, 0.072, -0.022),
    (0.130, 0.683, -0.151, -0.019, 0.066, -0.029),
    (0.330, 0.487, -0.221, 0.055, -0.064, -0.026),
    (0.568, 0.187, -0.295, 0.109, -0.152, -0.014),
    (0.873, -0.392, -0.362, 0.226, -0.462, 0.001),
    (1.132, -1.237, -0.412, 0.288, -0.823, 0.056),
    (1.060, -1.600, -0.359, 0.264, -1.127, 0.131),
    (0.678, -0.327, -0.250, 0.156, -1.377, 0.251),
)
_PEREZ_LOW_SUN = math.cos(85.0 * DEGREE)


def air_mass(cos_zenith: float) -> float:
    """The length of the beam's path through the air, over that from the zenith (Kasten and Young, 1989)."""
    return 1.0 / (cos_zenith + 0.50572 * math.pow(96.07995 - angle_of(cos_zenith) / DEGREE, -1.6364))


def erbs_fraction(horizontal: float, cos_zenith: float, outside: float) -> float:
    """The diffuse share of the global irradiance (Erbs, Klein and Duffie, 1982)."""
    kt = horizontal / (outside * max(cos_zenith, LOW_SUN))
    if kt <= 0.22:
        return 1.0 - 0.09 * kt
    if kt <= 0.8:
        return 0.9511 + kt * (-0.1604 + kt * (4.388 + kt * (-16.638 + kt * 12.336)))
    return 0.165


def direct_normal(beam: float, cos_zenith: float, outside: float) -> float:
    """The direct normal irradiance that gives a `beam` on the horizontal, as far as any sky lets it through.

    That bound is the law 0.7^(m^0.678) of Meinel and Meinel (1976), with 0.85 for the clearest air.
    """
    clearest = outside * math.pow(0.85, math.pow(air_mass(cos_zenith), 0.678))
    return min(max(beam, 0.0) / max(cos_zenith, LOW_SUN), clearest)


def sky_view(tilt: float) -> float:
    """The share of a plane's view that is sky, and so its share of an isotropic sky's irradiance."""
    return 0.5 * (1.0 + math.cos(tilt))


def hay_davies(direct: float, outside: float, cos_zenith: float, cos_incidence: float, tilt: float) -> float:
    """The sky's irradiance on a plane over that on the horizontal (Hay and Davies, 1980)."""
    anisotropy = min(direct / outside, 1.0)
    return (1.0 - anisotropy) * sky_view(tilt) + anisotropy * cos_incidence / cos_zenith


def perez(
    direct: float, diffuse: float, outside: float, cos_zenith: float, cos_incidence: float, tilt: float
) -> float:
    """The same by Perez et al. (1990), with F1 for the light round the sun and F2 for that of the horizon."""
    zenith = angle_of(cos_zenith)
    clearness = 1.0 + direct / (diffuse * (1.0 + 1.041 * zenith**3))
    brightness = min(diffuse * air_mass(cos_zenith) / outside, 1.0)  # no sky gives more than it receives
    row = 0
    while row < len(_CLEARNESS) and clearness >= _CLEARNESS[row]:
        row += 1
    f11, f12, f13, f21, f22, f23 = _PEREZ[row]
    F1 = max(f11 + f12 * brightness + f13 * zenith, 0.0)
    F2 = f21 + f22 * brightness + f23 * zenith
    circumsolar = F1 * cos_incidence / max(cos_zenith, _PEREZ_LOW_SUN)
    return max((1.0 - F1) * sky_view(tilt) + circumsolar + F2 * math.sin(tilt), 0.0)
