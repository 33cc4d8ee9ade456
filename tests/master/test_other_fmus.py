"""Other people's FMUs in scenarios."""

import math
import re
import zipfile
from pathlib import Path

import pytest
from tiny import BINARY, TARGET, tiny_files, write_tiny

from solarfmu import InputError, SimulationError, simulate
from solarfmu.cli import main
from solarfmu.master import archives
from solarfmu.master.instance import Instance
from solarfmu.master.units import si_form
from solarfmu.packaging.build import zipped
from solarfmu.scenario.read.layers import scenario_path
from solarfmu.simulation.loading import load_scenario
from solarfmu.storage.cache import cache_folder

HEAD = 'format = 1\nsimulation = { step = "1 h", duration = "2 h" }\n'
ALONE = HEAD + '[components.theirs]\ntype = "tiny.fmu"\n'
XML = "modelDescription.xml"


def last_row(path, **arguments):
    return simulate(path, **arguments).timeseries.iloc[-1]


def test_an_fmu_in_other_units_is_wired_to_bundled_components(tmp_path, write):
    """It takes the pump's flow in t/h and gives a temperature in °F."""
    write_tiny(tmp_path / "tiny.fmu", u='unit="t/h"', y='unit="Fahrenheit"', bias='unit="Fahrenheit"')
    text = """bias = "0 degC"
        gain = 10
        [components.pump]
        type = "Pump"
        m_flow_nominal = "1800 kg/h"
        [components.second]
        type = "Pump"
        [connections]
        theirs.u = "pump.outlet.m_flow"
        second.inlet.forward.T = "theirs.y"
        """
    result = simulate(write("s.toml", ALONE + text))
    row = result.timeseries.iloc[-1]
    assert row["theirs.integral"] == pytest.approx(1.8 * 7200)
    assert row["theirs.y (degC)"] == pytest.approx(10.0)  # 32 + 10 × 1.8 = 50 °F
    assert row["second.outlet.forward.T (degC)"] == pytest.approx(10.0)
    result.write(tmp_path / "out")
    assert ">Tiny<" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("unit", "factor", "offset"), [("Fahrenheit", 1.8, 32), ("degC", 1, 0), ("K", 1, 273.15)]
)
def test_the_weather_feeds_an_input_in_any_unit(tmp_path, write, unit, factor, offset):
    write_tiny(tmp_path / "tiny.fmu", u=f'unit="{unit}"')
    row = last_row(write("s.toml", ALONE + '[connections]\ntheirs.u = "weather.T_air"'), weather="greensboro")
    assert row["theirs.y"] == pytest.approx(factor * row["weather.T_air (degC)"] + offset)


def test_a_temperature_difference_takes_no_offset(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", bias='unit="Fahrenheit" relativeQuantity="true"')
    assert last_row(write("s.toml", ALONE + 'bias = "5 K"'))["theirs.y"] == pytest.approx(9.0)


def test_units_known_only_by_name_are_converted_too(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", y='unit="bar"', bias='unit="bar"', u='unit="kPa"')
    text = 'bias = "2 bar"\n[components.next]\ntype = "tiny.fmu"\n[connections]\nnext.u = "theirs.y"'
    assert last_row(write("s.toml", ALONE + text))["next.integral"] == pytest.approx(200 * 7200)


@pytest.mark.parametrize(
    ("unit", "words"), [("kW", "'W' does not convert to K"), ("zorks", "'zorks' is not known")]
)
def test_a_unit_that_does_not_convert_is_refused(tmp_path, write, unit, words):
    write_tiny(tmp_path / "tiny.fmu", y=f'unit="{unit}"')
    text = '[components.pump]\ntype = "Pump"\n[connections]\npump.inlet.forward.T = "theirs.y"'
    with pytest.raises(InputError, match=f"s.toml, line 8.*theirs.y cannot feed.*{words}"):
        load_scenario(write("s.toml", ALONE + text))


@pytest.mark.parametrize(
    ("name", "base", "expected"),
    [
        ("rpm", {"rad": "1", "s": "-1", "factor": "0.1"}, "rad/s"),
        ("Hz", {"s": "-1"}, "1/s"),
        ("%", {"factor": "0.01"}, "1"),
        ("V", {"kg": "1", "m": "2", "s": "-3", "A": "-1"}, "kg.m2/(s3.A)"),
        ("kWh", {"kg": "1", "m": "2", "s": "-2", "factor": "3.6e6"}, "J"),
    ],
)
def test_a_defined_unit_has_an_si_form(name, base, expected):
    assert si_form(name, base) == (expected, (float(base.get("factor", 1)), 0.0))


@pytest.mark.parametrize(
    ("name", "base", "unit", "given", "expected"),
    [
        ("degC", {"K": 1}, "K", 100, 373.15),
        ("°C", {"K": 1, "offset": -273.15}, "K", 100, 373.15),  # as a display unit is defined
        ("degF", {"cd": 1, "factor": 5 / 9}, "K", 212, 373.15),
        ("W/degF", {"kg": 1, "m": 2, "s": -3, "cd": -1, "factor": 1.8}, "W/K", 10, 18),
        ("degC/s", {"K": 1, "s": -1}, "K/s", 2, 2),
        ("rad/s", {"s": -1}, "rad/s", 2, 2),
        ("deg", {"factor": math.pi / 180}, "rad", 180, math.pi),
        ("bar", {"kg": 1, "m": -1, "s": -2}, "Pa", 2, 2e5),
        ("l/min", {"m": 3, "s": -1}, "m3/s", 60, 1e-3),
    ],
)
def test_what_a_definition_leaves_out_is_taken_from_the_name(name, base, unit, given, expected):
    found, scale = si_form(name, base)
    assert (found, scale.of(given)) == (unit, pytest.approx(expected))


def test_a_difference_takes_no_offset_from_a_unit_that_is_only_named(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", bias='unit="degF" relativeQuantity="true"')
    assert last_row(write("s.toml", ALONE + 'bias = "5 K"'))["theirs.y"] == pytest.approx(9.0)


def test_a_temperature_that_feeds_a_difference_is_a_warning(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", y='unit="degC"', u='unit="K" relativeQuantity="true"')
    text = '[components.next]\ntype = "tiny.fmu"\n[connections]\nnext.u = "theirs.y"'
    with pytest.warns(UserWarning, match=r"theirs\.y is a temperature in degC.*the difference next\.u"):
        simulate(write("s.toml", ALONE + text))


def test_strings_integers_and_booleans_are_set(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu")
    row = last_row(write("s.toml", ALONE + 'label = "table.txt"\nn_in = 5\nb_in = true'))
    assert (row["theirs.letters"], row["theirs.n_out"], row["theirs.b_out"]) == (9, 4, 0)
    with pytest.raises(InputError, match="3 is not text"):
        load_scenario(write("s.toml", ALONE + "label = 3"))


def test_an_fmu_that_allows_one_instance_is_loaded_from_a_copy_for_each(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", abilities='canBeInstantiatedOnlyOncePerProcess="true"')
    parts = load_scenario(write("s.toml", ALONE + '[components.other]\ntype = "tiny.fmu"')).components
    assert parts["theirs"].definition.folder != parts["other"].definition.folder


def test_a_built_fmu_stands_in_for_its_component(tmp_path, write):
    assert main(["build", "Collector", "--out", str(tmp_path)]) == 0
    text = scenario_path("pumped-dhw").read_text(encoding="utf-8").replace('"Collector"', '"Collector.fmu"')
    assert simulate(write("s.toml", text), days=3).summary == simulate("pumped-dhw", days=3).summary


def edited(old, new):
    return lambda files: zipped(files | {XML: files[XML].replace(old, new)})


def with_entry(name):
    return lambda files: zipped(files | {name: b"x"})


def moved_binary(files):
    return zipped({XML: files[XML], "binaries/win32/Tiny.dll": b""})


def flipped_byte(files):
    packed = bytearray(zipped(files))
    packed[200] ^= 0xFF
    return bytes(packed)


REFUSALS = {
    "not a zip": (lambda files: b"hello", "is damaged or is not a zip archive"),
    "empty": (lambda files: b"", "is damaged or is not a zip archive"),
    "cut short": (lambda files: zipped(files)[:-40], "is damaged"),
    "a flipped byte": (flipped_byte, "is damaged"),
    "a file as a folder": (with_entry(f"{XML}/inner"), "is damaged"),
    "no description": (lambda files: zipped({BINARY: files[BINARY]}), "holds no modelDescription.xml"),
    "broken XML": (edited(b"</ModelVariables>", b""), "is not valid XML"),
    "entities": (edited(b"<fmiModelD", b'<!DOCTYPE x [<!ENTITY e "e">]><fmiModelD'), "document type"),
    "a bad number": (edited(b'start="1e30"', b'start="many"'), "modelDescription.xml is not valid"),
    "a path as identifier": (edited(b'Identifier="Tiny"', b'Identifier="../Tiny"'), "model identifier"),
    "FMI 1": (edited(b'fmiVersion="2.0"', b'fmiVersion="1.0"'), "has the FMI version 1.0"),
    "FMI 3": (edited(b'fmiVersion="2.0"', b'fmiVersion="3.0"'), "has the FMI version 3.0"),
    "Model Exchange": (edited(b"<CoSimulation", b"<ModelExchange"), "does not offer co-simulation"),
    "no binary": (moved_binary, f"has no binary for {TARGET.name} .*only for win32"),
    "parent": (with_entry("resources/../../escaped"), "escapes its folder"),
    "backslashes": (with_entry("..\\escaped"), "escapes its folder"),
    "absolute": (with_entry("/escaped"), "escapes its folder"),
    "drive": (with_entry("C:/escaped"), "escapes its folder"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_an_unfit_archive_gets_one_clear_refusal(case, tmp_path, write, capsys, monkeypatch):
    make, words = REFUSALS[case]
    (tmp_path / "tiny.fmu").write_bytes(make(tiny_files()))
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path / "deep" / "cache"))
    assert main(["run", str(write("s.toml", ALONE)), "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert re.fullmatch(
        rf"error: .*s\.toml, line 4, components\.theirs\.type: .*tiny\.fmu.*{words}.*\n", message
    )
    assert not list(tmp_path.rglob("escaped"))


def test_a_missing_file_is_refused(write):
    with pytest.raises(InputError, match=r"tiny\.fmu: cannot be read"):
        load_scenario(write("s.toml", ALONE))


@pytest.mark.parametrize(
    ("limit", "words"), [("LARGEST_ARCHIVE", "unpacks to 3 MB"), ("MOST_ENTRIES", "3 entries")]
)
def test_an_oversized_archive_is_refused_before_it_is_unpacked(tmp_path, write, monkeypatch, limit, words):
    (tmp_path / "tiny.fmu").write_bytes(zipped(tiny_files() | {"resources/zeros": bytes(3_000_000)}))
    monkeypatch.setattr(archives, limit, {"LARGEST_ARCHIVE": 2_000_000, "MOST_ENTRIES": 2}[limit])
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path / "cache"))
    with pytest.raises(InputError, match=words):
        load_scenario(write("s.toml", ALONE))
    assert not list(cache_folder().rglob("zeros"))


def test_a_link_in_an_archive_becomes_a_plain_file(tmp_path):
    with zipfile.ZipFile(write_tiny(tmp_path / "tiny.fmu"), "a") as archive:
        entry = zipfile.ZipInfo("resources/link")
        entry.create_system, entry.external_attr = 3, 0o120777 << 16
        archive.writestr(entry, str(tmp_path))
    link = archives.import_fmu(tmp_path / "tiny.fmu", "theirs").folder / "resources" / "link"
    assert link.is_file() and not link.is_symlink()


def test_a_binary_that_does_not_load_is_named(tmp_path, write):
    (tmp_path / "tiny.fmu").write_bytes(zipped(tiny_files() | {BINARY: b"no code"}))
    before = Path.cwd()
    with pytest.raises(SimulationError, match=r"components\.theirs: the FMU does not load"):
        simulate(write("s.toml", ALONE))
    assert Path.cwd() == before


def misdeclared(path, name, declared):
    files = tiny_files()
    xml, count = re.subn(
        rf'(name="{name}" valueReference="\d+") causality="\w+" variability="\w+"',
        rf"\1 {declared}",
        files[XML].decode(),
    )
    assert count == 1
    path.write_bytes(zipped(files | {XML: xml.encode()}))


@pytest.mark.parametrize(
    ("declared", "word"),
    [
        ('variability="constant"', "constant"),
        ('variability="constant" initial="exact"', "constant"),
        ("", "continuous"),
    ],
)
def test_a_parameter_with_a_forbidden_variability_runs_with_a_warning(tmp_path, write, declared, word):
    misdeclared(tmp_path / "tiny.fmu", "gain", f'causality="parameter" {declared}')
    with pytest.warns(UserWarning, match=f"theirs: its parameter gain has the variability {word}"):
        result = simulate(write("s.toml", ALONE + "u = 2\ngain = 3"))
    assert result.timeseries.iloc[-1]["theirs.y"] == 6
    assert any("gain" in warning for warning in result.summary["warnings"])


def test_a_constant_that_ignores_its_value_is_refused(tmp_path, write, monkeypatch):
    misdeclared(tmp_path / "tiny.fmu", "gain", 'causality="parameter" variability="constant"')
    monkeypatch.setattr(Instance, "set", lambda self, values: None)
    with pytest.raises(InputError, match="holds gain constant at 1, whatever it is set to"):
        simulate(write("s.toml", ALONE + "gain = 3"))
