"""FMUs through OpenModelica's importFMU, against FMPy."""

import re
from itertools import pairwise

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.validation import validate_fmu
from openmodelica import Plant, needs_omc
from rig import COMPONENTS, Rig, ordinary_inputs, other_choices

from solarfmu import simulate
from solarfmu.cli import main
from solarfmu.master.description import read_description
from solarfmu.packaging.build import fmu
from solarfmu.packaging.interface import variables_of

START, PERIOD, SAMPLES = 11 * 3600, 450, 8


def imported(*paths):
    """The script that imports FMUs, each in a folder of its own."""
    for path in paths:
        path.with_suffix("").mkdir()
    return "".join(
        f'importFMU("{path}", "{path.with_suffix("")}"); loadFile("{path.stem}/{path.stem}_me_FMU.mo");'
        for path in paths
    )


def flat(name):
    return re.sub(r"\W", "_", name)


class Case:
    """One FMU with its parameters and a row of inputs for each sample."""

    def __init__(self, plain, adapted, parameters, rows):
        self.plain, self.adapted, self.name = plain, adapted, adapted.stem
        self.parameters, self.rows = parameters | {"sample_period": PERIOD}, rows
        descriptions = [read_model_description(path).modelVariables for path in (plain, adapted)]
        self.names = {old.name: flat(new.name) for old, new in zip(*descriptions, strict=True)}

    def declaration(self):
        values = [f"{self.names[name]}={value}" for name, value in self.parameters.items()]
        for name in self.rows[0]:
            values.append(f"{self.names[name]}=pick({{{','.join(repr(r[name]) for r in self.rows)}}}, k)")
        return f"{self.name}_me_FMU {self.name}({', '.join(values)});"

    def in_fmpy(self):
        rows = [(START + PERIOD * k, *row.values()) for k, row in enumerate(self.rows)]
        return simulate_fmu(
            str(self.plain),
            start_time=START,
            stop_time=START + PERIOD * SAMPLES,
            output_interval=PERIOD,
            start_values=self.parameters,
            input=np.array(rows, [(name, float) for name in ("time", *self.rows[0])])
            if self.rows[0]
            else None,
        )


def assert_equal_to_fmpy(cases, folder):
    text = f"""model Bench
      function pick input Real values[:]; input Integer k; output Real value = values[k]; end pick;
      Integer k(start=1, fixed=true);
      {" ".join(case.declaration() for case in cases)}
    equation
      when sample({START + PERIOD}, {PERIOD}) then k = pre(k) + 1; end when;
    end Bench;"""
    plant = Plant(folder, "Bench", text, imported(*(case.adapted for case in cases)))
    result = plant.run(START + PERIOD * (SAMPLES + 0.5), PERIOD / 2, START)
    assert plant.warnings == []
    between_samples = np.searchsorted(result["time"], START + PERIOD * (np.arange(SAMPLES + 1) + 0.5) - 1e-6)
    for case in cases:
        expected = case.in_fmpy()
        for name in expected.dtype.names[1:]:
            found = result[f"{case.name}.{case.names[name]}"][between_samples]
            assert found == pytest.approx(expected[name], rel=1e-9, abs=1e-9), (case.name, name)


@needs_omc
@pytest.mark.parametrize("share", range(4))
@pytest.mark.slow
def test_every_fmu_equals_fmpy_with_other_choices_and_booleans(share, tmp_path):
    names = sorted(COMPONENTS, key=lambda name: len(variables_of(COMPONENTS[name])))[share::4]
    assert main(["build", *names, "--out", str(tmp_path / "plain")]) == 0
    assert main(["build", *names, "--host", "openmodelica", "--out", str(tmp_path)]) == 0
    cases = []
    for name in names:
        rows = [row for row, _ in zip(ordinary_inputs(name, 7), range(SAMPLES + 1), strict=False)]
        paths = tmp_path / "plain" / f"{name}.fmu", tmp_path / f"{name}.fmu"
        cases.append(Case(*paths, other_choices(name), rows))
    assert_equal_to_fmpy(cases, tmp_path)


@needs_omc
@pytest.mark.slow
def test_a_system_fmu_equals_fmpy(tmp_path):
    command = ["export", "pumped-dhw", "--weather-inside", "--days", "1", "--out"]
    paths = tmp_path / "plain" / "heater.fmu", tmp_path / "heater.fmu"
    assert main([*command, str(paths[0])]) == main([*command, str(paths[1]), "--host", "openmodelica"]) == 0
    parameters = {"collector.optics": 3, "load.pattern": 2, "load.tempering": 0, "store.interlocked": 1}
    rows = [{"load.T_set": 295.0 + k} for k in range(SAMPLES + 1)]
    assert_equal_to_fmpy([Case(*paths, parameters, rows)], tmp_path)


@needs_omc
@pytest.mark.slow
def test_a_closed_circuit_of_plain_fmus_runs_and_lost_choices_are_warned_of(tmp_path):
    names = ["Pump", "Collector", "Pipe"]
    assert main(["build", *names, "--out", str(tmp_path)]) == 0
    links = "".join(
        f"connect({a}.outlet_{end}, {b}.inlet_{end});"
        for a, b in zip(names, [*names[1:], names[0]], strict=True)
        for end in ("m_flow", "forward_T")
    )
    weather = {
        n: v.start for n, v in variables_of(COMPONENTS["Collector"]).items() if n.startswith("weather.")
    }
    weather |= {"weather.G_beam": 800.0, "weather.wind_speed": -1e-12, "outlet.backward.T": 293.15}
    text = f"""model Circuit
      Pump_me_FMU Pump(signal=1);
      Collector_me_FMU Collector({", ".join(f"{flat(name)}={value}" for name, value in weather.items())});
      Pipe_me_FMU Pipe(T_ambient=293.15, outlet_backward_T=293.15);
    equation {links}
    end Circuit;"""
    plant = Plant(tmp_path, "Circuit", text, imported(*(tmp_path / f"{name}.fmu" for name in names)))
    result = plant.run(3630, 30, flags=["-nlssMaxDensity=0"])

    rigs = [Rig("Pump"), Rig("Collector", weather), Rig("Pipe")]
    for _ in range(60):  # each link is a step late
        streams = [{f"inlet.{end}": rig[f"outlet.{end}"] for end in ("m_flow", "forward.T")} for rig in rigs]
        for rig, stream in zip(rigs, [streams[-1], *streams[:-1]], strict=True):
            rig.step(60, stream)
    assert rigs[2]["outlet.forward.T"] > 320
    assert result["Pipe.outlet_forward_T"][-1] == pytest.approx(rigs[2]["outlet.forward.T"], rel=1e-9)
    (warning,) = plant.warnings
    assert "optics may not have the value" in warning and "--host openmodelica" in warning


@needs_omc
@pytest.mark.slow
def test_a_circuit_with_more_outputs_runs_with_the_dense_solver(tmp_path):
    assert main(["build", "Pump", "Pipe", "--out", str(tmp_path)]) == 0
    ring = ["pump", *(f"pipe{i}" for i in range(6)), "pump"]
    pipes = "".join(
        f"Pipe_me_FMU {name}(T_ambient=273.15, U=0, outlet_backward_T=293.15);" for name in ring[1:-1]
    )
    ends = ("m_flow", "forward_T")
    links = "".join(f"connect({a}.outlet_{end}, {b}.inlet_{end});" for a, b in pairwise(ring) for end in ends)
    text = f"model Ring Pump_me_FMU pump(signal=1); {pipes} equation {links} end Ring;"
    plant = Plant(tmp_path, "Ring", text, imported(tmp_path / "Pump.fmu", tmp_path / "Pipe.fmu"))
    result = plant.run(630, 30, flags=["-nlssMaxDensity=0"])
    assert (result["pipe5.outlet_m_flow"][-1], result["pipe5.T_sensor"][-1]) == pytest.approx((0.05, 293.15))


@pytest.mark.parametrize("name", ["HeatExchanger", "PlugFlowStore", "SolarHeatPump"])
def test_solarfmu_reads_such_an_fmu_as_the_plain_one(name):
    folders = [fmu(COMPONENTS[name], host=host).folder() for host in ("", "openmodelica")]
    plain, adapted = (
        [(n, v.reference, v.type, v.start, v.choices) for n, v in read_description(f).variables.items()]
        for f in folders
    )
    assert adapted == plain


def test_it_is_valid_and_runs_in_a_scenario(tmp_path, write):
    assert main(["build", "HotWaterLoad", "--host", "openmodelica", "--out", str(tmp_path)]) == 0
    assert validate_fmu(str(tmp_path / "HotWaterLoad.fmu")) == []
    text = 'format = 1\nextends = "pumped-dhw"\n[components.load]\npattern = "as2813"\ntempering = false\n'
    text += 'T_set = "50 degC"\n'
    plain, adapted = (
        simulate(write("s.toml", text + kind), days=1).summary["energy_kWh"]
        for kind in ("", 'type = "HotWaterLoad.fmu"')
    )
    assert adapted == pytest.approx(plain, rel=1e-9)


def test_a_python_fmu_is_refused_for_it(tmp_path, capsys):
    assert (
        main(["build", "Pump", "--host", "openmodelica", "--runtime", "python", "--out", str(tmp_path)]) == 2
    )
    assert "no Python" in capsys.readouterr().err
