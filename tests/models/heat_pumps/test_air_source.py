"""AirSourceHeatPump and HeatPumpWaterHeater, against closed forms and against each other."""

import math

import pytest
from rig import Rig, kelvin
from subsets import slow_except

from solarfmu import InputError, simulate

CURVES = {"Q_flow_nominal": 1500, "P_nominal": 400, "Q_per_air": 0.02, "Q_per_water": -0.01}
CURVES |= {"P_per_air": -0.004, "P_per_water": 0.015, "P_standby": 3}
TABLE = {
    "type": "AirSourceHeatPump",
    "performance": "table",
    "T_cut_out": "5 degC",
    "air_temperatures": ["7 degC", "20 degC"],
    "water_temperatures": ["20 degC", "40 degC", "60 degC"],
    "Q_flow_table": [[1200, 1100, 900], [1700, 1600, 1300]],
    "P_table": [[280, 350, 450], [300, 380, 500]],
}


def running(air, water, signal=1.0, rig=None):
    inputs = {"T_air": kelvin(air), "T_water": kelvin(water), "signal": signal}
    return (rig or Rig("AirSourceHeatPump", CURVES)).step(600, inputs)


def test_the_curves_and_a_part_of_a_step():
    rig, Q_flow, P = running(10, 55, 0.25), 1500 * math.exp(-0.3), 400 * math.exp(0.19)
    assert (rig["Q_flow_condenser"], rig["P"], rig["COP"]) == pytest.approx((Q_flow / 4, P / 4, Q_flow / P))
    assert rig["Q_flow_evaporator"] == pytest.approx((Q_flow - P) / 4)
    assert (rig["P_idle"], rig["total.time_running"], rig["total.time_outside_rating"]) == (2.25, 150, 0)
    assert running(50, 55)["total.time_outside_rating"] == 600


def test_cold_air_cuts_it_out_until_the_air_is_two_kelvin_warmer():
    rig, seen = Rig("AirSourceHeatPump", CURVES), []
    for air in (6, 4.9, 6.9, 7.1, 5.1):
        running(air, 40, rig=rig)
        seen.append((rig["running"], rig["backup"], rig["P"] > 0))
    assert seen == [(1, 0, True), (0, 1, False), (0, 1, False), (1, 0, True), (1, 0, True)]
    assert rig["total.time_cut_out"] == 1200


def tabled(air, water, **changes):
    table = TABLE | {"T_air": f"{air} degC", "T_water": f"{water} degC"} | changes
    return simulate({"components": {"hp": table}}, step="1 h", days=1).summary


def test_a_table_is_bilinear_and_holds_its_edges_with_a_warning():
    inside = tabled(13.5, 50)
    assert (inside["energy_kWh"]["auxiliary"], inside["warnings"]) == (pytest.approx(0.420 * 24), [])
    assert inside["figures"]["hp.total.COP"] == pytest.approx(1225 / 420)
    with pytest.warns(UserWarning, match="beyond those of its rating: 24 h"):
        assert tabled(35, 70)["figures"]["hp.total.COP"] == pytest.approx(1300 / 500)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"P_table": [[280, 350], [300, 380]]}, "one value above 0"),
        ({"P_table": [[4, 3, 2], [5, 4, 3]]}, "COPs from 0.8 to 20"),
        ({"air_temperatures": ["300 K", "290 K"]}, "must rise"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        tabled(20, 40, **changes)


def heater(**values):
    rating = {f"heat_pump.{name}": value for name, value in CURVES.items()}
    lossless = {"volume": 0.2, "UA_top": 0, "UA_side": 0, "UA_bottom": 0, "T_start": kelvin(15)}
    return Rig("HeatPumpWaterHeater", rating | lossless | values)


@pytest.mark.parametrize("dt", [60, 3600])
def test_a_cold_heater_warms_as_the_integral_of_its_curve_and_stops_at_its_set_point(dt):
    """With buoyancy the water stays mixed, so C dT/dt = Q exp(b (T − 45 °C))."""
    rig, capacity = heater().step(dt, times=3 * 3600 // dt), 0.2 * 4.18e6
    expected = 45 + 100 * math.log(math.exp(-0.3) + 0.01 * 1500 * 3 * 3600 / capacity)
    assert rig["T_mean"] == pytest.approx(kelvin(expected), abs=0.03)
    rig.step(dt, times=9 * 3600 // dt)
    assert 55 <= rig["T_mean"] - 273.15 < 55 + 1500 * 60 / capacity
    assert rig["P_total"] == 3


def test_a_stratified_heater_warms_only_the_cold_water_beside_its_condenser():
    profile = {
        "start_points": 2,
        "start_heights": [0.59, 0.61],
        "start_temperatures": [kelvin(15), kelvin(60)],
    }
    rig = heater(conductivity=0, **profile)
    before = rig["E_stored"]
    rig.step(1800)
    assert rig["E_stored"] - before == pytest.approx(1800 * rig["heat_pump.Q_flow_condenser"])
    assert rig["T_top"] == pytest.approx(kelvin(60)) and rig["T_bottom"] > kelvin(20)


def test_the_bundled_systems_element_heats_only_while_the_heat_pump_is_cut_out():
    series = simulate("air-source-heat-pump", days=40).timeseries
    element, backup = series["store.heater[1].P (W)"], series["heat_pump.backup"]
    assert element[backup == 0].sum() == 0 < element.sum()
    assert series["heat_pump.P (W)"][backup == 1].sum() == 0 < series["heat_pump.P (W)"].sum()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("step", slow_except(["5 min", "1 h"], "1 h"))
def test_the_heater_in_one_fmu_gives_the_year_of_its_components(step):
    condenser = {"kind": "measured", "UA": 200, "inlet_height": 0.5, "outlet_height": 0}
    parts = simulate("air-source-heat-pump", overrides={"store.hx.1": condenser}).summary
    whole = {
        "extends": "air-source-heat-pump",
        "remove": ["components.heat_pump", "components.thermostat", "components.store", "connections"],
        "components": {
            "store": {
                **{
                    "type": "HeatPumpWaterHeater",
                    "volume": "250 L",
                    "height": 1.4,
                    "UA": 2,
                    "wall_conductance": 0.1,
                },
                **{
                    "T_start": "50 degC",
                    "T_ambient": "18 degC",
                    "thermostat": {"T_set": "52 degC", "dead_band": "8 K"},
                },
                "backup_only": True,
                "port.1": {"inlet_height": 0.15, "inflow": "mixing"},
                "heater.1": {"Q_flow_max": 2000, "height": 0.5, "sensor_height": 0.6, "T_set": "52 degC"},
            }
        },
    }
    year = simulate(whole, step=step).summary
    assert year["solar_fraction"] == pytest.approx(parts["solar_fraction"], abs=0.005)
    assert abs(year["balance_residual"]) < 1e-8 and year["unconverged_steps"] == 0
