"""Where the sun stands: the Astronomical Almanac's approximation, as Michalsky (1988) gives it.

A direction is a unit vector of east, north and up.
"""

import math

from ..physics.calendar import DAY, days_before

Direction = tuple[float, float, float]

DEGREE = math.pi / 180.0
TURNING = 2.0 * math.pi / DAY  # rad/s, of the hour angle
SOLAR_CONSTANT = 1366.1  # W/m²
TYPICAL_YEAR = 2001  # whose sun the weather's reader also takes for a typical year
SUNRISE = math.sin(-0.574 * DEGREE)  # the true height at which refraction lifts the sun's centre into view
_HIDDEN = math.sin(-0.8333 * DEGREE)  # and that below which its upper edge has set too


def epoch_days(time: float, year: int, utc_offset: float) -> float:
    """An FMU's time as days since 1 January 2000, 12:00 UTC. The year 0 is a typical one, which repeats."""
    if year == 0:
        time, year = time % (365.0 * DAY), TYPICAL_YEAR
    return days_before(year) - days_before(2000) - 0.5 + (time - utc_offset) / DAY


def mean_anomaly(days: float) -> float:
    """The earth's mean angle from its perihelion, in radians."""
    return (357.528 + 0.9856003 * days) * DEGREE


def extraterrestrial(days: float) -> float:
    """The normal irradiance outside the atmosphere, in W/m²."""
    g = mean_anomaly(days)
    distance = 1.00014 - 0.01671 * math.cos(g) - 0.00014 * math.cos(2.0 * g)
    return SOLAR_CONSTANT / (distance * distance)


def true_direction(days: float, latitude: float, longitude: float) -> Direction:
    """The direction of the sun as it would be without air."""
    g = mean_anomaly(days)
    ecliptic = (280.460 + 0.9856474 * days + (1.915 + 0.040 * math.cos(g)) * math.sin(g)) * DEGREE
    obliquity = (23.439 - 4e-7 * days) * DEGREE
    sidereal = (280.460625 + 360.985647363 * days) % 360.0 * DEGREE + longitude

    # With x towards the equinox and z towards the pole, no right ascension or declination is needed.
    x, in_ecliptic = math.cos(ecliptic), math.sin(ecliptic)
    y, z = in_ecliptic * math.cos(obliquity), in_ecliptic * math.sin(obliquity)
    meridian = x * math.cos(sidereal) + y * math.sin(sidereal)
    east = y * math.cos(sidereal) - x * math.sin(sidereal)
    north = z * math.cos(latitude) - meridian * math.sin(latitude)
    return east, north, z * math.sin(latitude) + meridian * math.cos(latitude)


def refracted(sun: Direction) -> Direction:
    """The direction in which the sun is seen, by Sæmundsson's (1986) formula for 1010 hPa and 10 °C."""
    east, north, up = sun
    level = math.sqrt(east * east + north * north)
    if up < _HIDDEN or level < 1e-6:
        return sun
    height = math.atan2(up, level) / DEGREE
    height += max(1.02 / 60.0 / math.tan((height + 10.3 / (height + 5.11)) * DEGREE), 0.0)
    scale = math.cos(height * DEGREE) / level
    return east * scale, north * scale, math.sin(height * DEGREE)


def seen_from_plane(sun: Direction, tilt: float, azimuth: float) -> tuple[float, float, float]:
    """A direction's parts along a plane's normal, down its slope, and clockwise across its slope."""
    east, north, up = sun
    ahead = north * math.cos(azimuth) + east * math.sin(azimuth)
    aside = east * math.cos(azimuth) - north * math.sin(azimuth)
    return up * math.cos(tilt) + ahead * math.sin(tilt), ahead * math.cos(tilt) - up * math.sin(tilt), aside


def angle_of(cosine: float) -> float:
    """The arc cosine of a value that round-off may have carried past ±1."""
    return math.acos(min(max(cosine, -1.0), 1.0))
