"""FMI 2.0, section 2.1.6: an FMU must fail if its host computes past a stop time that it has defined."""

from contextlib import contextmanager

import pytest
from fmpy import instantiate_fmu, read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from rig import folder_of

from solarfmu.export import export
from solarfmu.master.archives import import_fmu


@pytest.fixture(scope="module", params=["native", "python", pytest.param("system", marks=pytest.mark.slow)])
def folder(request, tmp_path_factory):
    if request.param != "system":
        return folder_of("Pipe", request.param)
    path = tmp_path_factory.mktemp("stop") / "heater.fmu"
    return import_fmu(export("ics", path, {"simulation.days": 1}, weather_inside=True)[0], "").folder


@contextmanager
def instance(folder, kind="CoSimulation"):
    log = []
    description = read_model_description(folder, validate=False)
    fmu = instantiate_fmu(str(folder), description, kind, logger=lambda *said: log.append(said[-1].decode()))
    yield fmu, log
    fmu.freeInstance()


def start(fmu, stop):
    fmu.setupExperiment(startTime=0.0, stopTime=stop)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()


def test_a_step_may_reach_the_stop_time_and_not_pass_it(folder):
    with instance(folder) as (fmu, log):
        start(fmu, 100.0)
        fmu.doStep(0.0, 60.0)
        saved = fmu.getFMUstate()
        with pytest.raises(FMICallException, match=r"\(error\)"):
            fmu.doStep(60.0, 60.0)
        assert "from 60 s to 120 s passes the stop time of 100 s" in log[-1]
        fmu.setFMUstate(saved)
        fmu.freeFMUstate(saved)
        fmu.doStep(60.0, 40.0)
        with pytest.raises(FMICallException):
            fmu.doStep(100.0, 1.0)
        fmu.reset()
        start(fmu, None)
        fmu.doStep(0.0, 600.0)


def test_the_round_off_of_a_hosts_sum_is_forgiven(folder):
    with instance(folder) as (fmu, _):
        start(fmu, 3.3)
        time = 0.0
        for _ in range(3):
            fmu.doStep(time, 1.1)
            time += 1.1
        assert time > 3.3


def test_model_exchange_takes_no_sample_past_it():
    with instance(folder_of("Pipe"), "ModelExchange") as (fmu, log):
        start(fmu, 100.0)

        def sample(time):
            fmu.enterContinuousTimeMode()
            fmu.setTime(time)
            fmu.enterEventMode()
            fmu.newDiscreteStates()

        for time in (60.0, 110.0):  # a solver may try the second, which computes nothing
            sample(time)
        with pytest.raises(FMICallException):
            sample(120.0)
        assert "passes the stop time of 100 s" in log[-1]


@pytest.mark.parametrize("kind", ["CoSimulation", "ModelExchange"])
def test_fmpy_may_stop_between_two_steps(folder, kind):
    rows = simulate_fmu(str(folder), fmi_type=kind, stop_time=1000.5, output_interval=300, validate=False)
    assert rows["time"][-1] == pytest.approx(1000.5)
