"""Model Exchange as a sampled block."""

import ctypes

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Model
from rig import COMPONENTS, SAMPLE, Rig, folder_of, ordinary_inputs
from subsets import slow_except

from solarfmu.master.description import read_description


def assert_same_at_samples(folder, **options):
    """Model Exchange records a row before and after each event. The one after counts."""
    stepped = simulate_fmu(str(folder), fmi_type="CoSimulation", **options)
    sampled = simulate_fmu(str(folder), fmi_type="ModelExchange", **options)
    at_samples = sampled[np.searchsorted(sampled["time"], stepped["time"] + 1e-6) - 1]
    for name in stepped.dtype.names:
        assert np.array_equal(at_samples[name], stepped[name]), name
    return stepped


@pytest.mark.parametrize("name", slow_except(COMPONENTS, *SAMPLE))
def test_with_its_defaults_fmpy_gets_the_same_from_both_interfaces(name):
    times = assert_same_at_samples(folder_of(name))["time"]
    assert times.tolist() == list(range(0, 43201, 60))


@pytest.mark.parametrize(
    ("name", "runtime"), [*((name, "native") for name in COMPONENTS), ("Pipe", "python")]
)
def test_and_with_changing_inputs_another_period_and_a_later_start(name, runtime):
    times, rows = 21600 + 450.0 * np.arange(13), ordinary_inputs(name, 6)
    rows = [(time, *(values := next(rows)).values()) for time in times]
    assert_same_at_samples(
        folder_of(name, runtime),
        input=np.array(rows, [(column, float) for column in ("time", *values)]),
        start_time=times[0],
        stop_time=times[-1],
        output_interval=450.0,
        start_values={"sample_period": 450.0},
    )


class Block:
    """A pipe as Model Exchange, just initialized."""

    def __init__(self):
        folder = folder_of("Pipe")
        self.references = {name: [v.reference] for name, v in read_description(folder).variables.items()}
        guid = read_model_description(folder).guid
        self.fmu = FMU2Model(guid=guid, unzipDirectory=str(folder), modelIdentifier="Pipe")
        self.fmu.instantiate()
        self.fmu.setupExperiment(startTime=0.0)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def set(self, values):
        for name, value in values.items():
            self.fmu.setReal(self.references[name], [value])

    def get(self, name="outlet.forward.T"):
        return self.fmu.getReal(self.references[name])[0]

    def event(self, time):
        """Returns the time of the next."""
        self.fmu.setTime(time)
        self.fmu.enterEventMode()
        next_time = self.fmu.newDiscreteStates()[-1]
        self.fmu.enterContinuousTimeMode()
        return next_time


HOT = {"inlet.m_flow": 0.01, "inlet.forward.T": 350.0}


@pytest.fixture
def block():
    block = Block()
    yield block
    block.fmu.freeInstance()


def test_the_order_of_calls_of_openmodelica_is_taken(block):
    """It sets parameters after initialization, enters event mode twice, and comes just after each event."""
    block.set({"length": 3.0, "sample_period": 100.0} | HOT)
    assert block.event(1e-10) == 100.0
    assert block.event(100.0 + 1e-8) == 200.0
    assert block.get() == Rig("Pipe", {"length": 3.0}).step(100.0, HOT)["outlet.forward.T"]
    with pytest.raises(FMICallException):
        block.set({"length": 4.0})


def test_inputs_are_held_and_other_events_take_no_step(block):
    block.set(HOT)
    initial = block.get()
    block.event(0.0)
    block.fmu.setTime(20.0)
    block.set({"inlet.forward.T": 280.0})
    assert (block.event(30.0), block.get()) == (60.0, initial)
    assert (block.event(60.0), block.event(60.0)) == (120.0, 120.0)
    assert block.get() == Rig("Pipe").step(60.0, HOT)["outlet.forward.T"]
    assert block.get("inlet.forward.T") == 280.0


def test_missed_samples_are_made_up(block):
    block.set(HOT)
    assert block.event(200.0) == 240.0
    assert block.get() == Rig("Pipe").step(60.0, HOT, times=3)["outlet.forward.T"]


def test_a_state_holds_the_held_inputs(block):
    block.set(HOT)
    block.event(30.0)
    state = block.fmu.getFMUstate()
    block.event(60.0)
    first = block.get()
    block.set({"inlet.forward.T": 280.0})
    block.event(120.0)
    block.fmu.setFMUstate(state)
    assert (block.event(60.0), block.get()) == (120.0, first)
    block.fmu.freeFMUstate(state)


def test_a_call_of_the_other_interface_is_refused():
    rig = Rig("Pump")
    assert rig.fmu.dll.fmi2EnterEventMode(ctypes.c_void_p(rig.fmu.component)) == 3
    assert "fmi2EnterEventMode is not allowed in co-simulation" in rig.instance.last_message()
