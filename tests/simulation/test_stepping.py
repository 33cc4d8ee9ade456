import gc
import os
import re
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
from pandas.testing import assert_frame_equal
from tiny import write_tiny

from solarfmu import InputError, Simulation, SimulationError, simulate
from solarfmu.export import export

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SUMMER = {"simulation.start_day": 170}


def assert_same(a, b):
    assert a.summary == b.summary
    assert_frame_equal(a.timeseries, b.timeseries, check_exact=True)


def control(sim, duration=np.inf):
    end = sim.time + duration
    while not sim.finished and sim.time < end:
        sim["pump.signal"] = sim["collector.T_sensor"] > sim["store.sensor[2].T"] + 6
        sim.advance()


def driven(**more):
    return Simulation("pumped-dhw", **{"days": 4, "overrides": SUMMER, "inputs": ["pump.signal"]} | more)


SYSTEMS = [("pumped-dhw", "5 min"), ("sam-reference", "1 h"), ("thermosyphon", "10 min"), ("off-peak", "1 h")]


@pytest.mark.parametrize(("scenario", "step"), SYSTEMS)
def test_stepping_with_readings_and_results_on_the_way_gives_what_simulate_does(scenario, step):
    arguments = {"step": step, "days": 5.25, "overrides": SUMMER | {"simulation.record": "4 h"}}
    with Simulation(scenario, **arguments) as sim:
        outputs = [name for name, v in sim.variables.items() if v.causality == "output" and not v.count]
        for _ in range(7):
            sim.advance()
            assert all(np.isfinite(sim[name]) for name in outputs)
            assert sim.energy == pytest.approx(sim.result().summary["energy_kWh"], abs=1e-10)
        while not sim.finished:
            sim.advance("5 h")
        assert sim.energy == pytest.approx(sim.result().summary["energy_kWh"], abs=1e-10)
    assert_same(sim.result(), simulate(scenario, **arguments))


@pytest.mark.parametrize(
    ("scenario", "step", "runtime"), [*((*s, "native") for s in SYSTEMS), (*SYSTEMS[0], "python")]
)
def test_a_run_that_is_restored_half_way_gives_what_simulate_does(scenario, step, runtime):
    arguments = {
        "step": step,
        "days": 2,
        "overrides": SUMMER | {"simulation.record": "4 h"},
        "runtime": runtime,
    }
    with Simulation(scenario, **arguments) as sim:
        sim.advance("13 h")
        snapshot, energy = sim.snapshot(), sim.energy
        for duration in ("22 h", "100 d", "1 h"):
            sim.advance(duration)
            sim.restore(snapshot)
            assert (sim.time, sim.energy) == (snapshot.time, energy)
        sim.finish()
    assert_same(sim.result(), simulate(scenario, **arguments))


def test_snapshots_of_different_futures_each_keep_their_own_past():
    with driven() as straight:
        control(straight)
    with driven() as sim:
        control(sim, 36 * 3600)
        fork = sim.snapshot()
        control(sim, 86400)
        controlled, so_far = sim.snapshot(), sim.result()
        stored = {ref: column.copy() for ref, column in so_far.recording.columns.items()}
        sim.restore(fork)
        sim["pump.signal"] = 0
        sim.finish()
        stopped = sim.result()
        sim.restore(controlled)
        control(sim)
        assert_same(sim.result(), straight.result())
    assert all(np.array_equal(stored[ref], so_far.recording.columns[ref]) for ref in stored)
    assert (
        stopped.summary["energy_kWh"]["collected"]
        < 0.5 * straight.result().summary["energy_kWh"]["collected"]
    )


@pytest.mark.slow
def test_a_python_copy_of_the_differential_controller_gives_the_fmus_solar_fraction():
    with Simulation("pumped-dhw", step="1 min", inputs={"pump.signal": 0}) as sim:
        on = False
        while not sim.finished:
            T_lower = sim["store.sensor[2].T"]
            limited = T_lower > 368.15 or sim["store.sensor[1].T"] > 358.15
            on = sim["collector.T_sensor"] - T_lower >= (2 if on else 6) and not limited
            sim["pump.signal"] = float(on)
            sim.advance()
    expected = simulate("pumped-dhw", step="1 min").summary["solar_fraction"]
    assert sim.result().summary["solar_fraction"] == pytest.approx(expected, abs=0.002)
    assert sim.result().summary["warnings"] == []


def test_a_power_is_its_mean_over_the_whole_step_however_that_was_divided():
    names = ["heater.Q_flow", "collector.Q_flow", "collector.outlet.forward.T", "downcomer.inlet.forward.T"]
    with Simulation("pumped-dhw", step="1 h", days=3, overrides={"simulation.start_day": 40}) as sim:
        air, seen = sim.ahead("3 d", "riser.T_ambient"), []
        while not sim.finished:
            sim.advance()
            seen.append([sim[name] for name in (*names, "riser.T_ambient")])
    result, seen = sim.result(), np.array(seen)
    assert result.summary["pieces"] > 2 * result.summary["steps"]
    recorded = result.timeseries
    assert seen[:, 0].sum() / 1000 == pytest.approx(result.summary["energy_kWh"]["auxiliary"])
    assert seen[:, 1] == pytest.approx(recorded["collector.Q_flow (W)"].to_numpy())
    for column in (2, 3):
        assert seen[:, column] == pytest.approx(
            recorded["collector.outlet.forward.T (degC)"].to_numpy() + 273.15
        )
    assert seen[:, 4] == pytest.approx(air.to_numpy())


def test_variables_of_every_kind_are_read_in_si():
    with driven() as sim:
        assert (sim["store.volume"], sim["store.nodes"], sim["load.tempering"]) == (
            pytest.approx(0.3),
            20,
            True,
        )
        assert sim["store.T"].tolist() == [pytest.approx(303.15)] * 20
        assert sim["Store.sensor.2.T"] == sim["controller.T_lower"] == pytest.approx(303.15)
        assert (sim.time, sim.step, sim.now) == (169 * 86400, 300, pd.Timestamp("2001-06-19"))
        assert "collector.T_sensor" in sim and sim.variables["collector.T_sensor"].unit == "K"


def test_the_weather_ahead_is_that_of_the_file_and_is_what_the_run_then_gets():
    import pvlib

    rows, _ = pvlib.iotools.read_tmy3(f"{pvlib.__path__[0]}/data/723170TYA.CSV")
    with Simulation("pumped-dhw", step="1 h", days=2) as sim:
        sim.advance("10 h")
        ahead = sim.ahead(timedelta(days=5))
        assert sim["weather.T_air"] == pytest.approx(rows["temp_air"].iloc[9] + 273.15)
        assert (len(ahead), ahead.index[0]) == (38, sim.now)
        assert ahead["weather.G_horizontal"].to_numpy() == pytest.approx(rows["ghi"].iloc[10:48].to_numpy())
        sim.advance()
        assert sim["collector.weather.G_beam"] == pytest.approx(ahead["collector.weather.G_beam"].iloc[0])
        sim.finish()
        assert sim.ahead("1 h").empty


@pytest.mark.parametrize(
    "value",
    [288.15, np.float32(288.15), np.array([288.15]), "15 degC", pint.UnitRegistry().Quantity(59, "degF")],
)
def test_an_input_takes_si_numbers_text_and_quantities(value):
    with Simulation("pumped-dhw", days=1, inputs="store.T_ambient") as sim:
        assert sim["store.T_ambient"] == pytest.approx(291.15)  # the scenario's
        sim["store.T_ambient"] = value
        sim.finish()
    expected = simulate("pumped-dhw", days=1, overrides={"store.T_ambient": "15 degC"}).summary
    assert sim.result().summary["energy_kWh"] == pytest.approx(expected["energy_kWh"], rel=1e-5)


MISTAKES = {
    "Did you mean 'T_sensor'": lambda sim: sim["collector.T_sensr"],
    "Did you mean 'collector'": lambda sim: sim["colector.T_sensor"],
    "Did you mean 'weather.T_air'": lambda sim: sim["weather.Tair"],
    "store.T.21. is not in use": lambda sim: sim["store.T[21]"],
    "is not a name": lambda sim: sim[["pump.signal"]],
    "pump.signal: 1.5 is out of range": lambda sim: sim.__setitem__("pump.signal", 1.5),
    "nan is not a finite": lambda sim: sim.__setitem__("pump.signal", float("nan")),
    "None is not a quantity": lambda sim: sim.__setitem__("pump.signal", None),
    "does not convert": lambda sim: sim.__setitem__("pump.signal", "1 kg"),
    r'inputs=\["store.T_ambient"\]': lambda sim: sim.__setitem__("store.T_ambient", 290.0),
    "'volume' is a parameter": lambda sim: sim.__setitem__("store.volume", 0.2),
    'The nearest is "300 s"': lambda sim: sim.advance("7 min"),
    "one or more whole steps": lambda sim: sim.advance(-300),
    "no snapshot of this": lambda sim: sim.restore(driven().snapshot()),
    "neither the weather nor a series": lambda sim: sim.ahead("1 h", ["store.T"]),
}


def test_a_mistake_is_refused_and_changes_nothing():
    with driven(days=1) as straight:
        control(straight)
    with driven(days=1) as sim:
        with pytest.raises(InputError, match="before the first step"):
            sim.result()
        control(sim, 12 * 3600)
        for words, mistake in MISTAKES.items():
            with pytest.raises(InputError, match=words):
                mistake(sim)
        control(sim)
        with pytest.raises(InputError, match="has finished"):
            sim.advance()
        assert sim["store.sensor[1].T"] > 303.15
    assert_same(sim.result(), straight.result())
    for call in (sim.advance, sim.snapshot, lambda: sim["store.volume"], lambda: sim.energy):
        with pytest.raises(InputError, match="is closed"):
            call()


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (["pump.signl"], "Did you mean 'signal'"),
        (["collector.T_sensor"], "is an output"),
        (["collector.inlet.m_flow"], "a circuit leads to this port"),
        ({"pump.signal": 2}, "out of range"),
        (["pump.signal", "Pump.signal"], "two sources"),
        (pd.Series([1.0]), "is not a name"),
    ],
)
def test_inputs_that_cannot_be_driven_are_refused(inputs, words):
    with pytest.raises(InputError, match=words):
        driven(inputs=inputs)


def test_an_input_that_was_never_set_is_warned_of_once():
    with driven(days=1) as sim:
        sim.finish()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        notes = sim.result().summary["warnings"]
        sim.result()
    assert notes == ["pump.signal was not set before the first step, so it began as 1."]
    assert [(str(one.message), one.filename) for one in caught] == [(notes[0], __file__)]


def test_a_program_can_be_the_circuit_round_an_open_port():
    store = {"type": "MultiportStore", "volume": "200 L", "nodes": 1, "T_start": "60 degC"}
    store |= {"UA_top": 0, "UA_side": 0, "UA_bottom": 0}
    inputs = {"store.port[1].inlet.m_flow": 0.05, "store.port[1].inlet.forward.T": "10 degC"}
    with Simulation({"components": {"store": store}}, step=10, inputs=inputs) as sim:
        sim.advance(4000)
        assert sim["store.T[1]"] - 283.15 == pytest.approx(50 / np.e, rel=2e-3)
        assert sim["store.port[1].outlet.m_flow"] == pytest.approx(0.05)


def test_a_snapshot_recovers_from_an_error_of_an_fmu():
    with Simulation("pumped-dhw", days=1, inputs=["controller.dT_off"], overrides=SUMMER) as sim:
        sim.advance("12 h")
        snapshot = sim.snapshot()
        sim["controller.dT_off"] = 20.0
        with pytest.raises(SimulationError, match="dT_off must not be above dT_on"):
            sim.advance()
        for call in (sim.advance, sim.result):
            with pytest.raises(SimulationError, match="Restore a snapshot"):
                call()
        sim.restore(snapshot)
        sim.finish()
    assert_same(sim.result(), simulate("pumped-dhw", days=1, overrides=SUMMER))


def tiny_simulation(path):
    return Simulation({"components": {"a": {"type": str(path)}}}, step=10, days=1, inputs={"a.u": 1})


def test_an_fmu_that_cannot_save_its_state_is_stepped_but_gives_no_snapshot(tmp_path):
    with tiny_simulation(write_tiny(tmp_path / "tiny.fmu", restorable=False)) as sim:
        sim.advance("1 min")
        with pytest.raises(InputError, match="since a cannot save a state"):
            sim.snapshot()
        sim.advance()
        assert sim["a.integral"] == 70


def test_an_fmu_that_allows_one_instance_in_a_process_serves_two_simulations(tmp_path):
    path = write_tiny(tmp_path / "tiny.fmu", abilities='canBeInstantiatedOnlyOncePerProcess="true"')
    with tiny_simulation(path) as first, tiny_simulation(path) as second:
        second["a.u"] = 3
        first.advance(), second.advance()
        assert (first["a.integral"], second["a.integral"]) == (10, 30)
        if sys.platform == "linux":
            assert len(set(re.findall(r"/\S+/Tiny\.so", Path("/proc/self/maps").read_text()))) >= 2


def test_an_ssp_is_driven_as_its_scenario_is(tmp_path):
    (package,) = export("pumped-dhw", tmp_path / "system.ssp", SUMMER | {"simulation.days": 2})
    with driven(days=2) as own, Simulation(package, inputs=["pump.signal"]) as packed:
        control(own)
        control(packed)
        assert packed.energy == pytest.approx(own.energy, rel=1e-4)


def test_simulations_in_threads_and_in_turns_keep_apart(monkeypatch):
    def run(litres):
        with driven(overrides=SUMMER | {"store.volume": f"{litres} L"}) as sim:
            control(sim, 86400)
            snapshot = sim.snapshot()
            sim.advance("1 d")
            sim.restore(snapshot)
            control(sim)
        return sim.result().summary

    volumes = [200, 250, 300, 350]
    alone, abandoned = [run(litres) for litres in volumes], driven()
    monkeypatch.setattr(os, "chdir", lambda _: pytest.fail("all threads share the working folder"))
    with ThreadPoolExecutor(4) as pool:
        together = pool.map(run, volumes)
        del abandoned
        gc.collect()
        assert list(together) == alone
    monkeypatch.undo()
    assert len({summary["solar_fraction"] for summary in alone}) == 4
