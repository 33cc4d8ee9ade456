import hashlib
import json
import shlex
import tomllib

import lxml.html
import pytest
from subsets import slow_except

import solarfmu
from solarfmu import InputError
from solarfmu.cli import main
from solarfmu.config.settings import names_in
from solarfmu.packaging.catalog import bundled_procedures
from solarfmu.rating.procedure import read_procedure
from solarfmu.sweeps import pools, worker

pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.usefixtures("shared_workers")]
HOURLY = {"extends": "eu-814-m", "step": "1 h"}


def row(scenario, procedure=HOURLY, **arguments):
    (found,) = solarfmu.rate(scenario, procedure, **arguments).rows
    return found


def in_line(celsius=60, **heater):
    return {
        "weather": {"file": "miami"},
        "components": {
            "heater": {"type": "AuxiliaryHeater", "T_set": f"{celsius} degC", **heater},
            "tap": {"type": "HotWaterDraw"},
        },
        "circuits": {"tap": {"path": ["tap", "heater", "tap"]}},
    }


def test_the_reference_heater_saves_nothing_against_itself_and_buys_its_closed_form():
    found = row("reference/electric", "eu-814-m")
    assert found["fractional_savings"] == pytest.approx(0, abs=1e-9)
    assert found["demand_kWh"] == pytest.approx(365 * 5.845)
    assert found["reference_kWh"] == pytest.approx(365 * 5.845 + 1.61 * 40 * 8.76, rel=1e-3)
    assert found["meets_load"] and found["certified"] is False and found["interval_95"] is None


def test_a_change_to_the_reference_holds_for_inherited_loads(write):
    def reference(**changes):
        return row(in_line(), HOURLY | {"reference": changes})["reference_kWh"]

    assert reference(store={"ua_side": "5 W/K"}) == pytest.approx(365 * 5.845 + 5 * 40 * 8.76, rel=5e-3)
    gas = write("gas.toml", solarfmu.lab.documents.toml_text({"format": 1} | in_line(efficiency=0.8)))
    assert reference(scenario=str(gas)) == pytest.approx(365 * 5.845 / 0.8)


def test_a_heater_without_a_mixing_valve_buys_more_and_its_reference_does_not():
    def keymark(**load):
        mains = {"conditions": {"T_mains": "10 degC"}, "step": "1 h", "select": ["200L"]}
        return {"extends": "keymark", **mains, "loads": {"200L": load}}

    demand, unmixed = 365 * 200 * 4.18 * 35 / 3600, in_line()
    unmixed["components"]["tap"] = {"type": "HotWaterLoad", "tempering": False}
    for found in (row(in_line(), keymark(tempering=False)), row(unmixed, keymark(delay="0 s"))):
        assert found["auxiliary_kWh"] == pytest.approx(demand * 50 / 35)
        assert found["reference_kWh"] == pytest.approx(demand + 1.89 * 45 * 8.76, rel=0.01)


def test_a_plane_that_keeps_its_own_tilt_is_named():
    with pytest.warns(UserWarning, match="collector is level .* lacks the procedure's tilt"):
        row("pumped-dhw", overrides={"collector.tilt": "0 deg"})


def test_a_heater_without_losses_saves_the_references_and_a_burner_less():
    reference = 365 * 5.845 + 1.61 * 40 * 8.76
    for efficiency in (1, 0.5):
        savings = row(in_line(efficiency=efficiency))["fractional_savings"]
        assert savings == pytest.approx(1 - 365 * 5.845 / efficiency / reference, abs=1e-3)


def test_a_heater_that_fails_is_flagged_and_gains_nothing_by_it():
    with pytest.warns(UserWarning, match="FAILS to meet 100.00%"):
        dead = row(in_line(enable=0))
    assert (dead["fractional_savings"], dead["meets_load"]) == (pytest.approx(0, abs=1e-9), False)
    tepid = row(in_line(50))  # two draws of 0.315 and 0.735 kWh must reach 55 °C
    assert (tepid["unmet_kWh"], tepid["meets_load"]) == (pytest.approx(365 * 1.05 * 5 / 45), False)
    assert tepid["fractional_savings"] < row(in_line(55))["fractional_savings"]


@pytest.mark.parametrize(
    "store", slow_except(["MultiportStore", "PlugFlowStore", "RegisterStore"], "MultiportStore")
)
def test_every_store_gets_the_classes_of_as_2813(store):
    def classes(celsius):
        element = {
            "Q_flow_max": "20 kW",
            "height": 0.1,
            "sensor_height": 0.2,
            "dead_band": "1 K",
            "T_set": f"{celsius} degC",
        }
        scenario = {
            "extends": "reference/electric",
            "components": {"store": {"type": store, "volume": "300 L", "heater.1": element}},
        }
        found = row(scenario, {"extends": "as-2813", "step": "30 min"})
        return found["class_A"], found["class_B"], found["share_below_class_A"]

    assert classes(62) == (True, True, 0) and classes(52) == (False, True, pytest.approx(1))


@pytest.mark.parametrize(
    "name",
    slow_except(
        ["pumped-dhw", "thermosyphon", "air-source-heat-pump", "solar-heat-pump", "ics"], "pumped-dhw"
    ),
)
def test_each_kind_of_heater_gives_the_year_of_the_same_system_written_out(name):
    found = row(name, weather="greensboro")
    load = {"type": "HotWaterEvents", "profile": "eu_m", "T_mains": "10 degC"}
    changes = {"store.T_ambient": "20 degC"} if name != "ics" else {}
    plane = {"pumped-dhw": "collector", "thermosyphon": "loop", "solar-heat-pump": "heat_pump", "ics": "ics"}
    changes |= {f"{plane[name]}.tilt": "45 deg"} if name in plane else {}
    changes |= {"store.dump.T_mains": "10 degC"} if name == "thermosyphon" else {}
    scenario = {"extends": name, "components": {"load": load}}
    result = solarfmu.simulate(scenario, "greensboro", "1 h", 730, changes)
    second = result.monthly.query("year == 2").sum()
    assert found["auxiliary_kWh"] == pytest.approx(second["auxiliary_kWh"], rel=0.01)
    assert found["parasitic_kWh"] == pytest.approx(second["parasitic_kWh"], rel=0.01)
    frost = max(part.get("frost_h", 0) for part in result.summary["limits"].values())
    assert found["frost_h"] == pytest.approx(frost / 2, rel=0.03, abs=2)


def test_a_labs_own_procedure_sets_loads_mains_orientation_and_reference(write):
    write("gas.toml", solarfmu.lab.documents.toml_text({"format": 1} | in_line(efficiency=0.8)))
    procedure = write(
        "ours.toml",
        """format = 1
step = "1 h"
weather = ["miami", "sand-point"]
[conditions]
T_mains = { values = [5, 5, 5, 5, 5, 5, 15, 15, 15, 15, 15, 15], unit = "degC" }
tilt = "latitude"
sky = "isotropic"
[reference]
scenario = "gas.toml"
[report]
parasitic = false
[loads]
small = { type = "HotWaterLoad", daily_volume = "100 L", T_set = "45 degC" }
[loads.large]
type = "HotWaterLoad"
daily_volume = "300 L"
T_set = "45 degC"
reference.heater.efficiency = 0.5
""",
    )
    rating = solarfmu.rate("pumped-dhw", procedure)
    table, demand = rating.table, 100 * 4.18 * (181 * 40 + 184 * 30) / 3600
    assert table[["site", "load"]].to_numpy().tolist() == [
        [s, n] for s in ("MIAMI", "SAND POINT") for n in ("small", "large")
    ]
    assert table["demand_kWh"].tolist() == pytest.approx([demand, 3 * demand] * 2)
    assert table["reference_kWh"].tolist() == pytest.approx([demand / 0.8, 6 * demand] * 2)
    assert table["fractional_savings"].tolist() == pytest.approx(
        (1 - table.auxiliary_kWh / table.reference_kWh).tolist()
    )
    tilts = [scenario.components["collector"].value("tilt") for scenario in rating._scenarios[:8:4]]
    assert tilts == pytest.approx([0.4503, 0.9655], abs=1e-3)


@pytest.mark.parametrize(
    ("scenario", "procedure", "arguments", "words"),
    [
        ("sydney-array", HOURLY, {}, "it has no hot water load"),
        ("dutch-combi", HOURLY, {}, "it serves heating besides load"),
        ("ics", "eu-814-x", {}, "no procedure 'eu-814-x'. Did you mean"),
        ("ics", HOURLY, {"loads": ["XM"]}, "there is no load 'XM'"),
        ("ics", HOURLY, {"overrides": {"ics.tilt": "10 deg"}}, "ics.tilt: the procedure sets this"),
        ("ics", HOURLY, {"overrides": {"load.T_set": "40 degC"}}, "load.T_set: the procedure sets this"),
        ("ics", HOURLY, {"samples": -1}, "samples cannot be -1"),
        ("ics", HOURLY, {"weather": "none"}, "needs weather"),
        ("ics", HOURLY | {"condition": {"tilt": "1 deg"}}, {}, "Did you mean 'conditions'"),
        ("ics", HOURLY | {"conditions": {"T_mains": ["5 degC"] * 3}}, {}, "one for each month"),
        (
            "ics",
            HOURLY | {"loads": {"M": {"profil": "eu_l"}}},
            {},
            r"<procedure>, loads.M.profil: .*'profile'",
        ),
        ("ics", HOURLY | {"loads": {"M": {"type": "Pipe"}}}, {}, "loads.M.type: this is no hot water load"),
        ("ics", HOURLY | {"loads": {"M": {"type": "HotWaterEvents"}}}, {}, "this load has no demand"),
        ("ics", HOURLY | {"reference": {"store": {"volum": 1}}}, {}, r"<procedure>, reference.store.volum"),
        ("ics", HOURLY | {"loads": {"Mm": {"delay": "1 h"}}}, {}, "'Mm' has no type.*Did you mean 'M'"),
        ("ics", HOURLY | {"reference": {"store.T_ambient": "5 degC"}}, {}, "T_ambient: the procedure sets"),
        ("ics", HOURLY, {"overrides": {"ics.TILT": "10 deg"}}, "the procedure sets this"),
        ("ics", {"loads": {"a": {"type": "HotWaterLoad"}}}, {}, "reference: there is none"),
    ],
)
def test_what_cannot_be_rated_is_refused_with_the_reason(scenario, procedure, arguments, words):
    with pytest.raises(InputError, match=words):
        solarfmu.rate(scenario, procedure, **arguments)


def test_part_of_a_year_is_refused(write):
    lines = solarfmu.weather.readers.weather_path("greensboro").read_text().splitlines(keepends=True)
    with pytest.raises(InputError, match="covers 100 days, and a rating is of whole years"):
        solarfmu.rate("ics", HOURLY, write("short.csv", "".join(lines[:2402])))


@pytest.mark.parametrize("name", bundled_procedures())
def test_each_constant_of_a_bundled_procedure_has_its_source(name):
    settings = read_procedure(name).settings
    sources = tuple(names_in(settings, "sources"))
    constants = [key for key in settings if "." in key and not key.startswith("sources.")]
    assert constants and [key for key in constants if not key.startswith(sources)] == []


@pytest.mark.slow
def test_the_page_holds_the_evidence_the_hashes_and_a_command_that_repeats_it(
    tmp_path, monkeypatch, capsys, write
):
    monkeypatch.chdir(tmp_path)
    solarfmu.fit("example-collector", overrides={"title": "<img src=x>"}).write("plate.toml")
    write("heater.toml", 'format = 1\nextends = "pumped-dhw"\n[components.collector]\ntype = "plate.toml"\n')
    write("quick.toml", 'format = 1\nextends = "eu-814-m"\nstep = "1 h"\n')
    command = ["rate", str(tmp_path / "heater.toml"), "--procedure", "quick.toml", "--weather", "miami"]
    assert main([*command, "--samples", "2", "--set", "heater.T_set=55 degC", "--json"]) == 0
    said = capsys.readouterr()
    (found,) = json.loads(said.out)
    assert "not a certified rating" in said.err and "12839.tm2" in said.err and "It leaves out" in said.err
    assert found["interval_95"][0] < found["fractional_savings"] < found["interval_95"][1]
    assert found["largest_contributor"].startswith("collector.")

    text = (tmp_path / "results/heater-rating/report.html").read_text(encoding="utf-8")
    page = lxml.html.fromstring(text)
    assert str(tmp_path) not in text and not page.xpath(
        "//img | //*[@src] | //link[not(starts-with(@href, 'data:'))]"
    )
    for name in ("heater.toml", "plate.toml", "quick.toml"):
        assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() in text
    assert "Verification passed" in page.text_content() and page.xpath("//svg")
    shown = {one.findtext("summary"): tomllib.loads(one.findtext("pre")) for one in page.iter("details")}
    assert {"heater.toml", "pumped-dhw.toml", "eu-814.toml", "electric.toml"} < shown.keys()
    assert main([*shlex.split(page.findtext(".//pre"))[1:], "--json", "--out", "again"]) == 0
    assert json.loads(capsys.readouterr().out) == [found]
    assert json.loads((tmp_path / "again/rating.json").read_bytes())["format"] == 1


def test_the_files_that_a_rating_lists_are_enough_to_repeat_it_elsewhere(tmp_path, monkeypatch):
    lab, other = tmp_path / "lab", tmp_path / "other"
    (lab / "parts").mkdir(parents=True)
    (lab / "parts/base.toml").write_text(
        'format = 1\nextends = "ics"\n[components.ics]\nT_start = "21 degC"\n'
    )
    (lab / "parts/draws.csv").write_text("flow\n" + "0.002\n" * 24)
    (lab / "heater.toml").write_text(
        """format = 1
extends = "parts/base.toml"
[series.draws]
file = "parts/draws.csv"
repeat = true
interval = "1 h"
columns = { flow = "kg/s" }
[components.load]
type = "HotWaterDraw"
[connections]
"load.m_flow_demand" = "draws.flow"
"""
    )
    (lab / "quick.toml").write_text('format = 1\nextends = "eu-814-m"\nstep = "1 h"\n')
    rating = solarfmu.rate(lab / "heater.toml", lab / "quick.toml")
    (other / "parts").mkdir(parents=True)
    for name in (name for name, _ in rating.inputs if (lab / name).is_file()):
        (other / name).write_bytes((lab / name).read_bytes())
    monkeypatch.chdir(other)
    monkeypatch.setattr(pools, "Workers", worker.Workers)  # a new process, which has none of the lab's files
    assert solarfmu.rate("heater.toml", "quick.toml", jobs=1).rows == rating.rows
