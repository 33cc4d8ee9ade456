"""TiltedPlane against pvlib, closed forms and a scenario's own weather. -s shows the differences."""

import math
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from climate import Climate
from hypothesis import given, settings
from hypothesis import strategies as st
from rig import COMPONENTS, Rig, kelvin
from stated import NUMBER, ROUNDING, find
from subsets import slow_except

from solarfmu import simulate
from solarfmu.packaging.interface import variables_of
from solarfmu.weather.data import Weather, WeatherSite
from solarfmu.weather.readers import read_weather, weather_path

HOUR, DAY, YEAR, SIGMA = 3600.0, 86400.0, 365 * 86400.0, 5.670374419e-8
SUNLIGHT = {"G_horizontal": "ghi", "G_diffuse": "dhi", "G_direct": "dni"}
ANGLES = ["incidence", "longitudinal", "transverse"]
SIGNALS = ["G_beam", "G_sky", "G_ground", *ANGLES, "E_longwave"]
WARNINGS = ["time_sun_down", "time_inconsistent"]
SKIES = ["perez", "hay_davies", "isotropic"]
GIVEN = ["all_three", "global_and_diffuse", "direct_and_diffuse", "global_and_direct", "global_only"]
SYDNEY = WeatherSite("Sydney", -33.87, 151.21, 0.0, 10.0)
SITES = [
    WeatherSite("Graz", 47.05, 15.44, 0.0, 1.0),
    SYDNEY,
    WeatherSite("Quito", -0.2, -78.5, 0.0, -5.0),
    WeatherSite("Tromsø", 69.65, 18.96, 0.0, 1.0),
    WeatherSite("Apia", -13.83, -171.76, 0.0, 13.0),
]
EQUATOR = WeatherSite("", 0.0, 0.0, 0.0, 0.0)
EQUINOX_NOON = 78 * DAY + 12 * HOUR + 447.0  # there, on 20 March 2001; the declination is −0.02°


@cache
def year_of(name):
    if name != "sydney":
        return read_weather(weather_path(name))
    rows = Climate(SYDNEY.latitude, SYDNEY.longitude, SYDNEY.utc_offset, "2001-01-01", 365).rows()
    return Weather(SYDNEY, 2001, 0.0, HOUR, {column: rows[column].to_numpy() for column in SUNLIGHT.values()})


@pytest.fixture(
    params=slow_except(["greensboro", "sand-point", "miami", "sydney", "santiago"], "greensboro", "sydney")
)
def weather(request):
    if request.param == "santiago":
        return year_of(request.getfixturevalue("data") / "weather" / "santiago_855740.epw")
    return year_of(request.param)


def plane(site, tilt=35.0, azimuth=None, **others):
    azimuth = 180.0 * (site.latitude >= 0) if azimuth is None else azimuth
    degrees = {"latitude": site.latitude, "longitude": site.longitude, "tilt": tilt, "azimuth": azimuth}
    return {n: math.radians(v) for n, v in degrees.items()} | {"utc_offset": site.utc_offset * HOUR} | others


def hourly(weather):
    return pd.DataFrame({name: weather.columns[column] for name, column in SUNLIGHT.items()})


def interpolated(rows, per_hour):
    """Straight lines between the middles of the hours."""
    times = (np.arange(len(rows) * per_hour) + 0.5) / per_hour
    return pd.DataFrame({name: np.interp(times, np.arange(len(rows)) + 0.5, rows[name]) for name in rows})


def run(component, values, rows, dt, outputs, start=0.0):
    """The outputs of one step for each row of inputs."""
    rig, found = Rig(component, values, start=start), []
    taken, wanted = ([rig.variables[name].reference for name in names] for names in (rows, outputs))
    for i, row in enumerate(rows.to_numpy().tolist()):
        rig.fmu.setReal(taken, row)
        rig.fmu.doStep(start + i * dt, dt)
        found.append(rig.fmu.getReal(wanted))
    return pd.DataFrame(found, columns=outputs)


def at_instants(values, times, inputs=None):
    rig, found = Rig("TiltedPlane", values), []
    outputs = {n: v.reference for n, v in rig.variables.items() if v.causality == "output"}
    rows = [None] * len(times) if inputs is None else inputs.to_dict("records")
    for time, row in zip(times, rows, strict=True):
        rig.time = time - 5e-4
        found.append(rig.step(1e-3, row).fmu.getReal(list(outputs.values())))
    return pd.DataFrame(found, columns=list(outputs))


def spa(site, times, year=2001):
    """NREL's algorithm, which solarfmu does not use."""
    moments = pd.Timestamp(f"{year}-01-01", tz="UTC") + pd.to_timedelta(times - site.utc_offset * HOUR, "s")
    sun = pvlib.solarposition.spa_python(moments, site.latitude, site.longitude)
    outside = pvlib.irradiance.get_extra_radiation(moments)
    return sun.assign(outside=outside).reset_index(drop=True)


@cache
def sun_of_hours(site):
    """In the middle of each hour, or of its sunlit part."""
    starts = np.arange(8760) * HOUR
    height = spa(site, np.arange(8761) * HOUR).apparent_elevation.to_numpy()
    first, last = height[:-1], height[1:]
    crossing = first / (first - last)
    middle = np.where(first * last >= 0, 0.5, np.where(first > 0, crossing / 2, (1 + crossing) / 2))
    return spa(site, starts + middle * HOUR)


def transposed(values, sun, rows):
    return pvlib.irradiance.get_total_irradiance(
        math.degrees(values["tilt"]),
        math.degrees(values["azimuth"]),
        sun.apparent_zenith,
        sun.azimuth,
        rows.G_direct.where(sun.apparent_zenith < 90, 0.0),
        rows.G_horizontal,
        rows.G_diffuse,
        sun.outside,
        albedo=values.get("albedo", 0.2),
        model=values.get("sky", "perez").replace("_", ""),
    )


def direction(zenith, azimuth):
    """East, north and up, from radians."""
    return np.array([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])


def scattered(count, span=YEAR):
    return np.arange(1, count + 1) * 0.6180339887 % 1 * span


def excess(label, ours, theirs):
    print(f"\n{label}: {100 * (ours / theirs - 1):+.3f} %", end="")
    return ours / theirs - 1


@cache
def sun_of_minutes(site):
    return spa(site, np.arange(150.0, YEAR, 300.0))


def followed(values, weather):
    """pvlib's year in steps of 5 minutes, with each hour's light spread over its sunlit part."""
    sun, rows = sun_of_minutes(weather.site), hourly(weather)
    up = (sun.apparent_zenith < 90).to_numpy().reshape(-1, 12)
    up = up | ~up.any(axis=1, keepdims=True)
    shares = (up / up.mean(axis=1, keepdims=True)).ravel()
    spread = rows.loc[rows.index.repeat(12)].reset_index(drop=True).mul(shares, axis=0)
    return transposed(values, sun, spread).poa_global.sum() / 12


def irradiation(values, rows, hours=1):
    means = rows.groupby(rows.index // hours).mean()
    return hours * run("TiltedPlane", values, means, hours * HOUR, ["G_plane"]).G_plane.sum()


@pytest.mark.parametrize("sky", SKIES)
def test_a_years_irradiation_is_pvlibs(weather, sky):
    values, label = plane(weather.site, sky=sky), f"{weather.site.name}, {sky}"
    ours = irradiation(values, hourly(weather))
    assert abs(excess(f"{label}, 5 minutes", ours, followed(values, weather))) < 0.002

    # A sun that stands still in mid-hour overstates the beam by up to 1 − sin(7.5°) / 7.5°, or 0.285 %.
    still = transposed(values, sun_of_hours(weather.site), hourly(weather)).poa_global.sum()
    difference = excess(f"{label}, mid-hour", ours, still)
    assert np.sinc(1 / 24) - 1 < difference < 0
    if weather.site == SYDNEY:  # which misses the target
        stated = find("validation.md", rf"in Sydney up to \*\*−({NUMBER}) %")
        assert -100 * difference <= float(stated) + ROUNDING * 0.001
    else:
        assert -difference < 0.002


@pytest.mark.parametrize("sky", SKIES)
def test_an_east_wall_depends_more_on_how_the_low_sun_is_taken(weather, sky):
    values = plane(weather.site, 90, 90, sky=sky)
    ours = irradiation(values, hourly(weather))
    assert abs(excess(f"{weather.site.name}, {sky}, east wall", ours, followed(values, weather))) < 0.01


@pytest.mark.parametrize("sky", SKIES)
@pytest.mark.parametrize(("tilt", "azimuth"), [(90, 90), (90, 270), (60, 0), (0, 180), (150, 200)])
def test_each_part_of_the_light_is_pvlibs_at_an_instant(sky, tilt, azimuth):
    weather = year_of("greensboro")
    values, hours = plane(weather.site, tilt, azimuth, sky=sky, albedo=0.35), np.arange(0, 8760, 7)
    sun, rows = spa(weather.site, (hours + 0.5) * HOUR), hourly(weather).iloc[hours].reset_index(drop=True)
    ours, theirs = at_instants(values, (hours + 0.5) * HOUR, rows), transposed(values, sun, rows)
    high = (sun.apparent_zenith < 86.9) & (rows.G_diffuse > 0)
    for name, column in {"G_beam": "direct", "G_sky": "sky_diffuse", "G_ground": "ground_diffuse"}.items():
        assert ours[name][high].to_numpy() == pytest.approx(theirs[f"poa_{column}"][high], rel=0.005, abs=0.3)


@pytest.mark.parametrize("site", SITES, ids=lambda site: site.name)
@pytest.mark.parametrize("year", [0, 1960, 2024, 2050])
def test_the_sun_stands_within_a_fiftieth_of_a_degree_of_spas(site, year):
    times = scattered(1500, 3 * YEAR) - YEAR
    sun = spa(site, times, year) if year else spa(site, times % YEAR)
    ours = at_instants(plane(site, year=year), times)
    theirs = direction(np.radians(sun.apparent_zenith), np.radians(sun.azimuth))
    apart = np.degrees(np.linalg.norm(direction(ours.sun_zenith, ours.sun_azimuth) - theirs, axis=0))
    worst = apart[abs(sun.elevation + 0.8333) > 0.02].max()  # there, both stop adding refraction
    print(f"\n{site.name}, {year}: {worst:.4f}°", end="")
    assert worst < 0.02


@pytest.mark.parametrize("site", SITES[:2], ids=lambda site: site.name)
@pytest.mark.parametrize(("tilt", "azimuth"), [(35, 180), (35, 0), (90, 90), (90, 270), (20, 125), (0, 180)])
def test_the_angles_to_the_plane_are_pvlibs(site, tilt, azimuth):
    times = scattered(400)
    sun, ours = spa(site, times), np.degrees(at_instants(plane(site, tilt, azimuth), times)[ANGLES])
    seen = sun.apparent_zenith, sun.azimuth
    incidence = pvlib.irradiance.aoi(tilt, azimuth, *seen)
    lit = (sun.apparent_zenith < 90) & (incidence < 75)
    # pvlib projects the sun along a tracker's axis: here one down the slope, and a level one across it.
    across = pvlib.shading.projected_solar_zenith_angle(*seen, tilt, azimuth)
    along = pvlib.shading.projected_solar_zenith_angle(*seen, 0, azimuth - 90) - tilt
    assert lit.sum() > 30
    assert ours.incidence[lit].to_numpy() == pytest.approx(incidence[lit], abs=0.02)
    assert ours.transverse[lit].to_numpy() == pytest.approx(
        across[lit], abs=0.02 / math.cos(math.radians(75))
    )
    assert ours.longitudinal[lit].to_numpy() == pytest.approx(
        along[lit], abs=0.02 / math.cos(math.radians(75))
    )


@pytest.mark.parametrize(
    ("latitude", "tilt", "azimuth", "hours", "expected"),
    [
        (40, 40, 180, 2, (30, 0, 30)),  # a polar mount: the hour angle alone, clockwise in the north
        (-40, 40, 0, 2, (30, 0, -30)),
        (40, 60, 180, 0, (20, -20, 0)),  # too steep, so the sun is above the normal
        (-40, 10, 0, 0, (30, 30, 0)),
        (0, 90, 90, -3, (45, -45, 0)),
        (0, 90, 270, 4, (30, -30, 0)),
        (40, 90, 0, 0, (130, -90, None)),  # behind a wall
    ],
)
def test_the_angles_at_the_equinox(latitude, tilt, azimuth, hours, expected):
    values = plane(EQUATOR, tilt, azimuth, latitude=math.radians(latitude))
    found = at_instants(values, [EQUINOX_NOON + hours * HOUR]).iloc[0]
    for name, degrees in zip(ANGLES, expected, strict=True):
        assert degrees is None or math.degrees(found[name]) == pytest.approx(degrees, abs=0.1), name


def test_a_long_step_weights_the_angles_by_the_beam():
    """From noon to sunset on a level plane: ∫ θ cos θ dθ / ∫ cos θ dθ = π/2 − 1."""
    rig = Rig("TiltedPlane", plane(EQUATOR, 0), start=EQUINOX_NOON).step(6 * HOUR, {"G_direct": 800.0})
    assert rig["G_beam"] == pytest.approx(800 * 2 / math.pi, rel=0.003)
    assert (rig["incidence"], rig["transverse"]) == pytest.approx((math.pi / 2 - 1,) * 2, abs=0.003)
    assert (rig["sun_zenith"], rig["sun_azimuth"]) == pytest.approx((math.pi / 4, 1.5 * math.pi), abs=0.003)


def test_the_suns_mean_azimuth_does_not_turn_round_as_it_passes_north():
    rig = Rig("TiltedPlane", plane(SYDNEY), start=170 * DAY + 11.5 * HOUR).step(HOUR)
    assert math.cos(rig["sun_azimuth"]) > 0.999


@pytest.mark.parametrize("given", GIVEN[:4])
@pytest.mark.parametrize("minutes", [25, 40, 55])
@pytest.mark.parametrize("side", [-1, 1], ids=["sunrise", "sunset"])
def test_an_hour_with_sunrise_or_sunset_keeps_its_beam(given, minutes, side):
    """The hour's means are those of a steady beam of 250 W/m² for as long as the sun is up."""
    start = EQUINOX_NOON + side * (6 * HOUR + 138 + (30 - minutes) * 60) - HOUR / 2
    sun, values = spa(EQUATOR, start + np.arange(0.5, HOUR)), plane(EQUATOR, 90, 180 + 90 * side, given=given)
    direct = 250.0 * (sun.apparent_zenith < 90)
    diffuse, beam = direct / 10, direct * np.cos(np.radians(sun.apparent_zenith))
    rows = pd.DataFrame({"G_horizontal": diffuse + beam, "G_diffuse": diffuse, "G_direct": direct})
    assert direct.mean() == pytest.approx(250 * minutes / 60, rel=0.01)
    rig = Rig("TiltedPlane", values, start=start).step(HOUR, dict(rows.mean()))
    expected = transposed(values, sun, rows).poa_direct.mean()
    if given == "global_and_diffuse":  # the beam is then found with the sun no lower than 3°
        expected *= min(beam.sum() / direct.sum() / math.sin(math.radians(3)), 1.0)
    assert rig["G_beam"] == pytest.approx(expected, rel=0.01)
    assert rig["incidence"] < math.radians(8)


@pytest.mark.parametrize("given", ["global_and_diffuse", "global_only"])
def test_a_beam_that_is_found_from_the_horizontal_does_not_spike_at_sunrise(given):
    """Dividing by the cosine would give 1100 W/m² with the sun 1° high, and more before."""
    values = plane(EQUATOR, 90, 90, given=given)
    rows = pd.DataFrame({"G_horizontal": [30.0] * 120, "G_diffuse": 10.0})
    found = run("TiltedPlane", values, rows, 10.0, ["G_beam", "sun_zenith"], EQUINOX_NOON - 6.1 * HOUR)
    assert found.G_beam.max() <= 20 / math.cos(math.radians(87))
    assert found.G_beam[found.sun_zenith > math.radians(90.1)].max() == 0


@pytest.mark.parametrize("given", GIVEN[1:4])
def test_two_inputs_give_what_three_do(given):
    weather = year_of("greensboro")
    three, two = (irradiation(plane(weather.site, given=g), hourly(weather)) for g in ("all_three", given))
    assert abs(excess(given, two, three)) < 0.005


@pytest.mark.parametrize(("hours", "documented"), [(3, -0.016), (6, -0.063)])
def test_means_of_several_hours_lose_that_the_beam_is_strongest_at_noon(hours, documented):
    weather = year_of("greensboro")
    long, short = (irradiation(plane(weather.site), hourly(weather), h) for h in (hours, 1))
    assert excess(f"steps of {hours} h", long, short) == pytest.approx(documented, abs=0.001)


def test_a_long_step_gives_the_mean_beam_of_short_ones():
    values, start, held = (
        plane(SYDNEY, 60, 70),
        200 * DAY + 8 * HOUR,
        pd.DataFrame({"G_direct": [700.0] * 420}),
    )
    short = run("TiltedPlane", values, held, 60.0, ["G_beam"], start).G_beam.mean()
    long = run("TiltedPlane", values, held[:1], 7 * HOUR, ["G_beam"], start).G_beam[0]
    assert long == pytest.approx(short, rel=1e-3)


def test_global_alone_is_split_as_by_pvlibs_erbs():
    weather = year_of("greensboro")
    values, rows, sun = plane(weather.site, given="global_only"), hourly(weather), sun_of_hours(weather.site)
    split = pvlib.irradiance.erbs(rows.G_horizontal, sun.apparent_zenith, np.arange(8760) // 24 + 1)
    theirs = transposed(values, sun, rows.assign(G_diffuse=split["dhi"], G_direct=split["dni"]))
    ours = run("TiltedPlane", values, rows, HOUR, ["G_plane"])
    # pvlib's clearness index takes no account of the dark part of an hour, so those hours are left out.
    whole = (sun_of_minutes(weather.site).apparent_zenith < 90).to_numpy().reshape(-1, 12).all(axis=1)
    assert abs(excess("Erbs", ours.G_plane[whole].sum(), theirs.poa_global[whole].sum())) < 0.002
    high = np.flatnonzero(sun.apparent_zenith < 70)[::5]
    beam = at_instants(values, (high + 0.5) * HOUR, rows.iloc[high]).G_beam.to_numpy()
    assert beam == pytest.approx(theirs.poa_direct[high], rel=0.01, abs=2)


@pytest.mark.parametrize("given", ["global_and_diffuse", "global_only"])
def test_a_level_plane_gets_the_global_irradiance(given):
    weather = year_of("sand-point")
    values, rows = plane(weather.site, 0, given=given, sky="hay_davies"), hourly(weather)
    found = run("TiltedPlane", values, rows, HOUR, ["G_plane"])
    assert found.G_plane.to_numpy() == pytest.approx(rows.G_horizontal, abs=1e-6)


@pytest.mark.parametrize(("tilt", "view"), [(0, 1.0), (60, 0.75), (90, 0.5), (180, 0.0)])
def test_long_wave_comes_from_the_sky_and_from_ground_as_warm_as_the_air(tilt, view):
    rig = Rig("TiltedPlane", plane(SYDNEY, tilt)).step(60, {"E_horizontal": 300.0, "T_air": 280.0})
    assert rig["E_longwave"] == pytest.approx(view * 300 + (1 - view) * SIGMA * 280**4)


@pytest.mark.parametrize("given", GIVEN)
def test_negative_irradiance_counts_as_none(given):
    negative, none = (
        Rig("TiltedPlane", {"given": given}, start=12 * HOUR)
        .step(60, dict.fromkeys([*SUNLIGHT, "E_horizontal"], value))
        .outputs()
        for value in (-4.0, 0.0)
    )
    assert negative == none and none["G_plane"] == 0


def within_range(names):
    variables = variables_of(COMPONENTS["TiltedPlane"])
    ends = {name: (variables[name].min, variables[name].max) for name in names}
    return st.fixed_dictionaries({n: st.sampled_from(e) | st.floats(*e) for n, e in ends.items()})


@settings(max_examples=500)
@given(
    within_range(["latitude", "longitude", "utc_offset", "tilt", "azimuth", "albedo"]),
    st.fixed_dictionaries({"sky": st.sampled_from(SKIES), "given": st.sampled_from(GIVEN)}),
    within_range([*SUNLIGHT, "E_horizontal", "T_air"]),
    st.floats(-2 * YEAR, 2 * YEAR),
    st.sampled_from([1e-3, 1.0, 600.0, HOUR, 7 * HOUR, DAY]),
)
def test_a_collector_takes_whatever_it_gives(values, choices, inputs, start, dt):
    found = Rig("TiltedPlane", values | choices, start=start).step(dt, inputs).outputs()
    collector = variables_of(COMPONENTS["Collector"])
    for name in SIGNALS:
        assert collector[f"weather.{name}"].min <= found[name] <= collector[f"weather.{name}"].max, name
    assert min(found["G_beam"], found["G_sky"], found["G_ground"]) >= 0
    assert 0 <= found["sun_zenith"] <= math.pi and 0 <= found["sun_azimuth"] <= 2 * math.pi


@pytest.mark.parametrize(("azimuth", "rotated"), [(180, False), (110, False), (250, True)])
def test_a_biaxial_collector_gains_what_it_does_in_a_scenario(azimuth, rotated):
    weather, angles = year_of("greensboro"), [0, 15, 30, 45, 60]
    tubes = {
        "optics": "biaxial",
        "rotated": rotated,
        "eta0_b": 0.6,
        "a1": 1.2,
        "a2": 0.01,
        "a4": 0.05,
        "Kd": 1.05,
    }
    tubes |= {"Kb_transverse": [1, 1.03, 1.08, 1.2, 1.38], "Kb_longitudinal": [1, 0.99, 0.97, 0.92, 0.8]}
    tubes |= {"a5": 9000.0, "gross_area": 2.0, "inlet.m_flow": 0.04}
    stated = {
        "type": "Collector",
        "tilt": "45 deg",
        "azimuth": f"{azimuth} deg",
        "inlet.forward.T": "30 degC",
    }
    stated |= {"Kb_angles": {"values": angles, "unit": "deg"}}
    result = simulate({"components": {"collector": tubes | stated}}, "greensboro", "10 min")

    site = plane(weather.site, 45, azimuth)
    rows = hourly(weather).assign(E_horizontal=weather.columns["longwave"], T_air=weather.columns["T_air"])
    signals = run("TiltedPlane", site, rows, HOUR, SIGNALS).assign(T_air=rows.T_air).add_prefix("weather.")
    tubes |= {"tilt": site["tilt"], "Kb_points": 5, "Kb_angles": np.radians(angles).tolist()}
    heat = run("Collector", tubes | {"inlet.forward.T": kelvin(30)}, signals, HOUR, ["Q_flow"]).Q_flow.sum()
    assert (
        abs(excess(f"tubes facing {azimuth}°", heat / 1e3, result.summary["energy_kWh"]["collected"])) < 0.005
    )


def warnings_of(weather, rows, dt, **changes):
    found = run("TiltedPlane", plane(weather.site) | changes, rows, dt, WARNINGS, weather.start).iloc[-1]
    return [name for name in WARNINGS if found[name]]


def assert_no_warning(weather, given="all_three"):
    rows = hourly(weather)
    assert warnings_of(weather, rows, HOUR, given=given) == []
    assert warnings_of(weather, interpolated(rows, 4), HOUR / 4, given=given) == []
    assert warnings_of(weather, rows.loc[rows.index.repeat(4)], HOUR / 4, given=given) == []
    assert warnings_of(weather, rows.groupby(rows.index // 6).mean(), 6 * HOUR, given=given) == []


def test_real_weather_gives_no_warning(weather):
    assert_no_warning(weather)


@pytest.mark.parametrize("given", slow_except(GIVEN[1:], "global_only"))
def test_nor_does_it_with_fewer_inputs(given):
    assert_no_warning(year_of("miami"), given)


@pytest.mark.slow
def test_nor_do_files_of_other_sources(data):
    for path in sorted((data / "weather").iterdir()):
        assert_no_warning(year_of(path))


@pytest.mark.parametrize("given", GIVEN)
@pytest.mark.parametrize(
    "mistake", [{"utc_offset": 0.0}, {"utc_offset": -5.0}, {"utc_offset": -3 * HOUR}, {"longitude": 1.395}]
)
def test_a_wrong_site_is_told_within_a_week(given, mistake):
    weather = year_of("greensboro")
    assert "time_sun_down" in warnings_of(weather, hourly(weather)[:168], HOUR, given=given, **mistake)


@pytest.mark.parametrize("hours", [-4, -6])
def test_short_steps_tell_of_a_zone_that_is_an_hour_off(hours):
    weather = year_of("greensboro")
    rows = interpolated(hourly(weather)[: 120 * 24], 12)
    assert "time_sun_down" in warnings_of(weather, rows, HOUR / 12, utc_offset=hours * HOUR)


@pytest.mark.parametrize(
    ("given", "forgotten"),
    [
        *(("all_three", name) for name in SUNLIGHT),
        ("global_and_diffuse", "G_horizontal"),
        ("global_and_diffuse", "G_diffuse"),
        ("global_and_direct", "G_horizontal"),
    ],
)
@pytest.mark.parametrize("name", ["greensboro", "sydney"])
def test_an_input_that_is_left_at_0_is_told_within_a_week(name, given, forgotten):
    rows = hourly(year_of(name))[:168].drop(columns=forgotten)
    assert warnings_of(year_of(name), rows, HOUR, given=given) == ["time_inconsistent"]


def in_a_scenario(**settings):
    site = {"latitude": "36.1 deg", "longitude": "-79.95 deg", "utc_offset": "-5 h"}
    values = {"type": "TiltedPlane", "tilt": "35 deg", "azimuth": "180 deg", **site, **settings}
    return simulate({"components": {"roof": values}}, "greensboro", "1 h", 10)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_scenario_feeds_it_global_irradiance_and_names_what_it_lacks():
    (assumed,) = (result := in_a_scenario(given="global_only")).summary["warnings"]
    assert "E_horizontal" in assumed and "G_d" not in assumed and "G_horizontal" not in assumed
    weather = year_of("greensboro")
    alone = run(
        "TiltedPlane", plane(weather.site, given="global_only"), hourly(weather)[:240], HOUR, ["G_plane"]
    )
    assert result.timeseries["roof.G_plane (W/m2)"].mean() == pytest.approx(alone.G_plane.mean())

    assumed, disagreed = in_a_scenario().summary["warnings"]
    assert "G_diffuse" in assumed and "G_direct" in assumed and "disagreed" in disagreed
    assert "check utc_offset" in in_a_scenario(given="global_only", utc_offset="0 h").summary["warnings"][-1]
    assert "no effect" in in_a_scenario(given="global_only", G_direct=100).summary["warnings"][0]
