"""An unglazed evaporator, flat or wrapped round a tank: §8.2 and §8.3 of Morrison (2020)."""

import math

from solarfmu.component import ZERO_CELSIUS, Choice, Group, input_, parameter, work

from ..physics.aperture import Aperture, Diffuse, Optics, admitted_irradiance, prepare_optics, watch_peak
from ..physics.constants import STEFAN_BOLTZMANN
from ..physics.moist_air import condensation_flux, saturation_pressure
from ..physics.plane_weather import irradiance, net_longwave

LOWEST_SUN = 0.1  # cos θz; dividing a step's mean beam by less would make a spike at sunrise


class Shape(Choice):
    """The form of the evaporator's panel."""

    FLAT = 1
    WRAPPED = 2


class Sky(Choice):
    """Where the long-wave exchange with the sky comes from."""

    WEATHER = 1
    DEW_POINT = 2


class Exposure(Group):
    """What a square metre of the panel meets in the present step."""

    G = work(0.0)  # W/m², as are the next two
    solar = work(0.0)
    longwave = work(0.0)
    h = work(0.0)  # W/(m² K)
    p_vapour = work(0.0)  # Pa
    T_air = work(0.0)


class Evaporator(Aperture):
    """A base for heat pumps. Call `prepare_evaporator` once, and `expose_evaporator` in each step."""

    shape = parameter(Shape.FLAT, "", "A flat panel, or one wrapped round an upright tank")
    area = parameter(4.0, "m2", "Plan area of a flat panel, or π D L of a wrapped one", min=1e-3, max=1e6)
    eta0_b = parameter(0.75, "1", "Efficiency at the air's temperature, a of eq. 14", min=0.0, max=1.0)
    a1 = parameter(12.2, "W/(m2.K)", "Heat transfer coefficient in still air, b", min=0.1, max=1e4)
    a3 = parameter(
        6.4, "J/(m3.K)", "Rise of the heat transfer coefficient with the wind speed, c", min=0.0, max=50.0
    )
    optics = parameter(Optics.NONE, "", "flat: form of the beam modifier Kb; none sets every modifier to 1")
    diffuse = parameter(Diffuse.INTEGRATED, "", "Whether sky and ground take Kd, or Kb integrated over each")
    sky = parameter(Sky.WEATHER, "", "G_L from weather.E_longwave, or from the dew point by eqs. 15 to 17")

    F_sky = parameter(0.25, "1", "wrapped: view factor to the sky", min=0.0, max=0.5)
    F_ground = parameter(0.25, "1", "wrapped: view factor to the ground", min=0.0, max=0.5)
    F_wall = parameter(0.5, "1", "wrapped: view factor to the wall behind", min=0.0, max=1.0)
    ground_reflectance = parameter(0.2, "1", "wrapped: reflectance of the ground", min=0.0, max=1.0)
    wall_reflectance = parameter(0.3, "1", "wrapped: reflectance of the wall", min=0.0, max=1.0)
    sunlit = parameter(True, "", "Whether sun and sky reach the panel; if not, only the air does")

    cloud_cover = input_(0.0, "1", "dew_point: share of the sky under cloud, C/8", min=0.0, max=1.0)

    used_if = {
        "shape is wrapped": "F_sky F_ground F_wall ground_reflectance wall_reflectance",
        "sky is dew_point": "cloud_cover",
    }
    assumed = "area"
    usual = {"eta0_b": (0.1, 1.0), "a1": (1.0, 200.0), "area": (0.2, 1000.0)}

    exposure = Exposure()


def prepare_evaporator(e: Evaporator) -> None:
    """Check the parameters."""
    if e.shape == Shape.WRAPPED:
        if e.tilt != 0.0:
            raise ValueError("shape is wrapped, so tilt must be 0: eq. 21 takes the light on the horizontal")
        if e.optics != Optics.NONE:
            raise ValueError("shape is wrapped, so optics must be none")
        if e.F_sky + e.F_ground + e.F_wall > 1.0 + 1e-9:
            raise ValueError("F_sky, F_ground and F_wall must not add up to more than 1")
    prepare_optics(e)
    watch_peak(e, e.eta0_b)


def expose_evaporator(e: Evaporator) -> None:
    """Set `exposure` for the present weather."""
    x, weather = e.exposure, e.weather
    x.T_air, T_dew = weather.T_air, min(weather.T_dew, weather.T_air)
    x.h, x.p_vapour = e.a1 + e.a3 * weather.wind_speed, saturation_pressure(T_dew)
    x.G, admitted = irradiance(weather), admitted_irradiance(e)
    G_L = net_longwave(weather)
    if e.sky == Sky.DEW_POINT:
        G_L = (
            clear_sky_exchange(x.T_air, T_dew) * (1.0 - e.cloud_cover) * 0.5 * (1.0 + math.cos(e.tilt))
        )  # eq. 17
    if e.shape == Shape.WRAPPED:
        x.G = admitted = wrapped_irradiance(e)
        G_L *= e.F_sky
    if not e.sunlit:
        x.G = admitted = G_L = 0.0
    x.solar, x.longwave = e.eta0_b * admitted, e.eta0_b * G_L


def clear_sky_exchange(T_air: float, T_dew: float) -> float:
    """G_L of a horizontal surface under a clear sky, in W/m²: eqs. 15 and 16, after Martin and Berdahl."""
    dew = (T_dew - ZERO_CELSIUS) / 100.0
    emissivity = min(0.711 + 0.56 * dew + 0.73 * dew * dew, 1.0)
    return (emissivity - 1.0) * STEFAN_BOLTZMANN * T_air**4


def wrapped_irradiance(e: Evaporator) -> float:
    """G_e of eq. 21, from the weather on the horizontal, where the incidence is the sun's zenith angle θz."""
    weather = e.weather
    G_h, cos_zenith = irradiance(weather), max(math.cos(weather.incidence), 0.0)
    normal = weather.G_beam / max(cos_zenith, LOWEST_SUN)
    tracking = normal * math.sin(weather.incidence)  # B_St
    on_wall = min(normal * cos_zenith * math.tan(max(weather.longitudinal, 0.0)), tracking)
    G_v = on_wall + 0.5 * (weather.G_sky + e.ground_reflectance * G_h)
    reflected = e.ground_reflectance * G_h * e.F_ground + e.wall_reflectance * G_v * e.F_wall
    return tracking / math.pi + weather.G_sky * e.F_sky + reflected


def dry_gain(x: Exposure, Te: float) -> float:
    """η G_n of eq. 14, in W/m²."""
    return x.solar + x.longwave - x.h * (Te - x.T_air)


def latent_gain(x: Exposure, Te: float) -> float:
    """Eq. 20, in W/m²."""
    return condensation_flux(x.h, x.p_vapour, Te)


def gainless_temperature(x: Exposure) -> float:
    """A temperature at and above which the panel gains nothing."""
    return x.T_air + max(x.solar + x.longwave, 0.0) / x.h
