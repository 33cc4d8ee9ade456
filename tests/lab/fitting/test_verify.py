import json
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarfmu import simulate
from solarfmu.cli import main
from solarfmu.errors import InputError
from solarfmu.lab.documents import toml_text
from solarfmu.lab.fitting.verification import energy_error, power_error
from solarfmu.lab.sharing.component_file import read_component_file
from solarfmu.lab.sharing.datasheet import steady_outputs
from solarfmu.simulation.loading import load_scenario

DATASHEET = """format = 1
[component]
type = "Collector"
gross_area = "3 m2"
eta0_b = 0.739
Kd = 0.91
a1 = 3.51
a2 = 0.017
optics = "table"
Kb_angles = ["30 deg", "60 deg", "70 deg"]
Kb_values = [0.98, 0.85, 0.7]
"""
SCENARIO = """format = 1
extends = "pumped-dhw"
[components.collector]
type = "parts/sheet.toml"
"""


def verified(capsys, *arguments):
    capsys.readouterr()
    status = main(["verify", "test.toml", *arguments, "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_the_errors_are_the_reports():
    measured = np.array([[100.0, 300.0, 0.0], [0.0, 0.0, -400.0]])
    predicted = np.array([[130.0, 290.0, 0.0], [0.0, 0.0, -380.0]])
    assert [energy_error(*pair) for pair in zip(predicted, measured, strict=True)] == pytest.approx([5, -5])
    assert power_error(predicted, measured) == pytest.approx(100 * 60 / 800)


def test_a_wrong_parameter_fails_and_the_limits_are_options(example, capsys):
    true = (
        "eta0_b = 0.78\nb0 = 0.16\nKd = 0.92\na1 = 3.2\na2 = 0.014\na3 = 0.25\na5 = 8000\nnodes = 10\n[data]"
    )
    example("collector", ("[data]", true))
    assert verified(capsys)[0] == 0
    example("collector", ("[data]", true.replace("0.78", "0.81")))
    status, result = verified(capsys)
    assert (status, result["passed"]) == (1, False)
    assert verified(capsys, "--energy-limit", "10", "--power-limit", "10%")[0] == 0
    assert main(["verify", "test.toml"]) == 1
    assert "solarfmu's defaults: the Keymark report sets none" in capsys.readouterr().out


def test_conditioning_is_simulated_and_not_counted(example, capsys):
    example("store")
    tap = verified(capsys)[1]["sequences"][0]["loops"][0]
    example("store", ('"verify", conditioning = "1.5 h"', '"verify"'))
    with_it = verified(capsys)[1]["sequences"][0]["loops"][0]
    # Conditioning takes 280 L from 30 to 20 °C.
    assert tap["measured_kWh"] - with_it["measured_kWh"] == pytest.approx(280 * 4180 * 10 / 3.6e6, rel=0.02)


def test_a_sequence_that_was_fitted_is_known_under_any_name_and_form(example, capsys, tmp_path):
    example("collector")
    assert main(["fit", "collector", "test.toml", "--out", "c.toml"]) == 0
    assert verified(capsys, "c.toml")[1]["warnings"] == []
    text = (tmp_path / "synthetic-collector-day1.dat").read_text()
    (tmp_path / "synthetic-collector-day5.dat").write_text(text.replace(" ", "\t"), encoding="utf-16")
    assert verified(capsys, "c.toml", "--save")[1]["warnings"] == [
        "day5: 100% of it was also used for fitting, so it is no independent check."
    ]
    assert "also used" in read_component_file(tmp_path / "c.toml").verification.warnings[0]


def test_the_component_file_holds_the_evidence_and_the_page_keeps_text_as_text(example, tmp_path):
    title = '</script><b>"Süd" \\ {{ 1 + 1 }}'
    example("collector", ('"Example flat-plate collector"', f"'{title}'"), ("day5 =", '"<i>" ='))
    assert main(["fit", "collector", "test.toml", "--modifier", "bins"]) == 0
    path = tmp_path / "test-fitted.toml"
    file, page = read_component_file(path), path.with_suffix(".html").read_text(encoding="utf-8")
    assert (file.about.title, file.edited, file.text()) == (title, False, path.read_text(encoding="utf-8"))
    assert len({source.sha256 for source in file.fit.sequences + file.verification.sequences}) == 6
    assert "</script><b>" not in page
    assert "predicted: &lt;i&gt;" in page
    assert "The data are synthetic" in page
    path.write_text(file.text().replace("nodes = 10", "nodes = 9"), encoding="utf-8")
    assert read_component_file(path).edited


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "store", "test.toml"], "Use 'solarfmu fit collector'"),
        (["fit", "collector", "test.toml", "--out", "test.toml"], "other than the description"),
        (["fit", "collector", "tets.toml"], "Did you mean 'test.toml'"),
        (["fit", "collector", "test.toml", "--average", "4h"], "too few"),
        (["verify", "test.toml", "test.toml"], "this describes a test"),
        (["verify", "test.toml", "--sequence", "day7"], "no sequence 'day7'"),
        (["verify", "test.toml", "--save"], "needs a component file"),
        (["build", "test.toml"], "this describes a test"),
    ],
)
def test_bad_arguments_get_one_message_and_write_nothing(example, capsys, tmp_path, arguments, message):
    example("collector")
    before = set(tmp_path.iterdir())
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert set(tmp_path.iterdir()) == before


values = st.one_of(st.text(), st.booleans(), st.integers(-9, 9), st.floats(allow_nan=False))


@given(st.dictionaries(st.text(), values | st.lists(values) | st.dictionaries(st.text(), values)))
def test_any_table_survives_as_toml(table):
    assert tomllib.loads(toml_text(table)) == table


def test_the_power_table_is_that_of_a_keymark_datasheet(write):
    model = read_component_file(write("sheet.toml", DATASHEET)).model
    assert steady_outputs(model) == pytest.approx([729, 692, 608, 511, 400], abs=0.6)


def test_a_scenario_uses_a_component_file_below_its_own_settings(write, tmp_path):
    (tmp_path / "parts").mkdir()
    write("parts/sheet.toml", DATASHEET)
    own = 'Kd = 0.5\nKb_angles = ["20 deg", "50 deg"]\nKb_values = [1, 0.9]\n'
    part = load_scenario(write("s.toml", SCENARIO + own), {"collector.a1": 2}).components["collector"]
    values = {name: setting.value for name, setting in part.values.items()}
    assert part.definition.__name__ == "Collector"
    assert [values[name] for name in ("gross_area", "Kd", "a1", "Kb_points")] == [3, 0.5, 2, 2]
    assert "Kb_values[3]" not in values
    typed = SCENARIO.replace('type = "parts/sheet.toml"', "") + DATASHEET.partition('"Collector"')[2]
    typed += 'in_parallel = 1\ntilt = "30 deg"\n'
    by_file, by_hand = (simulate(write("s.toml", text), days=2).summary for text in (SCENARIO, typed))
    assert by_file["energy_kWh"] == pytest.approx(by_hand["energy_kWh"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.91", "9", r"sheet\.toml, line 6, component\.Kd: 9 is out of range"),
        ("Collector", "evil.py", "is not a component file"),
        ("format = 1", "format = 2", "Upgrade solarfmu"),
    ],
)
def test_a_scenario_names_the_mistake_in_a_component_file(write, tmp_path, old, new, message):
    (tmp_path / "parts").mkdir()
    write("parts/sheet.toml", DATASHEET.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_scenario(write("s.toml", SCENARIO))
