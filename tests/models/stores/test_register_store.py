"""What only RegisterStore has: contents at fixed temperatures."""

import math

import pytest
from rig import kelvin
from store_rig import C, member, refusal, store, stream

NAME = "RegisterStore"
COARSE = {"registers": 11}  # 100, 90 and so on to 0 °C


def filled(rig):
    return {100 - 10 * j: share for j, share in enumerate(rig.array("content", 11)) if share > 1e-12}


def test_water_between_two_registers_is_shared_by_the_lever_rule():
    assert filled(store(NAME, COARSE, T_start=43)) == pytest.approx({50: 0.3, 40: 0.7})


def test_inlets_float_and_outlets_empty_the_end_registers():
    rig = store(NAME, COARSE | member("port[2]", inlet_height=0, outlet_height=0), T_start=20)
    rig.step(600, stream("port[2]", 0.1, 80)).step(600, stream("port[2]", 0.15, 50))
    assert filled(rig) == pytest.approx({80: 0.2, 50: 0.3, 20: 0.5})
    rig.step(600, stream("port[2]", 0, 0) | stream("port[1]", 0.15, 30))
    assert filled(rig) == pytest.approx({50: 0.2, 30: 0.3, 20: 0.5})
    assert rig["port[1].outlet.forward.T"] == pytest.approx(kelvin(70))


def test_a_loss_moves_content_down_the_registers_as_radioactive_decay_does():
    """Each of the four spacings above the ambient is lost at the rate UA/C, so the contents are binomial."""
    rig = store(NAME, COARSE | {"UA_side": 100}, T_start=60).step(10, times=1000)
    kept = math.exp(-100 * 10_000 / C)
    expected = {20 + 10 * n: math.comb(4, n) * kept**n * (1 - kept) ** (4 - n) for n in range(5)}
    assert filled(rig) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("T_start", [-8, 130])
def test_water_beyond_the_registers_keeps_its_heat(T_start):
    rig = store(NAME, COARSE, T_start).step(600, stream("port[1]", 0.1, T_start))
    assert (rig["T_mean"], rig["port[1].outlet.forward.T"]) == pytest.approx([kelvin(T_start)] * 2)


def test_an_empty_range_is_refused():
    assert "T_highest must be" in refusal(NAME, {"T_highest": kelvin(0)})
