"""MultiportStore with reverse flow, with flow from one port to another, and with heat by layer."""

import math
import random

import pytest
from fmpy.fmi1 import FMICallException
from rig import Rig, kelvin
from store_rig import CP, MASS, C, member, store, stream

NAME = "MultiportStore"
STRATIFIED = {"nodes": 10, "dT_start": 50}  # from 67.5 °C down to 22.5 °C, round a T_start of 45 °C


def backwards(passage, m_flow, celsius):
    return {f"{passage}.inlet.m_flow": -m_flow, f"{passage}.outlet.backward.T": kelvin(celsius)}


def connections(k, by_inlet, by_outlet, T_inlet=20, T_outlet=20):
    """Both flows count into the store."""
    return stream(f"port[{k}]", by_inlet, T_inlet) | {
        f"port[{k}].m_flow_cross": by_inlet + by_outlet,
        f"port[{k}].outlet.backward.T": kelvin(T_outlet),
    }


def ends(rig, passage):
    return [rig[f"{passage}.inlet.backward.T"], rig[f"{passage}.outlet.forward.T"]]


@pytest.mark.parametrize(
    ("passage", "values"),
    [
        ("port[3]", {}),
        ("hx[2]", {"flow_exponent": 0.3, "dT_exponent": 0.2, "UA_slope": 3}),
        ("hx[2]", {"capacity": 4e4}),
        ("hx[2]", {"UA": 0}),
        ("hx[2]", {"kind": "coil", "length": 9, "capacity": 1e4}),
        ("hx[2]", {"kind": "heat_pipe", "length": 2}),
    ],
)
def test_a_reversed_passage_is_one_with_its_ends_exchanged(passage, values):
    one, other = (
        store(NAME, STRATIFIED | member(passage, inlet_height=a, outlet_height=b, **values), T_start=45)
        for a, b in ((0.85, 0.15), (0.15, 0.85))
    )
    chance = random.Random(2)
    for _ in range(20):
        m_flow, T, dt = chance.uniform(0.001, 0.05), chance.uniform(5, 90), chance.choice([10, 600])
        ways = chance.sample([stream, backwards], 2)
        for rig, way in zip((one, other), ways, strict=True):
            rig.step(dt, way(passage, m_flow, T))
        assert one[f"{passage}.outlet.m_flow"] == (m_flow if ways[0] is stream else -m_flow)
        assert one.array("T", 10) == pytest.approx(other.array("T", 10), rel=1e-12)
        assert ends(one, passage) == pytest.approx(ends(other, passage)[::-1], rel=1e-12)
        assert one[f"{passage}.Q_flow"] == pytest.approx(other[f"{passage}.Q_flow"], abs=1e-7)


def test_a_stratifying_port_in_reverse_has_two_plain_openings():
    port = STRATIFIED | member("port[1]", inlet_height=0.85, outlet_height=0.15)
    plain, stratifying = (store(NAME, port | {"port[1].inflow": x}, 45) for x in ("fixed", "stratifying"))
    stratifying.step(1e-9, stream("port[1]", 0.05, 40))  # which enters far below the inlet
    for rig in (plain, stratifying):
        rig.step(600, backwards("port[1]", 0.05, 50))
    assert stratifying.outputs() == pytest.approx(plain.outputs())


def test_an_end_by_which_nothing_leaves_shows_its_layer():
    heights = {"inlet_height": 0.85, "outlet_height": 0.15}
    rig = store(NAME, STRATIFIED | member("port[1]", **heights) | member("hx[1]", **heights), T_start=45)
    assert ends(rig, "port[1]") == ends(rig, "hx[1]") == pytest.approx([kelvin(62.5), kelvin(27.5)])
    rig.step(600, stream("port[1]", 0.02, 60) | backwards("hx[1]", 0.02, 10))
    assert (ends(rig, "port[1]")[0], ends(rig, "hx[1]")[1]) == (rig["T[2]"], rig["T[9]"])


@pytest.mark.parametrize("entry", ["inlet", "outlet"])
@pytest.mark.parametrize("leaving", ["inlet", "outlet"])
def test_water_that_crosses_between_two_ports_passes_as_through_one(entry, leaving):
    one = store(NAME, STRATIFIED | member("port[1]", inlet_height=0.85, outlet_height=0.15), T_start=45)
    two = store(NAME, STRATIFIED | {f"port[2].{entry}_height": 0.85, f"port[5].{leaving}_height": 0.15}, 45)
    one.step(900, stream("port[1]", 0.05, 65))
    into = connections(2, 0.05 * (entry == "inlet"), 0.05 * (entry == "outlet"), 65, 65)
    two.step(900, into | connections(5, -0.05 * (leaving == "inlet"), -0.05 * (leaving == "outlet")))
    assert two.array("T", 10) == pytest.approx(one.array("T", 10), rel=1e-12)
    assert ends(two, "port[5]")[leaving == "outlet"] == pytest.approx(one["port[1].outlet.forward.T"])
    assert (two["port[2].Q_flow"], two["port[5].Q_flow"]) == pytest.approx((one["port[1].Q_flow"], 0))


def test_both_ends_of_one_port_fill_a_mixed_store_and_both_of_another_drain_it():
    rig = store(NAME, {"nodes": 1})
    rig.step(10, connections(1, 0.1, 0.2, 80, 50) | connections(2, -0.25, -0.05), times=100)
    assert (rig["port[1].outlet.m_flow"], rig["port[2].outlet.m_flow"]) == pytest.approx((-0.2, 0.05))
    assert rig["T[1]"] == pytest.approx(kelvin(60 - 40 * math.exp(-0.3 * 1000 / MASS)), abs=1e-3)


def test_a_buffer_passes_only_the_surplus_of_its_source_downwards():
    """The source's 0.3 kg/s enter the top node. The load takes 0.2 from there, and the rest sinks."""
    rig = store(NAME, {"nodes": 2} | member("port[1]", inlet_height=1, outlet_height=0))
    rig.step(5, connections(1, 0.3, -0.1, 70) | connections(2, 0, -0.2), times=200)
    top, bottom = math.exp(-0.3 * 1000 / 150), math.exp(-0.1 * 1000 / 150)
    expected = [70 - 50 * top, 70 - 50 * (1.5 * bottom - 0.5 * top)]
    assert rig.array("T", 2) == pytest.approx(list(map(kelvin, expected)), abs=1e-3)


def test_cross_flows_that_do_not_sum_to_zero_are_refused():
    rig = store(NAME, {}).step(60, connections(1, 1, 0) | connections(2, 0, -1 - 0.9e-6))
    assert rig["port[1].outlet.m_flow"] + rig["port[2].outlet.m_flow"] == pytest.approx(1, abs=1e-15)
    store(NAME, {}).step(60, {"port[1].m_flow_cross": 0.9e-9})
    for values in (connections(1, 1, 0) | connections(2, 0, -1 - 1.1e-6), {"port[1].m_flow_cross": 1.1e-9}):
        rig = store(NAME, {})
        with pytest.raises(FMICallException):
            rig.step(60, values)
        assert "m_flow_cross must sum to 0" in rig.instance.last_message()


@pytest.mark.parametrize("seed", range(30))
def test_any_flows_conserve_heat_and_keep_within_their_temperatures(seed):
    chance, ports = random.Random(seed), range(1, 7)
    nodes, heated = chance.choice([1, 2, 9, 30]), seed % 3 == 0
    values = {"nodes": nodes, "T_start": kelvin(45), "dT_start": 50}
    for k in ports:
        values |= member(f"port[{k}]", inlet_height=chance.random(), outlet_height=chance.random())
        values[f"port[{k}].inflow"] = chance.choice(["fixed", "stratifying"])
    rig = Rig(NAME, values)
    for _ in range(10):
        flows, T_in = [0.0] * 12, [chance.uniform(10, 90) for _ in range(12)]
        first, *others = chance.sample(range(12), chance.choice([2, 3, 4, 12]))
        for i in others:
            flows[i] = chance.uniform(-0.2, 0.2)
        flows[first] = -sum(flows) * (1 + chance.choice([0, 5e-7]))  # as a host's solver may leave it
        for k in ports:
            rig.set(connections(k, *flows[2 * k - 2 : 2 * k], *T_in[2 * k - 2 : 2 * k]))
        heat = [chance.uniform(-500, 500) * heated for _ in range(nodes)]
        dt, before = chance.choice([1, 60, 3600]), rig["E_stored"]
        rig.step(dt, {"Q_flow_layer": heat})

        taken = [m for k in ports for m in (rig[f"port[{k}].inlet.m_flow"], -rig[f"port[{k}].outlet.m_flow"])]
        shown = [T for k in ports for T in ends(rig, f"port[{k}]")]
        assert taken == pytest.approx(flows, abs=1e-6) and abs(sum(taken)) < 1e-14
        brought = CP * sum(m * (kelvin(T_in[i]) if m > 0 else shown[i]) for i, m in enumerate(taken))
        assert sum(rig[f"port[{k}].Q_flow"] for k in ports) == pytest.approx(brought, abs=1e-6)
        gained = brought + sum(heat) - rig["Q_flow_loss"]
        assert rig["E_stored"] - before == pytest.approx(gained * dt, abs=1e-12 * C * 300)
        profile = rig.array("T", nodes)
        assert profile == sorted(profile, reverse=True)
        assert heated or all(kelvin(10) <= T <= kelvin(90) for T in profile + shown)


def test_heat_goes_into_its_own_layer_and_none_beyond_the_count():
    rig = store(NAME, STRATIFIED, T_start=45)
    expected = rig.array("T", 10)
    expected[1] += 300 * 1000 / (C / 10)
    expected[9] -= 500 * 1000 / (C / 10)
    rig.step(1000, {"Q_flow_layer[2]": 300, "Q_flow_layer[10]": -500, "Q_flow_layer[11]": 1e6})
    assert rig.array("T", 10) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("layer", "Q_flow"), [(7, 2000), (1, -2000)])
def test_heat_at_the_bottom_or_cooling_at_the_top_mixes_the_store(layer, Q_flow):
    rig = store(NAME, {"nodes": 7}).step(3600, {f"Q_flow_layer[{layer}]": Q_flow})
    assert rig.array("T", 7) == pytest.approx([kelvin(20 + Q_flow * 3600 / C)] * 7, rel=1e-12)


@pytest.mark.parametrize("runtime", ["native", "python"])
def test_a_restored_state_has_its_own_flows_and_heat(runtime):
    values = STRATIFIED | connections(1, 0.1, 0, 60) | connections(2, -0.1, 0) | backwards("hx[1]", 0.1, 70)
    rig = Rig(NAME, values | {"Q_flow_layer[10]": 400}, runtime).step(60)
    saved = rig.fmu.getFMUstate()
    expected = rig.step(60).outputs()
    rig.step(60, connections(1, 0, 0) | connections(2, 0.2, -0.2) | stream("hx[1]", 0.1, 5))
    rig.step(60, {"Q_flow_layer[10]": 0})
    rig.fmu.setFMUstate(saved)
    rig.time = 60
    assert rig.step(60).outputs() == expected
