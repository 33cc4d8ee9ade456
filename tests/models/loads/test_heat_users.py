"""The house, and the loads that pump their own water through a store."""

import math
from itertools import pairwise

import pytest
from rig import Rig, kelvin, ordinary_inputs
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from solarfmu.errors import InputError

CP = 4180.0
HOUR = 3600.0
# Gemmell et al. (1986), §4.3: 100 W/K, at up to 80 L/h
DUTCH = {"UA": 100.0, "m_flow_max": 80 / HOUR}
W_MAX = DUTCH["m_flow_max"] * CP
EFFECTIVE = W_MAX * (1 - math.exp(-100 / W_MAX))


def serve(name, parameters, celsius, demand, **inputs):
    return Rig(name, parameters).step(
        60, {"inlet.forward.T": kelvin(celsius), "Q_flow_demand": demand, **inputs}
    )


def heat(parameters, celsius, demand=2000.0, **inputs):
    return serve("HeatingCircuit", DUTCH | parameters, celsius, demand, **inputs)


@pytest.mark.parametrize(
    ("outdoors", "heating", "cooling"), [(0, 3300, 0), (19, 0, 0), (25, 0, 400), (30, 0, 1900)]
)
def test_gains_lower_the_heating_and_raise_the_cooling(outdoors, heating, cooling):
    rig = Rig("House", {"UA_cooling": 300.0, "solar_aperture": 2.0})
    rig.step(60, {"T_air": kelvin(outdoors), "G": 100.0, "Q_flow_internal": 400.0, "Q_flow_gain": 100.0})
    assert (rig["Q_flow_heating"], rig["Q_flow_cooling"]) == pytest.approx((heating, cooling))


def test_a_house_without_cooling_asks_for_none():
    assert Rig("House").step(60, {"T_air": kelvin(35), "Q_flow_gain": 500.0})["Q_flow_cooling"] == 0


@pytest.mark.parametrize("auxiliary", ["series", "parallel", "none"])
def test_a_hot_store_meets_the_demand_at_a_reduced_flow(auxiliary):
    rig = heat({"auxiliary": auxiliary, "P_nominal": 10.0, "power_exponent": 1.75}, 70)
    W = brentq(lambda W: W * (1 - math.exp(-100 / W)) * 50 - 2000, 1, 1000)
    assert rig["outlet.m_flow"] == pytest.approx(W / CP)
    assert (rig["Q_flow_solar"], rig["P_auxiliary"]) == pytest.approx((2000, 0), abs=1e-6)
    assert rig["P"] == pytest.approx(10 * (W / W_MAX) ** 1.75)


def test_control_I_holds_the_flow_and_raises_the_supply_as_far_as_needed():
    rig = heat({"efficiency": 0.8}, 45)
    supply = 20 + 2000 / EFFECTIVE
    assert (rig["outlet.m_flow"], rig["T_supply"]) == pytest.approx((80 / HOUR, kelvin(supply)))
    assert rig["P_auxiliary"] == pytest.approx(W_MAX * (supply - 45) / 0.8)


@pytest.mark.parametrize(("control", "supply"), [("heating_curve", 20 + 2.5 * 18), ("fixed_temperature", 70)])
def test_controls_II_and_III_set_the_supply_and_throttle_the_flow(control, supply):
    rig = heat({"control": control, "curve_slope": 2.5}, 45, T_air=kelvin(2))
    W = brentq(lambda W: W * (1 - math.exp(-100 / W)) * (supply - 20) - 2000, 1, 1000)
    assert (rig["outlet.m_flow"], rig["T_supply"]) == pytest.approx((W / CP, kelvin(supply)))
    assert (rig["Q_flow"], rig["P_auxiliary"]) == pytest.approx((2000, W * (supply - 45)))


def test_a_series_heater_never_heats_the_store():
    rig = heat({}, 25)
    assert (rig["outlet.m_flow"], rig["P_auxiliary"]) == pytest.approx((0, 2000), abs=1e-8)


def test_a_series_heater_stops_at_its_highest_temperature():
    assert heat({}, 25, demand=9000.0)["Q_flow_unmet"] == pytest.approx(9000 - 75 * EFFECTIVE)


@pytest.mark.parametrize(("auxiliary", "term"), [("parallel", "P_auxiliary"), ("none", "Q_flow_unmet")])
def test_without_a_series_heater_the_store_gives_what_the_emitter_can(auxiliary, term):
    assert heat({"auxiliary": auxiliary}, 45)[term] == pytest.approx(2000 - 25 * EFFECTIVE)
    assert heat({"auxiliary": auxiliary, "T_store_min": kelvin(46)}, 45)[term] == pytest.approx(2000)
    assert heat({"auxiliary": auxiliary}, 45, enable=0.0)[term] == pytest.approx(2000)


def test_an_air_heater_with_equal_streams_has_the_effectiveness_of_counterflow():
    rig = heat({"auxiliary": "none", "W_air": W_MAX}, 45)
    assert rig["Q_flow"] == pytest.approx(100 / (100 + W_MAX) * W_MAX * 25)


@pytest.mark.parametrize(("store", "demand"), [(75, 1500.0), (75, 5.0), (40, 2500.0)])
def test_a_radiator_cools_its_water_as_its_differential_equation_does(store, demand):
    rig = heat({"emitter": "radiator"}, store, demand)
    W, supply = rig["m_flow_emitter"] * CP, rig["T_supply"] - kelvin(20)
    along = solve_ivp(
        lambda x, dT: -100 * dT * (abs(dT) / 50) ** 0.3 / W, (0, 1), [supply], rtol=1e-10, atol=1e-12
    )
    assert W * (supply - along.y[0, -1]) == pytest.approx(demand)
    assert rig["Q_flow"] == pytest.approx(demand)


@pytest.mark.parametrize("auxiliary", ["series", "parallel"])
def test_the_heat_from_the_store_has_no_jump(auxiliary):
    rig = Rig("HeatingCircuit", {"auxiliary": auxiliary, "m_flow_max": 0.5, "Q_flow_demand": 600.0})
    solar = [rig.step(60, {"inlet.forward.T": kelvin(19 + i / 200)})["Q_flow_solar"] for i in range(1000)]
    assert (solar[0], solar[-1]) == pytest.approx((0, 600))
    assert all(-1e-6 < b - a < 25 for a, b in pairwise(solar))


TABLES = {
    "rows": 2,
    "columns": 2,
    "map_hot": [kelvin(80), kelvin(90)],
    "map_cooling": [kelvin(25), kelvin(33)],
    "T_min": kelvin(80),
    "Q_flow_nominal": 10_000.0,
    **{f"COP_map[{i},{j}]": COP for i, j, COP in [(1, 1, 0.7), (1, 2, 0.5), (2, 1, 0.8), (2, 2, 0.6)]},
    **{f"capacity_map[{i},{j}]": 1.0 for i in (1, 2) for j in (1, 2)},
}


def test_a_chiller_takes_the_cooling_over_its_COP_for_part_of_the_step():
    rig = serve("AbsorptionChiller", TABLES, 85, 4000.0, T_cooling_water=kelvin(27))
    assert (rig["Q_flow_solar"], rig["Q_flow_rejected"]) == pytest.approx((4000 / 0.7, 4000 / 0.7 + 4000))
    assert (rig["running"], rig["outlet.m_flow"]) == pytest.approx((0.4, 0.4 * 0.7))


def test_a_chiller_gives_no_more_than_its_capacity():
    rig = serve("AbsorptionChiller", TABLES, 99, 13_000.0)
    assert (rig["Q_flow_cooling"], rig["Q_flow_unmet"]) == pytest.approx((10_000, 3000 / 0.7))


@pytest.mark.parametrize(
    ("auxiliary", "store", "bought", "cooling"),
    [
        ("series", 79, 0.3 * 0.7 * CP, 3000),
        ("series", 60, 5000, 3000),
        ("parallel", 79, 5000, 3000),
        ("none", 79, 0, 0),
    ],
)
def test_a_chiller_on_water_that_is_too_cold(auxiliary, store, bought, cooling):
    rig = serve("AbsorptionChiller", TABLES | {"auxiliary": auxiliary}, store, 3000.0)
    assert (rig["P_auxiliary"], rig["Q_flow_cooling"]) == pytest.approx((bought, cooling), abs=1e-4)


def test_a_process_takes_its_daily_energy_in_its_shift_on_weekdays():
    rig = Rig("ProcessHeatLoad", {"daily_energy": 2.8e9})
    week = [rig.step(2400)["Q_flow"] for _ in range(7 * 36)]
    assert sum(week) * 2400 == pytest.approx(5 * 2.8e9)
    assert (week[8], week[9], week[5 * 36 + 15]) == pytest.approx((0, 2.8e9 / (9 * HOUR), 0))


@pytest.mark.parametrize(
    ("auxiliary", "store", "solar", "flow"),
    [
        ("series", 100, 1, 0.5),
        ("series", 65, 0.25, 1),
        ("series", 50, 0, 0),
        ("parallel", 75, 0, 0),
        ("none", 65, 0.25, 1),
    ],
)
def test_a_process_takes_what_is_above_its_return(auxiliary, store, solar, flow):
    demand = 20 * CP
    rig = serve("ProcessHeatLoad", {"auxiliary": auxiliary}, store, demand)
    assert (rig["Q_flow_solar"], rig["outlet.m_flow"]) == pytest.approx((solar * demand, flow), abs=1e-4)
    assert rig["Q_flow_unmet" if auxiliary == "none" else "P_auxiliary"] == pytest.approx(
        (1 - solar) * demand
    )


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("AbsorptionChiller", {"map_hot[2]": kelvin(70)}, "must rise"),
        ("AbsorptionChiller", {"m_flow_nominal": 0.01}, "too small"),
        ("ProcessHeatLoad", {"hourly": [0.0] * 24}, "at least one weight"),
        ("ProcessHeatLoad", {"T_return": kelvin(90)}, "above T_return"),
    ],
)
def test_senseless_values_are_refused(name, values, words):
    with pytest.raises(InputError, match=words):
        Rig(name, values)


@pytest.mark.parametrize("auxiliary", ["series", "parallel", "none"])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("HeatingCircuit", {"W_air": 200.0}),
        ("HeatingCircuit", {"emitter": "radiator", "control": "heating_curve"}),
        ("AbsorptionChiller", {"T_min": kelvin(50)}),
        ("ProcessHeatLoad", {"T_supply": kelvin(60), "T_return": kelvin(30)}),
    ],
)
def test_a_load_conserves_heat_and_never_warms_the_store(name, parameters, auxiliary):
    rig = Rig(name, parameters | {"auxiliary": auxiliary, "efficiency": 0.8})
    for _, values in zip(range(150), ordinary_inputs(name, 4), strict=False):
        rig.step(900, values)
        taken = rig["outlet.m_flow"] * CP * (values["inlet.forward.T"] - rig["outlet.forward.T"])
        assert taken >= 0
        assert taken + rig["P_auxiliary"] == pytest.approx(rig["Q_flow"] + rig["Q_flow_loss"], abs=1e-7)
        if name == "HeatingCircuit":
            assert rig["Q_flow"] + rig["Q_flow_unmet"] == pytest.approx(values["Q_flow_demand"])
