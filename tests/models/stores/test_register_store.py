"""What only RegisterStore has: water filed by its temperature."""

import math

import pytest
from rig import kelvin
from store_rig import C, member, refusal, store, stream

NAME = "RegisterStore"
COARSE = {"registers": 11}  # 100, 90 and so on to 0 °C


def filled(rig):
    return {100 - 10 * j: share for j, share in enumerate(rig.array("content", 11)) if share > 1e-12}


def test_water_between_two_registers_goes_to_the_nearer_and_keeps_its_temperature():
    rig = store(NAME, COARSE, T_start=43).step(60)
    assert filled(rig) == pytest.approx({40: 1})
    assert (rig["T_top"], rig["T_bottom"]) == pytest.approx((kelvin(43), kelvin(43)))


def test_inlets_float_and_outlets_empty_the_end_registers():
    rig = store(NAME, COARSE | member("port[2]", inlet_height=0, outlet_height=0), T_start=20)
    rig.step(600, stream("port[2]", 0.1, 80)).step(600, stream("port[2]", 0.15, 50))
    assert filled(rig) == pytest.approx({80: 0.2, 50: 0.3, 20: 0.5})
    rig.step(600, stream("port[2]", 0, 0) | stream("port[1]", 0.15, 30))
    assert filled(rig) == pytest.approx({50: 0.2, 30: 0.3, 20: 0.5})
    assert rig["port[1].outlet.forward.T"] == pytest.approx(kelvin(70))


@pytest.mark.parametrize("registers", [11, 101])
@pytest.mark.parametrize("dt", [10, 3600])
def test_a_uniform_store_that_loses_heat_through_its_side_stays_uniform(registers, dt):
    rig = store(NAME, {"registers": registers, "UA_side": 100}, T_start=60).step(dt, times=10_800 // dt)
    assert rig.array("T", 20) == pytest.approx([kelvin(20 + 40 * math.exp(-100 * 10_800 / C))] * 20, abs=1e-6)


def test_only_water_of_one_register_is_mixed():
    rig = store(NAME, COARSE | {"nodes": 100}, T_start=60)
    for celsius in (42, 38, 33):
        rig.step(30, stream("port[1]", 0.1, celsius))  # a hundredth of the volume
    rig.step(1, stream("port[1]", 0, 0))
    assert rig.array("T", 100)[-4:] == pytest.approx([kelvin(T) for T in (60, 40, 40, 33)])


@pytest.mark.parametrize("T_start", [-8, 130])
def test_water_beyond_the_registers_keeps_its_heat(T_start):
    rig = store(NAME, COARSE, T_start).step(600, stream("port[1]", 0.1, T_start))
    assert (rig["T_mean"], rig["port[1].outlet.forward.T"]) == pytest.approx([kelvin(T_start)] * 2)
    assert rig["time_beyond"] == 600


def test_an_empty_range_is_refused():
    assert "T_highest must be" in refusal(NAME, {"T_highest": kelvin(0)})
