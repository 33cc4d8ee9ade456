"""Rows, horizons and trackers, against rays cast in three dimensions and against closed forms."""

import math

import numpy as np
import pandas as pd
import pvlib
import pytest

from solarfmu import InputError, simulate, sweep
from solarfmu.export import export
from solarfmu.weather.field import CollectorField
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane, Sun

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = {"rows": 4, "pitch": "3.1 m", "width": "2.272 m"}
LEVEL = Plane(0.0, math.pi)


def direction(zenith, azimuth):
    """East, north and up."""
    return np.array(
        [math.sin(zenith) * math.sin(azimuth), math.sin(zenith) * math.cos(azimuth), math.cos(zenith)]
    )


def cast(field, rotation, sun):
    """The lit share of all rows, by rays from 400 points of each, and the cosine of the incidence."""
    tilt, azimuth = field.plane.tilt, field.plane.azimuth
    normal, down = direction(tilt, azimuth), direction(tilt + math.pi / 2, azimuth)
    side = direction(math.pi / 2, azimuth + math.pi / 2)
    if field.tracking:
        across = side * math.cos(rotation) - normal * math.sin(rotation)
        step = side - normal * math.tan(field.ground_slope)
        normal = normal * math.cos(rotation) + side * math.sin(rotation)
    else:
        across, step = down, direction(math.pi / 2, azimuth) - np.array([0, 0, math.tan(field.ground_slope)])
    centres = np.outer(np.arange(field.rows), field.pitch * step)
    offsets = np.outer((np.arange(400) + 0.5) / 400 - 0.5, field.width * across)
    points = (centres[:, None] + offsets).reshape(-1, 3)
    lit = np.ones(len(points), bool)
    for centre in centres:
        distance = (centre - points) @ normal / (sun @ normal)
        lit &= (distance < 1e-9) | (
            np.abs((points + np.outer(distance, sun) - centre) @ across) > field.width / 2
        )
    return lit.mean(), sun @ normal


@pytest.mark.parametrize("tracking", [False, True])
def test_the_shade_and_the_incidence_are_those_of_rays(tracking):
    random, shaded = np.random.default_rng(1), 0
    for _ in range(300):
        plane = Plane(random.uniform(0, 0.5 if tracking else 1.2), random.uniform(0, 2 * math.pi))
        field = CollectorField(
            plane,
            int(random.integers(2, 6)),
            random.uniform(2, 4),
            2.0,
            random.uniform(-0.1, 0.1),
            tracking=tracking,
        )
        zenith, azimuth, rotation = random.uniform([0.6, 0, -1], [1.4, 2 * math.pi, 1])
        sun, turned = Sun(*np.degrees([[zenith], [azimuth]])), np.full(1, rotation * tracking)
        lit, cosine = cast(field, rotation, direction(zenith, azimuth))
        assert np.cos(field.angles(sun, turned)["incidence"]) == pytest.approx(cosine, abs=1e-9)
        if cosine > 0.05 and lit > 1 / field.rows + 0.01:  # beyond that, the sun is behind the slope
            assert field.sunlit(sun, turned) == pytest.approx(lit, abs=0.003)
            shaded += lit < 0.95
    assert shaded > 30


@pytest.mark.parametrize(("tilt", "pitch"), [(30, 3.1), (60, 2.0), (90, 5.0), (10, 2.3)])
def test_a_back_row_sees_the_sky_of_hottels_crossed_strings(tilt, pitch):
    tilt, width = math.radians(tilt), 2.272
    string = math.hypot(pitch - width * math.cos(tilt), width * math.sin(tilt))
    back = (width + pitch - string) / (2 * width) / ((1 + math.cos(tilt)) / 2)
    field = CollectorField(Plane(tilt, 2.0), 4, pitch, width)
    assert field.sky_share(np.zeros(1)) == pytest.approx((1 + 3 * back) / 4, abs=0.002)


def test_an_even_horizon_leaves_a_level_plane_the_square_of_its_cosine():
    field = CollectorField(LEVEL, horizon=((0.0, math.radians(20)),))
    assert field.sky_share(np.zeros(1)) == pytest.approx(math.cos(math.radians(20)) ** 2, abs=1e-4)


def test_a_horizon_is_linear_between_its_points_and_round_north():
    field = CollectorField(LEVEL, horizon=tuple(map(tuple, np.radians([[90, 20], [180, 0], [350, 10]]))))
    sun = Sun(90 - np.array([9.0, 11, 14, 16]), np.array([135.0, 135, 40, 40]))
    assert field.sunlit(sun, 0.0).tolist() == [0, 1, 0, 1]


def test_a_tracker_meets_the_sun_as_duffie_and_beckman_give_and_backtracking_casts_no_shade():
    zenith, azimuth = np.meshgrid(np.arange(5.0, 89, 6), np.arange(3.0, 360, 17))
    sun = Sun(zenith.ravel(), azimuth.ravel())
    field = CollectorField(LEVEL, 5, 4.0, 2.0, tracking=True)
    angles = field.angles(sun, field.rotation(sun))
    z, a = np.radians(sun.zenith), np.radians(sun.azimuth)
    assert np.cos(angles["incidence"]) == pytest.approx(np.hypot(np.cos(z), np.sin(z) * np.sin(a)))
    assert angles["transverse"] == pytest.approx(0 * z, abs=1e-9)
    assert np.abs(angles["longitudinal"]) == pytest.approx(angles["incidence"], abs=1e-7)
    assert field.sunlit(sun, field.rotation(sun)).min() < 0.5
    back = CollectorField(LEVEL, 5, 4.0, 2.0, 0.1, tracking=True, backtracking=True)
    high = Sun(sun.zenith[sun.zenith < 80], sun.azimuth[sun.zenith < 80])
    assert back.sunlit(high, back.rotation(high)).min() == pytest.approx(1)


def year(field=None, **collector):
    table = {"type": "Collector", "tilt": "30 deg", **collector} | ({"field": field} if field else {})
    scenario = {"weather": {"file": "greensboro", "sky": "isotropic"}, "components": {"collector": table}}
    return scenario


def irradiation(scenario, **arguments):
    return simulate(scenario, step="1 h", **arguments).summary["irradiation_kWh_m2"]


def test_a_trackers_year_is_that_of_pvlibs_own_chain():
    rows, site = pvlib.iotools.read_tmy3(weather_path("greensboro"))
    sun = pvlib.solarposition.get_solarposition(
        rows.index - pd.Timedelta("30min"), site["latitude"], site["longitude"]
    )
    sun.index = rows.index
    turned = pvlib.tracking.singleaxis(sun.apparent_zenith, sun.azimuth, 0, 180, 44, False).fillna(0)
    light = pvlib.irradiance.get_total_irradiance(
        turned.surface_tilt,
        turned.surface_azimuth,
        sun.apparent_zenith,
        sun.azimuth,
        rows.dni,
        rows.ghi,
        rows.dhi,
        albedo=0.2,
    )
    ours = irradiation(year({"tracking": True, "max_angle": "44 deg"}, tilt="0 deg"))
    assert ours == pytest.approx(light.poa_global.sum() / 1000, rel=0.003)


def test_the_beam_of_hourly_weather_is_shaded_as_minute_by_minute():
    weather = read_weather(weather_path("greensboro"))
    signals, plane = WeatherSignals(weather, WeatherOptions()), Plane(math.radians(45), math.pi)
    field, edges = CollectorField(plane, 10, 3.0, 2.272), np.arange(0, 31 * 86400 + 1, 60.0)
    times = pd.date_range("2001-01-01 05:00:30", periods=len(edges) - 1, freq="min", tz="UTC")
    sun = pvlib.solarposition.get_solarposition(times, weather.site.latitude, weather.site.longitude)
    lit = field.sunlit(Sun(sun.apparent_zenith.to_numpy(), sun.azimuth.to_numpy()), 0.0)
    in_the_open, shaded = (signals.on_plane(one).means(["G_beam"], edges)[:, 0] for one in (plane, field))
    assert (
        shaded.sum() == pytest.approx(in_the_open @ lit, rel=0.005) and shaded.sum() < 0.8 * in_the_open.sum()
    )


def test_a_logged_angle_turns_the_plane(write):
    log = write("log.csv", "time,angle\n00:00,30\n12:00,30\n")
    series = {"log": {"file": log, "time": "time", "columns": {"angle": "deg"}, "repeat": True}}
    logged = simulate(year({"angle": "log.angle"}, tilt="0 deg") | {"series": series}, step="1 h").summary
    assert logged["irradiation_kWh_m2"] == pytest.approx(irradiation(year(azimuth="270 deg")), rel=1e-9)
    assert not any("series" in note for note in logged["warnings"])


def test_one_row_and_no_horizon_change_nothing_and_closer_rows_lose_more():
    plain = irradiation(year())
    assert irradiation(year(ROWS | {"rows": 1})) == plain
    assert irradiation(year({"horizon": "0 deg"})) == pytest.approx(plain, rel=1e-3)
    table = sweep(
        year(ROWS), {"collector.field.pitch": ["2.3 m", "3.1 m", "1000 m"]}, step="1 h", jobs=1
    ).table
    close, usual, far = table["irradiation_kWh_m2"]
    assert close < usual < 0.98 * plain and far == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize(
    ("field", "words"),
    [
        ({"rows": 3}, "field.rows: rows need their pitch"),
        ({"pitch": "3 m", "width": "2 m"}, "field.pitch: give the number of rows"),
        (ROWS | {"pitch": "1 m"}, "field.pitch: rows of 2.272 m would overlap"),
        ({"row": 3}, "Did you mean 'rows'"),
        ({"max_angle": "40 deg"}, "no effect without tracking"),
        ({"horizon": ["10 deg", "100 deg"]}, "from 0 to 90 deg"),
        ({"horizon": ["1 deg", "2 deg"], "horizon_azimuths": ["90 deg"]}, "one for each of the 2"),
        ({"horizon": ["1 deg", "2 deg"], "horizon_azimuths": ["90 deg", "0 deg"]}, "must rise"),
        ({"angle": "log.angle"}, "field.angle: there is no series 'log'"),
        ({"angle": "log.angle", "backtracking": True}, "field.backtracking"),
    ],
)
def test_a_mistake_in_a_field_is_named(field, words):
    with pytest.raises(InputError, match=words):
        simulate(year(field))


def test_a_field_that_cannot_act_is_warned_of(tmp_path):
    scenario = year(ROWS, weather={"G_beam": 500, "G_sky": 100, "G_ground": 0})
    assert any("its field is not used" in note for note in simulate(scenario, days=1).summary["warnings"])
    with pytest.warns(UserWarning, match="shade and tracking are in the weather"):
        export(year(ROWS), tmp_path / "field.fmu")
