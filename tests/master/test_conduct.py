"""How FMUs start, warn, fail and end, in the master and in a system FMU (FMI 2.0, sections 2.1.3 and 4.2)."""

import math
import warnings

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from tiny import AT_ONCE, ON_LEAVING, write_tiny

from solarfmu import SimulationError, simulate
from solarfmu.cli import main
from solarfmu.export import export
from solarfmu.master.archives import import_fmu
from solarfmu.master.instance import Instance
from solarfmu.master.system import FmuComponent

DISCARD, ERROR, FATAL = 2, 3, 4
RING = {"a.u": "b.y", "b.u": "a.y"}


@pytest.fixture
def scenario(tmp_path, write):
    """Two hours of tiny FMUs in steps of 10 min. `log.x` is 5 in the first hour and 7 in the second."""

    def scenario(connections=None, fmu=None, **members):
        write_tiny(tmp_path / "tiny.fmu", **(fmu or {}))
        write("log.csv", "x\n5\n7\n")
        lines = ["format = 1", 'simulation = { step = "10 min", duration = "2 h", record = "1 h" }']
        if "log.x" in (connections or {}).values():
            lines.append('series.log = { file = "log.csv", interval = "1 h", columns = { x = "1" } }')
        for name, values in members.items():
            lines += [f"components.{name}.{k} = {v!r}" for k, v in ({"type": "tiny.fmu"} | values).items()]
        lines += [f'connections.{target} = "{source}"' for target, source in (connections or {}).items()]
        return write("s.toml", "\n".join(lines))

    return scenario


def in_master(path):
    """The last value of each output, and the warnings."""
    with warnings.catch_warnings(action="ignore"):
        result = simulate(path)
    return {str(ref): v[-1] for ref, v in result.recording.columns.items()}, result.summary["warnings"]


def in_system_fmu(path):
    fmu = export(path, path.with_name("system.fmu"), weather_inside=True)[0]
    return in_master(alone(fmu))


def alone(fmu):
    text = 'format = 1\nsimulation = { step = "1 h", duration = "2 h" }\ncomponents.all.type = "system.fmu"'
    fmu.with_name("outer.toml").write_text(text, encoding="utf-8")
    return fmu.with_name("outer.toml")


def in_either(host, path):
    values, notes = host(path)
    return {name.removeprefix("all."): value for name, value in values.items()}, notes


each_host = pytest.mark.parametrize("host", [in_master, in_system_fmu])


@pytest.mark.parametrize("starts", [AT_ONCE, ON_LEAVING])
def test_a_chain_starts_from_its_feed_however_it_is_listed(scenario, starts):
    links = {"c.u": "b.y", "b.u": "a.y", "a.u": "log.x"}
    members = {name: {"starts": starts, "gain": 2, "bias": 1} for name in "cba"}
    values, notes = in_master(scenario(links, **members))
    assert ([values[f"{name}.y_start"] for name in "abc"], notes) == ([11, 23, 47], [])


@each_host
def test_a_loop_starts_at_its_fixed_point_though_no_state_can_be_restored(scenario, host):
    """y = 5 + 0.3 y − 0.1 y², whose positive root is (√249 − 7) / 2."""
    members = {"a": {"starts": AT_ONCE, "gain": 0.3, "square": -0.1}, "b": {"starts": AT_ONCE}}
    values, notes = in_either(host, scenario(RING | {"a.bias": "log.x"}, {"restorable": False}, **members))
    assert (values["b.y_start"], notes) == (pytest.approx((math.sqrt(249) - 7) / 2, rel=1e-8), [])


def test_a_controller_has_switched_before_its_plant_starts(scenario):
    links = {"plant.u": "switch.below", "switch.u": "plant.y"}
    members = {"plant": {"starts": AT_ONCE, "gain": 3}, "switch": {"starts": AT_ONCE, "threshold": 4}}
    assert in_master(scenario(links, **members))[0]["plant.y_start"] == 3


def test_an_fmu_in_a_loop_with_a_store_starts_from_its_temperature(scenario):
    store = {"type": "MultiportStore", "T_start": "40 degC", "volume": 0.3}
    store |= {"UA_top": 0, "UA_side": 2, "UA_bottom": 0}
    links = {"a.u": "store.sensor.1.T", "store.T_ambient": "a.y"}
    values, notes = in_master(scenario(links, a={"starts": ON_LEAVING, "bias": -10}, store=store))
    assert (values["a.y_start"], notes) == (pytest.approx(303.15), [])


@each_host
def test_a_loop_with_no_initial_solution_is_a_warning(scenario, host):
    _, notes = host(scenario(RING, a={"starts": AT_ONCE, "bias": 1}, b={"starts": AT_ONCE}))
    assert len(notes) == 1 and "initial values did not settle: a started" in notes[0]


def test_a_system_fmu_starts_from_the_inputs_of_its_host(scenario, tmp_path):
    path = str(export(scenario({"a.u": "log.x"}, a={"starts": AT_ONCE, "gain": 2}), tmp_path / "x.fmu")[0])
    assert simulate_fmu(path)["a.y_start"][[0, -1]].tolist() == [10, 10]  # the scenario's first value
    given = np.array([(0, 8), (3600, 8), (3600, 9), (7200, 9)], [("time", float), ("a.u", float)])
    last = simulate_fmu(path, input=given, output_interval=3600)[-1]
    assert (last["a.y_start"], last["a.integral"]) == (16, (8 + 9) * 3600)


def test_a_warning_is_given_once_with_its_times(scenario):
    path = scenario(a={"warn_at": 1800, "label": "#r0# is code %d at %g s."}, b={"warn_at": 0})
    with pytest.warns(UserWarning) as shown:
        notes = simulate(path).summary["warnings"]
    assert [str(warning.message) for warning in shown] == notes
    assert notes == [
        "a warned at 1800 s (day 1): u is code 101 at 1800 s. It did so 9 times, last at 6600 s (day 1).",
        "b returned a warning without a message.",
    ]


def test_the_kinds_of_warning_are_bounded(scenario):
    _, notes = in_master(scenario(a={"warn_at": 0, "label": "kind %c"}))
    assert [note[-2] for note in notes[:-1]] == list("bcdef")
    assert notes[-1] == "a gave 7 more warnings, of other kinds."


def test_a_system_fmu_passes_warnings_on_with_member_and_time(scenario):
    _, notes = in_system_fmu(scenario(a={"warn_at": 6600, "label": "#r0# is 100%% %c"}))
    assert notes == ["all warned at 3600 s (day 1): a at 6600 s: #r0# is 100% m."]


@pytest.mark.parametrize(
    ("gain", "links", "words"),
    [
        (0, {"b.u": "a.y"}, "at 1800 s (day 1): its output y is nan."),
        (-1, {}, "at 3600 s (day 1): its output y is -inf."),  # seen when it is recorded
    ],
)
def test_an_output_that_is_not_finite_fails_the_run(scenario, tmp_path, capsys, gain, links, words):
    path = scenario(links, b={}, a={"nan_at": 1200, "gain": gain})
    assert main(["run", str(path), "--out", str(tmp_path / "out")]) == 1
    assert capsys.readouterr().err.endswith(f"components.a failed {words}\n")


def test_so_it_does_in_a_system_fmu(scenario):
    with pytest.raises(SimulationError, match="at 3600 s: a failed: its output y is inf"):
        in_system_fmu(scenario({"b.n_in": "a.y"}, a={"nan_at": 4200}, b={}))


@pytest.mark.parametrize(("restorable", "said"), [(True, 4500), (False, 4200)])
def test_a_request_to_end_keeps_the_results_so_far(scenario, tmp_path, restorable, said):
    """Without fmi2GetRealStatus, only the step is known."""
    path = scenario(None, {"restorable": restorable}, a={"u": 1, "end_at": 4500}, b={"u": 1})
    with pytest.warns(UserWarning, match=rf"a asked to end the run at {said} s.*that step, at 4800 s"):
        result = simulate(path)
    rows = result.timeseries[["time_s", "a.integral", "b.integral"]]
    assert rows.to_numpy().tolist() == [[3600, 3600, 3600], [4800, 4500, 4800]]
    assert (result.summary["steps"], result.summary["days"]) == (8, pytest.approx(4800 / 86400))
    result.write(tmp_path / "out")


def test_a_request_that_rested_on_a_guess_does_not_end_the_run(scenario):
    """a is first given 0, and then the −7 that b gives."""
    links = {"a.u": "b.y", "b.n_in": "a.y"}
    path = scenario(links | {"b.u": "log.x"}, a={"end_above": -6}, b={"gain": -1, "bias": -2})
    values, notes = in_master(path)
    assert (values["b.integral"], notes) == ((5 + 7) * 3600, [])


def test_a_system_fmu_names_the_member_that_ends_its_run(scenario):
    with pytest.raises(SimulationError, match="a asked to end the run at 4500 s"):
        in_system_fmu(scenario(a={"end_at": 4500}))


@each_host
def test_a_step_that_a_member_keeps_from_being_divided_is_warned_of(scenario, host):
    path = scenario({"switch.u": "tank.integral", "tank.u": "switch.below"}, tank={}, switch={"threshold": 9})
    path.write_text(path.read_text().replace("10 min", "1 h"))
    assert any("could not be divided" in note for note in host(path)[1])


def test_a_discarded_step_is_an_error_that_says_so(scenario):
    with pytest.raises(SimulationError, match=r"100% wrong\. It discarded the step"):
        simulate(scenario(a={"fail_at": 600, "fail_with": DISCARD}))


@each_host
@pytest.mark.parametrize(("status", "calls"), [(ERROR, 4), (FATAL, 0)])
def test_after_a_fatal_error_no_instance_of_that_fmu_is_called(scenario, tmp_path, host, status, calls):
    """After a plain error, each of the two has its state and itself freed."""
    same, other = tmp_path / "same.txt", tmp_path / "other.txt"
    write_tiny(tmp_path / "other.fmu", restorable=False)
    same.touch()
    failing = {"fail_at": 600, "fail_with": status, "trace": same.as_posix()}
    others = {"b": {"trace": same.as_posix()}, "c": {"type": "other.fmu", "trace": other.as_posix()}}
    with pytest.raises(SimulationError, match="failed"):
        host(scenario(RING, a=failing, **others))
    assert (len(same.read_text().split()), other.read_text().split()) == (calls, ["fmi2FreeInstance"])


def test_nor_is_it_reset_when_its_system_fmu_is(scenario, tmp_path):
    path = scenario(a={"fail_at": 0, "fail_with": FATAL, "trace": (tmp_path / "calls.txt").as_posix()})
    instance = Instance(FmuComponent("all", import_fmu(export(path, tmp_path / "x.fmu")[0], "all").folder))
    instance.initialize(0.0)
    with pytest.raises(FMICallException):
        instance.fmu.doStep(0.0, 600.0)
    instance.fmu.reset()
    with pytest.raises(ValueError, match="a is beyond use after a fatal error"):
        instance.initialize(0.0)
    instance.close()
    assert not (tmp_path / "calls.txt").exists()


@pytest.mark.parametrize("able", [True, False])
def test_a_system_fmu_can_do_no_more_than_its_members(scenario, tmp_path, able):
    varies, once = "canHandleVariableCommunicationStepSize", "canBeInstantiatedOnlyOncePerProcess"
    fmu = {"abilities": f'{varies if able else once}="true"'}
    path = export(scenario(None, fmu, pump={"type": "Pump"}, a={}), tmp_path / "x.fmu")[0]
    model = read_model_description(path)
    assert getattr(model.coSimulation, varies) == able
    assert getattr(model.coSimulation, once) == getattr(model.modelExchange, once) == (not able)
