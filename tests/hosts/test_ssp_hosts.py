"""Exported SSP packages, as they are, in OMSimulator, libcosim and Ecos. None of them iterates."""

import json
import subprocess
import sys
from ctypes.util import find_library
from functools import cache
from importlib.util import find_spec

import pytest
from openmodelica import needs_omc, read_result, run

from solarfmu import simulate
from solarfmu.export import export
from solarfmu.simulation.loading import load_scenario

STEP, WEEK = 60, 7 * 86400

# In a process of its own, since libcosim aborts on what it does not know.
LIBCOSIM = """if True:
    import json, sys
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
    from libcosimpy.CosimObserver import CosimObserver

    log_output_level(CosimLogLevel.WARNING)
    path, wanted, stop = sys.argv[1], json.loads(sys.argv[2]), float(sys.argv[3])
    execution = CosimExecution.from_ssp_file(path)
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer)
    places = {name: (execution.slave_index_from_instance_name(m), [r]) for name, (m, r) in wanted.items()}
    rows = {name: [] for name in wanted}
    while execution.status().current_time < stop * 1e9:
        assert execution.step()
        for name, place in places.items():
            rows[name] += observer.last_real_values(*place)
    print(json.dumps(rows))"""


def in_libcosim(package, names):
    scenario = load_scenario(package)
    split = {name: name.split(".", 1) for name in names}
    wanted = {name: (m, scenario.components[m].variables[v].reference) for name, (m, v) in split.items()}
    stop = scenario.start + scenario.simulation.duration
    command = [sys.executable, "-c", LIBCOSIM, package, json.dumps(wanted), str(stop)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)  # which also fails if anything was logged


ECOS = """if True:
    import json, sys
    from ecospy import EcosLib, EcosSimulation

    EcosLib.set_log_level("warn")
    path, wanted, steps = sys.argv[1], json.loads(sys.argv[2]), int(sys.argv[3])
    rows = {name: [] for name in wanted}
    with EcosSimulation(ssp_path=path, step_size=60.0) as simulation:
        assert simulation.init(parameter_set="initialValues")
        for _ in range(steps):
            simulation.step()
            for name in wanted:
                rows[name].append(simulation.get_real(name.replace(".", "::", 1)))
        simulation.terminate()
    print(json.dumps(rows))"""


def in_ecos(package, names):
    steps = str(round(load_scenario(package).simulation.duration / STEP))
    done = subprocess.run(
        [sys.executable, "-c", ECOS, package, json.dumps(names), steps], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def in_omsimulator(package, names):
    log = run(["OMSimulator", package.name], package.parent)
    assert [line for line in log.splitlines() if not line.startswith("info:")] == []
    result = read_result(package.with_name(f"{package.stem}_res.mat"))
    times = result["time"]
    after_a_step = [*(times[1:] > times[:-1]), True] & (times > times[0])
    return {name: result[f"{package.stem}.Root.{name}"][after_a_step] for name in names}


each_host = pytest.mark.parametrize(
    "host",
    [
        pytest.param(in_omsimulator, marks=needs_omc),
        pytest.param(
            in_libcosim, marks=pytest.mark.skipif(not find_spec("libcosimpy"), reason="needs libcosimpy")
        ),
        pytest.param(
            in_ecos,
            marks=pytest.mark.skipif(
                not (find_spec("ecospy") and find_library("tbb")), reason="needs ecospy and libtbb"
            ),
        ),
    ],
)


@cache
def in_master(name, day):
    return simulate(name, step=STEP, days=7, overrides={"simulation.start_day": day}).summary["energy_kWh"]


@each_host
@pytest.mark.parametrize("day", [1, 190])
@pytest.mark.parametrize(
    ("name", "collector", "limit"), [("pumped-dhw", "collector", 0.01), ("thermosyphon", "loop", 0.03)]
)
@pytest.mark.slow
def test_a_week_collects_what_it_does_in_our_master(host, name, collector, limit, day, tmp_path):
    if host is in_ecos and day != 1:
        pytest.skip("Ecos steps from time 0, whatever start time it is given")
    (package,) = export(name, tmp_path / "week.ssp", {"simulation.start_day": day, "simulation.days": 7})
    terms = {"collected": f"{collector}.Q_flow", "auxiliary": "heater.P", "load": "load.Q_flow"}
    rows, ours = host(package, list(terms.values())), in_master(name, day)
    assert len(rows["heater.P"]) == WEEK / STEP
    theirs = {term: sum(rows[power]) * STEP / 3.6e6 for term, power in terms.items()}
    print(
        name,
        day,
        *(
            f"{t} {theirs[t]:.2f} kWh against {ours[t]:.2f} ({theirs[t] / max(ours[t], 1e-9) - 1:+.2%}),"
            for t in terms
        ),
    )
    assert theirs["collected"] == pytest.approx(ours["collected"], rel=limit)
    for term in ("auxiliary", "load"):
        assert theirs[term] == pytest.approx(ours[term], abs=limit * ours["load"])


@needs_omc
def test_a_package_that_omsimulator_has_saved_runs_again(tmp_path, write):
    export("pumped-dhw", tmp_path / "ours.ssp", {"simulation.days": 1})
    write("save.lua", 'model = oms_importFile("ours.ssp"); oms_export(model, "saved.ssp")')
    run(["OMSimulator", "save.lua"], tmp_path)
    saved, ours = simulate(tmp_path / "saved.ssp").summary, simulate("pumped-dhw", step=STEP, days=1).summary
    assert (saved["step_s"], saved["warnings"]) == (STEP, [])
    assert saved["energy_kWh"] == pytest.approx(ours["energy_kWh"], rel=1e-9, abs=1e-9)


@needs_omc
@pytest.mark.slow
def test_omsimulator_may_stop_between_two_steps(tmp_path):
    export("ics", tmp_path / "day.ssp", {"simulation.days": 1})
    log = run(["OMSimulator", "--stopTime=1000", "day.ssp"], tmp_path)
    assert "error" not in log.lower() and read_result(tmp_path / "day_res.mat")["time"][-1] >= 1000


COUNTER = """from solarfmu.component import Component, input_, output
class Counter(Component):
    n_in = input_(0, "", "A number")
    n_out = output(0, "", "One less")
    working = output(False, "", "Whether it has stepped")
    def step(self, time, dt):
        self.n_out, self.working = self.n_in - 1, True
"""


@pytest.fixture
def mixed_types(tmp_path, write):
    write("counter.py", COUNTER)
    text = """format = 1
        simulation = { step = "1 min", duration = "10 min" }
        components.theirs = { type = "counter.py" }
        components.pump = { type = "Pump", m_flow_nominal = 2.6 }
        components.either = { type = "Logic", operation = "or", input.1.signal = 0.25 }
        components.fan = { type = "Pump", P_nominal = 100 }
        [connections]
        pump.signal = "theirs.working"
        theirs.n_in = "pump.outlet.m_flow"
        fan.signal = "either.signal"
        """
    return export(write("s.toml", text), tmp_path / "mixed.ssp")[0]


@each_host
@pytest.mark.slow
def test_choices_arrive_and_links_may_join_two_types(host, mixed_types):
    rows = host(mixed_types, ["pump.outlet.m_flow", "fan.P"])
    assert (rows["pump.outlet.m_flow"][-1], rows["fan.P"][-1]) == (2.6, 25.0)


def test_our_master_runs_such_a_package_too(mixed_types):
    row = simulate(mixed_types).timeseries.iloc[-1]
    assert (row["pump.outlet.m_flow (kg/s)"], row["theirs.n_out"], row["fan.P (W)"]) == (2.6, 3 - 1, 25.0)
