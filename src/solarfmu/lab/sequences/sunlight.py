"""Derives the irradiance on a test's collectors from what the test measured of sun and sky."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.constants import DAY
from ...core.series import Floats
from ...weather.components import STRONGEST_BEAM, direct_normal
from ...weather.field import CollectorField
from ...weather.signals import WeatherOptions
from ...weather.sky import dew_point, plane_longwave, sky_longwave
from ...weather.sun import Light, Plane, Sun, faces_the_pole, sun_position, transposed
from .description import TestDescription

Channels = dict[str, Floats]

IRRADIANCES = ("G", "G_beam", "G_diffuse")
# Pyranometers that differ by less than this in W/m², and this share of the global irradiance, agree.
AGREEMENT, RELATIVE_AGREEMENT = 10.0, 0.03
TRANSPOSED = 0.25  # the same share, between that in the plane and what the horizontal one would give there
WARNED_SHARE = 1e-3  # a smaller share of steps that disagree is only counted
SKY = "hay-davies"  # it is continuous, and needs no more than the beam to tell the circumsolar light
_BISECTIONS = 14


@dataclass(frozen=True)
class Steps:
    """The middle of each step in seconds, since 1970 if they are in `utc`, and those that were `measured`."""

    seconds: Floats
    utc: bool
    measured: NDArray[np.bool_]


def complete_weather(test: TestDescription, steps: Steps, channels: Channels, warnings: list[str]) -> int:
    """Turn the measured weather channels into the inputs of the collector's FMU.

    Args:
        test: The test description, which gives the site and the field.
        steps: The times of the sequence.
        channels: The measured channels. They are changed in place.
        warnings: A list that the warnings are added to.

    Returns:
        The number of steps in which the measured irradiances disagreed.

    Raises:
        InputError: The sun's position is needed, but the site or the time zone is missing.
    """
    sky = _Sky(test, steps, channels.pop("tracker_angle", None))
    _complete_angles(sky, channels)
    if "G_beam" in channels or "G_diffuse" in channels:
        disagreeing = _reconcile(channels, steps.measured, warnings)
    else:
        disagreeing = _split(sky, channels, steps.measured, warnings)
    if sky.is_used:
        warnings += _on_the_sun(sky, channels, steps.measured)
    if sky.field.is_shaded:
        _shade(sky, channels)
    _complete_longwave(sky, channels, warnings)
    return disagreeing


@dataclass(frozen=True)
class _Sky:
    """The sun over a test's field. It needs the site and dates, so it is found only if it is asked for."""

    test: TestDescription
    steps: Steps
    logged: Floats | None

    @property
    def is_used(self) -> bool:
        return "sun" in vars(self)

    @cached_property
    def sun(self) -> Sun:
        site = self.test.site
        if site.latitude is None or site.longitude is None or site.tilt is None or site.azimuth is None:
            raise self.test.at("site").error(
                "the sun's position is needed, for the angle of incidence, for shade or to split the global "
                "irradiance. Give latitude, longitude, tilt and azimuth under [site]."
            )
        if not self.steps.utc:
            raise self.test.at("data.timezone").error(
                'the sun\'s position needs dates and their zone. Add one to [data], as timezone = "UTC+1".'
            )
        moments = np.round(self.steps.seconds).astype("datetime64[s]")
        return sun_position(moments, math.degrees(site.latitude), math.degrees(site.longitude))

    @cached_property
    def field(self) -> CollectorField:
        return self.test.in_field.on(Plane(self.test.site.tilt or 0.0, self.test.site.azimuth or 0.0))

    @cached_property
    def rotation(self) -> Floats:
        if not self.field.tracking:
            return np.zeros_like(self.steps.seconds)
        return self.field.rotation(self.sun) if self.logged is None else self.logged

    @cached_property
    def days(self) -> Floats:
        return self.steps.seconds / DAY % 365.2425 + 1

    @cached_property
    def _facing(self) -> Plane:
        return self.field.facing(self.rotation)

    def light(self, dni: Floats, dhi: Floats) -> Light:
        """The irradiance on the unshaded plane."""
        ghi = dhi + dni * np.maximum(np.cos(np.radians(self.sun.zenith)), 0.0)
        return transposed(self._facing, self.sun, self.days, ghi, dni, dhi, SKY, WeatherOptions.albedo)

    def light_of(self, ghi: Floats) -> Light:
        """The irradiance on the unshaded plane, from the global horizontal irradiance alone."""
        dni = direct_normal(ghi, self.sun.zenith, self.days)
        return self.light(dni, np.maximum(ghi - dni * np.cos(np.radians(self.sun.zenith)), 0.0))

    def horizontal_for(self, G: Floats) -> Floats:
        """The global irradiance on the horizontal that gives G on the plane, by bisection."""
        low, high = np.zeros_like(G), 2 * G + 1400 * np.maximum(np.cos(np.radians(self.sun.zenith)), 0.0)
        for _ in range(_BISECTIONS):
            ghi = (low + high) / 2
            bright = _total(self.light_of(ghi)) > G
            low, high = np.where(bright, low, ghi), np.where(bright, ghi, high)
        return np.asarray((low + high) / 2)


def _total(light: Light) -> Floats:
    return light.beam + light.sky + light.ground


def _complete_angles(sky: _Sky, channels: Channels) -> None:
    for name in {"longitudinal", "transverse"} & set(channels):
        channels[name] = np.clip(channels[name], -math.pi / 2, math.pi / 2)
    if "incidence" in channels:
        channels["incidence"] = np.abs(channels["incidence"])
    elif "longitudinal" in channels and "transverse" in channels:
        tangents = np.tan(channels["longitudinal"]), np.tan(channels["transverse"])
        channels["incidence"] = np.arctan(np.hypot(*tangents))
    else:
        channels |= sky.field.angles(sky.sun, sky.rotation)


def _on_the_sun(sky: _Sky, channels: Channels, measured: NDArray[np.bool_]) -> Iterator[str]:
    """Warn of irradiance that the computed position of the sun cannot explain."""
    beam, cosine = channels["G_beam"] * measured, np.cos(channels["incidence"])
    G, high = beam + channels["G_diffuse"] * measured, np.maximum(np.cos(np.radians(sky.sun.zenith)), 0.0)
    beyond = np.maximum(G - STRONGEST_BEAM * (np.maximum(cosine, 0.0) * (high > 0) + 0.5 * high) - 30, 0.0)
    if beam[cosine < 0].sum() > 0.003 * beam.sum():
        yield "there is beam irradiance with the sun behind the plane. Check the time zone and the site."
    elif beyond.sum() > 0.003 * G.sum():
        yield "there is more light than the sun's position allows. Check the time zone and the site."
    site = sky.test.site
    if faces_the_pole(site.tilt or 0.0, site.azimuth or 0.0, math.degrees(site.latitude or 0.0)):
        yield "the plane faces away from the equator. Azimuth counts from north, so south is 180 deg."


def _reconcile(channels: Channels, measured: NDArray[np.bool_], warnings: list[str]) -> int:
    """Make beam and diffuse non-negative, and scale them to add up to the global irradiance, which is trusted
    most.
    """
    given = {name: channels.pop(name) for name in IRRADIANCES if name in channels}
    G = given["G"] if "G" in given else given["G_beam"] + given["G_diffuse"]
    beam = given["G_beam"] if "G_beam" in given else G - given["G_diffuse"]
    diffuse = given.get("G_diffuse", G - beam)
    G, both = np.maximum(G, 0.0), np.maximum([beam, diffuse], 0.0)
    total = both.sum(axis=0)
    share = np.divide(both[0], total, out=np.zeros_like(G), where=total > 0)
    channels["G_beam"], channels["G_diffuse"] = share * G, (1 - share) * G
    disagree = measured & (np.abs(total - G) > np.maximum(AGREEMENT, RELATIVE_AGREEMENT * G))
    excess = (total - G)[measured].sum() / max(G[measured].sum(), 1e-9)
    if disagree.sum() > WARNED_SHARE * measured.sum():
        warnings.append(
            f"in {disagree.sum()} of {measured.sum()} steps, G_beam and G_diffuse are negative or do not add "
            f"up to G. They are scaled to it, which changes the irradiation by {-100 * excess:+.1f} %."
            + " All three belong in the collector's plane."
            * bool(abs(excess) > RELATIVE_AGREEMENT)
        )
    return int(disagree.sum())


def _split(sky: _Sky, channels: Channels, measured: NDArray[np.bool_], warnings: list[str]) -> int:
    """Split global irradiance into beam and diffuse. Returns the number of steps in which G_horizontal missed
    G.
    """
    G, ghi = (np.maximum(channels.pop(n), 0.0) if n in channels else None for n in ("G", "G_horizontal"))
    warnings.append("there is global irradiance alone. It is split by Maxwell's DISC model.")
    misses = np.zeros_like(measured)
    if ghi is None:
        assert G is not None
        ghi = sky.horizontal_for(G)
    elif G is not None:
        misses = np.abs(_total(sky.light_of(ghi)) - G) > np.maximum(TRANSPOSED * G, 3 * AGREEMENT)
        ghi = np.where(misses, sky.horizontal_for(G), ghi)
    light = sky.light_of(ghi)
    G = _total(light) if G is None else G
    channels["G_beam"] = G * light.beam / np.maximum(_total(light), 1e-9)
    channels["G_diffuse"] = np.maximum(G - channels["G_beam"], 0.0)
    if count := int(np.sum(misses & measured)):
        warnings.append(
            f"in {count} of {measured.sum()} steps G_horizontal does not explain G, as when one sensor is in "
            "shade. There G alone is used."
        )
    return count


def _shade(sky: _Sky, channels: Channels) -> None:
    """Apply the field's shading. The sensors are unshaded, and their beam tells how much diffuse light is
    circumsolar.
    """
    beam, diffuse = channels["G_beam"], channels["G_diffuse"]
    dni = np.minimum(beam / np.maximum(np.cos(channels["incidence"]), 0.05), STRONGEST_BEAM)
    dark, unit = (_total(replace(sky.light(dni, 0 * dni + dhi), beam=0 * dni)) for dhi in (0.0, 1.0))
    light = sky.light(dni, np.maximum((diffuse - dark) / np.maximum(unit - dark, 1e-9), 1e-9))
    sunlit = sky.field.sunlit(sky.sun, sky.rotation)
    shaded = sky.field.shade(light, sky.sun, sunlit, sky.rotation)
    in_front = (sky.sun.zenith < 90) & (channels["incidence"] < math.pi / 2)
    channels["G_beam"], channels["shade"] = beam * sunlit, (1 - sunlit) * in_front
    unshaded = np.maximum(light.sky + light.ground, 1e-300)
    channels["G_diffuse"] = diffuse * (shaded.sky + shaded.ground) / unshaded


def _complete_longwave(sky: _Sky, channels: Channels, warnings: list[str]) -> None:
    """Estimate the long-wave irradiance if needed. Whatever hides the sky is at air temperature."""
    T_air, humidity, T_dew = channels["T_air"], channels.pop("humidity", None), channels.pop("T_dew", None)
    if T_dew is None and humidity is not None:
        T_dew = dew_point(T_air, np.clip(humidity, 0.001, 1.0))
    if T_dew is not None:
        channels["T_dew"] = np.minimum(T_dew, T_air)
    if T_dew is not None and "E_longwave" not in channels:
        if sky.test.site.tilt is None:
            raise sky.test.at("site").error("the long-wave irradiance needs the tilt. Add it to [site].")
        longwave = sky_longwave(T_air, channels["T_dew"], np.zeros_like(T_air))
        channels["E_longwave"] = plane_longwave(longwave, T_air, sky.field.facing(sky.rotation).tilt)
        warnings.append("the long-wave irradiance is estimated from the dew point, as for a clear sky.")
    if "E_longwave" in channels and sky.field.is_shaded:
        share = sky.field.sky_share(sky.rotation)
        channels["E_longwave"] = plane_longwave(channels["E_longwave"], T_air, 0.0, share)
