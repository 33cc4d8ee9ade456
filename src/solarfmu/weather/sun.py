"""The sun's position, and irradiance on a tilted plane, through pvlib."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..constants import DAY
from ..master.series import Floats
from .data import Weather

SKY_MODELS = {"isotropic": "isotropic", "hay-davies": "haydavies", "perez": "perez"}  # ours: pvlib's


@dataclass(frozen=True)
class Plane:
    """Tilt from the horizontal, and azimuth clockwise from north, in radians."""

    tilt: float
    azimuth: float


@dataclass(frozen=True)
class Sun:
    """Apparent zenith angle, and azimuth clockwise from north, in degrees."""

    zenith: Floats
    azimuth: Floats


def sun_position(moments: NDArray[np.datetime64], latitude: float, longitude: float) -> Sun:
    """The sun at moments in UTC, from a place in degrees north and east.

    pvlib's ephemeris method is used: it is within 0.01° of SPA, and several times as fast.
    """
    import pandas as pd
    from pvlib.solarposition import ephemeris

    position = ephemeris(pd.DatetimeIndex(moments, tz="UTC"), latitude, longitude)
    return Sun(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy())


def equation_of_time(times: Floats) -> Floats:
    """True less mean solar time, in seconds, at times since 1 January."""
    from pvlib.solarposition import equation_of_time_spencer71

    return np.asarray(60 * equation_of_time_spencer71(times / DAY % 365.25 + 0.5))


def sun_at(weather: Weather, times: Floats) -> Sun:
    """The sun that belongs to the weather's irradiance at these times."""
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

    degrees = aoi(math.degrees(plane.tilt), math.degrees(plane.azimuth), sun.zenith, sun.azimuth)
    return np.asarray(np.radians(degrees))


def projected_angles(plane: Plane, sun: Sun) -> dict[str, Floats]:
    """The angle of incidence projected on the planes up and across the slope, in radians.

    `longitudinal` is negative with the sun above the normal. `transverse` is positive with the sun clockwise
    of the direction faced. With the sun behind the plane both stay at ±90°, so neither wraps round.
    """
    zenith, bearing = np.radians(sun.zenith), np.radians(sun.azimuth) - plane.azimuth
    up, level = np.cos(zenith), np.sin(zenith)
    ahead, aside = level * np.cos(bearing), level * np.sin(bearing)
    normal = np.maximum(up * math.cos(plane.tilt) + ahead * math.sin(plane.tilt), 0.0)
    down_slope = ahead * math.cos(plane.tilt) - up * math.sin(plane.tilt)
    return {"longitudinal": np.arctan2(down_slope, normal), "transverse": np.arctan2(aside, normal)}


def plane_irradiance(weather: Weather, sun: Sun, plane: Plane, sky: str, albedo: float) -> dict[str, Floats]:
    """Each row's G_beam, G_sky and G_ground. Circumsolar light counts as sky diffuse.

    The beam comes from the direct normal column, never from dividing by the cosine of a low sun.
    """
    from pvlib import atmosphere, irradiance

    ghi, dhi = weather.columns["ghi"], weather.columns["dhi"]
    up = sun.zenith < 90
    dni = np.where(up, weather.columns["dni"], 0.0)
    tilt, azimuth = math.degrees(plane.tilt), math.degrees(plane.azimuth)
    diffuse = irradiance.isotropic(tilt, dhi)
    if sky != "isotropic":
        days = (weather.start + np.arange(len(ghi)) * weather.interval) / DAY % 365 + 1
        with np.errstate(divide="ignore", invalid="ignore"):
            modelled = irradiance.get_sky_diffuse(
                *(tilt, azimuth, sun.zenith, sun.azimuth, dni, ghi, dhi),
                dni_extra=irradiance.get_extra_radiation(days),
                airmass=atmosphere.get_relative_airmass(sun.zenith),
                model=SKY_MODELS[sky],
            )
        # Both models divide by the cosine of the zenith angle, and are not meant for the sun on the horizon.
        diffuse = np.where((sun.zenith < 87) & np.isfinite(modelled), modelled, diffuse)
    return {
        "G_beam": dni * np.maximum(np.cos(incidence(plane, sun)), 0.0),
        "G_sky": np.asarray(diffuse),
        "G_ground": np.asarray(irradiance.get_ground_diffuse(tilt, ghi, albedo)),
    }
