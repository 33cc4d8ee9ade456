"""The weather that a tilted surface sees."""

import math

from solarfmu.component import ROOM_TEMPERATURE, Group, input_, temperature_input

from .constants import STEFAN_BOLTZMANN
from .optics import GRAZING


class Weather(Group):
    """The conditions in a collector's plane."""

    G_beam = input_(0.0, "W/m2", "Beam irradiance in the plane", min=-100.0, max=1e4, weather="G_beam")
    G_sky = input_(0.0, "W/m2", "Diffuse irradiance from the sky", min=-100.0, max=1e4, weather="G_sky")
    G_ground = input_(0.0, "W/m2", "Irradiance from the ground", min=-100.0, max=1e4, weather="G_ground")
    incidence = input_(
        0.0, "rad", "Angle of incidence of the beam", min=0.0, max=math.pi, weather="incidence"
    )
    longitudinal = input_(
        0.0,
        "rad",
        "The incidence projected on the plane up the slope; negative with the sun above the normal",
        min=-GRAZING,
        max=GRAZING,
        weather="longitudinal",
    )
    transverse = input_(
        0.0,
        "rad",
        "The incidence projected on the plane across the slope; positive clockwise, seen from above",
        min=-GRAZING,
        max=GRAZING,
        weather="transverse",
    )
    T_air = temperature_input(20.0, "Air temperature", weather="T_air")
    T_dew = temperature_input(10.0, "Dew point", weather="T_dew")
    wind_speed = input_(0.0, "m/s", "Wind speed at the collector", min=0.0, max=150.0, weather="wind_speed")
    E_longwave = input_(
        STEFAN_BOLTZMANN * ROOM_TEMPERATURE**4,
        "W/m2",
        "Long-wave irradiance in the plane",
        min=0.0,
        max=1e4,
        weather="E_longwave",
    )


def irradiance(weather: Weather) -> float:
    """All sunlight in the plane, in W/m²."""
    return weather.G_beam + weather.G_sky + weather.G_ground


def net_longwave(weather: Weather) -> float:
    """The long-wave gain of a black plate at the air's temperature, in W/m²: G_L of Morrison (2020)."""
    return weather.E_longwave - STEFAN_BOLTZMANN * weather.T_air**4
