"""IntegralCollectorStorage against eqs. 10 and 11 of Zollner, Klein and Beckman (1985)."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, kelvin
from scipy.linalg import expm

from solarfmu import InputError

ICS = "IntegralCollectorStorage"
UNIT = {"area": 2.0, "volume": 0.15, "tau_alpha": 0.6, "UL": 2.5}
CAPACITY = 150 * 4180


@pytest.mark.parametrize("nodes", [1, 2, 10, 100])
@pytest.mark.parametrize(("m_flow", "dt"), [(0, 3600), (1e-9, 1), (0.003, 250), (0.05, 3600), (2.0, 60)])
def test_a_step_is_the_matrix_exponential_of_equation_10(nodes, m_flow, dt):
    rig = Rig(ICS, UNIT | {"nodes": nodes, "T_start": kelvin(60), "sky_share": 0.25})
    rig.step(600, {"inlet.m_flow": 0.1, "inlet.forward.T": kelvin(10)})
    start = rig.array("T", nodes)
    weather = {"weather.G_beam": 700, "weather.T_air": kelvin(19), "T_sky": kelvin(7)}
    rig.step(dt, weather | {"inlet.m_flow": m_flow})

    # The states are the nodes, the outlet's mean, and a constant 1.
    turnover, cooling = nodes * m_flow / 150, 2.0 * 2.5 / CAPACITY
    A = np.zeros((nodes + 2, nodes + 2))
    A[:nodes, :nodes] = turnover * np.eye(nodes, k=-1) - (turnover + cooling) * np.eye(nodes)
    A[:nodes, -1] = 2.0 * 0.6 * 700 / CAPACITY + cooling * kelvin(16)
    A[0, -1] += turnover * kelvin(10)
    A[nodes, nodes - 1] = 1 / dt
    expected = expm(A * dt) @ [*start, 0, 1]
    assert [*rig.array("T", nodes), rig["outlet.forward.T"]] == pytest.approx(expected[:-1], abs=1e-9)


def test_without_loss_or_flow_all_the_sun_is_stored():
    rig = Rig(ICS, UNIT | {"UL": 0.0}).step(3600, {"weather.G_sky": 500})
    assert rig["T_mean"] == pytest.approx(kelvin(20) + 2.0 * 0.6 * 500 * 3600 / CAPACITY, abs=1e-10)


def test_the_modifier_is_constant_or_fresnel():
    sun = {"weather.G_beam": 1000, "weather.incidence": math.radians(60)}
    assert Rig(ICS, UNIT).step(60, sun)["Q_flow_absorbed"] == pytest.approx(1200)

    refracted = math.asin(math.sin(math.radians(60)) / 1.526)
    less, more = math.radians(60) - refracted, math.radians(60) + refracted
    reflectances = (math.sin(less) / math.sin(more)) ** 2, (math.tan(less) / math.tan(more)) ** 2
    normal = (0.526 / 2.526) ** 2
    K = sum((1 - r) / (1 + r) for r in reflectances) / 2 * (1 + normal) / (1 - normal)
    rig = Rig(ICS, UNIT | {"optics": "fresnel", "KL": 0.0}).step(60, sun)
    assert rig["Q_flow_absorbed"] == pytest.approx(1200 * K)
    assert 0 < rig["K_ground"] < rig["K_sky"] < 1


def test_the_relief_valve_lets_off_what_is_absorbed_and_not_lost():
    rig = Rig(ICS, UNIT | {"T_start": kelvin(90)}).step(600, {"weather.G_beam": 1000})
    assert rig["Q_flow_relief"] == 0
    rig.step(3600, times=4)
    assert rig.array("T", 2) == [kelvin(100)] * 2
    assert rig["Q_flow_relief"] == pytest.approx(2.0 * (600 - 2.5 * 80), rel=0.002)


def test_a_start_above_the_relief_valve_is_refused():
    with pytest.raises(InputError, match="T_start must not be above T_relief"):
        Rig(ICS, {"T_start": kelvin(105)})


steps = st.fixed_dictionaries(
    {
        "dt": st.floats(1, 3600),
        "inlet.m_flow": st.sampled_from([0, -1e-12, 1e-9, 5.0]) | st.floats(0, 0.3),
        "inlet.forward.T": st.floats(275, 370),
        "weather.G_beam": st.just(0.0) | st.floats(0, 1200),
        "weather.T_air": st.floats(240, 320),
        "T_sky": st.floats(220, 300),
    }
)


@given(
    nodes=st.integers(1, 100),
    volume=st.floats(0.001, 0.5),
    UL=st.just(0.0) | st.floats(0, 30),
    steps=st.lists(steps, min_size=1, max_size=6),
)
def test_energy_is_conserved_and_temperatures_stay_within_bounds(nodes, volume, UL, steps):
    rig = Rig(ICS, {"nodes": nodes, "volume": volume, "UL": UL, "sky_share": 0.25, "T_start": kelvin(80)})
    for inputs in map(dict, steps):
        dt, stored = inputs.pop("dt"), rig["E_stored"]
        T_sink = 0.75 * inputs["weather.T_air"] + 0.25 * inputs["T_sky"]
        sources = [*rig.array("T", nodes), inputs["inlet.forward.T"], T_sink]
        rig.step(dt, inputs)

        carried = rig["outlet.m_flow"] * 4180 * (rig["outlet.forward.T"] - inputs["inlet.forward.T"])
        net = rig["Q_flow_absorbed"] - rig["Q_flow_loss"] - rig["Q_flow_relief"] - carried
        assert rig["E_stored"] - stored == pytest.approx(net * dt, abs=1e-3)
        assert rig["Q_flow"] == pytest.approx(carried)
        highest = kelvin(100) if inputs["weather.G_beam"] else max(sources)
        for T in (*rig.array("T", nodes), rig["outlet.forward.T"]):
            assert min(sources) - 1e-9 <= T <= highest + 1e-9
