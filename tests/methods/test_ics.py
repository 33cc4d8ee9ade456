"""The monthly method and the test reduction of Zollner, Klein and Beckman (1985)."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, kelvin
from stated import NUMBER, agrees, find

from solarfmu import InputError, simulate
from solarfmu.cli import main
from solarfmu.methods import ics

ICS = "IntegralCollectorStorage"
MADISON = "weather/USA_WI_Madison.726410_TMY2.epw"

# The paper's appendix
UNIT = {"area": 2.07, "volume": 0.159, "tau_alpha": 0.54, "UL": 2.058}
LOAD = {"daily_volume": "300 L", "T_set": "50 degC"}
SAMPLE = (
    "ics monthly --area 2.07m2 --volume 159L --tau-alpha 0.54 --ul 2.058 --daily-volume 300L --t-set 50degC"
)
MONTH = "--irradiation 18.9MJ/m2 --t-air 19degC --t-sky 7degC --t-mains 10degC"
# Its §VI, with an assumed (τα)
TESTED = {"area": 4.5, "volume": 0.276, "tau_alpha": 0.45, "UL": 1.77}
MEANS = "month,irradiation_MJ_m2,T_air_degC,T_mains_degC"


def without(values, name):
    return {key: value for key, value in values.items() if key != name}


@pytest.fixture
def answer(capsys):
    def answer(command, *more):
        assert main([*command.split(), *map(str, more), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return answer


def test_the_sample_of_the_paper(answer, capsys):
    command = f"{SAMPLE} {MONTH} --nodes 10 --cp 4190 --ua-jacket 4"
    (month,) = answer(command)["months"]
    assert month["T_sink_degC"] == pytest.approx(16)
    assert month["T_draw_degC"] == pytest.approx(24.4, abs=0.05)
    fractions = [month[name] for name in ("f_mixed", "f_stratified", "f_with_jacket")]
    assert fractions == pytest.approx([0.359, 0.399, 0.331], abs=0.0005)
    assert month["jacket_loss_kWh"] * 3600 == pytest.approx(311e3, rel=0.002)
    assert month["load_kWh"] * 3600 == pytest.approx(1.51e6, rel=0.002)
    assert main(command.split()) == 0
    assert {"24.4", "0.359", "0.399", "0.331"} <= set(capsys.readouterr().out.split())


def test_a_file_of_means_takes_the_days_of_the_calendar(answer, write):
    path = write("means.csv", f"{MEANS},T_sky_degC\n6,18.9,19,10,7\n2,0,10,10,10\n".replace(",", ";"))
    result = answer(f"{SAMPLE} --nodes 10 --cp 4190 --means", path)
    june, february = result["months"]
    assert (june["month"], june["days"], february["days"]) == (6, 30, 28)
    assert (june["f_stratified"], february["f_stratified"]) == pytest.approx((0.399, 0), abs=0.0005)
    assert result["total"]["f_stratified"] == pytest.approx(0.399 * 30 / 58, abs=0.0005)


def simulated_and_estimated(weather, nodes, tilt, b0=0.0):
    settings = {"ics.nodes": nodes, "ics.tilt": tilt, "load.hourly": [1.0] * 24, "ics.T_start": "10 degC"}
    if b0:
        settings |= {"ics.optics": "b0", "ics.b0": b0}
    simulated = simulate("ics", weather, step="15 min", overrides=settings).monthly
    means = ics.means_of_weather(weather, tilt=tilt, b0=b0)
    estimated = ics.monthly_method(means, **UNIT, **LOAD, nodes=nodes)
    assert (means["irradiation_MJ_m2"] * means["days"] / 3.6).to_numpy() == pytest.approx(
        simulated["irradiation_kWh_m2"]
    )
    return simulated["solar_fraction"].to_numpy(), estimated["f_stratified"].to_numpy()


@pytest.mark.parametrize("nodes", [1, 2, 10])
def test_the_fmu_and_the_method_agree_in_madison(data, nodes):
    simulated, estimated = simulated_and_estimated(data / MADISON, nodes, "43 deg")
    print(f"largest difference {abs(simulated - estimated).max():.4f}")
    assert estimated == pytest.approx(simulated, abs=0.015)


def test_the_fmu_and_the_method_agree_with_a_modifier_and_five_nodes():
    simulated, estimated = simulated_and_estimated("greensboro", 5, "36 deg", b0=0.2)
    assert estimated == pytest.approx(simulated, abs=0.015)


def test_a_simulated_cool_down_returns_UL(answer):
    rig = Rig(ICS, TESTED | {"T_start": kelvin(60)}).step(3600, {"weather.T_air": kelvin(22)}, times=16)
    command = "ics cooldown --area 4.5 --volume 276L --t-start 60degC --t-air 22degC --duration 16h --t-end"
    assert answer(command, f"{rig['T_mean']} K")["UL"] == pytest.approx(1.77, rel=1e-9)


DRAWS = {"even": range(0, 1440, 10), "three": (480, 720, 1020)}  # the minutes at which equal draws begin


def ashrae95_errors(unit, nodes, draws):
    """The relative error in (τα) of each form, from the eighth of eight equal days."""
    sun = dict(enumerate([315, 470, 570, 660, 700, 660, 570, 470, 315], 8))
    rig = Rig(ICS, unit | {"nodes": nodes, "weather.T_air": kelvin(22), "inlet.forward.T": kelvin(22)})
    for _ in range(8):
        Q_net = 0
        for minute in range(0, 1440, 10):
            m_flow = 375 / len(draws) / 600 * (minute in draws)
            rig.step(600, {"weather.G_beam": sun.get(minute // 60, 0), "inlet.m_flow": m_flow})
            Q_net += rig["Q_flow"] * 600
    day = {"daily_volume": "375 L", "T_set": "49 degC", "T_mains": "22 degC", "T_air": "22 degC"}
    day |= {"irradiation": sum(sun.values()) * 3600, "Q_net": Q_net, "nodes": nodes}
    errors = {
        form: ics.ashrae95_tau_alpha(**without(unit, "tau_alpha"), **day, stratification=form)
        / unit["tau_alpha"]
        - 1
        for form in ("correlation", "exact")
    }
    print(unit["area"], nodes, len(draws), {form: f"{error:.2%}" for form, error in errors.items()})
    return errors


# The cases that miss the paper's 1.5 %, as docs/ics.md lists and explains them.
MISSES = {
    ("sample", "three", 10): {"correlation", "exact"},
    **{("larger", draws, nodes): {"correlation"} for draws in DRAWS for nodes in (2, 10)},
}


@pytest.mark.parametrize("nodes", [1, 2, 10])
@pytest.mark.parametrize("draws", DRAWS)
@pytest.mark.parametrize("unit", ["sample", "larger"])
def test_a_simulated_ashrae_95_test_returns_tau_alpha_but_for_the_known_misses(unit, draws, nodes):
    errors = ashrae95_errors(UNIT if unit == "sample" else TESTED, nodes, DRAWS[draws])
    missed = {form for form, error in errors.items() if abs(error) > 0.015}
    assert missed == MISSES.get((unit, draws, nodes), set())
    heater = {"sample": "The sample calculation's", "larger": "The larger heater"}[unit]
    row = "constant" if draws == "even" else r"constant.*\n\| \| three draws"
    cells = find("validation.md", rf"\| {heater}.*\| {row} \| (.*) \| (.*) \|")
    for (form, error), cell in zip(errors.items(), cells, strict=True):
        stated = dict(zip((1, 2, 10), re.findall(NUMBER, cell), strict=True))[nodes]
        assert agrees(100 * abs(error), stated, form in missed), (form, error)
    if draws == "even":
        assert errors["exact"] == pytest.approx(0, abs=1e-5)


def test_ashrae95_reverses_the_sample(answer):
    command = "ics ashrae95 --area 2.07 --volume 159L --ul 2.058 --nodes 10 --cp 4190 --daily-volume 300L"
    day = "--irradiation 18.9MJ/m2 --t-set 50degC --t-mains 10degC --t-air 16degC"
    found = answer(f"{command} {day} --q-net {0.399 * 300 * 4190 * 40}")
    assert found["tau_alpha"] == pytest.approx(0.54, abs=0.001)


def test_more_heat_than_the_sun_gives_is_warned_of():
    day = {"irradiation": "1 MJ/m2", "Q_net": "30 MJ", "T_mains": "20 degC", "T_air": "20 degC"}
    with pytest.warns(UserWarning, match="more than all the sunlight"):
        ics.ashrae95_tau_alpha(**without(UNIT, "tau_alpha"), **LOAD, **day)


def odoe_test(T_start, peak, hours, nodes=1):
    """Five hours from `hours` after noon, on a day that is symmetric about noon."""
    rig = Rig(ICS, TESTED | {"nodes": nodes, "T_start": kelvin(T_start)})
    angles = np.pi * (hours + (np.arange(30) + 0.5) / 6) / 12
    sun, air = peak * np.cos(angles), 12 + 6 * np.cos(angles)
    for G, T_air in zip(sun, air, strict=True):
        rig.step(600, {"weather.G_beam": G, "weather.T_air": kelvin(T_air)})
    return {
        "T_start_degC": T_start,
        "T_end_degC": rig["T_mean"] - 273.15,
        "T_air_degC": air.mean(),
        "irradiation_MJ_m2": sun.sum() * 600 / 1e6,
    }


@pytest.mark.parametrize("nodes", [1, 10])
def test_simulated_odoe_tests_return_tau_alpha_and_favour_mornings(answer, tmp_path, nodes):
    days = [(15, 950), (30, 700), (45, 900), (60, 800)]
    tests = pd.DataFrame([odoe_test(*day, hours, nodes) for day in days for hours in (-5, 0)])
    tests.to_csv(tmp_path / "odoe.csv", index=False)
    line = answer("ics odoe --area 4.5 --volume 276L --ul 1.77", tmp_path / "odoe.csv")
    efficiency = np.array([point["efficiency"] for point in line["points"]])
    print(f"error {line['tau_alpha'] / 0.45 - 1:.3%}, morning's lead {efficiency[::2] - efficiency[1::2]}")
    assert line["tau_alpha"] == pytest.approx(0.45, rel=0.015)
    assert (efficiency[::2] > efficiency[1::2] + 0.005).all()


def test_under_a_steady_sun_the_odoe_line_is_the_closed_form():
    x = 4.5 * 1.77 * 3 * 3600 / (276 * 4180)
    T_start, stagnation = np.array([10, 30, 50]), 20 + 0.45 * 600 / 1.77
    T_end = stagnation + (T_start - stagnation) * math.exp(-x)
    columns = {"T_air_degC": 20, "irradiation_MJ_m2": 600 * 3 * 3600 / 1e6, "hours": 3}
    tests = pd.DataFrame({"T_start_degC": T_start, "T_end_degC": T_end, **columns})
    line = ics.odoe_line(tests, **without(TESTED, "tau_alpha"))
    assert (line.FR, line.tau_alpha, line.r_squared) == pytest.approx(((1 - math.exp(-x)) / x, 0.45, 1))
    assert ics.odoe_line(tests, area=4.5, volume=0.276).tau_alpha is None
    with pytest.warns(UserWarning, match="cannot exceed 1"):
        ics.odoe_line(tests, area=4.5, volume=0.276, UL=1.5)


@given(
    tau_alpha=st.floats(0.1, 0.9),
    UL=st.floats(0, 10),
    volume=st.floats(0.05, 0.5),
    nodes=st.integers(1, 20),
    form=st.sampled_from(["correlation", "exact"]),
    irradiation=st.floats(5e6, 2e7),
)
def test_the_ashrae_95_reduction_inverts_the_monthly_method(tau_alpha, UL, volume, nodes, form, irradiation):
    system = {"area": 1.2, "volume": volume, "UL": UL, "nodes": nodes, "stratification": form, **LOAD}
    day = {"irradiation": irradiation, "T_air": "15 degC", "T_mains": "12 degC"}
    total = ics.totals(ics.monthly_method(ics.means_of_month(**day, days=1), tau_alpha=tau_alpha, **system))
    assert total["solar_kWh"] + total["auxiliary_kWh"] == pytest.approx(total["load_kWh"])
    assert 0 < total["f_mixed"] <= total["f_stratified"] + 1e-12 < 1
    found = ics.ashrae95_tau_alpha(Q_net=total["solar_kWh"] * 3.6e6, **day, **system)
    assert found == pytest.approx(tau_alpha)


def test_a_unit_that_is_too_large_meets_the_load_and_no_more():
    means = ics.means_of_month(irradiation="25 MJ/m2", T_air="30 degC", T_mains="25 degC")
    month = ics.monthly_method(means, **UNIT | {"area": 20}, **LOAD, nodes=10).iloc[0]
    assert month["T_draw_degC"] > 50
    assert (month["f_mixed"], month["f_stratified"], month["auxiliary_kWh"]) == (1, 1, 0)


COOLDOWN = "ics cooldown --area 2 --volume 150L --t-start 60degC --t-air 20degC --duration 16h"
ASHRAE = "ics ashrae95 --area 2 --volume 150L --ul 2 --daily-volume 300L --t-air 22degC --irradiation 17MJ/m2"
ODOE, TESTS = "ics odoe --area 2 --volume 150L FILE", "T_start_degC,T_end_degC,T_air_degC,irradiation_MJ_m2"


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [
        (f"{SAMPLE} {MONTH} --volume 159", "", "--volume: 159 m3 is out of range"),
        (f"{SAMPLE} {MONTH} --t-set 50", "", "--t-set: a temperature or an angle needs its unit"),
        (f"{SAMPLE} {MONTH} --t-set 8degC", "", "--t-set: the mains reach 10.0 degC"),
        (f"{SAMPLE} {MONTH} --irradiation 18.9", "", "A bare number is in SI units"),
        (f"{SAMPLE} {MONTH} --nodes 2.5", "", "--nodes: 2.5 is not a whole number"),
        (f"{SAMPLE} {MONTH} --stratification full", "", "Choose correlation or exact"),
        (f"{SAMPLE} {MONTH} --tilt 30deg", "", "--tilt has no meaning with --irradiation"),
        (f"{SAMPLE} --weather miami", "", "--weather needs --tilt"),
        (f"{SAMPLE} --weather miami --tilt 30deg --sky peres", "", "Did you mean 'perez'"),
        (f"{SAMPLE} --means FILE", f"{MEANS}\n1,18900,19,10", "line 2, column 'irradiation_MJ_m2'"),
        (f"{SAMPLE} --means FILE", f"{MEANS}\n1,18,19,10\n1,18,19,10", "line 3, column 'month'"),
        (f"{SAMPLE} --means FILE", f"{MEANS},Tsky\n1,18,19,10,7", "if 'Tsky' is T_sky_degC"),
        (f"{COOLDOWN} --t-end 65degC", "", "--t-end: it does not lie between"),
        (f"{COOLDOWN} --t-end 20degC", "", "--t-end: it does not lie between"),
        (f"{ASHRAE} --t-mains 22degC --t-set 49degC --q-net 40MJ", "", "more than the day's load"),
        (f"{ASHRAE} --t-mains 22degC --t-set 22degC --q-net 9MJ", "", "not above the mains"),
        (ODOE, f"{TESTS}\n20,35,15,10", "in.csv: the tests give one point"),
        (ODOE, f"{TESTS}\n20,35,15,10\n40,60,15,10", "does not fall"),
        (ODOE, f"{TESTS}\n20,35,15,10\n40,39,15,0", "test 2 has no irradiation"),
    ],
)
def test_bad_input_gets_one_message(capsys, write, command, content, words):
    path = write("in.csv", content + "\n")
    assert main([str(path) if word == "FILE" else word for word in command.split()]) == 2
    assert words in capsys.readouterr().err


def test_a_table_made_in_python_is_checked_too():
    means = pd.DataFrame({"days": [30], "irradiation_MJ_m2": 18.9, "T_air_degC": 292, "T_mains_degC": 10})
    with pytest.raises(InputError, match="row 1, column 'T_air_degC'"):
        ics.monthly_method(means, **UNIT, **LOAD)
    with pytest.raises(InputError, match="no column 'days'"):
        ics.monthly_method(means.drop(columns="days"), **UNIT, **LOAD)
