"""The weather as time series that can be connected to inputs."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..core.roles import units_in
from ..core.series import Floats, Series
from ..storage.cache import cached_value
from .data import Weather
from .field import CollectorField
from .mains import mains_temperature
from .sky import plane_longwave, sky_temperature
from .sun import Plane, Sun, incidence, plane_irradiance, sun_at, sun_of_rows

SHADE_STEP = 600.0  # s; within a row, shadows are found this often
# The unit of each signal, by name. A signal is either the same all over the site, or that of a plane.
SIGNALS = units_in("weather")
_AT_SITE = ("T_air", "T_dew", "T_sky", "T_mains", "wind_speed", "G_horizontal")
SITE_SIGNALS = {name: SIGNALS[name] for name in _AT_SITE}
PLANE_SIGNALS = {name: unit for name, unit in SIGNALS.items() if name not in _AT_SITE}


@dataclass(frozen=True)
class WeatherOptions:
    """`wind_factor` is the wind speed at the collector divided by that in the file."""

    sky: str = "perez"
    albedo: float = 0.2
    wind_factor: float = 1.0


class WeatherSignals:
    """The signals of one weather. Each is linear between knots at the start and the middle of each row."""

    def __init__(self, weather: Weather, options: WeatherOptions) -> None:
        self.weather, self.options = weather, options
        self._knots = weather.start + np.arange(2 * len(weather.columns["ghi"]) + 1) * weather.interval / 2
        self._planes: dict[CollectorField, Series] = {}

    @cached_property
    def at_site(self) -> Series:
        """The signals that do not depend on a plane, as listed in SITE_SIGNALS."""
        columns = self.weather.columns
        return self._series(
            T_air=self._through_samples(columns["T_air"]),
            T_dew=self._through_samples(columns["T_dew"]),
            T_sky=self._keeping_means(sky_temperature(columns["longwave"])),
            T_mains=mains_temperature(self.weather, self._knots),
            wind_speed=self._through_samples(columns["wind_speed"]) * self.options.wind_factor,
            G_horizontal=self._keeping_means(columns["ghi"]),
        )

    def on_plane(self, plane: Plane | CollectorField) -> Series:
        """The PLANE_SIGNALS of a plane in the open, or their means over a field."""
        field = plane if isinstance(plane, CollectorField) else CollectorField(plane)
        if field not in self._planes:
            inputs = self.weather, self.options, field
            self._planes[field] = cached_value(partial(self._compute_plane, field), *inputs)
        return self._planes[field]

    def _compute_plane(self, field: CollectorField) -> Series:
        at_knots, of_rows = self._sun
        rotation, logged = field.rotation(at_knots, self._knots), field.angle
        turned = logged.means(["value"], self._knots[::2])[:, 0] if logged else field.rotation(of_rows)
        facing = field.facing(turned)
        light = plane_irradiance(self.weather, of_rows, facing, self.options.sky, self.options.albedo)
        if field.is_shaded:
            light = field.shade(light, of_rows, self._sunlit(field), turned)
        beam, sky, ground = map(self._keeping_means, (light.beam, light.sky, light.ground))
        longwave, T_air = self._keeping_means(self.weather.columns["longwave"]), self.at_site.columns["T_air"]
        tilt = field.facing(rotation).tilt
        return self._series(
            G_beam=beam,
            G_sky=sky,
            G_ground=ground,
            G_plane=beam + sky + ground,
            **field.angles(at_knots, rotation),
            E_longwave=plane_longwave(longwave, T_air, tilt, field.sky_share(rotation)),
        )

    def _sunlit(self, field: CollectorField) -> Floats:
        """The share of each row's beam that reaches a field. A shadow may come or go within the row."""
        count, rows = math.ceil(self.weather.interval / SHADE_STEP), len(self._knots) // 2
        times = self.weather.start + (np.arange(rows * count) + 0.5) * self.weather.interval / count
        sun = sun_at(self.weather, times)
        rotation = field.rotation(sun, times)
        cosines = np.maximum(np.cos(incidence(field.facing(rotation), sun)), 0.0)
        weights = (cosines * (sun.zenith < 90) + 1e-9).reshape(rows, count)
        return np.asarray(np.average(field.sunlit(sun, rotation).reshape(rows, count), 1, weights))

    @cached_property
    def _sun(self) -> tuple[Sun, Sun]:
        return cached_value(self._compute_sun, self.weather)

    def _compute_sun(self) -> tuple[Sun, Sun]:
        at_knots = sun_at(self.weather, self._knots)
        return at_knots, sun_of_rows(self.weather, at_knots)

    def _series(self, **columns: Floats) -> Series:
        return Series(self._knots, columns, repeats=self.weather.is_whole_years)

    def _padded(self, rows: Floats) -> Floats:
        """The rows, with one more row added at each end."""
        return np.pad(rows, 1, mode="wrap" if self.weather.is_whole_years else "edge")

    def _through_samples(self, at_ends: Floats) -> Floats:
        edges = self._padded(at_ends)[:-1]
        return _interleaved(edges, (edges[:-1] + edges[1:]) / 2)

    def _keeping_means(self, means: Floats) -> Floats:
        """A continuous curve that is never negative and has the given mean over each row.

        Between two rows it takes their harmonic mean, which is 0 next to a dark row and at most twice
        either. The value in the middle of a row then follows from the row's mean.
        """
        padded = self._padded(means)
        total = padded[:-1] + padded[1:]
        edges = 2 * padded[:-1] * padded[1:] / np.where(total > 0, total, 1.0)
        return _interleaved(edges, np.maximum(2 * means - (edges[:-1] + edges[1:]) / 2, 0.0))


def _interleaved(edges: Floats, middles: Floats) -> Floats:
    knots = np.empty(len(edges) + len(middles))
    knots[::2], knots[1::2] = edges, middles
    return knots
