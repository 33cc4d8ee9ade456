"""FMI 2.0 behaviour of every component that there is, on both runtimes."""

import itertools
import math

import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from rig import COMPONENTS, SAMPLE, Rig, folder_of, ordinary_inputs
from subsets import slow_except

from solarfmu.packaging.build import RUNTIMES, archive
from solarfmu.packaging.interface import variables_of

FMI_ERROR = 3
STEPS = (1.0, 60.0, 3600.0, 17.3, 600.0, 3600.0, 3600.0, 900.0)
MORNING = 6 * 3600.0

each_component = pytest.mark.parametrize("name", COMPONENTS)
each_runtime = pytest.mark.parametrize("runtime", RUNTIMES)
each_build = pytest.mark.parametrize(
    ("name", "runtime"),
    slow_except(
        list(itertools.product(COMPONENTS, RUNTIMES)),
        *((name, "native") for name in COMPONENTS),
        *((name, "python") for name in SAMPLE),
    ),
)


def history(rig, name, seed, steps=STEPS):
    return [
        rig.step(dt, values).outputs() for dt, values in zip(steps, ordinary_inputs(name, seed), strict=False)
    ]


def refused(rig, call):
    with pytest.raises(FMICallException) as failure:
        call()
    assert failure.value.status == FMI_ERROR
    return rig.instance.last_message()


@pytest.mark.parametrize("name", slow_except(COMPONENTS, "Collector", "Pump"))
def test_validate_fmu_finds_nothing(name, tmp_path):
    path = tmp_path / f"{name}.fmu"
    path.write_bytes(archive(folder_of(name)))
    assert validate_fmu(str(path)) == []


@pytest.mark.slow
def test_validate_fmu_finds_nothing_in_a_python_fmu(tmp_path):
    path = tmp_path / "Collector.fmu"
    path.write_bytes(archive(folder_of("Collector", "python")))
    assert validate_fmu(str(path)) == []


@each_component
def test_every_variable_is_described_and_starts_within_its_bounds(name):
    for v in variables_of(COMPONENTS[name]).values():
        assert v.description, v.name
        assert v.unit or v.type != "Real", v.name
        if v.causality != "output" and v.type != "Boolean":
            assert v.min <= v.start <= v.max, v.name


@pytest.mark.parametrize("name", slow_except(COMPONENTS, *SAMPLE))
def test_the_runtimes_agree(name):
    native, python = (history(Rig(name, runtime=runtime, start=MORNING), name, 1) for runtime in RUNTIMES)
    for ours, theirs in zip(native, python, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-9)


@each_build
def test_a_restored_state_repeats_bit_for_bit(name, runtime):
    rig = Rig(name, runtime=runtime, start=MORNING)
    history(rig, name, 2, STEPS[:4])
    state, time, outputs = rig.fmu.getFMUstate(), rig.time, rig.outputs()
    first = history(rig, name, 3, STEPS[3:6])
    rig.fmu.setFMUstate(state)
    rig.time = time
    assert rig.outputs() == outputs
    assert history(rig, name, 3, STEPS[3:6]) == first

    other = Rig(name, runtime=runtime, start=time, initialize=False)
    copy = other.fmu.deserializeFMUState(rig.fmu.serializeFMUState(state))
    other.fmu.setFMUstate(copy)
    assert history(other, name, 3, STEPS[3:6]) == first
    other.fmu.freeFMUstate(copy)
    rig.fmu.freeFMUstate(state)


@each_build
def test_reset_gives_a_new_instance(name, runtime):
    rig = Rig(name, runtime=runtime)
    initial, first = rig.outputs(), history(rig, name, 4, STEPS[:3])
    rig.fmu.reset()
    rig.instance.initialize(0.0)
    rig.time = 0.0
    assert rig.outputs() == initial
    assert all(rig[v.name] == v.start for v in rig.variables.values() if v.causality == "input")
    assert history(rig, name, 4, STEPS[:3]) == first


@each_component
def test_initial_outputs_depend_on_no_input(name):
    assert Rig(name, next(ordinary_inputs(name, 5))).outputs() == Rig(name).outputs()


def out_of_range(rig, causality):
    for v in rig.variables.values():
        if v.causality == causality and v.type != "Boolean" and v.index <= 1:
            for value in [v.min - 1, v.max * 2 + 1] + [math.nan, math.inf] * (v.type == "Real"):
                yield v, value


@each_build
def test_a_parameter_out_of_range_is_refused_by_name(name, runtime):
    rig = Rig(name, runtime=runtime, initialize=False)
    for v, value in out_of_range(rig, "parameter"):
        assert f" {v.name} must be" in refused(rig, lambda v=v, value=value: rig.set({v.name: value}))
        rig.fmu.reset()


@each_build
def test_an_input_out_of_range_is_refused_by_name_in_the_step_that_uses_it(name, runtime):
    rig = Rig(name, runtime=runtime)
    state = rig.fmu.getFMUstate()
    for v, value in out_of_range(rig, "input"):
        rig.set({v.name: value})
        assert f" {v.name} must be" in refused(rig, lambda: rig.step(60))
        rig.fmu.setFMUstate(state)
    for v, value in out_of_range(rig, "input"):
        rig.set({v.name: value}).set({v.name: v.start})
    assert rig.step(60).outputs() == Rig(name, runtime=runtime).step(60).outputs()
    rig.fmu.freeFMUstate(state)


def test_round_off_at_a_bound_is_the_bound():
    rig = Rig("Pump", {"heat_fraction": -1e-13, "m_flow_nominal": 0.5}).step(60, {"signal": 1 + 1e-12})
    assert (rig["outlet.m_flow"], rig["Q_flow"]) == (0.5, 0.0)
    assert Rig("Collector").step(60, {"weather.wind_speed": -1e-12})["weather.wind_speed"] == 0.0
    assert "at most 1, got 1.000001" in refused(rig, lambda: rig.step(60, {"signal": 1.000001}))


@each_runtime
def test_a_call_in_the_wrong_state_is_refused_by_name(runtime):
    rig = Rig("Pump", runtime=runtime, initialize=False)
    fmu = rig.fmu
    path = [fmu.enterInitializationMode, fmu.exitInitializationMode, fmu.terminate]
    calls = {  # call: in which of the four states, from instantiated to terminated, FMI 2.0 allows it
        "fmi2SetupExperiment": (fmu.setupExperiment, {0}),
        "fmi2EnterInitializationMode": (path[0], {0}),
        "fmi2ExitInitializationMode": (path[1], {1}),
        "fmi2Terminate": (path[2], {2}),
        "fmi2DoStep": (lambda: fmu.doStep(0, 60), {2}),
        "fmi2GetReal": (lambda: rig["P"], {1, 2, 3}),
        "fmi2SetReal": (lambda: rig.set({"signal": 0.5}), {0, 1, 2}),
        "P_nominal": (lambda: rig.set({"P_nominal": 1.0}), {0, 1, 3}),
    }
    for (word, (call, allowed)), state in itertools.product(calls.items(), range(4)):
        fmu.reset()
        for advance in path[:state]:
            advance()
        if state not in allowed:
            assert word in refused(rig, call)
        elif (word, state) != ("P_nominal", 3):
            call()


@each_runtime
@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda rig: rig.fmu.doStep(0, 0), "step above 0"),
        (lambda rig: rig.fmu.doStep(0, math.nan), "step above 0"),
        (lambda rig: rig.fmu.getReal([10**6]), "value reference 1000000"),
        (lambda rig: rig.fmu.getInteger([0]), "no variable of this type"),
        (lambda rig: rig.set({"P": 1.0}), "P is an output"),
        (lambda rig: rig.fmu.deserializeFMUState(b"not a state"), "damaged"),
    ],
)
def test_a_senseless_call_is_refused(runtime, call, words):
    rig = Rig("Pump", runtime=runtime)
    assert words in refused(rig, lambda: call(rig))
    assert "after an error" in refused(rig, lambda: rig.step(60))


@each_runtime
def test_an_error_raised_by_the_physics_reaches_the_log(runtime):
    rig = Rig("DifferentialController", runtime=runtime)
    assert "dT_off must not be above dT_on" in refused(rig, lambda: rig.step(60, {"dT_off": 50.0}))


def test_a_state_carries_its_parameters_into_another_instance():
    small, large = Rig("MultiportStore", {"nodes": 3}), Rig("MultiportStore", {"nodes": 50, "T_start": 350})
    small.fmu.setFMUstate(small.fmu.deserializeFMUState(large.fmu.serializeFMUState(large.fmu.getFMUstate())))
    assert small.step(600).outputs() == large.step(600).outputs()


def test_a_state_of_another_fmu_or_a_damaged_one_is_refused():
    pump, pipe = Rig("Pump"), Rig("Pipe")
    saved = bytearray(pump.fmu.serializeFMUState(pump.fmu.getFMUstate()))
    assert "another FMU" in refused(pipe, lambda: pipe.fmu.deserializeFMUState(bytes(saved)))
    saved[-9] ^= 1
    assert "damaged" in refused(pump, lambda: pump.fmu.deserializeFMUState(bytes(saved)))
