"""Frost, boiling and stagnation, from closed forms to the report."""

import math

import pytest

from solarfmu import simulate

# A pipe and a collector at rest, each with a time constant of one hour.
SCENARIO = """format = 1
weather.file = "none"
simulation = { step = "10 s", duration = "5 h", record = "1 h" }
fluids.brine = { cp = 4000, freezing_point = "-10 degC", boiling_point = "120 degC" }
circuits.solar = { fluid = "brine", path = ["pump", "collector", "pipe", "pump"] }
components.pump = { type = "Pump", m_flow_nominal = 0.1, signal = 0 }
[components.pipe]
type = "Pipe"
diameter = 0
wall_capacity = 3600
U = 1
T_ambient = "-20 degC"
[components.collector]
type = "Collector"
optics = "none"
eta0_b = 0.8
a1 = 5
a2 = 0
a5 = 18000
weather.G_beam = 1000
"""


def test_the_hours_and_extremes_are_those_of_the_exponentials_whatever_is_recorded(write, tmp_path):
    with pytest.warns(UserWarning, match="pipe: its fluid is below its freezing point of -10 °C for 3.6"):
        result = simulate(write("s.toml", SCENARIO))
    pipe, collector = (result.summary["limits"][name] for name in ("pipe", "collector"))
    expected = {"frost_h": 5 - math.log(4), "lowest_degC": -20 + 40 * math.exp(-5), "boiling_h": 0}
    assert {key: pipe[key] for key in expected} == pytest.approx(expected, abs=0.003)
    expected = {
        "boiling_h": 5 - math.log(160 / 60),
        "stagnation_h": 5 - math.log(2),
        "highest_degC": 180 - 160 * math.exp(-5),
        "frost_h": 0,
    }
    assert {key: collector[key] for key in expected} == pytest.approx(expected, abs=0.003)
    assert any(
        "collector: its fluid is above its boiling point of 120" in n for n in result.summary["warnings"]
    )
    result.write(tmp_path)
    assert "<td>pipe</td><td>3.6</td><td>-19.7</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_drained_collector_stagnates_but_holds_nothing_to_freeze_or_boil(write):
    text = SCENARIO.replace('"Pump"', '"DrainBackLoop"')
    limits = simulate(write("s.toml", text)).summary["limits"]
    assert limits["pipe"] == {"frost_h": 0, "boiling_h": 0}
    assert limits["collector"] == pytest.approx(
        {**limits["pipe"], "stagnation_h": 5 - math.log(2)}, abs=0.003
    )


@pytest.mark.parametrize("step", ["1 min", "5 min"])
def test_recirculation_keeps_water_from_freezing_at_the_cost_of_heat(step):
    def january(protected):
        overrides = {"circuits.solar.fluid": "water", "controller.frost_protection": protected}
        overrides |= {
            f"{pipe}.T_ambient": "15 degC" for pipe in ("riser", "downcomer")
        }  # they have no sensor
        return simulate("pumped-dhw", step=step, days=31, overrides=overrides).summary

    bare, protected = january(False), january(True)
    assert bare["limits"]["collector"]["frost_h"] > 100
    assert protected["limits"]["collector"]["frost_h"] == 0
    assert protected["energy_kWh"]["auxiliary"] > bare["energy_kWh"]["auxiliary"]
    assert abs(protected["balance_residual"]) < 1e-6
