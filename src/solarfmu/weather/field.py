"""A field of collectors: rows that shade each other, a horizon, and tracking about one axis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.series import Floats, Series
from .sun import Light, Plane, Sun, incidence, projected_angles

_NIGHT = 105.0  # degrees from the zenith; up to here a tracker stands as it does with the sun on the horizon
_SKY = Sun(*(grid.ravel() for grid in np.meshgrid(np.arange(0.5, 90), np.arange(2.5, 360, 5))))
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
        lit = np.ones_like(source.zenith)
        if self.rows > 1:
            shaded = self._shaded(source.zenith, source.azimuth, rotation)
            if self.tracking and self.plane.tilt:
                # Light may come from below the plane of tilted axes, which pvlib takes for the ground.
                shaded = np.minimum(shaded, self._shaded(180 - source.zenith, source.azimuth + 180, rotation))
            lit -= shaded * (self.rows - 1) / self.rows
        if self.horizon:
            azimuths, elevations = np.degrees(self.horizon).T
            lit *= 90 - source.zenith > np.interp(source.azimuth, azimuths, elevations, period=360)
        return lit

    def _shaded(self, zenith: Floats, azimuth: Floats, rotation: Floats | float) -> Floats:
        """The shaded share of an inner row. pvlib models a fixed row as turned by its tilt about a level
        axis.
        """
        from pvlib.shading import shaded_fraction1d

        tilt, faced = self._degrees
        axis_tilt, *axis = (tilt, faced, np.degrees(rotation)) if self.tracking else (0.0, faced - 90, tilt)
        sizes = {"collector_width": self.width, "pitch": self.pitch, "axis_tilt": axis_tilt}
        slope = math.degrees(self.ground_slope)
        with np.errstate(divide="ignore", invalid="ignore"):
            shaded = shaded_fraction1d(zenith, azimuth, *axis, **sizes, cross_axis_slope=slope)
        return np.asarray(np.nan_to_num(shaded))

    def sky_share(self, rotation: Floats) -> Floats:
        """The isotropic sky irradiance on the field, as a share of that on an unshaded plane."""
        if not self.is_shaded:
            return np.ones_like(rotation)
        tried = np.unique(np.linspace(rotation.min(), rotation.max(), _ROTATIONS))
        shares = []
        for angle in tried:
            cosine = np.cos(incidence(self.facing(np.full(1, angle)), _SKY))
            weights = np.maximum(cosine, 0.0) * np.sin(np.radians(_SKY.zenith))
            shares.append(weights @ self.sunlit(_SKY, angle) / max(weights.sum(), 1e-300))
        return np.asarray(np.interp(rotation, tried, shares))

    def shade(self, light: Light, sunlit: Floats, rotation: Floats) -> Light:
        """Reduce the irradiance on an unshaded plane to the field's mean. Circumsolar light is shaded like
        the beam.

        Rows behind the first get ground-reflected light only from the share of the ground that no row covers.
        """
        if not self.is_shaded:
            return light
        circumsolar = light.circumsolar * sunlit
        sky = circumsolar + (light.sky - light.circumsolar) * self.sky_share(rotation)
        light = Light(light.beam * sunlit, sky, circumsolar, light.ground)
        if self.rows == 1:
            return light
        covered = self.width * np.abs(np.cos(rotation if self.tracking else self.plane.tilt)) / self.pitch
        return replace(light, ground=light.ground * (1 - covered * (self.rows - 1) / self.rows))
