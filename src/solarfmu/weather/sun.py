"""The sun's position, and irradiance on a tilted plane, through pvlib."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.constants import DAY
from ..core.series import Floats
from .data import Weather

SKY_MODELS = {"isotropic": "isotropic", "hay-davies": "haydavies", "perez": "perez"}  # ours: pvlib's


@dataclass(frozen=True)
class Plane:
    """Tilt from the horizontal and azimuth clockwise from north, in radians. A tracker has arrays."""

    tilt: float | Floats
    azimuth: float | Floats


@dataclass(frozen=True)
class Light:
    """Irradiance on a plane, and what the open ground reflects, in W/m².

    Attributes:
        beam: From the sun.
        sky: From the whole sky, including `circumsolar` and `horizon_band`.
        circumsolar: From the sky around the sun.
        horizon_band: What the sky just above the horizon adds. It is negative if that sky is darker.
        ground: From the ground.
        reflected_beam: What level ground reflects of the beam and the circumsolar light.
        reflected_sky: What level ground reflects of the rest of the sky.
    """

    beam: Floats
    sky: Floats
    circumsolar: Floats
    horizon_band: Floats
    ground: Floats
    reflected_beam: Floats
    reflected_sky: Floats


@dataclass(frozen=True)
class Sun:
    """Apparent zenith angle, and azimuth clockwise from north, in degrees."""

    zenith: Floats
    azimuth: Floats


def sun_position(moments: NDArray[np.datetime64], latitude: float, longitude: float) -> Sun:
    """The sun at moments in UTC, at a site in degrees north and east.

    pvlib's ephemeris method is used: it is within 0.01° of SPA, and several times as fast.
    """
    import pandas as pd
    from pvlib.solarposition import ephemeris

    position = ephemeris(pd.DatetimeIndex(moments, tz="UTC"), latitude, longitude)
    return Sun(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy())


def equation_of_time(times: Floats) -> Floats:
    """True solar time minus mean solar time, in seconds, at times since 1 January."""
    from pvlib.solarposition import equation_of_time_spencer71

    return np.asarray(60 * equation_of_time_spencer71(times / DAY % 365.25 + 0.5))


def sun_at(weather: Weather, times: Floats) -> Sun:
    """The sun's position for the weather's irradiance, at times in seconds of local standard time."""
    site = weather.site
    if weather.typical and weather.duration > 366 * DAY:
        times = times % (365 * DAY)
    utc = times + weather.sun_offset - site.utc_offset * 3600
    if weather.solar_time:
        utc = utc - equation_of_time(times)
    moments = np.datetime64(f"{weather.year}-01-01") + np.round(utc).astype("timedelta64[s]")
    return sun_position(moments, site.latitude, site.longitude)


def sun_of_rows(weather: Weather, at_knots: Sun) -> Sun:
    """The sun in the middle of each row, or in a row with sunrise or sunset, of its sunlit part.

    `at_knots` is the sun at the start and middle of each row, and at the end of the last.
    """
    elevation = 90 - at_knots.zenith[::2]
    first, last = elevation[:-1], elevation[1:]
    rows = np.flatnonzero(first * last < 0)
    crossing = first[rows] / (first[rows] - last[rows])
    middle = np.where(first[rows] > 0, crossing / 2, (1 + crossing) / 2)
    zenith, azimuth = at_knots.zenith[1::2].copy(), at_knots.azimuth[1::2].copy()
    if len(rows):
        low = sun_at(weather, weather.start + (rows + middle) * weather.interval)
        zenith[rows], azimuth[rows] = low.zenith, low.azimuth
    return Sun(zenith, azimuth)


def incidence(plane: Plane, sun: Sun) -> Floats:
    """The angle between the sun and the plane's normal, in radians."""
    from pvlib.irradiance import aoi

    degrees = aoi(np.degrees(plane.tilt), np.degrees(plane.azimuth), sun.zenith, sun.azimuth)
    return np.asarray(np.radians(degrees))


def projected_angles(plane: Plane, sun: Sun, rotation: Floats | float = 0.0) -> dict[str, Floats]:
    """The angle of incidence projected on the planes up and across the slope, in radians.

    `longitudinal` is negative with the sun above the normal. `transverse` is positive with the sun clockwise
    of the direction faced. With the sun behind the plane both stay at ±90°, so neither wraps round. A
    `rotation` turns the plane about the line up its slope, in the sense of `transverse`.
    """
    zenith, bearing = np.radians(sun.zenith), np.radians(sun.azimuth) - plane.azimuth
    up, level = np.cos(zenith), np.sin(zenith)
    ahead, aside = level * np.cos(bearing), level * np.sin(bearing)
    normal = up * np.cos(plane.tilt) + ahead * np.sin(plane.tilt)
    down_slope = ahead * np.cos(plane.tilt) - up * np.sin(plane.tilt)
    cosine, sine = np.cos(rotation), np.sin(rotation)
    normal, aside = np.maximum(normal * cosine + aside * sine, 0.0), aside * cosine - normal * sine
    return {"longitudinal": np.arctan2(down_slope, normal), "transverse": np.arctan2(aside, normal)}


def plane_irradiance(weather: Weather, sun: Sun, plane: Plane, sky: str, albedo: float) -> Light:
    """The irradiance on a plane for each row of the weather."""
    ghi, dni, dhi = (weather.columns[name] for name in ("ghi", "dni", "dhi"))
    days = (weather.start + np.arange(len(ghi)) * weather.interval) / DAY % 365 + 1
    return transposed(plane, sun, days, ghi, dni, dhi, sky, albedo)


def transposed(
    plane: Plane, sun: Sun, days: Floats, ghi: Floats, dni: Floats, dhi: Floats, sky: str, albedo: float
) -> Light:
    """Transpose irradiance to an unshaded plane. `days` holds each value's day of the year.

    The beam comes from the direct normal irradiance, never from dividing by the cosine of a low sun.
    """
    from pvlib import atmosphere, irradiance

    dni = np.where(sun.zenith < 90, dni, 0.0)
    tilt, azimuth = np.degrees(plane.tilt), np.degrees(plane.azimuth)
    diffuse, even = irradiance.isotropic(tilt, dhi), dhi
    circumsolar = band = np.zeros_like(dhi)
    if sky != "isotropic":
        given = [tilt, azimuth, dhi, dni, irradiance.get_extra_radiation(days), sun.zenith, sun.azimuth]
        given += [atmosphere.get_relative_airmass(sun.zenith)] * (sky == "perez")
        with np.errstate(divide="ignore", invalid="ignore"):
            terms = getattr(irradiance, SKY_MODELS[sky])(*given, return_components=True)
        terms = {name.removeprefix("poa_"): term for name, term in terms.items()}
        # Both models divide by the cosine of the zenith angle, and are not meant for the sun on the horizon.
        holds = (sun.zenith < 87) & np.isfinite(terms["sky_diffuse"])
        diffuse = np.where(holds, terms["sky_diffuse"], diffuse)
        circumsolar = np.minimum(np.where(holds, terms["circumsolar"], 0.0), diffuse)
        band = np.where(holds, terms.get("horizon", 0.0), 0.0)
        even = np.where(holds, terms["isotropic"] / np.maximum(irradiance.isotropic(tilt, 1.0), 1e-9), dhi)
    beam = dni * np.maximum(np.cos(incidence(plane, sun)), 0.0)
    ground = irradiance.get_ground_diffuse(tilt, ghi, albedo)
    even = np.clip(even, 0.0, ghi)
    reflected = albedo * (ghi - even), albedo * even
    return Light(beam, np.asarray(diffuse), circumsolar, band, np.asarray(ground), *reflected)


# Within this latitude or this tilt, it matters little whether a plane faces the pole or the equator.
_EQUATORIAL, _FLAT = 5.0, math.radians(3.0)
_POLEWARD = math.radians(80.0)  # on either side of the pole; a roof that faces east or west is ordinary


def faces_the_pole(tilt: float, azimuth: float, latitude: float) -> bool:
    """Whether a plane faces away from the equator. Its angles are in radians, and the latitude in degrees."""
    towards_pole = math.cos(azimuth) * math.copysign(1.0, latitude)
    return towards_pole > math.cos(_POLEWARD) and tilt > _FLAT and abs(latitude) > _EQUATORIAL
