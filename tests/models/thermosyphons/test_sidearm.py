"""SidearmHeatExchanger."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, kelvin

from solarfmu import simulate
from solarfmu.errors import InputError

G, CP = 9.80665, 4180.0
RHO = {20: 998.21, 40: 992.22, 60: 983.20}  # water, by °C
# A store of 1.5 m at 20 °C, and a linear curve of 5000 Pa s/kg.
BENCH = {
    **{"store_rise": 1.5, "store_head": 1.5 * G * RHO[20], "secondary.inlet.forward.T": kelvin(20)},
    **{"primary.inlet.m_flow": 0.2, "primary.inlet.forward.T": kelvin(70), "effectiveness[1,1]": 0.8},
    **{"pipe_length": 0.0, "dp_points": 1, "dp_flows": [0.01], "dp_values": [50.0]},
    **{"height": 0.4, "elevation": 0.1},
}


@pytest.mark.parametrize(("damping", "steps"), [(0.0, 1), (3.0, 50)])
def test_the_flow_has_its_closed_form(damping, steps):
    hx = Rig("SidearmHeatExchanger", BENCH | {"damping": damping}).step(60, times=steps)
    in_exchanger = RHO[20] - (RHO[20] + 4 * RHO[40] + RHO[60]) / 6
    m_flow = G * (0.4 * in_exchanger + 1.0 * (RHO[20] - RHO[60])) / 5000
    assert hx["secondary.outlet.forward.T"] == pytest.approx(kelvin(60))
    assert hx["secondary.outlet.m_flow"] == pytest.approx(m_flow, rel=0.005)
    assert hx["Q_flow"] == pytest.approx(m_flow * CP * 40, rel=0.005)


def test_the_effectiveness_is_read_between_the_measured_flows():
    table = {"effectiveness[1,1]": 0.8, "effectiveness[1,2]": 0.4, "effectiveness[2,1]": 1.0}
    table |= {"effectiveness[2,2]": 0.6, "map_rows": 2, "map_columns": 2}
    table |= {"primary_flows": [0.1, 0.3], "secondary_flows": [0.0, 0.1]}
    hx = Rig("SidearmHeatExchanger", BENCH | table).step(60)
    effectiveness = 0.9 - 4 * hx["secondary.outlet.m_flow"]
    assert hx["secondary.outlet.forward.T"] == pytest.approx(kelvin(20 + 50 * effectiveness))


@pytest.mark.parametrize(
    "values",
    [
        {"primary.inlet.m_flow": 0.0},
        {"primary.inlet.forward.T": kelvin(10)},
        {"store_head": 1.5 * G * RHO[60]},
    ],
)
def test_nothing_flows_without_the_pump_or_against_a_hotter_store(values):
    assert Rig("SidearmHeatExchanger", BENCH | values).step(60)["secondary.outlet.m_flow"] <= 1e-9


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"pipe_length": 0.0}, "nothing resists the flow"),
        ({"map_columns": 2}, "must rise"),
        ({"map_columns": 2, "secondary_flows": [0.0, 0.1]}, "each row of effectiveness"),
    ],
)
def test_senseless_parameters_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        Rig("SidearmHeatExchanger", values)


@given(
    effectiveness=st.floats(0, 1),
    cp=st.floats(1000, 5000),
    steps=st.lists(
        st.tuples(st.floats(0, 1), st.floats(250, 400), st.floats(275, 370)), min_size=2, max_size=5
    ),
)
def test_it_conserves_energy_and_keeps_between_its_inlets(effectiveness, cp, steps):
    hx = Rig("SidearmHeatExchanger", BENCH | {"effectiveness[1,1]": effectiveness, "primary.cp": cp})
    for pumped, T_hot, T_cold in steps:
        inputs = {"primary.inlet.forward.T": T_hot, "secondary.inlet.forward.T": T_cold}
        out = hx.step(60, inputs | {"primary.inlet.m_flow": pumped}).outputs()
        assert all(map(math.isfinite, out.values()))
        T_one, T_two = out["primary.outlet.forward.T"], out["secondary.outlet.forward.T"]
        given_up = out["primary.outlet.m_flow"] * cp * (T_hot - T_one)
        assert out["secondary.outlet.m_flow"] * CP * (T_two - T_cold) == pytest.approx(given_up, abs=1e-7)
        for T in (T_one, T_two):
            assert min(T_hot, T_cold) - 1e-9 <= T <= max(T_hot, T_cold) + 1e-9


def test_a_year_at_hourly_steps_converges():
    year = simulate("sidearm", step="1 h").summary
    assert abs(year["balance_residual"]) < 1e-6
    assert year["unconverged_steps"] < 0.001 * year["steps"]
