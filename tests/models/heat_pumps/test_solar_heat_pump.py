"""SolarHeatPump against §8 of Morrison (2020)."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, kelvin
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import fsolve

from solarfmu import InputError, simulate
from solarfmu.simulation.loading import load_scenario
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane, plane_irradiance, sun_at, sun_of_rows

HEAT_PUMP = "SolarHeatPump"
SIGMA = 5.670374419e-8

# Table 6: power and capacity
EVAPORATING, CONDENSING = [-15, -5, 5, 15, 30], [30, 45, 60, 70]
TABLE_6 = [
    [(380, 590), (450, 500), (525, 420), (620, 340)],
    [(390, 975), (470, 830), (560, 650), (670, 550)],
    [(380, 1510), (470, 1300), (590, 1030), (690, 850)],
    [(340, 2250), (450, 1900), (600, 1530), (700, 1220)],
    [(270, 3300), (380, 2900), (560, 2700), (670, 2070)],
]
FILE = "-15\t-5\t5\t15\t30\n30\t45\t60\t70\t\n" + "".join(
    f"\t{power}\t{capacity}\t\t\n" for row in TABLE_6 for power, capacity in row
)


def weather(T_air=20.0, T_dew=-60.0, G=0.0, wind=0.0, G_L=0.0):
    return {
        "weather.T_air": kelvin(T_air),
        "weather.T_dew": kelvin(T_dew),
        "weather.G_beam": G,
        "weather.wind_speed": wind,
        "weather.E_longwave": SIGMA * kelvin(T_air) ** 4 + G_L,
    }


def running(values=None, T_sink=45.0, **conditions):
    return Rig(HEAT_PUMP, values).step(60, weather(**conditions) | {"T_sink": kelvin(T_sink)})


@pytest.mark.parametrize("i", range(5))
@pytest.mark.parametrize("j", range(4))
def test_at_the_nodes_of_table_6_power_and_capacity_are_the_tables(i, j):
    power, capacity = TABLE_6[i][j]
    # With the air at the node's Te and the water below its Tc, eqs. 23 and 24 hold there if the sun is this.
    G, T_water = capacity / (4.0 * 0.75), CONDENSING[j] - (power + capacity) / 300
    rig = running({"R_condenser": 1 / 300}, T_water, T_air=EVAPORATING[i], G=G)
    assert rig["T_evaporating"] == pytest.approx(kelvin(EVAPORATING[i]), abs=1e-9)
    assert rig["T_condensing"] == pytest.approx(kelvin(CONDENSING[j]), abs=1e-9)
    assert (rig["P"], rig["Q_flow_evaporator"]) == pytest.approx((power, capacity), rel=1e-10)
    assert rig["Q_flow_condenser"] == pytest.approx(power + capacity, rel=1e-10)
    assert rig["COP"] == pytest.approx(1 + capacity / power)
    assert rig["outside_map"] == 0


@pytest.mark.parametrize(("G", "T_dew"), [(0, 16), (0, -10), (300, 17), (800, 5)])
def test_between_the_nodes_it_is_the_root_that_scipy_finds(G, T_dew):
    compressor, h = RegularGridInterpolator((EVAPORATING, CONDENSING), TABLE_6), 12.2 + 6.4 * 1.5

    def pressure(celsius):  # Buck's formula, where the model has Magnus's
        return 611.21 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius))

    def residuals(temperatures):
        (Te, Tc), (power, capacity) = temperatures, compressor(temperatures)[0]
        latent = 0.0163 * h * max(pressure(T_dew) - pressure(Te), 0)
        return 4.0 * (0.75 * (G - 60) - h * (Te - 18) + latent) - capacity, 250 * (Tc - 42) - capacity - power

    rig = running({"R_condenser": 1 / 250}, 42, T_air=18, T_dew=T_dew, G=G, wind=1.5, G_L=-60)
    expected = fsolve(residuals, [10.0, 50.0])
    assert [rig["T_evaporating"], rig["T_condensing"]] == pytest.approx(kelvin(expected), abs=0.02)


def test_the_cop_rises_with_the_sun_and_falls_with_the_water_temperature():
    condenser = {"R_condenser": 1 / 300}
    by_sun = [running(condenser, T_air=15, T_dew=8, G=G, wind=1)["COP"] for G in range(0, 1001, 100)]
    by_water = [running(condenser, T, T_air=15, T_dew=8, G=400, wind=1)["COP"] for T in range(25, 61, 5)]
    assert all(a < b for a, b in pairwise(by_sun))
    assert all(a > b for a, b in pairwise(by_water))


def test_condensation_occurs_only_below_the_dew_point():
    dry = running()
    Te = dry["T_evaporating"] - 273.15
    assert dry["Q_flow_latent"] == running(T_dew=Te - 0.01)["Q_flow_latent"] == 0
    for T_dew in (Te + 0.01, 10, 20):
        wet = running(T_dew=T_dew)
        assert wet["Q_flow_latent"] > 0
        assert dry["T_evaporating"] < wet["T_evaporating"] < kelvin(T_dew)
    assert running(T_dew=20, G=1000)["Q_flow_latent"] == 0


def test_the_sky_by_the_dew_point_is_equation_17():
    G_L = (0.711 + 0.056 + 0.0073 - 1) * SIGMA * kelvin(20) ** 4 * (8 - 2) / 8 * (1 + 0.5) / 2
    rig = running({"sky": "dew_point", "tilt": math.radians(60), "cloud_cover": 2 / 8}, T_dew=10)
    assert rig["Q_flow_sensible"] == pytest.approx(running(T_dew=10, G_L=G_L)["Q_flow_sensible"])
    assert rig["COP"] < running(T_dew=10)["COP"]


def test_a_panel_that_is_not_sunlit_has_only_the_air():
    shaded = running({"sunlit": False}, G=800, G_L=-90)
    assert shaded["T_evaporating"] == running()["T_evaporating"]
    assert shaded["Q_flow_incident"] == 0


@pytest.mark.parametrize("bearing", [0, 50, 130])
def test_a_wrapped_panel_follows_equation_21(bearing):
    zenith, normal, D_h = math.radians(55), 800, 120
    G_h, B_St = normal * math.cos(zenith) + D_h, normal * math.sin(zenith)
    ahead = math.sin(zenith) * math.cos(math.radians(bearing))
    G_v = normal * max(ahead, 0) + D_h / 2 + 0.2 * G_h / 2
    G_e = B_St / math.pi + D_h * 0.25 + 0.2 * G_h * 0.25 + 0.3 * G_v * 0.5
    sun = {"incidence": zenith, "longitudinal": math.atan2(ahead, math.cos(zenith)), "G_sky": D_h}
    values = {"shape": "wrapped", "tilt": 0.0} | {f"weather.{name}": x for name, x in sun.items()}
    rig = running(values, G=G_h - D_h, G_L=-80)
    assert rig["G_plane"] == pytest.approx(G_e)
    assert rig["T_evaporating"] == pytest.approx(running(G=G_e, G_L=-80 * 0.25)["T_evaporating"])


def test_a_wrapped_panel_gets_the_years_sun_of_equation_21():
    data = read_weather(weather_path("greensboro"))
    knots = WeatherSignals(data, WeatherOptions()).at_site.times
    sun, rows = sun_of_rows(data, sun_at(data, knots)), data.columns
    on_wall = plane_irradiance(data, sun, Plane(math.pi / 2, math.pi), "isotropic", 0.2)
    G_v = on_wall.beam + on_wall.sky + on_wall.ground
    B_St = rows["dni"] * np.sin(np.radians(sun.zenith)) * (sun.zenith < 90)
    G_e = B_St / math.pi + rows["dhi"] * 0.25 + 0.2 * rows["ghi"] * 0.25 + 0.3 * G_v * 0.5
    found = simulate("heat-pump-integral", "greensboro", step="15 min").summary["irradiation_kWh_m2"]
    print(f"{found / (G_e.sum() / 1000) - 1:.2%}")
    assert found == pytest.approx(G_e.sum() / 1000, rel=0.02)


@pytest.mark.parametrize(
    ("T_sink", "conditions", "edge"),
    [
        (85, {"T_air": 5, "G": 850 / 3}, (690, 850)),
        (10, {"T_air": 5, "G": 1510 / 3}, (380, 1510)),
        (45, {"T_air": 40, "G": 1100}, (380, 2900)),
    ],
)
def test_beyond_the_map_the_edge_holds_and_the_time_is_reported(T_sink, conditions, edge):
    rig = running(None, T_sink, **conditions)
    assert (rig["P"], rig["Q_flow_evaporator"]) == pytest.approx(edge)
    assert (rig["outside_map"], rig["total.time_outside_map"]) == (1, 60)
    rig.step(100, {"signal": 0.5}).step(100, {"signal": 0.0})
    rig.step(100, weather() | {"signal": 1.0, "T_sink": kelvin(45)})
    assert (rig["outside_map"], rig["total.time_outside_map"], rig["total.time_running"]) == (0, 110, 210)


def test_a_starved_compressor_cycles_at_the_lowest_evaporating_temperature():
    rig, gain = running(T_air=-10), 4.0 * 12.2 * 5
    assert (rig["T_evaporating"], rig["outside_map"]) == (kelvin(-15), 1)
    assert (rig["Q_flow_evaporator"], rig["running"]) == pytest.approx((gain, gain / 500))
    assert rig["P"] == pytest.approx(450 * gain / 500)
    rig = running(T_air=-20)
    assert (rig["P"], rig["Q_flow_condenser"], rig["outside_map"]) == (0, 0, 1)


def test_the_totals_weigh_each_step_by_its_energy():
    rig = running(None, 45, T_air=5, G=1300 / 3)  # 60 s of sun alone, at a node
    rig.step(180, weather(T_air=-5 + 830 / (4.0 * 12.2)))  # 180 s of air alone, at another
    assert rig["total.COP"] == pytest.approx(1 + (1300 + 3 * 830) / (470 + 3 * 470))
    shares = [rig[f"total.{name}_share"] for name in ("solar", "sensible", "latent")]
    assert shares == pytest.approx([1300 / 3790, 2490 / 3790, 0])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"compressor.T_condensing[2]": 300.0}, "must rise"),
        ({"compressor.rows": 4}, "a value for each pair"),
        ({"compressor.P[3]": 0.0}, "above 0"),
        ({"compressor.capacity[5]": 100.0}, "check the order"),
        ({"shape": "wrapped"}, "tilt must be 0"),
        ({"shape": "wrapped", "tilt": 0.0, "optics": "b0"}, "optics must be none"),
        ({"shape": "wrapped", "tilt": 0.0, "F_sky": 0.5}, "more than 1"),
    ],
)
def test_senseless_parameters_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        Rig(HEAT_PUMP, values)


@given(
    area=st.floats(0.01, 100),
    R=st.just(0.0) | st.floats(0, 0.05),
    signal=st.sampled_from([0.0, 1.0]) | st.floats(0.001, 1),
    T_sink=st.floats(0, 95),
    conditions=st.lists(
        st.fixed_dictionaries(
            {
                "T_air": st.floats(-35, 50),
                "T_dew": st.floats(-40, 35),
                "G": st.just(0.0) | st.floats(0, 1300),
                "wind": st.floats(0, 20),
                "G_L": st.floats(-150, 20),
            }
        ),
        min_size=5,
        max_size=10,
    ),
)
def test_energy_is_conserved_and_the_compressor_stays_within_its_map(area, R, signal, T_sink, conditions):
    rig = Rig(HEAT_PUMP, {"area": area, "R_condenser": R, "signal": signal, "T_sink": kelvin(T_sink)})
    for c in conditions:
        out = rig.step(300, weather(**c)).outputs()
        heat, share = out["Q_flow_evaporator"], out["running"]
        parts = out["Q_flow_solar"] + out["Q_flow_sensible"] + out["Q_flow_latent"]
        assert parts == pytest.approx(heat, abs=1e-6)
        assert out["Q_flow_condenser"] == pytest.approx(parts + out["P"], abs=1e-6)
        assert share * (out["T_condensing"] - kelvin(T_sink)) == pytest.approx(
            R * out["Q_flow_condenser"], abs=1e-9
        )
        assert 0 <= share <= signal
        assert 270 * share <= out["P"] <= 700 * share
        assert 340 * share - 1e-9 <= heat <= 3300 * share + 1e-9
        assert out["Q_flow_latent"] >= 0
        if share > 0:
            assert (out["Q_flow_latent"] > 0) == (out["T_evaporating"] < kelvin(min(c["T_dew"], c["T_air"])))


def compressor_of(write, content):
    overrides = {"heat_pump.file.compressor": str(write("compressor.dat", content))}
    return {
        n: s.value
        for n, s in load_scenario("solar-heat-pump", overrides).components["heat_pump"].values.items()
    }


def test_a_file_in_the_format_of_table_6_gives_the_default_compressor(write):
    values, default = compressor_of(write, FILE), Rig(HEAT_PUMP)
    read = {name: value for name, value in values.items() if name.startswith("compressor.")}
    assert len(read) == 3 + 5 + 4 + 2 * 20
    assert read == pytest.approx({name: default[name] for name in read})


def test_a_file_may_have_another_size_and_remarks(write):
    lines = ["-10 20 evaporating, degC", "35 50 65", "300 900 in W, at -10 degC", "400 800", "500 700"]
    values = compressor_of(write, "\n".join([*lines, "310 2900", "410 2800", "510 2700"]))
    rig = running({n: x for n, x in values.items() if n.startswith("compressor.")}, 57.5, T_air=5, G=1750 / 3)
    assert (rig["P"], rig["Q_flow_evaporator"]) == pytest.approx((455, 1750))


def test_a_short_file_is_refused(write):
    with pytest.raises(InputError, match=r"compressor\.dat: 5 by 4 points need 40 values, but 38 follow"):
        compressor_of(write, FILE.replace("\t670\t2070", ""))


def test_on_a_store_both_ends_of_the_condenser_agree():
    result = simulate("solar-heat-pump", days=20, overrides={"simulation.record": "5 min"})
    series, energy = result.timeseries, result.summary["energy_kWh"]
    on = series[series["heat_pump.running"] == 1]
    heat, Tc = on["heat_pump.Q_flow_condenser (W)"].to_numpy(), on["heat_pump.T_condensing (degC)"].to_numpy()
    assert len(on) > 500
    assert on["store.hx[1].Q_flow (W)"].to_numpy() == pytest.approx(heat, rel=1e-7)
    assert on["store.hx[1].T_condensing (degC)"].to_numpy() == pytest.approx(Tc, abs=1e-5)
    assert energy["auxiliary"] == pytest.approx(series["heat_pump.P (W)"].sum() / 12e3)
    given = series["store.hx[1].Q_flow (W)"].sum() / 12e3
    assert series["heat_pump.total.COP"].iloc[-1] == pytest.approx(given / energy["auxiliary"])


def test_no_water_gets_hotter_than_the_refrigerant():
    overrides = {"simulation.record": "5 min", "simulation.start_day": 150}
    series = simulate("solar-heat-pump", days=30, overrides=overrides).timeseries
    refrigerant = series["heat_pump.T_condensing (degC)"][series["heat_pump.running"] > 0]
    assert 54 < series["store.T_top (degC)"].max() <= refrigerant.max()
