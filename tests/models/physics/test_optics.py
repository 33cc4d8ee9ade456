"""The optical modes, the angles that feed them, and the modifiers for diffuse light."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pvlib import iam, shading
from rig import Rig

from solarfmu.errors import InputError
from solarfmu.models.physics.optics import cover_transmittance
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane, Sun, projected_angles


def radians(*degrees):
    return [math.radians(angle) for angle in degrees]


def table(optics, angles, **columns):
    return {"optics": optics, "Kb_points": len(angles), "Kb_angles": radians(*angles)} | columns


def optical_map(optics, transverse, longitudinal, K):
    values = {
        f"Kb_map[{i},{j}]": K(t, n)
        for i, t in enumerate(transverse, 1)
        for j, n in enumerate(longitudinal, 1)
    }
    sizes = {"optics": optics, "map_rows": len(transverse), "map_columns": len(longitudinal)}
    return (
        values | sizes | {"map_transverse": radians(*transverse), "map_longitudinal": radians(*longitudinal)}
    )


def Kb(rig, longitudinal, transverse=0.0):
    """The modifier, from the heat absorbed, for a beam with these projected angles in degrees."""
    along, across = radians(longitudinal, transverse)
    angles = {"weather.longitudinal": along, "weather.transverse": across}
    angles["weather.incidence"] = math.atan(math.hypot(math.tan(along), math.tan(across)))
    rig.step(1, angles | {"weather.G_beam": 500.0})
    assert rig["Q_flow_absorbed"] == pytest.approx(rig["Kb"] * 0.739 * 1000)
    return rig["Kb"]


def bilinear(transverse, longitudinal):
    return 1 + 0.004 * transverse - 0.003 * longitudinal + 2e-5 * transverse * longitudinal


TABLE = table("table", [10, 40, 70], Kb_values=[0.98, 0.94, 0.64])
BIAXIAL = table("biaxial", [0, 30, 60], Kb_longitudinal=[1, 0.9, 0.7], Kb_transverse=[1, 1.08, 1.38])
SYMMETRIC = optical_map("symmetric_map", [5, 35, 75], [2.5, 20, 60], bilinear)
ASYMMETRIC = optical_map("asymmetric_map", np.linspace(0, 80, 25), np.linspace(-80, 80, 50), bilinear)
MODES = [{"b0": 0.1}, {"b0": 0.9}, TABLE, {"optics": "fresnel"}, BIAXIAL, SYMMETRIC, ASYMMETRIC]


def test_none_modifies_nothing():
    rig = Rig("Collector", {"optics": "none"})
    assert (Kb(rig, 70, 40), rig["K_sky"], rig["K_ground"]) == (1, 1, 1)


@pytest.mark.parametrize("angle", [0, 30, 60, 65, 79])
def test_b0_is_ashraes_curve_also_beyond_60_degrees(angle):
    assert Kb(Rig("Collector", {"b0": 0.1}), angle) == pytest.approx(iam.ashrae(angle, 0.1))


@pytest.mark.parametrize(("angle", "K"), [(0, 1), (5, 0.99), (40, 0.94), (50, 0.84), (80, 0.32)])
def test_a_table_is_interpolated_and_extended(angle, K):
    assert Kb(Rig("Collector", TABLE), angle) == pytest.approx(K)


@pytest.mark.parametrize("values", MODES, ids=lambda values: values.get("optics", "b0"))
@pytest.mark.parametrize("plane", ["longitudinal", "transverse"])
def test_the_beam_modifier_falls_to_zero_at_90_degrees_without_a_jump(values, plane):
    rig = Rig("Collector", values)
    curve = [Kb(rig, x, 0) if plane == "longitudinal" else Kb(rig, 0, x) for x in np.linspace(-90, 90, 721)]
    assert min(curve[1:-1]) > 0
    assert curve[0] == curve[-1] == 0
    assert max(abs(a - b) for a, b in pairwise(curve)) < 0.04
    assert (
        rig.step(1, {"weather.incidence": 2.0, "weather.transverse": 0, "weather.longitudinal": 0})["Kb"] == 0
    )


@pytest.mark.parametrize("covers", [1, 2, 3])
def test_covers_at_normal_incidence_and_at_brewsters_angle(covers):
    """At Brewster's angle one polarisation passes whole, and the other has r = ((n² − 1) / (n² + 1))²."""
    n, KL = 1.526, 0.037

    def passed(r):
        return (1 - r) / (1 + (2 * covers - 1) * r)

    normal = passed(((n - 1) / (n + 1)) ** 2) * math.exp(-covers * KL)
    brewster = (
        (1 + passed(((n * n - 1) / (n * n + 1)) ** 2)) / 2 * math.exp(-covers * KL * math.hypot(1, n) / n)
    )
    assert cover_transmittance(covers, n, KL, 0.0) == pytest.approx(normal)
    rig = Rig("Collector", {"optics": "fresnel", "covers": covers, "refractive_index": n, "KL": KL})
    assert Kb(rig, math.degrees(math.atan(n))) == pytest.approx(brewster / normal)


@pytest.mark.parametrize("angle", [20, 60, 85])
def test_a_cover_agrees_with_the_trigonometric_form_of_fresnels_equations(angle):
    outside = math.radians(angle)
    inside = math.asin(math.sin(outside) / 1.526)
    reflectances = [(f(inside - outside) / f(inside + outside)) ** 2 for f in (math.sin, math.tan)]
    expected = sum((1 - r) / (1 + r) for r in reflectances) / 2
    assert cover_transmittance(1, 1.526, 0.0, outside) == pytest.approx(expected)


def test_biaxial_is_the_product_of_two_modifiers():
    rig = Rig("Collector", BIAXIAL)
    assert Kb(rig, 30, 60) == Kb(rig, -30, -60) == pytest.approx(0.9 * 1.38)
    assert Kb(rig, 45, 15) == pytest.approx(0.8 * 1.04)
    assert Kb(Rig("Collector", BIAXIAL | {"rotated": True}), 30, 60) == pytest.approx(1.08 * 0.7)


def test_a_symmetric_map_is_mirrored_in_both_planes():
    rig = Rig("Collector", SYMMETRIC)
    assert Kb(rig, 41, 17) == Kb(rig, -41, -17) == pytest.approx(bilinear(17, 41))
    assert Kb(rig, 0, 0) == pytest.approx(bilinear(5, 2.5))
    assert Kb(rig, 75, 35) == pytest.approx(bilinear(35, 60) / 2)


def test_an_asymmetric_map_of_50_by_25_is_mirrored_across_the_slope_only():
    rig = Rig("Collector", ASYMMETRIC)
    for longitudinal, transverse in [(-79, 3), (41, 17), (-41, -17), (79.5, 79.5)]:
        assert Kb(rig, longitudinal, transverse) == pytest.approx(bilinear(abs(transverse), longitudinal))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"optics": "table"}, "Kb_points must be above 0"),
        (BIAXIAL | {"Kb_angles": radians(0, 60, 30)}, "Kb_angles must rise"),
        ({"optics": "symmetric_map"}, "must be given"),
        (SYMMETRIC | {"map_transverse": radians(5, 5, 75)}, "must rise"),
        (SYMMETRIC | {"map_columns": 2}, "one value"),
        (SYMMETRIC | {"Kb_map[3,3]": -1}, "one value"),
        (ASYMMETRIC | {"optics": "symmetric_map"}, "must be asymmetric_map"),
    ],
)
def test_a_faulty_table_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        Rig("Collector", values)


def integrated(values, tilt):
    return Rig("Collector", values | {"diffuse": "integrated", "tilt": math.radians(tilt)})


def test_diffuse_light_has_its_own_modifier_whatever_the_sun():
    rig = Rig("Collector", {"Kd": 0.8, "weather.G_sky": 100, "weather.incidence": 2.0}).step(1)
    assert rig["Q_flow_absorbed"] == pytest.approx(2 * 0.739 * 0.8 * 100)


@pytest.mark.parametrize("tilt", [10, 35, 90, 130])
def test_sky_and_ground_modifiers_agree_with_marions_integration_in_pvlib(tilt):
    expected = iam.marion_integrate(
        lambda x: np.interp(x, [0, 10, 40, 70, 90], [1, 0.98, 0.94, 0.64, 0]), tilt, "sky"
    )
    ground = iam.marion_integrate(
        lambda x: np.interp(x, [0, 10, 40, 70, 90], [1, 0.98, 0.94, 0.64, 0]), tilt, "ground"
    )
    rig = integrated(TABLE, tilt).step(1, {"weather.G_sky": 100, "weather.G_ground": 40})
    assert (rig["K_sky"], rig["K_ground"]) == pytest.approx((expected, ground), abs=1e-3)
    assert rig["Q_flow_absorbed"] == pytest.approx(2 * 0.739 * (100 * rig["K_sky"] + 40 * rig["K_ground"]))


def test_a_level_plate_has_the_closed_form_of_b0():
    """2 ∫ K c dc over c = cos θ, with the tangent below c = 2 b0 / (1 + b0)."""
    b0, c = 0.2, 0.4 / 1.2
    expected = (1 + b0) * (1 - c * c) - 2 * b0 * (1 - c) + (1 + b0) ** 2 * c**3 / (6 * b0)
    assert integrated({"b0": b0}, 0)["K_sky"] == pytest.approx(expected, abs=2e-4)


def test_a_trough_accepts_the_sine_of_its_half_angle_of_diffuse_light():
    """The ideal two-dimensional concentrator, whichever way its axis lies."""
    for factors in ("Kb_longitudinal", "Kb_transverse"):
        trough = table("biaxial", [0, 25, 35, 90], **{factors: [1, 1, 0, 0]})
        mean_sine = (math.cos(math.radians(25)) - math.cos(math.radians(35))) / math.radians(10)
        assert integrated(trough, 0)["K_sky"] == pytest.approx(mean_sine, abs=1e-3)


def test_a_map_that_accepts_only_light_from_above_its_normal_sees_no_ground():
    upward = optical_map("asymmetric_map", [0, 90], [-90, -0.01, 0.01, 90], lambda _, along: float(along < 0))
    wall = integrated(upward, 90)
    assert (wall["K_sky"], wall["K_ground"]) == pytest.approx((1, 0))


@pytest.mark.parametrize(("tilt", "azimuth"), [(35, 180), (20, 0), (60, 350), (90, 95), (0, 180)])
def test_projected_angles_agree_with_pvlibs_projection(tilt, azimuth):
    zenith, bearing = (grid.ravel() for grid in np.meshgrid(np.arange(3.0, 90, 7), np.arange(1.0, 360, 11)))
    ours = projected_angles(Plane(*radians(tilt, azimuth)), Sun(zenith, bearing))
    transverse = shading.projected_solar_zenith_angle(zenith, bearing, tilt, azimuth)
    longitudinal = shading.projected_solar_zenith_angle(zenith, bearing, 0, azimuth - 90) - tilt
    assert np.degrees(ours["transverse"]) == pytest.approx(np.clip(transverse, -90, 90))
    assert np.degrees(ours["longitudinal"]) == pytest.approx(np.clip(longitudinal, -90, 90))


@pytest.mark.parametrize("azimuth", [0, 180])
def test_step_means_of_the_projected_angles_fit_the_incidence_as_the_sun_passes_north(data, azimuth):
    """tan² θ = tan² θl + tan² θt, in Santiago, from December into the next year."""
    signals = WeatherSignals(read_weather(data / "weather/santiago_855740.epw"), WeatherOptions())
    edges = np.arange(340 * 86400.0, 540 * 86400.0, 300.0)
    names = ["incidence", "longitudinal", "transverse", "G_beam"]
    theta, along, across, beam = signals.on_plane(Plane(*radians(30, azimuth))).means(names, edges).T
    error = np.degrees(np.arctan(np.hypot(np.tan(along), np.tan(across))) - theta)
    assert np.average(abs(error), weights=beam) < 0.3


def test_the_sun_stands_above_the_normal_in_summer_and_clockwise_of_it_in_the_afternoon():
    signals = WeatherSignals(read_weather(weather_path("greensboro")), WeatherOptions())
    series = signals.on_plane(Plane(math.radians(36.1), math.pi))  # tilted by the latitude

    def angles(day, hour):
        start = (day - 1) * 86400 + hour * 3600
        return np.degrees(series.means(["longitudinal", "transverse"], np.array([start - 30, start + 30]))[0])

    noon = 12.35  # 79.95° W in the zone of 75° W
    assert angles(172, noon) == pytest.approx([-23.44, 0], abs=0.3)
    assert angles(172, noon + 3)[1] == pytest.approx(45, abs=0.3)
    assert angles(355, noon)[0] == pytest.approx(23.44, abs=0.3)


@pytest.mark.parametrize("b0", [-1e-6, -0.1, -1.2])
def test_a_negative_b0_follows_its_curve_to_60_degrees_and_then_falls_to_0(b0):
    rig = Rig("Collector", {"b0": b0})
    K = [rig.step(1, {"weather.incidence": math.radians(angle)})["Kb"] for angle in (0, 30, 60, 75, 89, 90)]
    assert K[:3] == pytest.approx([1, 1 - b0 * (2 / math.sqrt(3) - 1), 1 - b0])
    assert K[2:] == pytest.approx(sorted(K[2:], reverse=True)) and K[4] > K[5] == 0
    assert K[4] == pytest.approx(1, abs=1e-5) if b0 == -1e-6 else K[4] < 0.11
