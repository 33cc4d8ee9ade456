"""A field of collectors: rows that shade each other, a horizon, and tracking about one axis."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.series import Floats, Series
from .ground import ground_between_rows
from .sun import Light, Plane, Sun, incidence, projected_angles

_NIGHT = 105.0  # degrees from the zenith; up to here a tracker stands as it does with the sun on the horizon
_SKY = Sun(*(grid.ravel() for grid in np.meshgrid(np.arange(0.5, 90), np.arange(2.5, 360, 5))))
_BELOW_HORIZON = Sun(180 - _SKY.zenith, _SKY.azimuth)
_SKYLINE = Sun(np.full(72, 89.5), np.arange(2.5, 360, 5))  # the lowest degree of the sky
_BAND = 6.5  # degrees; the height of the horizon band in Perez's first model
_LOW_SUN = math.cos(math.radians(85.0))
_ROTATIONS = 37  # for which the view of the sky is found, where it varies


@dataclass(frozen=True)
class CollectorField:
    """A field of equal, long rows of collectors. Angles are in radians.

    For a tracker, `plane` is the position at rest. It turns about the line up its slope, and a positive
    rotation is towards the side that is clockwise of its azimuth. `angle` is a logged rotation, as the column
    "value". `ground_slope` is positive if the ground falls in the direction that the rows face, or that a
    tracker faces at a positive rotation. `horizon` holds pairs of azimuth and elevation.
    """

    plane: Plane
    rows: int = 1
    pitch: float = 0.0
    width: float = 0.0
    ground_slope: float = 0.0
    horizon: tuple[tuple[float, float], ...] = ()
    tracking: bool = False
    max_angle: float = math.pi / 2
    backtracking: bool = False
    angle: Series | None = None

    @property
    def is_shaded(self) -> bool:
        """Whether other rows or a horizon hide any of the sky."""
        return self.rows > 1 or bool(self.horizon)

    @property
    def _degrees(self) -> tuple[float, float]:
        return math.degrees(self.plane.tilt), math.degrees(self.plane.azimuth)

    def rotation(self, sun: Sun, times: Floats | None = None) -> Floats:
        """The tracker's rotation: as logged at the `times`, or else as needed to follow the sun."""
        if not self.tracking:
            return np.zeros_like(sun.zenith)
        if self.angle and times is not None:
            return self.angle.means(["value"], np.add.outer(times, [-0.5, 0.5]).ravel())[::2, 0]
        from pvlib.tracking import singleaxis

        tilt, azimuth, largest, slope = (*self._degrees, *np.degrees([self.max_angle, self.ground_slope]))
        cover = self.width / self.pitch if self.backtracking else 1.0
        zenith = np.minimum(sun.zenith, 89.999)
        turned = singleaxis(zenith, sun.azimuth, tilt, azimuth, largest, self.backtracking, cover, slope)
        return np.where(sun.zenith < _NIGHT, np.radians(turned["tracker_theta"]), 0.0)

    def facing(self, rotation: Floats) -> Plane:
        """The plane at each rotation."""
        if not self.tracking:
            return self.plane
        from pvlib.tracking import calc_surface_orientation

        surface = calc_surface_orientation(np.degrees(rotation), *self._degrees)
        return Plane(np.radians(surface["surface_tilt"]), np.radians(surface["surface_azimuth"]))

    def angles(self, sun: Sun, rotation: Floats) -> dict[str, Floats]:
        """The sun's `incidence`, and its `longitudinal` and `transverse` projections."""
        projected = projected_angles(self.plane, sun, rotation)
        return {"incidence": incidence(self.facing(rotation), sun), **projected}

    def sunlit(self, source: Sun, rotation: Floats | float) -> Floats:
        """The share of the field's area that light from a direction reaches. No row shades the front row."""
        lit = self._past_rows(source, rotation)
        return lit * (90 - source.zenith > self._elevation(source)) if self.horizon else lit

    def _elevation(self, source: Sun) -> Floats:
        """The horizon's elevation in the directions of the source, in degrees."""
        azimuths, elevations = np.degrees(self.horizon or [(0.0, 0.0)]).T
        return np.asarray(np.interp(source.azimuth, azimuths, elevations, period=360))

    def _past_rows(self, source: Sun, rotation: Floats | float) -> Floats:
        """The share of the field's area that no row hides from a direction."""
        if self.rows == 1:
            return np.ones_like(source.zenith)
        shaded = self._shaded(source.zenith, source.azimuth, rotation)
        if self.tracking and self.plane.tilt:
            # Light may come from below the plane of tilted axes, which pvlib takes for the ground.
            shaded = np.minimum(shaded, self._shaded(180 - source.zenith, source.azimuth + 180, rotation))
        return 1 - shaded * (self.rows - 1) / self.rows

    @property
    def _axis(self) -> Plane:
        """The plane of a row at no rotation. A fixed row counts as turned by its tilt about a level axis."""
        return self.plane if self.tracking else Plane(0.0, self.plane.azimuth - math.pi / 2)

    def _turned(self, rotation: Floats | float) -> Floats | float:
        """The rotation of the rows about that axis."""
        return rotation if self.tracking else self.plane.tilt

    def _shaded(self, zenith: Floats, azimuth: Floats, rotation: Floats | float) -> Floats:
        """The shaded share of an inner row."""
        from pvlib.shading import shaded_fraction1d

        axis = np.degrees(self._axis.azimuth), np.degrees(self._turned(rotation))
        sizes = {"collector_width": self.width, "pitch": self.pitch, "axis_tilt": np.degrees(self._axis.tilt)}
        slope = math.degrees(self.ground_slope)
        with np.errstate(divide="ignore", invalid="ignore"):
            shaded = shaded_fraction1d(zenith, azimuth, *axis, **sizes, cross_axis_slope=slope)
        return np.asarray(np.nan_to_num(shaded))

    def sky_share(self, rotation: Floats) -> Floats:
        """The isotropic sky irradiance on the field, as a share of that on an unshaded plane."""
        if not self.is_shaded:
            return np.ones_like(rotation)
        return self._share(_SKY, rotation, lambda angle: self.sunlit(_SKY, angle))

    def _share(self, source: Sun, rotation: Floats, seen: Callable[[float], Floats]) -> Floats:
        """The share that the field gets of what equally bright directions give an unshaded plane.

        `seen` takes a rotation, and gives the share of the field's area that each direction reaches.
        """
        tried = np.unique(np.linspace(rotation.min(), rotation.max(), _ROTATIONS))
        shares = []
        for angle in tried:
            cosine = np.cos(incidence(self.facing(np.full(1, angle)), source))
            weights = np.maximum(cosine, 0.0) * np.sin(np.radians(source.zenith))
            shares.append(weights @ seen(angle) / max(weights.sum(), 1e-300))
        return np.asarray(np.interp(rotation, tried, shares))

    def shade(self, light: Light, sun: Sun, sunlit: Floats, rotation: Floats) -> Light:
        """Reduce the irradiance on an unshaded plane to the field's mean.

        Circumsolar light is shaded like the beam. The horizon band is hidden by the row in front, as pvlib's
        `ants2d` has it, and by the horizon up to its elevation.
        """
        if not self.is_shaded:
            return light
        free = np.clip(1 - self._elevation(_SKYLINE) / _BAND, 0.0, 1.0)
        band_share = self._share(_SKYLINE, rotation, lambda angle: self._past_rows(_SKYLINE, angle) * free)
        circumsolar, band = light.circumsolar * sunlit, light.horizon_band * band_share
        even = (light.sky - light.circumsolar - light.horizon_band) * self.sky_share(rotation)
        sky, ground = np.maximum(circumsolar + band + even, 0.0), light.ground
        if self.rows > 1:
            ground = (ground + (self.rows - 1) * self._inner_ground(light, sun, rotation)) / self.rows
        beam = light.beam * sunlit
        return replace(light, beam=beam, sky=sky, circumsolar=circumsolar, horizon_band=band, ground=ground)

    def _inner_ground(self, light: Light, sun: Sun, rotation: Floats) -> Floats:
        """The light from the ground on an inner row. The ground is parallel to the plane of the axes."""
        slope = self.ground_slope
        cover = self.width * math.cos(slope) / self.pitch
        across = projected_angles(self._axis, sun, slope)["transverse"]
        sunlit, sky_view, seen = ground_between_rows(cover, self._turned(rotation) - slope, across)
        if not (slope or self._axis.tilt):
            return seen * (light.reflected_beam * sunlit + light.reflected_sky * sky_view)

        level = np.maximum(np.cos(np.radians(sun.zenith)), _LOW_SUN)
        beam = light.reflected_beam * self._on_ground(sun) / level
        # From a slope, a row may also look over the next one at distant ground, which lies in the open.
        over = self._on_ground(_BELOW_HORIZON) > 0
        zenith, azimuth = _BELOW_HORIZON.zenith, _BELOW_HORIZON.azimuth
        far = self._share(_BELOW_HORIZON, rotation, lambda a: over * (1 - self._shaded(zenith, azimuth, a)))
        return seen * (beam * sunlit + light.reflected_sky * sky_view) + far * light.ground

    def _on_ground(self, source: Sun) -> Floats:
        """The cosine of a direction's incidence on the ground under the rows, or 0 if it comes from below."""
        ground = CollectorField(self._axis, tracking=True).facing(np.full(1, self.ground_slope))
        return np.maximum(np.cos(incidence(ground, source)), 0.0)
