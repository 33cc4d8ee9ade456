"""A scenario that is written another way gives what the clean one gives, or says what to mend."""

import re

import pytest

from solarfmu import InputError
from solarfmu.config.quantities import to_si
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.simulation.loading import load_scenario

PUMPED = bundled_scenarios()["pumped-dhw"].read_text(encoding="utf-8")


def meaning(scenario):
    values = {
        (part.name, part.kind, name): setting.value
        for part in scenario.components.values()
        for name, setting in part.values.items()
    }
    wiring = scenario.wiring
    weather, circuits = ([one[:3] for one in listed] for listed in (wiring.weather, wiring.circuits))
    described = values, wiring.links, weather, circuits, scenario.simulation, scenario.weather
    return repr(described).lower()


@pytest.mark.parametrize("name", ["pumped-dhw", "thermosyphon", "solar-heat-pump", "colorado-heating"])
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_a_whole_scenario_in_one_letter_case(write, name, case):
    text = case(bundled_scenarios()[name].read_text(encoding="utf-8"))
    text = re.sub(r"\b(TRUE|FALSE)\b", lambda word: word[0].lower(), text)  # as TOML demands
    assert meaning(load_scenario(write("mine.toml", text))) == meaning(load_scenario(name))


def test_a_later_layer_in_another_case_replaces_the_earlier(write):
    child = write("mine.toml", 'Format = 1\nExtends = "Pumped-DHW"\n[Components.Store]\nVolume = "400 l"')
    scenario = load_scenario(child, {"LOAD.t_set": "41 DEGC", "Weather.Sky": "Isotropic"})
    clean = {"store.volume": "400 L", "load.T_set": "41 degC", "weather.sky": "isotropic"}
    assert scenario.components["store"].value("volume") == pytest.approx(0.4)
    assert scenario.components["load"].value("T_set") == pytest.approx(314.15)
    assert scenario.weather == load_scenario("pumped-dhw", clean).weather


def test_names_that_differ_only_in_case_stay_apart():
    parts = load_scenario("pumped-dhw", {"components.Pump": {"type": "Pump", "m_flow_nominal": 7}}).components
    assert parts["Pump"].value("m_flow_nominal") == 7 != parts["pump"].value("m_flow_nominal")


def test_a_prefix_keeps_its_case():
    assert (to_si("1 MW", "W"), to_si("1 mW", "W"), to_si("1 KW", "W")) == pytest.approx((1e6, 1e-3, 1e3))


def test_no_break_spaces_from_a_web_page(write):
    pasted = write("mine.toml", PUMPED.replace(" = ", "\xa0=\xa0"))
    assert meaning(load_scenario(pasted)) == meaning(load_scenario("pumped-dhw"))


def test_a_whole_array_replaces_an_element_of_the_layer_before(write):
    child = write(
        "mine.toml", 'format = 1\nextends = "evacuated-tube"\ncomponents.collector.Kb_angles.1 = "1 deg"'
    )
    count = int(load_scenario(child).components["collector"].value("Kb_points"))
    angles = {"values": [0.1 * (i + 1) for i in range(count)], "unit": "rad"}
    collector = load_scenario(child, {"collector.Kb_angles": angles}).components["collector"]
    assert collector.value("Kb_angles[1]") == 0.1


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"greensboro"', r'"C:\Users\me\site.epw"', "line 11: .* in single quotes"),
        ('"30 degC"', '"30 ¡ãC"', "line 51.* save the file as UTF-8"),
        ("nodes = 20", "nodes = 20\nNodes = 10", "given twice"),
        ("nodes = 20", "nodes = 1" + "0" * 400, "not a finite number"),
        ("[weather]", "[Simulation]\n[weather]", "two spellings"),
        ("[weather]", "".join(f"[components.p{i}]\n" for i in range(300)) + "[weather]", "the limit is 256"),
    ],
    ids=range(6),
)
def test_the_message_names_the_cause(write, right, wrong, words):
    assert right in PUMPED
    with pytest.raises(InputError, match=words):
        load_scenario(write("mine.toml", PUMPED.replace(right, wrong, 1)))


@pytest.mark.parametrize("name", ["x" * 300, "x" * 300 + "/y", "~site.epw"], ids=range(3))
def test_a_path_that_the_system_cannot_look_up_is_a_missing_file(name):
    with pytest.raises(InputError, match="there is no scenario"):
        load_scenario(name)
    with pytest.raises(InputError, match="there is no weather file"):
        load_scenario("pumped-dhw", {"weather.file": name})
