"""What only MultiportStore has: fixed nodes, and exchangers that hold heat."""

import math

import pytest
from rig import kelvin
from store_rig import CP, C, member, refusal, store, stream

NAME = "MultiportStore"


def test_opposite_ports_pass_only_their_net_flow_through_the_middle():
    down = member("port[2]", inlet_height=1, outlet_height=0)
    rig = store(NAME, down | {"nodes": 3}, T_start=40)
    rig.step(10, stream("port[1]", 0.1, 10) | stream("port[2]", 0.1, 70), times=100)
    reached = 1 - math.exp(-1)
    assert rig.array("T", 3) == pytest.approx([kelvin(40 + d * reached) for d in (30, 0, -30)], abs=1e-3)


def test_a_port_leaves_the_nodes_beyond_its_ends_alone():
    port = member("port[1]", inlet_height=0.65, outlet_height=0.35)
    rig = store(NAME, port | {"nodes": 10, "dT_start": 50}, T_start=45)
    before = rig.array("T", 10)
    rig.step(3600, stream("port[1]", 1, 50))
    assert rig.array("T", 10) == pytest.approx(before[:3] + [kelvin(50)] * 4 + before[7:])


def test_an_exchanger_takes_up_heat_with_its_capacity_and_gives_it_off_when_idle():
    rig = store(NAME, member("hx[1]", capacity=5e4, UA=100) | {"nodes": 1, "volume": 1e4})
    start = rig["E_stored"]
    rig.step(3600, stream("hx[1]", 100, 70))
    held = rig["E_stored"] - start - rig["hx[1].Q_flow"] * 3600
    assert held == pytest.approx(5e4 * 50, rel=1e-3)
    rig.step(1, stream("hx[1]", 0, 70), times=500)
    assert rig["hx[1].Q_flow"] == pytest.approx(100 * 50 * math.exp(-1), rel=0.005)


def test_one_node_warms_through_an_exchanger_along_its_exponential():
    rig = store(NAME, {"nodes": 1}).step(60, stream("hx[1]", 0.05, 70), times=100)
    conductance = 0.05 * CP * (1 - math.exp(-500 / (0.05 * CP)))
    assert rig["T_mean"] == pytest.approx(kelvin(70 - 50 * math.exp(-conductance * 6000 / C)), abs=1e-3)


def test_a_heat_pipe_with_a_capacity_is_refused():
    assert "capacity is 0" in refusal(NAME, member("hx[1]", kind="heat_pipe", length=1, capacity=10))
