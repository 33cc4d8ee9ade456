"""Reverse flow through a pipe, a collector and a heat exchanger."""

import math
import random

import pytest
from rig import Rig, kelvin

CP = 4180.0
SUN = {"weather.G_beam": 700.0, "weather.T_air": kelvin(10)}
BEHIND_EXCHANGER = SUN | {"efficiency": "linear", "hx_effectiveness": 0.7, "hx_flow_ratio": 1.5}


def stream(m_flow, T, prefix=""):
    """Fluid at T enters by the end that the sign chooses. What waits at the other end is far colder."""
    forward, backward = (T, 200.0) if m_flow >= 0 else (200.0, T)
    values = {"inlet.m_flow": m_flow, "inlet.forward.T": forward, "outlet.backward.T": backward}
    return {prefix + name: value for name, value in values.items()}


def ends(rig, prefix=""):
    return [rig[f"{prefix}inlet.backward.T"], rig[f"{prefix}outlet.forward.T"]]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Pipe", {"nodes": 1}),
        ("Pipe", {"nodes": 7, "length": 80, "wall_capacity": 300}),
        ("Pipe", {"nodes": 3, "diameter": 0}),
        ("Collector", SUN | {"nodes": 5}),
        ("Collector", SUN | {"nodes": 2, "in_series": 3, "efficiency": "linear"}),
        ("Collector", SUN | {"a5": 0}),
    ],
)
def test_opposite_flows_give_mirror_images_and_conserve_heat(name, values):
    one, other, chance = Rig(name, values), Rig(name, values), random.Random(1)
    for _ in range(60):
        m_flow = chance.choice([-1, 1]) * 10 ** chance.uniform(-4, -1)
        T, dt, before = chance.uniform(280, 360), chance.choice([5, 60, 1000]), one["E_stored"]
        one.step(dt, stream(m_flow, T))
        other.step(dt, stream(-m_flow, T))
        assert one["outlet.m_flow"] == m_flow
        assert ends(one) == pytest.approx(ends(other)[::-1], rel=1e-12)
        for output in ("E_stored", "Q_flow_loss"):
            assert one[output] == pytest.approx(other[output], rel=1e-9)
        gained = abs(m_flow) * CP * (T - ends(one)[m_flow > 0]) - one["Q_flow_loss"]
        gained += one["Q_flow_absorbed"] if name == "Collector" else 0
        assert one["E_stored"] - before == pytest.approx(gained * dt, abs=1e-4)


def test_a_reverse_flow_cools_along_the_exponential_and_the_sensor_stays_at_the_outlet():
    rig = Rig("Pipe", {"length": 100, "U": 0.5, "nodes": 4}).step(3600, stream(-0.02, kelvin(70)), times=10)
    left = math.exp(-50 / (0.02 * CP))
    assert rig["inlet.backward.T"] == pytest.approx(kelvin(20 + 50 * left))
    assert rig["T_sensor"] == rig["outlet.forward.T"] == pytest.approx(kelvin(20 + 50 * left**0.25))


def test_what_has_just_entered_a_pipe_is_the_first_to_come_back():
    """A tenth of a node's content enters the first of 20 nodes, and hardly any gets further."""
    rig = Rig("Pipe", {"length": 20, "U": 0, "nodes": 20})
    m_flow = 0.1 * 1000 * math.pi * 0.016**2 / 4
    rig.step(1, stream(m_flow, kelvin(70)))
    first = kelvin(20 + 50 * -math.expm1(-0.1))
    assert ends(rig) == pytest.approx([first, kelvin(20)])
    assert ends(rig.step(1, stream(-1e-9, kelvin(5)))) == pytest.approx([first, kelvin(20)])


def test_a_collector_keeps_its_hot_end_when_the_flow_turns():
    rig = Rig("Collector", SUN | {"nodes": 6}).step(3600, stream(0.005, kelvin(20)), times=5)
    cold, hot = rig["inlet.backward.T"], rig["T_sensor"]
    assert hot > cold + 20
    rig.step(0.001, stream(-0.005, kelvin(20)))
    assert [rig["inlet.backward.T"], rig["T_sensor"]] == pytest.approx([cold, hot], abs=0.01)
    rig.step(3600, times=5)
    assert [rig["inlet.backward.T"], rig["T_sensor"]] == pytest.approx([hot, cold])


def test_the_loop_behind_a_collectors_exchanger_does_not_reverse():
    forward, backward = (Rig("Collector", BEHIND_EXCHANGER).step(600, stream(m, 300)) for m in (0.02, -0.02))
    assert ends(forward) == ends(backward)[::-1]
    assert (forward["Q_flow"], forward["T_sensor"]) == (backward["Q_flow"], backward["T_sensor"])


@pytest.mark.parametrize(
    ("name", "values", "prefix"),
    [
        ("Pipe", {"diameter": 0}, ""),
        ("Collector", {"a5": 0}, ""),
        ("Collector", BEHIND_EXCHANGER, ""),
        ("HeatExchanger", stream(0.1, 350, "secondary."), "primary."),
    ],
)
def test_with_no_capacity_an_idle_end_shows_what_would_enter_at_the_other(name, values, prefix):
    rig = Rig(name, values)
    assert ends(rig.step(60, stream(0.02, 300, prefix)), prefix)[0] == 200
    assert ends(rig.step(60, stream(-0.02, 300, prefix)), prefix)[1] == 200


@pytest.mark.parametrize("primary", [0.1, -0.1])
@pytest.mark.parametrize("secondary", [0.2, -0.2])
@pytest.mark.parametrize("model", ["counterflow", "constant_effectiveness"])
def test_an_exchanger_with_one_side_reversed_is_in_parallel_flow(primary, secondary, model):
    rig = Rig("HeatExchanger", {"model": model, "UA": 0.2 * CP})  # NTU = 2 and r = 0.5
    rig.step(60, stream(primary, 350, "primary.") | stream(secondary, 290, "secondary."))
    counter, parallel = (1 - math.exp(-1)) / (1 - 0.5 * math.exp(-1)), (1 - math.exp(-3)) / 1.5
    share = 0.75 if model != "counterflow" else counter if primary * secondary > 0 else parallel
    assert rig["Q_flow"] == pytest.approx(share * 0.1 * CP * 60)
    assert ends(rig, "primary.")[primary > 0] == pytest.approx(350 - 60 * share)
    assert ends(rig, "secondary.")[secondary > 0] == pytest.approx(290 + 30 * share)
    assert (rig["primary.outlet.m_flow"], rig["secondary.outlet.m_flow"]) == (primary, secondary)
