"""What a scenario states to no effect, and what in it is more likely a mistake than meant."""

import math
from collections.abc import Iterator

from ..weather.data import Weather
from .model import Part, Scenario

# Within this latitude or this tilt, it matters little whether a plane faces the pole or the equator.
_EQUATORIAL, _FLAT = 5.0, math.radians(3.0)
_POLEWARD = math.radians(80.0)  # on either side of the pole; a roof that faces east or west is ordinary


def doubts(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    """A warning for each."""
    for part in scenario.parts.values():
        if weather:
            yield from _facing_the_pole(part, weather.site.latitude)


def _facing_the_pole(part: Part, latitude: float) -> Iterator[str]:
    tilt, azimuth = part.with_role("plane:tilt"), part.with_role("plane:azimuth")
    if not (tilt and azimuth and azimuth.name in part.values):
        return
    towards_pole = math.cos(part.value(azimuth.name)) * math.copysign(1.0, latitude)
    if towards_pole > math.cos(_POLEWARD) and part.value(tilt.name) > _FLAT and abs(latitude) > _EQUATORIAL:
        yield (
            f"{part.values[azimuth.name].place}: at latitude {latitude:.0f}°, {part.name} faces away from "
            "the equator. Azimuth counts clockwise from north, so south is 180 deg. Without an azimuth, a "
            "plane faces the equator."
        )
