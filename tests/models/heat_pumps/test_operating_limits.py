"""The highest water temperature, and Carnot's COP."""

import pytest
from rig import Rig, kelvin

from solarfmu import simulate


@pytest.mark.parametrize(
    ("values", "stops"),
    [({}, 75), ({"T_water_highest": kelvin(90)}, 100), ({"T_water_max": kelvin(55)}, 55)],
)
def test_the_compressor_fades_over_the_last_two_kelvin(values, stops):
    rig = Rig("AirSourceHeatPump", values)
    shares = [rig.step(60, {"T_water": kelvin(stops - below)})["running"] for below in (2, 0.5, 0, -100)]
    assert shares == pytest.approx([1, 0.25, 0, 0])
    assert (rig["Q_flow_condenser"], rig["total.time_too_hot"]) == pytest.approx((0, 45 + 60 + 60))


def test_curves_that_pass_carnot_are_held_to_it():
    rig = Rig("AirSourceHeatPump", {"Q_per_water": 0.05, "P_per_water": -0.05})
    rig.step(60, {"T_air": kelvin(10), "T_water": kelvin(70)})
    assert (rig["COP"], rig["total.time_at_carnot"]) == pytest.approx((343.15 / 60, 60))


@pytest.mark.parametrize(
    ("scenario", "change", "highest"),
    [
        ("air-source-heat-pump", {"heat_pump.signal": 1}, 75),
        ("solar-heat-pump", {"heat_pump.signal": 1}, 90),
        (
            "reference/electric",
            {"store": {"type": "HeatPumpWaterHeater", "thermostat.T_set": "200 degC"}},
            75,
        ),
    ],
)
def test_a_compressor_that_is_never_switched_off_does_not_boil_its_store(scenario, change, highest):
    with pytest.warns(UserWarning):
        summary = simulate(
            scenario, "miami", "10 min", 6, change | {"components.load.T_set": "20 degC"}
        ).summary
    assert highest - 10 < summary["limits"]["store"]["highest_degC"] < highest + 2
    assert any("kept the compressor from running" in warning for warning in summary["warnings"])
    assert summary["unconverged_steps"] == 0
