"""Pump, pipe, heat exchanger and auxiliary heater."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, kelvin

CP = 4180.0
flows = st.sampled_from([0.0, -1e-12, 1e-9]) | st.floats(1e-4, 5)
temperatures = st.floats(250, 450)
steps = st.floats(1, 3600)


def stream(m_flow, T, prefix=""):
    return {f"{prefix}inlet.m_flow": m_flow, f"{prefix}inlet.forward.T": T}


def test_the_pump_follows_its_signal_and_heats_the_fluid():
    values = {
        "m_flow_nominal": 0.1,
        "P_nominal": 80,
        "P_standby": 2,
        "power_exponent": 3,
        "heat_fraction": 0.5,
    }
    rig = Rig("Pump", values).step(60, {"signal": 0.5, "inlet.forward.T": 300})
    assert (rig["outlet.m_flow"], rig["P"], rig["Q_flow"]) == pytest.approx((0.05, 12, 5))
    assert rig["outlet.forward.T"] - 300 == pytest.approx(5 / (0.05 * CP))
    rig.step(60, {"signal": 0})
    assert (rig["outlet.m_flow"], rig["P"], rig["Q_flow"], rig["outlet.forward.T"]) == (0, 2, 0, 300)


@pytest.mark.parametrize("nodes", [1, 7])
@pytest.mark.parametrize("m_flow", [2e-4, 0.01, 3.0])
def test_a_pipe_reaches_the_steady_state_of_plug_flow(nodes, m_flow):
    rig = Rig("Pipe", {"nodes": nodes, "length": 20, "U": 0.3, "T_ambient": 280, **stream(m_flow, 350)})
    expected = 70 * math.exp(-6 / (m_flow * CP))
    assert rig.step(3600, times=40)["outlet.forward.T"] - 280 == pytest.approx(expected, rel=1e-9)


def test_a_still_pipe_cools_exponentially():
    rig = Rig("Pipe", {"diameter": 0.02, "wall_capacity": 200, "U": 0.25, "T_start": 350, "T_ambient": 290})
    capacity = 1000 * CP * math.pi * 0.01**2 + 200
    assert rig.step(1800, times=2)["T_sensor"] == pytest.approx(290 + 60 * math.exp(-0.25 * 3600 / capacity))


def test_a_front_takes_the_transit_time_to_pass_a_pipe():
    rig = Rig("Pipe", {"nodes": 50, "U": 0, "T_start": 300, **stream(0.01, 310)})
    transit = 1000 * math.pi * 0.008**2 * 10 / 0.01
    outlet = [rig.step(transit / 200)["T_sensor"] for _ in range(400)]
    assert outlet[99] < 300.01
    assert outlet[199] == pytest.approx(305, abs=0.3)
    assert outlet[399] > 309.99


@given(
    parameters=st.fixed_dictionaries(
        {
            "length": st.floats(0, 200),
            "diameter": st.just(0.0) | st.floats(0.004, 0.1),
            "U": st.just(0.0) | st.floats(0.01, 20),
            "wall_capacity": st.just(0.0) | st.floats(1, 1e4),
            "nodes": st.integers(1, 50),
            "T_start": temperatures,
        }
    ),
    history=st.lists(st.tuples(steps, flows, temperatures, temperatures), min_size=1, max_size=4),
)
def test_a_pipe_conserves_energy_and_stays_bounded(parameters, history):
    rig, seen = Rig("Pipe", parameters), [parameters["T_start"]]
    for dt, m_flow, T_in, T_ambient in history:
        before = rig["E_stored"]
        rig.step(dt, {"T_ambient": T_ambient, **stream(m_flow, T_in)})
        seen += [T_in, T_ambient]
        kept = (rig["outlet.m_flow"] * CP * (T_in - rig["outlet.forward.T"]) - rig["Q_flow_loss"]) * dt
        assert rig["E_stored"] - before == pytest.approx(kept, rel=1e-9, abs=1e-3)
        for name in ("outlet.forward.T", "T_sensor"):
            assert min(seen) - 1e-9 <= rig[name] <= max(seen) + 1e-9


def test_the_counterflow_exchanger_gives_the_keymark_figures():
    streams = stream(200 / 3600, kelvin(90), "primary.") | stream(600 / 3600, kelvin(20), "secondary.")
    rig = Rig("HeatExchanger", {"model": "counterflow", "UA": 1667, **streams}).step(60)
    assert rig["primary.outlet.forward.T"] == pytest.approx(kelvin(20.391), abs=0.002)
    assert rig["secondary.outlet.forward.T"] == pytest.approx(kelvin(43.202), abs=0.002)
    assert rig["Q_flow"] == pytest.approx(16165, abs=1)


@pytest.mark.parametrize("imbalance", [0, 1e-13, -1e-9])
def test_balanced_counterflow(imbalance):
    streams = stream(0.1, 350, "primary.") | stream(0.1 * (1 + imbalance), 300, "secondary.")
    rig = Rig("HeatExchanger", {"model": "counterflow", "UA": 3 * 0.1 * CP, **streams}).step(60)
    assert rig["Q_flow"] == pytest.approx(3 / 4 * 0.1 * CP * 50)


def test_constant_effectiveness_refers_to_the_smaller_capacity_rate():
    streams = stream(0.1, 350, "primary.") | stream(0.09, 300, "secondary.")
    rig = Rig("HeatExchanger", {"effectiveness": 0.6, "primary.cp": 3000, **streams}).step(60)
    assert rig["Q_flow"] == pytest.approx(0.6 * 300 * 50)


@pytest.mark.parametrize("model", ["counterflow", "constant_effectiveness"])
@given(UA=st.floats(0, 1e6), m_one=flows, m_two=flows, T_one=temperatures, T_two=temperatures)
def test_an_exchanger_conserves_energy_and_stays_bounded(model, UA, m_one, m_two, T_one, T_two):
    streams = stream(m_one, T_one, "primary.") | stream(m_two, T_two, "secondary.")
    rig = Rig("HeatExchanger", {"model": model, "UA": UA, "primary.cp": 3500, **streams}).step(60)
    out_one, out_two = rig["primary.outlet.forward.T"], rig["secondary.outlet.forward.T"]
    assert max(m_one, 0) * 3500 * (T_one - out_one) == pytest.approx(rig["Q_flow"], abs=1e-6)
    assert max(m_two, 0) * CP * (out_two - T_two) == pytest.approx(rig["Q_flow"], abs=1e-6)
    assert all(min(T_one, T_two) - 1e-9 <= T <= max(T_one, T_two) + 1e-9 for T in (out_one, out_two))


@pytest.mark.parametrize(
    ("m_flow", "T_in", "enable", "heat"),
    [
        (0.02, 300, 1, 0.02 * CP * 30),
        (0.2, 300, 1, 5000),
        (0.2, 300, 0.5, 2500),
        (0.02, 340, 1, 0),
        (-1e-12, 300, 1, 0),
    ],
)
def test_the_heater_reaches_its_set_point_within_its_power(m_flow, T_in, enable, heat):
    values = {"Q_flow_max": 5000, "efficiency": 0.8, "T_set": 330, "enable": enable, **stream(m_flow, T_in)}
    rig = Rig("AuxiliaryHeater", values).step(60)
    assert (rig["Q_flow"], rig["P"], rig["Q_flow_loss"]) == pytest.approx((heat, heat / 0.8, heat / 4))
    assert rig["outlet.m_flow"] == max(m_flow, 0)
    assert rig["outlet.forward.T"] == pytest.approx(T_in + heat / (m_flow * CP))
