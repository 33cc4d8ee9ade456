"""Rows, horizons and trackers, against rays cast in three dimensions and against closed forms."""

import math

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib.bifacial.infinite_sheds import get_irradiance_poa

from solarfmu import InputError, simulate, sweep
from solarfmu.export import export
from solarfmu.simulation.loading import load_scenario
from solarfmu.weather.field import CollectorField
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane, Sun, transposed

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


def skies():
    """Suns all over the sky, each under a clear, a hazy and an overcast sky: sun, ghi, dni and dhi."""
    zenith, azimuth, kind = (
        a.ravel() for a in np.meshgrid([8.0, 35, 60, 78], np.arange(5.0, 360, 50), range(3))
    )
    dni, cosine = np.array([850.0, 300, 0])[kind], np.cos(np.radians(zenith))
    dhi = np.array([120.0, 300, 220])[kind] * np.sqrt(cosine)
    return Sun(zenith, azimuth), dhi + dni * cosine, dni, dhi


def light_on(field, sky):
    """The light in the open and in the field, and the rows' rotation."""
    sun, *irradiances = skies()
    turned = field.rotation(sun)
    light = transposed(field.facing(turned), sun, 100 + 0 * turned, *irradiances, sky, 0.6)
    return light, field.shade(light, sun, field.sunlit(sun, turned), turned), turned


EXTRA = pvlib.irradiance.get_extra_radiation(100)
EVEN_GROUND = {"ground_segments": 1, "max_rows": 200}  # evenly lit, as in infinite_sheds


@pytest.mark.parametrize("sky", ["isotropic", "hay-davies"])
@pytest.mark.parametrize("pitch", [2.1, 4.0, 10.0])
@pytest.mark.parametrize(("tilt", "azimuth"), [(10, 180), (30, 130), (45, 180), (70, 0), (90, 260)])
def test_the_ground_between_rows_is_that_of_infinite_sheds(tilt, azimuth, pitch, sky):
    sun, ghi, dni, dhi = skies()
    given = tilt, azimuth, sun.zenith, sun.azimuth, 2 / pitch, 1.0, pitch, ghi, dhi, dni, 0.6
    theirs = get_irradiance_poa(*given, sky.replace("-", ""), EXTRA)["poa_ground_diffuse"]
    in_the_open, ours, _ = light_on(CollectorField(Plane(*np.radians([tilt, azimuth])), 4, pitch, 2.0), sky)
    # pvlib sums the ground over 20 pitches only, and so misses up to 0.1 W/m² on nearly level rows.
    assert (4 * ours.ground - in_the_open.ground) / 3 == pytest.approx(theirs, rel=0.02, abs=0.1)


@pytest.mark.parametrize("pitch", [2.5, 4.0, 7.0])
@pytest.mark.parametrize("tilt", [15, 30, 60, None])
def test_inner_rows_under_perezs_sky_get_what_ants2d_gives(tilt, pitch):
    ants2d = pytest.importorskip("pvlib.bifacial.ants2d")
    sun, ghi, dni, dhi = skies()
    field = CollectorField(Plane(math.radians(tilt or 0), math.pi), 100_000, pitch, 2.0, tracking=not tilt)
    _, ours, turned = light_on(field, "perez")
    axis = (tilt + 0 * turned, 90) if tilt else (np.degrees(turned), 180)
    given = *axis, sun.zenith, sun.azimuth, 2 / pitch, 1.5, pitch, ghi, dhi, dni, 0.6, "perez", EXTRA
    theirs = ants2d.get_irradiance(*given, **EVEN_GROUND)
    assert ours.ground == pytest.approx(theirs["poa_front_ground_diffuse"], rel=0.005, abs=0.01)
    assert ours.beam + ours.circumsolar == pytest.approx(theirs["poa_front_direct"], abs=0.1)
    # The top of a row still sees the lowest degree of the sky, which pvlib leaves out.
    assert np.abs(ours.horizon_band).max() < 2.0
    even = ours.sky - ours.circumsolar - ours.horizon_band
    assert even == pytest.approx(theirs["poa_front_sky_diffuse"], rel=0.005)


@pytest.mark.parametrize("slope", [-12, 10])
def test_rows_on_a_slope_get_the_ground_of_ants2d(slope):
    ants2d = pytest.importorskip("pvlib.bifacial.ants2d")
    sun, ghi, dni, dhi = skies()
    field = CollectorField(Plane(math.radians(50), math.pi), 100_000, 3.0, 2.0, math.radians(slope))
    given = 50 + 0 * ghi, 90, sun.zenith, sun.azimuth, 2 / 3, 1.5, 3.0, ghi, dhi, dni, 0.6, "isotropic"
    theirs = ants2d.get_irradiance(*given, cross_axis_slope=slope, **EVEN_GROUND)["poa_front_ground_diffuse"]
    # pvlib has no distant ground, which the top of a row sees over the next one down a slope.
    down, tilt = (np.arange(1000) + 0.5) / 500, field.plane.tilt
    dip = np.arctan2(3 * math.tan(field.ground_slope) - down * math.sin(tilt), 3 - down * math.cos(tilt))
    distant = np.mean(np.cos(tilt - np.maximum(dip, 0)) - math.cos(tilt)) / 2
    assert light_on(field, "isotropic")[1].ground == pytest.approx(theirs + distant * 0.6 * ghi, rel=0.005)


def test_rows_that_lie_flat_on_a_slope_or_far_apart_get_the_light_of_one_row():
    plane = Plane(math.radians(30), math.pi)
    for field in (CollectorField(plane, 5, 3.0, 2.0, plane.tilt), CollectorField(plane, 5, 1e4, 2.0)):
        in_the_open, ours, _ = light_on(field, "perez")
        assert ours.ground == pytest.approx(in_the_open.ground, rel=0.005)
        assert ours.horizon_band == pytest.approx(in_the_open.horizon_band, rel=0.03)


@pytest.mark.parametrize(("elevation", "share"), [(0, 1.0), (3.25, 0.5), (10, 0.0)])
def test_a_horizon_hides_the_horizon_band_up_to_its_elevation(elevation, share):
    field = CollectorField(Plane(1.0, math.pi), horizon=((0.0, math.radians(elevation)),))
    in_the_open, ours, _ = light_on(field, "perez")
    assert np.abs(in_the_open.horizon_band).max() > 10
    assert ours.horizon_band == pytest.approx(share * in_the_open.horizon_band)


def test_the_ground_adds_to_a_year_of_rows_what_infinite_sheds_give():
    rows, site = pvlib.iotools.read_tmy3(weather_path("greensboro"))
    middles = rows.index - pd.Timedelta("30min")
    sun = pvlib.solarposition.ephemeris(middles, site["latitude"], site["longitude"]).set_axis(rows.index)
    given = 45, 180, sun.apparent_zenith, sun.azimuth, 0.5, 1.0, 4.0, rows.ghi, rows.dhi, rows.dni, 0.6
    signals = WeatherSignals(read_weather(weather_path("greensboro")), WeatherOptions("isotropic", 0.6))
    series = signals.on_plane(CollectorField(Plane(math.pi / 4, math.pi), 100_000, 4.0, 2.0))
    ours = series.means(["G_ground"], np.array([0, 365 * 86400.0])).item()
    assert ours == pytest.approx(get_irradiance_poa(*given)["poa_ground_diffuse"].mean(), rel=0.02)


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


HILLS = pd.Series([2.0, 4.0, 9.0, 21.0, 24.0, 15.0, 6.0, 3.0], np.arange(0.0, 360, 45))


def horizon_of(given):
    scenario = load_scenario(year(), {"collector.field.horizon": given})
    return np.array(scenario.components["collector"].in_field.on(LEVEL).horizon)


@pytest.mark.parametrize(
    "given",
    [
        HILLS,
        (HILLS, {"inputs": {}}),  # as get_pvgis_horizon returns it
        {"values": HILLS, "unit": "deg"},
        {"values": np.radians(HILLS), "unit": "rad"},
        {"values": np.radians(HILLS).set_axis(np.radians(HILLS.index)), "unit": "rad"},
        HILLS.iloc[[4, 5, 6, 7, 0, 1, 2, 3]],
        HILLS.reset_index(drop=True),
    ],
)
def test_a_horizon_may_be_a_series_by_azimuth(given):
    assert horizon_of(given) == pytest.approx(np.radians([HILLS.index, HILLS]).T)


def test_the_azimuths_of_a_series_need_not_be_even_and_it_shades_as_the_lists_do():
    hills = HILLS.drop([0.0, 90.0])
    lists = {"horizon": hills.tolist(), "horizon_azimuths": hills.index.tolist()}
    listed = irradiation(year({key: {"values": x, "unit": "deg"} for key, x in lists.items()}), days=3)
    assert irradiation(year({"horizon": hills}), days=3) == listed < 0.9 * irradiation(year(), days=3)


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
        ({"horizon": HILLS.set_axis(HILLS.index - 180)}, "field.horizon: .*negative azimuths.*add 180"),
        ({"horizon": HILLS.set_axis(np.radians(HILLS.index))}, "field.horizon: .*reach only 5.49"),
        ({"horizon": HILLS.set_axis(list("abcdefgh"))}, "field.horizon: .*does not hold azimuths"),
        ({"horizon": HILLS.set_axis([10] * 8)}, "field.horizon: .*occurs twice"),
        ({"horizon": HILLS.to_frame()}, "field.horizon: .*one Series"),
        ({"horizon": HILLS, "horizon_azimuths": ["1 deg"] * 8}, "horizon_azimuths: the index"),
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
