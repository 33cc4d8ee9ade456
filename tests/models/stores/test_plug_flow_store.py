"""Type 138's ports, shape, valve and outputs, and WATSUN's strategies."""

import math

import numpy as np
import pytest
from rig import kelvin
from scipy.integrate import quad
from store_rig import CP, MASS, C, joules, member, refusal, store, stream

NAME = "PlugFlowStore"
HORIZONTAL = {"orientation": "horizontal", "height": 0.45}
LENGTH = 0.3 / (math.pi * 0.225**2)
G, RHO_10, RHO_40, RHO_80 = 9.80665, 999.702, 992.216, 971.790  # IAPWS-95


def share_below(height):
    angle = 2 * math.acos(1 - 2 * height)
    return (angle - math.sin(angle)) / (2 * math.pi)


def half_drawn(values, hot=60, cold=20):
    """A store that is hot above its middle and cold below."""
    rig = store(NAME, values, T_start=hot).step(1e-3, stream("port[1]", 1e4, cold), times=15)
    return rig.set({"port[1].inlet.m_flow": 0})


def celsius(rig, count=20):
    return [T - kelvin(0) for T in rig.array("T", count)]


def test_a_fixed_return_mixes_with_the_colder_water_above_it():
    """Mode 1. The upper half is a stirred tank, whose overflow moves down."""
    rig = store(
        NAME,
        member("port[2]", inlet_height=0.5, outlet_height=0)
        | {"max_segment_size": 0.01, "max_segments": 200},
    )
    rig.step(3, stream("port[2]", 0.1, 60), times=250)
    assert celsius(rig, 10) == pytest.approx([60 - 40 * math.exp(-0.5)] * 10, abs=0.03)
    assert rig["port[2].outlet.forward.T"] == pytest.approx(kelvin(20))


@pytest.mark.parametrize(
    ("inflow", "expected"),
    [("stratifying", [60] * 10 + [40] * 4 + [20] * 6), ("fixed", [(600 + 160) / 14] * 14 + [20] * 6)],
)
def test_a_lukewarm_return_at_the_top_finds_its_level_or_mixes_down(inflow, expected):
    """Modes 2 and 1, which are WATSUN's T-E independent and T-E dependent strategies."""
    rig = half_drawn(member("port[2]", inlet_height=1, outlet_height=0, inflow=inflow))
    assert celsius(rig.step(600, stream("port[2]", 0.1, 40))) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("dt", [10, 3600])
def test_a_fully_mixed_store_is_a_stirred_tank(dt):
    rig = store(NAME, member("port[2]", inlet_height=1, outlet_height=0) | {"fully_mixed": True}, T_start=60)
    rig.step(dt, stream("port[1]", 0.02, 10) | stream("port[2]", 0.06, 50), times=3600 // dt)
    assert celsius(rig) == pytest.approx([40 + 20 * math.exp(-0.08 * 3600 / MASS)] * 20)
    assert rig["port[1].outlet.forward.T"] == pytest.approx(rig["port[2].outlet.forward.T"])


def test_a_mixing_cold_inlet_stirs_the_water_below_it():
    """Mode 7. The zone is a stirred tank, and a plug carries its overflow up."""
    rig = store(NAME, member("port[1]", inlet_height=0.2, inflow="mixing"), T_start=60)
    rig.step(600, stream("port[1]", 0.1, 10))
    assert celsius(rig)[16:] == pytest.approx([10 + 50 * math.exp(-1)] * 4)
    assert celsius(rig)[12] == pytest.approx(10 + 50 * (1 - math.exp(-0.25)) / 0.25)
    assert celsius(rig, 12) == pytest.approx([60] * 12)


def test_a_raised_cold_inlet_leaves_colder_water_below_it_in_place():
    rig = half_drawn({"port[2].inlet_height": 0.5}, cold=10).step(600, stream("port[2]", 0.2, 15))
    assert celsius(rig) == pytest.approx([60] * 2 + [15] * 8 + [10] * 10)


def test_a_reversed_port_takes_in_by_its_outlet():
    rig = half_drawn(member("port[2]", inlet_height=1, outlet_height=0))
    rig.step(600, stream("port[2]", -0.1, 99) | {"port[2].outlet.backward.T": kelvin(5)})
    assert celsius(rig) == pytest.approx([60] * 6 + [20] * 10 + [5] * 4)
    assert (rig["port[2].outlet.m_flow"], rig["port[2].inlet.backward.T"]) == pytest.approx(
        (-0.1, kelvin(60))
    )
    assert rig["port[2].Q_flow"] == pytest.approx(-0.1 * CP * 55)


def test_a_reversed_exchanger_is_one_with_its_ends_exchanged():
    backward = half_drawn(member("hx[1]", inlet_height=0.8, outlet_height=0.1))
    forward = half_drawn(member("hx[1]", inlet_height=0.1, outlet_height=0.8))
    backward.step(600, {"hx[1].inlet.m_flow": -0.03, "hx[1].outlet.backward.T": kelvin(5)})
    forward.step(600, stream("hx[1]", 0.03, 5))
    assert backward["hx[1].inlet.backward.T"] == pytest.approx(forward["hx[1].outlet.forward.T"])
    assert backward["hx[1].head"] == pytest.approx(-forward["hx[1].head"])
    assert backward["hx[1].Q_flow"] < 0


@pytest.mark.parametrize("shape", [{"height": 1.5}, HORIZONTAL])
def test_the_head_is_the_weight_of_the_water_between_the_connections(shape):
    ends = {"inlet_height": 0.8, "outlet_height": 0.1}
    rig = half_drawn(shape | member("port[2]", **ends) | member("hx[1]", **ends), hot=80, cold=10).step(1)
    expected = G * shape["height"] * (0.3 * RHO_80 + 0.4 * RHO_10)
    assert (rig["port[2].head"], rig["hx[1].head"]) == pytest.approx((expected, expected), abs=0.05)


@pytest.mark.parametrize(("UA", "m_flow", "rho"), [(0, 0.05, RHO_80), (500, 1e-8, RHO_40)])
def test_the_head_of_an_exchanger_is_that_of_its_own_fluid(UA, m_flow, rho):
    rig = store(NAME, {"hx[1].UA": UA}, T_start=40).step(60, stream("hx[1]", m_flow, 80))
    assert rig["hx[1].head"] == pytest.approx(G * 0.6 * rho, abs=0.05)


def test_heights_in_a_horizontal_store_follow_the_circle():
    rig = store(NAME, HORIZONTAL | member("heater[1]", height=0.75, sensor_height=0.8, Q_flow_max=5000))
    assert joules(rig, "heater[1].Q_flow", 3600, 1) == pytest.approx(
        40 * C * (1 - share_below(0.75)), rel=1e-4
    )


def test_the_wall_of_a_vertical_store_conducts_by_equation_10():
    effective = 0.6 + 0.15 * 4 / math.sqrt(4 * 0.3 / (math.pi * 1.5))
    walled = half_drawn({"conductivity": 0.6, "wall_conductance": 0.15}).step(3600, times=12)
    assert celsius(walled) == pytest.approx(
        celsius(half_drawn({"conductivity": effective}).step(3600, times=12))
    )


def test_a_front_spreads_as_the_error_function():
    rig = half_drawn({"conductivity": 0.6, "max_segment_size": 0.01, "nodes": 50}).step(600, times=144)
    width = 2 * math.sqrt(0.6 / (1000 * CP) * 86_400)
    expected = [40 + 20 * math.erf(1.5 * (0.5 - (i + 0.5) / 50) / width) for i in range(50)]
    assert celsius(rig, 50) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("conductivity", [1e-11, 1e-3, 0.6, 1e3])
def test_a_step_of_conduction_is_the_implicit_euler_method(conductivity):
    values = {"conductivity": conductivity, "max_segment_size": 0.01, "max_segments": 200, "nodes": 100}
    rig = store(NAME, values | {"dT_start": 40}, T_start=50)
    before, differences = celsius(rig, 100), np.diff(np.eye(100), axis=0)
    fourier = conductivity / (1000 * CP) * 600 / 0.015**2
    expected = np.linalg.solve(np.eye(100) + fourier * differences.T @ differences, before)
    assert celsius(rig.step(600), 100) == pytest.approx(expected, abs=1e-9)


def test_a_horizontal_store_conducts_by_equation_10():
    """Two halves, whose centres are at the quartiles of the volume. The tank is that of TRNAUS figure 2."""

    def resistance(z):
        chord = 2 * math.sqrt(0.225**2 - z**2)
        return 1 / (0.6 * chord * LENGTH + 0.15 * (2 * LENGTH * 0.45 / chord + 2 * chord))

    values = {"conductivity": 0.6, "wall_conductance": 0.15, "max_segment_size": 0.5, "max_segments": 2}
    rig = store(NAME, HORIZONTAL | values | {"dT_start": 80, "nodes": 2}, T_start=50).step(60, times=600)
    quartile = 0.225 * 0.403973  # of the semicircle distribution
    decay = math.exp(-4 * 36_000 / (quad(resistance, -quartile, quartile)[0] * C))
    assert rig["T[1]"] - rig["T[2]"] == pytest.approx(40 * decay, rel=1e-3)


def test_the_insulation_ratio_thickens_the_lid_of_a_vertical_store():
    diameter = math.sqrt(4 * 0.3 / (math.pi * 1.5))
    lid, side = math.pi * diameter**2 / 4, math.pi * diameter * 1.5
    rig = half_drawn({"UA": 3, "insulation_ratio": 2}).step(1)
    assert rig["Q_flow_loss"] == pytest.approx(3 * 40 * (lid / 2 + side / 2) / (1.5 * lid + side), rel=1e-4)


def test_the_insulation_ratio_thickens_the_top_of_a_horizontal_store():
    def conductance(angle):  # from the top
        area = 0.45 * LENGTH + 4 * (0.225 * math.sin(angle)) ** 2
        return area / (1 + 2 * (1 + math.cos(angle)) / 2)

    upper = quad(conductance, 0, math.pi / 2)[0] / quad(conductance, 0, math.pi)[0]
    rig = half_drawn(HORIZONTAL | {"UA": 3, "insulation_ratio": 3}).step(1)
    assert rig["Q_flow_loss"] == pytest.approx(3 * 40 * upper, rel=2e-3)


@pytest.mark.parametrize("dt", [7, 3600])
def test_the_dump_valve_lets_out_the_hot_water_at_a_litre_a_minute(dt):
    rig = store(NAME, member("dump", fitted=True, T_open=kelvin(95), T_close=kelvin(90)), T_start=80)
    rig.set(member("heater[1]", Q_flow_max=1e7, T_set=kelvin(94))).step(1)
    assert rig.step(dt)["dump.m_flow"] == 0
    rig.step(1, member("heater[1]", T_set=kelvin(99.5))).set({"heater[1].enable": 0})
    assert rig.step(dt)["dump.m_flow"] == pytest.approx(1 / 60)
    dumped = rig["dump.Q_flow"] * dt + joules(rig, "dump.Q_flow", dt, 10_800 // dt)
    assert dumped == pytest.approx(0.4 * C * (99.5 - 15))
    assert rig["T_top"] == pytest.approx(kelvin(80))


def test_the_dump_valve_dilutes_a_mixed_store_to_its_closing_temperature():
    rig = store(NAME, {"dump.fitted": True, "fully_mixed": True}, T_start=98).step(3600)
    assert rig["T_mean"] == pytest.approx(kelvin(90))
    assert rig["dump.m_flow"] * 3600 == pytest.approx(MASS * math.log(83 / 75))


def test_a_draw_is_sorted_into_the_classes_of_as_2813():
    rig = half_drawn({}, hot=60, cold=50).step(3600, stream("port[1]", 1.25 * MASS / 3600, 10))
    bands = ("delivery", "delivery.below[2]", "delivery.below[1]")
    assert [rig[f"{band}.V_flow"] * 3600 for band in bands] == pytest.approx([0.375, 0.225, 0.075])
    assert [rig[f"{band}.Q_flow"] * 3600 / C for band in bands] == pytest.approx([45, 20, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"UA": 2, "heater[1].maintenance_rate": 100}, "keep one"),
        (member("dump", fitted=True, T_close=kelvin(99)), "T_close must not be above"),
        (member("port[1]", inflow="mixing", inlet_height=0.5, outlet_height=0), "outlet_height above"),
    ],
)
def test_contradictory_parameters_are_refused(values, words):
    assert words in refusal(NAME, values)
