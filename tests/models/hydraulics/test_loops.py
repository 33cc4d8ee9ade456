"""The drain-back loop and the circulation loop."""

import math
import random

import pytest
from rig import Rig, kelvin, ordinary_inputs

CP = 4180.0
MINUTE = 60.0
# Gemmell et al. (1986), §3.2.0
MOUNTAIN_SPRING = {
    "fill_time": 15 * MINUTE,
    "drain_time": 25 * MINUTE,
    "minimum_on": 30 * MINUTE,
    "minimum_off": 5 * MINUTE,
    "m_flow_nominal": 1.0,
}


def minutes(rig, signals, dt=MINUTE):
    """For how many minutes the pump runs, and there is flow."""
    running = flowing = 0.0
    for signal in signals:
        rig.step(dt, {"signal": signal})
        running += rig["running"] * dt / MINUTE
        flowing += rig["outlet.m_flow"] * dt / MINUTE
    return running, flowing


@pytest.mark.parametrize("dt", [MINUTE, 7 * MINUTE, 20 * MINUTE])
def test_a_short_call_runs_the_pump_for_its_minimum_and_flow_begins_when_the_loop_is_full(dt):
    assert minutes(Rig("DrainBackLoop", MOUNTAIN_SPRING), [1] + [0] * 60, dt) == pytest.approx((30, 15))


def test_the_pump_rests_for_its_minimum_and_then_refills_only_what_has_drained():
    rig = Rig("DrainBackLoop", MOUNTAIN_SPRING)
    minutes(rig, [1] * 40 + [0])
    # It rests 4 minutes more. In 5 minutes a fifth has drained, which takes 3 minutes to fill.
    assert minutes(rig, [1] * 20) == pytest.approx((16, 13))


def test_a_running_loop_loses_heat_as_plug_flow():
    rig = Rig("DrainBackLoop", {"UA": 20.0, "m_flow_nominal": 0.02})
    rig.step(3600, {"signal": 1, "inlet.forward.T": kelvin(70), "T_air": kelvin(0)}, times=3)
    assert rig["outlet.forward.T"] == pytest.approx(kelvin(70 * math.exp(-20 / (0.02 * CP))))


@pytest.mark.parametrize(("dt", "times"), [(3600, 1), (60, 60)])
def test_the_fluid_cools_with_the_wall_only_until_it_has_drained(dt, times):
    rig = Rig("DrainBackLoop", {"UA_vessel": 0.0, "drain_time": 630.0, "T_start": kelvin(60)})
    rig.step(3600, {"signal": 1, "inlet.forward.T": kelvin(60), "T_air": kelvin(60)})
    rig.step(dt, {"signal": 0, "T_air": kelvin(0)}, times=times)
    drained = 60 * math.exp(-4 * 630 / (4000 + 3 * CP))
    assert rig["T_fluid"] == pytest.approx(kelvin(drained))
    assert rig["T_wall"] == pytest.approx(kelvin(drained * math.exp(-4 * (3600 - 630) / 4000)))


def test_steady_circulation_loses_heat_as_plug_flow():
    rig = Rig("CirculationLoop", {"m_flow_nominal": 0.02})
    hot = {"inlet.m_flow": 0.03, "inlet.forward.T": kelvin(60), "circulation.inlet.forward.T": kelvin(50)}
    rig.step(3600, hot, times=20)
    at_taps = (56 - 20) * math.exp(-6 / (0.05 * CP))
    assert rig["outlet.forward.T"] == pytest.approx(kelvin(20 + at_taps))
    back = at_taps * math.exp(-10 / (0.02 * CP))
    assert rig["circulation.outlet.forward.T"] == pytest.approx(kelvin(20 + back))


def test_without_circulation_the_pipes_cool_overnight():
    rig = Rig("CirculationLoop", {"T_start": kelvin(50)}).step(3600, {"signal": 0}, times=7)
    assert rig["T_supply"] == pytest.approx(kelvin(20 + 30 * math.exp(-6 * 7 * 3600 / 62e3)))
    assert rig["T_return"] == pytest.approx(kelvin(20 + 30 * math.exp(-10 * 7 * 3600 / 127e3)))
    assert rig["P"] == 0


@pytest.mark.parametrize(
    ("name", "passages"), [("DrainBackLoop", [""]), ("CirculationLoop", ["", "circulation."])]
)
def test_a_loop_conserves_heat(name, passages):
    rig, steps = Rig(name), random.Random(3)
    for _, values in zip(range(400), ordinary_inputs(name, 3), strict=False):
        dt, before = steps.choice([1, 45, 300, 3600]), rig["E_stored"]
        rig.step(dt, values)
        given = sum(
            rig[f"{p}outlet.m_flow"] * CP * (values[f"{p}inlet.forward.T"] - rig[f"{p}outlet.forward.T"])
            for p in passages
        )
        assert given - rig["Q_flow_loss"] == pytest.approx((rig["E_stored"] - before) / dt, abs=1e-6)


@pytest.mark.parametrize("dt", [MINUTE, 20 * MINUTE])
def test_the_duty_of_a_drain_back_pump_includes_filling_and_its_minimum_run(dt):
    rig = Rig("DrainBackLoop", MOUNTAIN_SPRING)
    minutes(rig, ([1] + [0] * 60) * 2, dt)
    assert (rig["duty.time_running"], rig["duty.starts"]) == (2 * 30 * MINUTE, 2)


def test_the_duty_of_a_circulation_pump_follows_its_signal():
    rig = Rig("CirculationLoop")
    for signal in (1, 1, 0, 0.5, 0):
        rig.step(MINUTE, {"signal": signal})
    assert (rig["duty.time_running"], rig["duty.starts"]) == (3 * MINUTE, 2)
