"""Dicts, Series, timedeltas and quantities, each against the same thing as a file or as text."""

import tomllib
from datetime import timedelta

import numpy as np
import pandas as pd
import pint
import pytest

from solarfmu import InputError, Simulation, simulate, sweep
from solarfmu.packaging.catalog import bundled_scenarios

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
Q = pint.UnitRegistry().Quantity
HOURS = pd.date_range("2001-01-01", periods=48, freq="h")
CELLAR = pd.Series(280.0 + np.arange(48) % 24, HOURS, name="cellar")


def energy(scenario="pumped-dhw", **arguments):
    return simulate(scenario, **{"days": 2} | arguments).summary["energy_kWh"]


def document():
    return tomllib.loads(bundled_scenarios()["pumped-dhw"].read_text(encoding="utf-8"))


def test_a_dict_is_read_as_its_file_and_is_left_as_it_was():
    scenario = document()
    assert energy(scenario) == energy()
    assert scenario == document()
    smaller = {"extends": "pumped-dhw", "components": {"store": {"hx": {1: {"UA": 200}}}}}
    assert energy(smaller) == energy(overrides={"store.hx[1].UA": 200}) != energy()


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (
            {"extends": "pumped-dhw", "components": {"store": {"volum": 1}}},
            "<scenario>, components.store.volum: ",
        ),
        ({"component": {}}, "Did you mean 'components'"),
        ({"format": 2}, "Upgrade solarfmu"),
        ({"components": {"x": {"type": dict}}}, "dict is not a component"),
        ([], "a list is not a scenario"),
    ],
)
def test_a_mistake_in_a_dict_is_named_by_its_key(scenario, words):
    with pytest.raises(InputError, match=words):
        simulate(scenario)


@pytest.mark.parametrize(
    "step", [timedelta(minutes=10), pd.Timedelta("10min"), np.timedelta64(10, "m"), Q(10, "min")]
)
def test_a_step_may_be_a_timedelta_or_a_quantity(step):
    assert energy(step=step, days=timedelta(days=2)) == energy(step="10 min")


def test_quantities_are_read_as_their_text():
    given = {
        "store.volume": (Q(80, "gallon"), "302.83294272 L"),
        "store.T_start": (Q(104, "degF"), "40 degC"),
        "controller.dT_on": (Q(9, "delta_degF"), "5 K"),
        "collector.tilt": (Q(45, "degree"), "45 deg"),
        "collector.eta0_b": (Q(70, "percent"), 0.7),
        "collector.Kd": (Q(0.8), 0.8),
        "collector.a2": (Q(np.float64(0.02), "W/m**2/K**2"), 0.02),
        "pump.m_flow_nominal": (Q(3, "L/min"), "3 L/min"),
        "load.hourly": (Q(np.arange(24.0), "dimensionless"), list(range(24))),
    }
    quantities, texts = ({name: pair[i] for name, pair in given.items()} for i in (0, 1))
    assert energy(overrides=quantities) == pytest.approx(energy(overrides=texts), rel=1e-7)
    with pytest.raises(InputError, match=r"store\.volume: the unit 'kilogram' does not convert"):
        energy(overrides={"store.volume": Q(300, "kg")})


def from_file(tmp_path):
    CELLAR.rename_axis("time").to_csv(tmp_path / "cellar.csv")
    series = {"file": tmp_path / "cellar.csv", "time": "time", "columns": {"cellar": "K"}}
    return energy(overrides={"series.room": series, "connections.store.T_ambient": "room.cellar"})


FRAME = {"file": (CELLAR - 273.15).to_frame(), "columns": {"cellar": "degC"}}
WAYS = {
    "inputs": {"inputs": {"store.T_ambient": CELLAR}},
    "override": {"overrides": {"store.T_ambient": CELLAR}},
    "connection": {"scenario": {"extends": "pumped-dhw", "connections": {"store.T_ambient": CELLAR}}},
    "frame": {"overrides": {"series.room": FRAME, "connections.store.T_ambient": "room.cellar"}},
    "UTC": {"inputs": {"store.T_ambient": CELLAR.tz_localize("America/New_York").tz_convert("UTC")}},
    "another year": {"inputs": {"store.T_ambient": CELLAR.set_axis(HOURS + pd.DateOffset(years=22))}},
    "timedeltas": {"inputs": {"store.T_ambient": CELLAR.set_axis(HOURS - HOURS[0])}},
    "seconds": {"inputs": {"store.T_ambient": CELLAR.set_axis(np.arange(48) * 3600.0).rename(None)}},
    "periods": {"inputs": {"store.T_ambient": CELLAR.to_period()}},
    "unit": {"inputs": {"store.T_ambient": {"values": CELLAR - 273.15, "unit": "degC"}}},
    "ends": {"inputs": {"store.T_ambient": {"values": CELLAR.shift(freq="1h"), "stamp": "end"}}},
    "a day": {"inputs": {"store.T_ambient": {"values": CELLAR[:24], "repeat": True}}},
    "rows": {"inputs": {"store.T_ambient": {"values": CELLAR.reset_index(drop=True), "interval": "1 h"}}},
}


@pytest.mark.parametrize("way", WAYS)
def test_a_series_feeds_an_input_as_its_file_does(way, tmp_path):
    assert energy(**WAYS[way]) == pytest.approx(from_file(tmp_path), rel=1e-9) != energy()


def test_a_series_gives_what_setting_its_values_step_by_step_does():
    signal = pd.Series((HOURS.hour >= 10) & (HOURS.hour < 15), HOURS)
    with Simulation("pumped-dhw", days=2, inputs=["pump.signal"]) as sim:
        for on in signal:
            sim["pump.signal"] = on
            sim.advance("1 h")
    assert sim.result().summary == simulate("pumped-dhw", days=2, inputs={"pump.signal": signal}).summary
    assert sim.result().summary["pumps"] == {"pump": {"hours": 10, "starts": 2}}


def test_series_are_read_ahead_also_if_no_input_takes_them():
    tariff = {"file": pd.DataFrame({"price": np.arange(24.0)}, HOURS[:24]), "columns": {"price": "ct/kWh"}}
    inputs = {"store.T_ambient": CELLAR, "pump.signal": 0}
    overrides = {"series.tariff": tariff | {"repeat": True}}
    with Simulation("pumped-dhw", step="30 min", days=2, overrides=overrides, inputs=inputs) as sim:
        sim.advance("23 h")
        assert sim["tariff.price"] == 23
        ahead = sim.ahead("2 h", ["tariff.price", "store.T_ambient"])
    assert ahead.to_numpy().T == pytest.approx(np.array([[23, 23, 0, 0], [303, 303, 280, 280]]))


@pytest.mark.parametrize(
    ("series", "words"),
    [
        (CELLAR - 273.15, "row 1, column 'cellar': .* Check its column and its unit"),
        (CELLAR * np.nan, "'cellar' has no value in any row"),
        (CELLAR[:24], "covers only 0 to 1 days"),
        (CELLAR[::-1], "row 2, .* not after that of the row before"),
        (CELLAR.reset_index(drop=True), "only counts the rows"),
        (CELLAR[:0], "no rows"),
        (CELLAR.to_frame(), "an input takes a Series"),
        ({"values": CELLAR, "units": "K"}, "no such key"),
    ],
)
def test_a_series_that_will_not_do_is_refused(series, words):
    with pytest.raises(InputError, match=words):
        energy(inputs={"store.T_ambient": series})


def test_a_gap_in_a_series_and_a_name_with_another_unit_are_warned_of():
    gappy = CELLAR.drop(HOURS[10:15]).rename("T (degC)")
    notes = simulate("pumped-dhw", days=2, inputs={"store.T_ambient": gappy}).summary["warnings"]
    assert len(notes) == 2 and "is read in 'K'" in notes[0] and "no rows for 5 h" in notes[1]


@pytest.mark.slow
def test_a_sweep_takes_all_of_these_and_resumes_only_for_the_same_data(tmp_path):
    import pvlib

    weather = pvlib.iotools.read_tmy3(f"{pvlib.__path__[0]}/data/703165TY.csv")
    vary = {
        "store.volume": Q(np.array([200, 300]), "L"),
        "store.T_ambient": [CELLAR, CELLAR.rename("hall") + 9],
    }
    fixed = {"weather": weather, "step": timedelta(hours=1), "days": 2}
    table = sweep(document(), vary, **fixed, jobs=1, out=tmp_path).table
    assert table[list(vary)].to_numpy().tolist() == [
        [volume, room] for volume in ("200 liter", "300 liter") for room in ("cellar", "hall")
    ]
    expected = energy(weather="sand-point", step="1 h", overrides={"store.T_ambient": CELLAR + 9})
    assert table["losses_kWh"].iloc[3] == pytest.approx(expected["losses"], rel=1e-9)

    vary["store.T_ambient"][1].iloc[30] += 1
    assert sweep(document(), vary, **fixed, jobs=1, out=tmp_path).reused == 2
    weather[0].iloc[30, weather[0].columns.get_loc("temp_air")] += 1
    assert sweep(document(), vary, **fixed, jobs=1, out=tmp_path).reused == 0
