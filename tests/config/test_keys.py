"""Names with points, brackets, quotes or only digits, and keys in any letter case."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solarfmu
from solarfmu.config.keys import key_of, parts_of
from solarfmu.lab.documents import toml_text
from solarfmu.lab.sequences.description import EXAMPLES, load_description
from solarfmu.rating.procedure import read_procedure
from solarfmu.simulation.loading import load_scenario

NAMES = ["v1.5", "5.8 kWh", "a[1]", "150", 'the "big" one', "St. Gallen", "solar.loop", "a.", "[x"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.text('a1.[]"\\ ä\n', max_size=5), min_size=1, max_size=3))
def test_a_key_gives_back_the_names_that_made_it(names):
    assert list(parts_of(key_of("table", *names))) == ["table", *names]


def plant(name):
    """A pump that sends a fluid through a heater, whose set point is a series. Each bears the name."""
    heater = {"type": "AuxiliaryHeater", "Q_flow_max": "1 kW"}
    return {
        "format": 1,
        "simulation": {"days": 1, "step": "1 h"},
        "fluids": {name: {"cp": 3000}},
        "series": {name: {"file": "set.csv", "interval": "12 h", "columns": {name: "degC"}}},
        "components": {
            "pump": {"type": "Pump", "m_flow_nominal": 0.01},
            "heater": heater,
            "sink": {"type": "HeatSink", "T_set": "20 degC"},
        },
        "circuits": {name: {"path": ["pump", "heater", "sink", "pump"], "fluid": name}},
        "connections": {"heater.T_set": f"{name}.{name}"},
    }


@pytest.mark.parametrize("name", NAMES)
def test_a_circuit_a_fluid_a_series_and_its_column_may_have_any_name(name, tmp_path):
    heading = name.replace('"', '""')
    (tmp_path / "set.csv").write_text(f'row,"{heading}"\n1,30\n2,40\n')
    (tmp_path / "plant.toml").write_text(toml_text(plant(name)), encoding="utf-8")
    summary = solarfmu.simulate(tmp_path / "plant.toml").summary
    assert summary["energy_kWh"]["auxiliary"] == pytest.approx(0.01 * 3000 * (10 + 20) * 12 / 1000)
    assert [warning for warning in summary["warnings"] if "fluid" in warning or "series" in warning] == []


@pytest.mark.parametrize("key", ["fluids.v1.5.cp", 'fluids."v1.5".cp', "Fluids.v1.5.CP"])
def test_an_override_reaches_a_name_with_a_point(key, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "set.csv").write_text("row,v1.5\n1,30\n2,40\n")
    assert load_scenario(plant("v1.5"), {key: 2000}).components["heater"].value("cp") == 2000


def test_a_table_with_a_point_can_be_removed(tmp_path):
    (tmp_path / "a.toml").write_text('format = 1\nextends = "ics"\n[fluids."v1.5"]\ncp = 3000\n')
    (tmp_path / "b.toml").write_text('format = 1\nextends = "a.toml"\nremove = ["fluids.v1.5"]\n')
    assert [key for key in load_scenario(tmp_path / "b.toml").settings if "v1" in key] == []


def test_a_quoted_path_is_still_a_path():
    written = {"store.volume": "400 L", "store.hx.1": {"UA": 123}}
    store = load_scenario({"extends": "pumped-dhw", "components": written}).components["store"]
    assert (store.value("volume"), store.value("hx[1].UA")) == pytest.approx((0.4, 123))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[circuits."v1.5"]\npath = ["x", "ics"]', r'line 4, circuits."v1.5".path: there is no component'),
        ('[components."v1.5"]\ntype = "Pump"', "cannot be a component's name"),
        ('[components."solar.pump"]\ntype = "Pump"', "cannot be a component's name"),
        ('[components.1]\ntype = "Pump"', "cannot be a component's name"),
        ('[[circuits.solar]]\npath = ["ics", "ics"]', r"Write \[circuits.solar\], in single brackets"),
    ],
)
def test_a_mistake_under_such_a_name_is_named(text, message, tmp_path):
    (tmp_path / "a.toml").write_text(f'format = 1\nextends = "ics"\n{text}\n')
    with pytest.raises(solarfmu.InputError, match=message):
        load_scenario(tmp_path / "a.toml")


def load(kWh):
    draw = {"start": "07:00", "energy": f"{kWh} kWh", "flow": "6 L/min", "T_useful": "40 degC"}
    return {"type": "HotWaterEvents", "T_set": "45 degC", "draw": [draw]}


def test_a_rating_has_every_load_and_every_class_whatever_its_name():
    loads = {"2 kWh": load(2), "5.8 kWh": load(5.8), "3": load(3)}
    procedure = {"step": "1 h", "reference": {"scenario": "reference/electric"}, "loads": loads}
    procedure["report"] = {"classes": {"42.5": "42.5 degC"}}
    rows = solarfmu.rate("ics", procedure, jobs=1).rows
    assert {row["load"]: row["demand_kWh"] / 365 for row in rows} == pytest.approx(
        {"2 kWh": 2, "5.8 kWh": 5.8, "3": 3}
    )


def test_a_procedure_changes_an_inherited_load_with_a_point(tmp_path):
    base = {"format": 1, "reference": {"scenario": "reference/electric"}, "loads": {"5.8 kWh": load(5.8)}}
    (tmp_path / "base.toml").write_text(toml_text(base))
    change = {"5.8 KWH": {"DRAW": [{"start": "08:00", "volume": "9 L", "flow": "6 L/min"}]}}
    own = read_procedure({"extends": str(tmp_path / "base.toml"), "loads": change}).load("5.8 kWh")
    assert set(own) == {"type", "T_set", "draw[1].start", "draw[1].volume", "draw[1].flow"}


def shouted(table, keep=()):
    """A table with its keys in capitals. The user's names in the tables `keep` stay."""
    if not isinstance(table, dict):
        return [shouted(item) for item in table] if isinstance(table, list) else table
    return {
        key.upper(): {name: shouted(one) for name, one in value.items()} if key in keep else shouted(value)
        for key, value in table.items()
    }


def test_a_procedure_may_be_written_in_any_letter_case():
    written = {
        "extends": "eu-814",
        "select": "M",
        "conditions": {"T_indoor": "12 degC", "tilt": "latitude"},
        "report": {"unmet_limit": 0.02},
        "loads": {"M": {"delay": "1 h"}},
    }
    plain = read_procedure(written)
    loud = read_procedure(shouted(written) | {"EXTENDS": "EU-814", "SELECT": "m"})
    assert (loud.conditions, loud.report, loud.loads) == (plain.conditions, plain.report, ["M"])
    assert loud.load("M")["delay"].value == "1 h"
    assert (
        read_procedure({"extends": "doe", "conditions": {"tilt": "Latitude"}}).conditions.tilt == "latitude"
    )


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_description_may_be_written_in_any_letter_case(path):
    written = tomllib.loads(path.read_text(encoding="utf-8"))
    loud = shouted(written, keep=("sequences", "loops", "sensors"))
    loud["COMPONENT"]["TYPE"] = loud["COMPONENT"]["TYPE"].upper()
    for sequence in loud["SEQUENCES"].values():
        sequence["USE"] = sequence["USE"].title()
    one, other = (load_description(document, EXAMPLES) for document in (written, loud))
    for part in ("model", "site", "data", "filter", "fit", "sequences", "about", "in_field"):
        assert getattr(other, part) == getattr(one, part)
    assert [column for column, _ in other.columns.values()] == [column for column, _ in one.columns.values()]


@pytest.mark.parametrize("name", NAMES)
def test_a_sequence_may_have_any_name(name):
    written = tomllib.loads((EXAMPLES / "example-collector.toml").read_text(encoding="utf-8"))
    first, *others = written["sequences"]
    written["sequences"][name] = written["sequences"].pop(first)
    assert list(load_description(written, EXAMPLES).sequences) == [*others, name]


def test_a_key_in_two_spellings_is_refused():
    with pytest.raises(solarfmu.InputError, match="given twice"):
        read_procedure({"extends": "doe", "conditions": {"tilt": "10 deg", "Tilt": "20 deg"}})
