"""The event-stepping method, against closed forms, a fine integration and the co-simulation."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from climate import Climate
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from subsets import slow_except

from solarfmu import InputError, simulate
from solarfmu.cli import main
from solarfmu.methods.daysim import daysim
from solarfmu.methods.daysim.events import Stepper
from solarfmu.methods.daysim.layout import read_layout
from solarfmu.methods.daysim.plant import CollectorLoop, Day, HotWater, Plant, SpaceHeating, Store
from solarfmu.methods.daysim.reduction import plant_of
from solarfmu.methods.daysim.waves import OMEGA, Response, day_length, fit_irradiance, fit_wave
from solarfmu.simulation.loading import load_scenario

DAY, HOUR, C0 = 86400.0, 3600.0, 273.15
LOOP = CollectorLoop(area=20, FR_tau_alpha=0.7, FR_UL=4, W=900, W_exchanger=600, UA_pipes=8, dT_on=5)
STORE = Store(capacity=4e6, UA=6, T_ambient=C0 + 20, T_start=C0 + 40)
HEATING = SpaceHeating(150, C0 + 20, C0 + 20, W=400, W_emitter=200, series=True, store_indoors=True)
DARK = np.zeros(3)


def value(wave, t):
    return wave[0] + wave[1] * math.cos(OMEGA * t) + wave[2] * math.sin(OMEGA * t)


def constant(number):
    return np.array([number, 0.0, 0.0])


def test_a_cosine_is_recovered_from_its_hourly_means():
    wave = (280.0, -3.0, -4.0)
    means = [quad(lambda t: value(wave, t), h * HOUR, (h + 1) * HOUR)[0] / HOUR for h in range(24)]
    assert fit_wave(np.array(means)) == pytest.approx(wave)


@given(st.floats(2, 24), st.integers(2, 21))
def test_the_irradiance_wave_keeps_the_total_the_length_and_the_time_of_day(hours, peak):
    means = np.zeros(24)
    means[peak - 1 : peak + 2] = 100, 700, 100
    wave = fit_irradiance(means, hours * HOUR)
    rise, end = (peak + 0.5 - hours / 2) * HOUR, (peak + 0.5 + hours / 2) * HOUR
    assert [value(wave, rise), value(wave, end)] == pytest.approx([0, 0], abs=1e-6)
    assert quad(lambda t: value(wave, t), rise, end)[0] == pytest.approx(900 * HOUR)


def test_day_lengths():
    assert [day_length(0, 1), day_length(80, 172), day_length(-80, 172)] == pytest.approx([DAY / 2, DAY, 0])


@pytest.mark.parametrize("alpha", [0.0, 1e-22, -1e-22, 1e-9, 1e-5, 2e-3])
def test_the_closed_form_solves_its_equation(alpha):
    wave = np.array([300 * alpha + 1e-4, 2e-3, -1e-3])
    response = Response(alpha, wave, 5000.0, 310.0)
    fine = solve_ivp(
        lambda t, y: [value(wave, t) - alpha * y[0], y[0]], (5000, 50000), [310, 0], rtol=1e-11, atol=1e-11
    )
    assert [response.at(50000.0), response.integral(50000.0)] == pytest.approx(fine.y[:, -1], rel=1e-9)


def test_an_idle_store_cools_exponentially_in_one_step():
    stepper = Stepper(Plant(LOOP, STORE))
    joules = stepper.run_day(Day(DARK, constant(C0)))
    assert stepper.T_store == pytest.approx(C0 + 20 + 20 * math.exp(-6 * DAY / 4e6), abs=1e-9)
    assert joules["losses"] == pytest.approx(4e6 * 20 * -math.expm1(-6 * DAY / 4e6))
    assert stepper.steps == 1


def test_the_relief_valve_opens_when_the_closed_form_says():
    loop = replace(LOOP, UA_pipes=0, W_exchanger=LOOP.W)
    stepper = Stepper(Plant(loop, replace(STORE, UA=0, T_max=C0 + 70)))
    joules = stepper.run_day(Day(constant(400), constant(C0 + 20)))
    # The store nears 20 + 0.7 × 400 / 4 = 90 °C, through 80 W/K.
    opens = 4e6 / 80 * math.log((90 - 40) / (90 - 70))
    assert joules["dumped"] == pytest.approx(80 * (90 - 70) * (DAY - opens), rel=1e-6)


def fine_integration(plant, day, days, h=2.0):
    """Explicit Euler on appendix B's equations, with a draw in many small parts."""
    loop, store, heating, taps = plant.loop, plant.store, plant.heating, plant.hot_water
    factor = 1 / (1 + loop.FR_UL * loop.area / loop.W * (loop.W / loop.W_exchanger - 1))
    T, T_c, on, allowed = store.T_start, loop.T_start, False, True
    sums = dict.fromkeys(("collected", "dumped", "solar_to_heating", "solar_to_hot_water", "auxiliary"), 0.0)
    sun, air = day.G.tolist(), day.T_air.tolist()
    for n in range(round(days * DAY / h)):
        for _ in range(2000 if n * h % DAY in day.draws else 0):
            m_cp = day.draws[n * h % DAY] / 2000
            solar = m_cp * (min(T, taps.T_set) - day.T_mains)
            sums["solar_to_hot_water"] += solar
            sums["auxiliary"] += m_cp * max(taps.T_set - T, 0)
            T -= solar / store.capacity
        G, T_a = max(value(sun, (n + 0.5) * h), 0), value(air, (n + 0.5) * h)
        gain = loop.area * factor * (loop.FR_tau_alpha * G - loop.FR_UL * (T - T_a))
        useful = gain - loop.UA_pipes * (T + gain / loop.W_exchanger / 2 - T_a)
        if not loop.capacity:
            T_c = T_a + loop.FR_tau_alpha * G / loop.FR_UL
        else:
            T_c = T if on else T_c + h * (loop.FR_tau_alpha * G - loop.FR_UL * (T_c - T_a)) / loop.capacity
        on = useful > 0 and (on or T_c > T + loop.dT_on)
        loss = store.UA * (T - store.T_ambient)
        demand = max(heating.UA * (heating.T_heating - T_a) - loss, 0)
        allowed = T > heating.T_store_min + (0 if allowed else heating.dead_band)
        T_return = heating.T_room + demand / heating.W_emitter - demand / heating.W
        most = heating.W * (T - T_return) if heating.series else heating.W_emitter * (T - heating.T_room)
        solar = allowed * min(max(most, 0), demand)
        T += h * (on * useful - loss - solar) / store.capacity
        sums["dumped"] += max(T - store.T_max, 0) * store.capacity
        T = min(T, store.T_max)
        sums["collected"] += h * on * gain
        sums["solar_to_heating"] += h * solar
        sums["auxiliary"] += h * (demand - solar)
    return sums, T


@pytest.mark.parametrize(
    ("loop", "store", "heating", "sun", "T_mean"),
    [
        (LOOP, STORE, HEATING, 120, -5),
        (replace(LOOP, capacity=2e4, dT_on=15), STORE, replace(HEATING, series=False), 120, -5),
        (LOOP, STORE, replace(HEATING, series=False, T_store_min=C0 + 35, dead_band=4), 120, 0),
        (LOOP, replace(STORE, T_max=C0 + 70), HEATING, 300, 17),
    ],
    ids=["series", "heavy collector", "dead band", "boiling"],
)
def test_it_agrees_with_a_fine_integration(loop, store, heating, sun, T_mean):
    plant = Plant(loop, store, heating, HotWater(C0 + 45))
    G = fit_irradiance(np.repeat([0, 3.0 * sun, 0], 8), 10 * HOUR)
    day = Day(G, np.array([C0 + T_mean, -4, -3]), C0 + 10, {7.5 * HOUR: 4e5, 18.5 * HOUR: 8e5})
    stepper = Stepper(plant)
    days = [stepper.run_day(day) for _ in range(2)]
    expected, T_end = fine_integration(plant, day, 2)
    assert {term: sum(d[term] for d in days) for term in expected} == pytest.approx(
        expected, rel=1e-3, abs=1e4
    )
    assert stepper.T_store == pytest.approx(T_end, abs=0.02)
    assert (expected["dumped"] > 0) == (store.T_max < math.inf) and stepper.steps < 40


def test_the_scenario_gives_the_reports_parameters():
    plant = plant_of(read_layout(load_scenario("colorado-heating")))
    loop, kJ_h = plant.loop, 1 / 3.6
    found = [
        loop.area,
        loop.FR_tau_alpha,
        loop.FR_UL,
        loop.W,
        loop.UA_pipes,
        plant.store.UA,
        plant.heating.UA,
    ]
    assert found == pytest.approx([44.7, 0.77, *(kJ_h * x for x in (7, 400 * 3.9, 50, 23, 1000))], rel=1e-4)
    assert plant.store.capacity == pytest.approx(4650 * 4190)


def test_the_command_closes_the_balance_and_keeps_the_irradiation(tmp_path, capsys):
    assert main(["daysim", "colorado-heating", "--days", "40", "--out", str(tmp_path)]) == 0
    assert "Feb" in capsys.readouterr().out
    summary = json.loads((tmp_path / "summary.json").read_text())
    run = simulate("colorado-heating", days=40).summary
    assert summary["format"] == 1 and abs(summary["balance_residual"]) < 1e-9
    assert summary["irradiation_kWh_m2"] == pytest.approx(run["irradiation_kWh_m2"], rel=1e-4)
    assert summary["energy_kWh"]["collected"] == pytest.approx(run["energy_kWh"]["collected"], rel=0.05)
    assert len((tmp_path / "daily.csv").read_text().splitlines()) == 41


def test_a_controllers_limit_dumps_nothing_and_what_is_left_out_is_said():
    overrides = {"controller.T_lower_max": "40 degC", "house.UA_heating": 0, "riser.diameter": "20 mm"}
    with pytest.warns(UserWarning, match="heat capacity of riser"):
        result = daysim("colorado-heating", "miami", days=10, overrides=overrides)
    assert result.summary["energy_kWh"]["dumped"] == 0 and abs(result.summary["balance_residual"]) < 1e-9
    assert 35 < result.daily["T_store_degC"].max() < 40.001


@pytest.mark.parametrize(
    ("scenario", "overrides", "message"),
    [
        ("pumped-dhw", {}, "efficiency = linear"),
        ("colorado-cooling", {}, "daysim (has no model|needs UA_cooling)"),
        ("canada-a", {}, "a pump and a store"),
        ("colorado-heating", {"store.nodes": 5}, "the override store.nodes: daysim needs nodes = 1"),
        ("colorado-heating", {"store.heater.1.Q_flow_max": 100}, "Q_flow_max = 0"),
        ("colorado-heating", {"heating.emitter": "radiator"}, "emitter = air_heater"),
        ("colorado-heating", {"components.spare.type": "Pump"}, "no place for this component"),
        ("colorado-heating", {"connections.store.T_ambient": "weather.T_air"}, "cannot take store.T_ambient"),
        (
            "colorado-heating",
            {"connections.controller.T_lower": "preheat.T_mean"},
            "between collector and store",
        ),
        ("colorado-heating", {"house.T_air": "0 degC"}, "the override house.T_air: daysim takes this from"),
        ("colorado-heating", {"collector.weather.G_beam": 0}, "takes this from the weather"),
        ("colorado-heating", {"heater.T_set": "70 degC"}, "T_set"),
        ("colorado-heating", {"store_pump.m_flow_nominal": 0}, "needs flow"),
        ("colorado-heating", {"simulation.days": 1.5}, "whole days"),
    ],
)
def test_what_the_method_cannot_represent_is_refused(scenario, overrides, message):
    with pytest.raises(InputError, match=message):
        daysim(scenario, overrides=overrides)


@pytest.mark.parametrize("site", slow_except(["Madison", "Washington", "Fort.Worth"], "Madison"))
def test_it_collects_within_five_per_cent_of_the_co_simulation(data, site):
    (weather,) = (data / "weather").glob(f"*{site}*.epw")
    quick, full = (run("colorado-heating", weather).summary["energy_kWh"] for run in (daysim, simulate))
    print(site, {term: (round(quick[term]), round(full[term])) for term in ("collected", "auxiliary")})
    assert quick["collected"] == pytest.approx(full["collected"], rel=0.05)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_real_years_weekdays_and_a_runs_warnings(write):
    weather = write("w.epw", "\n".join(Climate(start="2023-01-01", days=2).epw()))  # from a Sunday
    overrides = {"load.weekday": [1, 1, 1, 1, 1, 0, 0], "simulation.summer_time": "Asia/Beirut"}
    overrides["house.UA_heating"] = 0
    result = daysim("colorado-heating", weather, overrides=overrides)
    assert list(result.daily["load_kWh"] > 0) == [False, True]
    assert "leaves out simulation.summer_time" in result.summary["warnings"][-1]
