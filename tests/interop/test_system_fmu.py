"""A whole system as one FMU, run by FMPy."""

import re
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from fmpy import read_csv, read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from subsets import slow_except
from tiny import write_tiny

from solarfmu import InputError, simulate
from solarfmu.cli import main
from solarfmu.core.series import Series
from solarfmu.core.variable import Variable
from solarfmu.export import export
from solarfmu.interop.system_fmu.series import series_fmu
from solarfmu.interop.system_fmu.signals import Signal
from solarfmu.master.archives import import_fmu
from solarfmu.master.instance import Instance
from solarfmu.master.system import Clock, FmuComponent
from solarfmu.packaging.build import zipped
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.packaging.platforms import host_target

DAY = 86400.0
SPRING = {"simulation.start_day": 100, "simulation.days": 3}


@pytest.fixture(scope="module")
def heater(tmp_path_factory):
    """Three days of pumped-dhw, with the weather inside."""
    path = tmp_path_factory.mktemp("export") / "heater.fmu"
    return str(export("pumped-dhw", path, SPRING, weather_inside=True)[0])


def assert_same_energy(last_row, summary):
    obtained = {term: last_row[f"energy.{term}"] / 3.6e6 for term in summary["energy_kWh"]}
    assert obtained == pytest.approx(summary["energy_kWh"], rel=1e-6, abs=1e-9)
    assert obtained["collected"] > 0


@contextmanager
def running(path, start=0.0):
    instance = Instance(FmuComponent("system", import_fmu(path, "system").folder))
    variables = instance.description.variables.values()
    outputs = [v.reference for v in variables if v.causality == "output" and v.type == "Real"]
    instance.initialize(start)
    yield instance, lambda: instance.fmu.getReal(outputs)
    instance.close()


@pytest.mark.parametrize("name", slow_except(["pumped-dhw", "thermosyphon"], "pumped-dhw"))
def test_a_year_in_fmpy_equals_the_masters(name, tmp_path):
    if name not in bundled_scenarios():
        pytest.skip(f"{name} is not bundled")
    path = str(tmp_path / "system.fmu")
    assert main(["export", name, "--out", path, "--weather-inside"]) == 0
    assert validate_fmu(path) == []
    rows, ours = (
        simulate_fmu(path, output_interval=3600.0),
        simulate(name, overrides={"simulation.record": "1 h"}),
    )
    assert_same_energy(rows[-1], ours.summary)
    assert rows[-1]["unconverged_steps"] == ours.summary["unconverged_steps"]
    for ref, values in ours.recording.columns.items():
        # A power that is truly 0 is left with the loops' tolerance: 1e-9 of 300 K, times up to 300 W/K.
        floor = 1e-4 if ours.recording.variables[ref].unit == "W" else 1e-9
        assert np.abs(rows[str(ref)] - values).max() <= max(1e-6 * np.abs(values).max(), floor), ref


def test_it_divides_long_steps_as_the_master_does(tmp_path):
    settings = {"simulation.step": "1 h", "simulation.days": 20}
    (path,) = export("off-peak", tmp_path / "s.fmu", overrides=settings, weather_inside=True)
    ours = simulate("off-peak", overrides=settings).summary
    assert ours["pieces"] > 2 * ours["steps"]
    assert_same_energy(simulate_fmu(str(path), output_interval=3600.0)[-1], ours)


def test_weather_and_load_are_its_inputs(tmp_path):
    path, table = str(tmp_path / "system.fmu"), tmp_path / "inputs.csv"
    options = ["--days", "3", "--set", "simulation.start_day=100", "--inputs", str(table)]
    assert main(["export", "pumped-dhw", "--out", path, *options]) == 0
    assert validate_fmu(path) == []
    inputs = {v.name for v in read_model_description(path).modelVariables if v.causality == "input"}
    assert {"weather.T_air", "weather.T_mains", "collector.weather.G_beam", "load.T_set"} <= inputs
    assert all(re.match(r"(collector\.)?weather\.|load\.", name) for name in inputs)

    rows = simulate_fmu(
        path, input=read_csv(table), output_interval=300.0, start_values={"load.T_set": 318.15}
    )
    assert_same_energy(rows[-1], simulate("pumped-dhw", overrides=SPRING | {"load.T_set": "45 degC"}).summary)


def test_its_parameters_reach_the_components(heater):
    rows = simulate_fmu(
        heater, start_values={"store.volume": 0.2, "controller.dT_on": 9.0, "max_step": 100.0}
    )
    changes = {"store.volume": "200 L", "controller.dT_on": "9 K", "simulation.step": 100}
    assert_same_energy(rows[-1], simulate("pumped-dhw", overrides=SPRING | changes).summary)


def test_what_a_host_cannot_change_with_sense_is_no_parameter(heater):
    names = {v.name for v in read_model_description(heater).modelVariables}
    assert "store.hx[1].UA" in names
    assert not names & {"collector.tilt", "store.nodes", "pump.cp", "store.hx[2].UA", "pump.signal"}


def test_model_exchange_gives_the_same(heater):
    stepped, sampled = (simulate_fmu(heater, fmi_type=kind)[-1] for kind in ("CoSimulation", "ModelExchange"))
    assert sampled.tolist() == stepped.tolist()


def test_a_state_or_a_reset_repeats_a_run_bit_for_bit(heater, tmp_path):
    noon = 99.5 * DAY
    with running(Path(heater), noon) as (first, outputs), running(Path(heater)) as (second, other_outputs):
        first.fmu.doStep(noon, 3600)
        state = first.fmu.getFMUstate()
        first.fmu.doStep(noon + 3600, DAY)
        expected = outputs()

        copy = second.fmu.deserializeFMUState(first.fmu.serializeFMUState(state))
        second.fmu.setFMUstate(copy)
        second.fmu.doStep(noon + 3600, DAY)
        assert other_outputs() == expected

        first.fmu.reset()
        first.initialize(noon)
        first.fmu.doStep(noon, 3600)
        first.fmu.doStep(noon + 3600, DAY)
        assert outputs() == expected


def test_a_failing_component_is_named(heater):
    instance = Instance(
        FmuComponent("system", import_fmu(Path(heater), "system").folder, {"controller.dT_off": 50.0})
    )
    instance.initialize(0.0)
    with pytest.raises(FMICallException):
        instance.fmu.doStep(0.0, 300.0)
    assert "dT_off must not be above dT_on" in instance.log[-2]
    assert "controller failed" in instance.log[-1]
    instance.close()


def test_two_exports_have_the_same_bytes(heater, tmp_path):
    export("pumped-dhw", tmp_path / "heater.fmu", SPRING, weather_inside=True)
    assert (tmp_path / "heater.fmu").read_bytes() == Path(heater).read_bytes()


MIXED = """format = 1
simulation = { step = "10 min", duration = "2 h" }
series.log = { file = "log.csv", interval = "1 h", columns = { signal = "1" } }
components."ma-pompe-é" = { type = "Pump", m_flow_nominal = "3600 kg/h" }
connections."ma-pompe-é".signal = "log.signal"
connections.theirs.u = "ma-pompe-é.outlet.m_flow"

[components.theirs]
type = "tiny.fmu"
bias = "0 degC"
gain = 10
label = 'a "b" %s'
n_in = 4
b_in = true
"""


@pytest.fixture
def mixed(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", u='unit="t/h"', y='unit="Fahrenheit"', bias='unit="Fahrenheit"')
    write("log.csv", "signal\n0.25\n0.5\n")
    return write("mixed.toml", MIXED)


def test_it_holds_other_tools_fmus_and_series_from_files(mixed, tmp_path):
    path = export(mixed, tmp_path / "2 mixed.fmu", weather_inside=True)[0]
    assert validate_fmu(str(path)) == []
    assert not read_model_description(path).coSimulation.canGetAndSetFMUstate
    last = simulate_fmu(str(path))[-1]
    assert last["ma_pompe_e.outlet.m_flow"] == 0.5
    assert last["theirs.y"] == pytest.approx(283.15)  # 32 + 10 × 1.8 = 50 °F
    assert last["theirs.integral"] == pytest.approx((0.9 + 1.8) * 3600)
    assert (last["theirs.letters"], last["theirs.n_out"], last["theirs.b_out"]) == (8, 3, False)

    with running(path) as (instance, _), pytest.raises(FMICallException):
        instance.fmu.doStep(0.0, 3 * 3600.0)
    assert "ma_pompe_e.signal is known only from 0 s to 7200 s" in instance.last_message()


def test_an_fmu_that_needs_a_tool_or_lacks_a_platform_is_refused(mixed, tmp_path):
    other = "win64" if host_target().name != "win64" else "linux64"
    with pytest.raises(InputError, match=f"components.theirs: .*has no binary for {other}"):
        export(mixed, tmp_path / "x.fmu", platforms=[other])
    write_tiny(tmp_path / "tiny.fmu", bias='unit="K"', abilities='needsExecutionTool="true"')
    with pytest.raises(InputError, match=r"components\.theirs: this FMU needs Python or another tool"):
        export(mixed, tmp_path / "x.fmu")
    assert not (tmp_path / "x.fmu").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--out", "x.zip"], "must end in .ssp"),
        (["--out", "x.ssp", "--inputs", "x.csv"], "would hold its time series itself"),
        (["--out", "x.fmu", "--inputs", "x.fmu"], "the FMU's own name"),
    ],
)
def test_senseless_options_are_refused(options, words, capsys):
    assert main(["export", "pumped-dhw", *options]) == 2
    assert words in capsys.readouterr().err


def test_series_in_an_fmu_have_the_masters_means(tmp_path):
    random = np.random.default_rng(1)
    times, columns = np.cumsum(random.uniform(1, 100, 40)) - 50, {"x": random.normal(size=40)}
    shapes = [Series(times, columns, held, repeats) for held in (False, True) for repeats in (False, True)]
    signals = [Signal(Variable(f"x{i}", 0, "Real", "input", 0.0), s, "x", []) for i, s in enumerate(shapes)]
    for used, edges in [
        (signals, np.sort([times[0] - 5, *random.uniform(times[0], times[-1], 60), times[-1] + 5])),
        (signals[1::2], np.sort(random.uniform(-3e4, 3e4, 60))),
    ]:
        (tmp_path / "x.fmu").write_bytes(zipped(series_fmu(used, Clock(60.0, 1)).files([host_target()])))
        with running(tmp_path / "x.fmu", edges[0]) as (instance, outputs):
            means = [(instance.fmu.doStep(a, b - a), outputs())[1] for a, b in pairwise(edges)]
        expected = np.hstack([signal.series.means(["x"], edges) for signal in used])
        assert np.array(means) == pytest.approx(expected, abs=1e-9)
