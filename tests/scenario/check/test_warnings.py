"""What a user states is used, or they are told. So are they of what is assumed."""

import random

import pytest
from rig import COMPONENTS, Rig, ordinary_inputs, other_choices

from solarfmu import InputError, simulate
from solarfmu.packaging.interface import variables_of
from solarfmu.packaging.usage import declared_usage
from solarfmu.scenario.check.warnings import setting_warnings
from solarfmu.simulation.loading import load_scenario

DEGREES = {"values": [30, 50, 70], "unit": "deg"}


def notes(overrides, scenario="pumped-dhw"):
    return " ".join(setting_warnings(load_scenario(scenario, overrides), None))


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (
            {"collector.FR_tau_alpha": 0.3, "collector.FR_UL": 8},
            "the override collector.FR_tau_alpha: this and FR_UL have no effect. They count only if "
            "efficiency is linear.",
        ),
        ({"collector.Kb_angles": DEGREES, "collector.Kb_values": [0.7, 0.5, 0.2]}, "only if optics is table"),
        ({"load.T_mains_monthly": ["2 degC"] * 12}, "only if mains is monthly"),
        ({"load.daily_energy": "8 kWh", "load.daily_volume": "100 L"}, "only if daily_energy is 0"),
        ({"store.hx.1.length": "10 m"}, "only if kind is not measured or falling_film"),
        ({"store.hx.2.UA": 300}, "only if a circuit passes hx[2]"),
        ({"store.heater.1.T_set": "55 degC"}, "only if Q_flow_max is not 0"),
        ({"fluids.tyfocor.cp": 3700}, 'no circuit has this fluid. Add fluid = "tyfocor"'),
        ({"pump.signal": 1}, "components.controller: it controls nothing"),
        ({"simulation.step": "4 min", "simulation.record": "10 min"}, "recorded every 1200 s"),
        (
            {"collector.efficiency": "linear", "collector.FR_UL": 4},
            "are used: FR_tau_alpha = 0.689, test_flow",
        ),
        ({"store.heater.1.Q_flow_max": 2000}, "heater[1].height = 0.6, heater[1].T_set = 60 degC"),
    ],
)
def test_it_is_told(overrides, words):
    assert words in notes(overrides)


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {
            "collector.efficiency": "linear",
            "collector.FR_UL": 4,
            "collector.FR_tau_alpha": 0.7,
            "collector.test_flow": 0.02,
        },
        {"collector.optics": "fresnel", "collector.diffuse": "integrated"},
        {"collector.optics": "none", "collector.B": 0},
        {"load.daily_energy": "8 kWh"},
    ],
)
def test_what_a_later_layer_has_replaced_is_no_mistake(overrides, write):
    own = write("own.toml", load_scenario("pumped-dhw").path.read_text(encoding="utf-8"))
    assert notes(overrides, own) == ""


@pytest.mark.parametrize(("azimuth", "told"), [(0, True), (300, True), (90, False), (180, False)])
def test_a_collector_that_faces_the_pole_is_told_in_the_summary(azimuth, told):
    summary = simulate("pumped-dhw", days=1, overrides={"collector.azimuth": f"{azimuth} deg"}).summary
    assert any("faces away from the equator" in note for note in summary["warnings"]) == told


@pytest.mark.parametrize(("Kd", "misfit"), [(0.91, [": -45"]), (0.55, [])])
def test_a_kd_of_other_optics_is_told(Kd, misfit):
    table = {"Kb_angles": ["0 deg", "90 deg"], "Kb_values": [0.5, 0.5], "optics": "table", "Kd": Kd}
    told = simulate("pumped-dhw", days=1, overrides={"collector": table}).summary["warnings"]
    assert [note[-5:] for note in told if "Kd does not suit these optics" in note] == misfit


def test_a_users_own_conditions_count_and_a_mistake_in_them_is_named(write):
    source = "from solarfmu.models.hydraulics.pump import Pump\n"
    source += "class Mine(Pump):\n    used_if = {%r: 'P_standby'}\n"
    overrides = {"pump.P_standby": 2, "pump.m_flow_nominal": 0.04}
    path = write("a.py", source % "P_nominal is at least 100")
    assert "only if P_nominal is at least 100" in notes({"pump.type": str(path)} | overrides)
    with pytest.raises(
        InputError, match=r"b\.py: used_if, assumed, usual or zero_means: .*Did you mean 'P_nominal'"
    ):
        notes({"pump.type": str(write("b.py", source % "P_nomnal is 0"))})


OFF = {"AbsorptionChiller": {"auxiliary": 3}, "ProcessHeatLoad": {"daily_energy": 0, "auxiliary": 3}}


def outputs(name, values, changed):
    held = values | changed
    rig = Rig(name, held)
    for _, inputs in zip(range(4), ordinary_inputs(name, 5), strict=False):
        rig.step(900, {key: held.get(key, value) for key, value in inputs.items()})
    return rig.outputs()


@pytest.mark.parametrize("name", [name for name, c in COMPONENTS.items() if declared_usage(c)[0]])
@pytest.mark.slow
def test_what_is_said_to_have_no_effect_has_none(name):
    """With the default choices and with others, each such variable is moved, and no output may follow."""
    variables, chance, tried = variables_of(COMPONENTS[name]), random.Random(1), 0
    for values in ({}, other_choices(name), OFF.get(name, {})):
        for condition in declared_usage(COMPONENTS[name])[0]:
            state = {
                c.variable: values.get(c.variable, variables[c.variable].start) for c in condition.clauses
            }
            if any(c.holds(state[c.variable]) for c in condition.clauses):
                continue
            moved = [v for v in map(variables.get, sorted(condition.names)) if v.type == "Real"]
            changed = {v.name: v.start * 1.001 + 1e-7 * chance.random() for v in moved if v.start != v.max}
            changed = {key: value for key, value in changed.items() if value >= variables[key].min}
            changed |= dict.fromkeys(changed.keys() & {"exchanger.winding"}, 0.4)
            defaults = {key: variables[key].start for key in changed}
            assert outputs(name, values | state, changed) == outputs(name, values | state, defaults), (
                condition.text
            )
            tried += 1
    assert tried


@pytest.mark.parametrize(
    ("key", "value", "words"), [("resolution", 60, "no effect"), ("max_flips", 2, "odd")]
)
@pytest.mark.parametrize("fixed", [True, False])
def test_what_does_not_suit_a_fixed_step_is_named(key, value, words, fixed):
    overrides = {"simulation.fixed_step": fixed, f"simulation.{key}": value}
    notes = simulate("pumped-dhw", days=1, overrides=overrides).summary["warnings"]
    assert any(key in note and words in note for note in notes) == fixed
