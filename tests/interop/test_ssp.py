"""SSP packages: written, validated, run by the master, and read from other tools."""

import json
import zipfile

import pytest
from fmpy.validation import validate_fmu
from lxml import etree
from tiny import tiny_files, write_tiny

from solarfmu import InputError, simulate
from solarfmu.cli import main
from solarfmu.export import export
from solarfmu.interop.ssp.structure import NAMESPACES, STRUCTURE
from solarfmu.packaging.build import zipped
from solarfmu.simulation.loading import load_scenario
from solarfmu.storage.files import package_folder


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    path = tmp_path_factory.mktemp("ssp") / "chauffe-eau à pompe.ssp"
    assert main(["export", "pumped-dhw", "--out", str(path)]) == 0
    return path


def assert_valid(path):
    def schema(name):
        return etree.XMLSchema(file=package_folder("fmpy") / "ssp" / "schema" / f"SystemStructure{name}.xsd")

    with zipfile.ZipFile(path) as archive:
        root = etree.fromstring(archive.read(STRUCTURE))
        sources = {component.get("source") for component in root.iterfind(".//ssd:Component", NAMESPACES)}
        assert set(archive.namelist()) == {STRUCTURE, *sources}
    schema("Description").assertValid(root)
    sets = root.findall(".//ssv:ParameterSet", NAMESPACES)
    assert {values.get("name") for values in sets} == {"initialValues"}  # Ecos applies the sets of one name
    for values in sets:
        schema("ParameterValues").assertValid(values)
    defined = {unit.get("name") for unit in root.iterfind("ssd:Units/ssc:Unit", NAMESPACES)}
    assert set(root.xpath("//@unit")) <= defined


def test_it_validates_against_the_schemas_and_so_does_its_time_series_fmu(package, tmp_path):
    assert_valid(package)
    with zipfile.ZipFile(package) as archive:
        assert validate_fmu(archive.extract("resources/TimeSeries.fmu", tmp_path)) == []


def test_running_it_gives_the_scenarios_year(package, tmp_path):
    assert main(["run", str(package), "--out", str(tmp_path)]) == 0
    summary, expected = json.loads((tmp_path / "summary.json").read_text()), simulate("pumped-dhw").summary
    for key in ("energy_kWh", "irradiation_kWh_m2", "solar_fraction"):
        assert summary[key] == pytest.approx(expected[key], rel=1e-6, abs=1e-9)
    for key in ("scenario", "steps", "step_s", "unconverged_steps"):
        assert summary[key] == expected[key]
    assert "solar (glycol)" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_it_keeps_a_fixed_step(tmp_path):
    settings = {"simulation.step": "1 h", "simulation.days": 3, "simulation.fixed_step": True}
    (path,) = export("pumped-dhw", tmp_path / "s.ssp", overrides=settings)
    assert simulate(path).summary["pieces"] == 72


def test_it_takes_overrides(package):
    overrides = {
        "store.volume": "150 L",
        "load.weekday": [2.0] * 7,
        "collector.optics": "none",
        "simulation.start_day": 200,
    }
    ours, expected = (
        simulate(name, step="10 min", days=2, overrides=overrides) for name in (package, "pumped-dhw")
    )
    assert ours.summary["energy_kWh"] == pytest.approx(expected.summary["energy_kWh"], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"weather": "miami"}, "holds its weather already"),
        ({"runtime": "python"}, "built already"),
        ({"overrides": {"collector.tilt": "10 deg"}}, "holds the irradiance on this plane"),
        ({"overrides": {"pump.signal": 1}}, "fed by controller.signal"),
        ({"overrides": {"stor.volume": 1}}, "Did you mean 'store'"),
    ],
)
def test_what_it_cannot_change_is_refused(package, arguments, words):
    with pytest.raises(InputError, match=words):
        simulate(package, **arguments)


@pytest.mark.parametrize("name", ["sam-reference", "evacuated-tube", "off-peak"])
def test_other_scenarios_come_back_the_same(name, tmp_path):
    days = {"simulation.start_day": 150, "simulation.days": 2}
    path = export(name, tmp_path / "x.ssp", days)[0]
    assert_valid(path)
    ours, expected = simulate(path), simulate(name, overrides=days)
    assert ours.recording.times.tolist() == expected.recording.times.tolist()
    assert ours.summary["energy_kWh"] == pytest.approx(expected.summary["energy_kWh"], rel=1e-6, abs=1e-9)


def test_another_tools_fmu_keeps_its_units_and_strings(tmp_path, write):
    write_tiny(tmp_path / "tiny.fmu", u='unit="t/h"', y='unit="Fahrenheit"', bias='unit="Fahrenheit"')
    text = """format = 1
        simulation = { step = "1 h", duration = "2 h" }
        components.pump = { type = "Pump", m_flow_nominal = "1800 kg/h" }
        components.theirs = { type = "tiny.fmu", bias = "0 degC", gain = 10, label = "<a&b>" }
        connections.theirs.u = "pump.outlet.m_flow"
        """
    path = export(write("s.toml", text), tmp_path / "x.ssp")[0]
    assert_valid(path)
    row = simulate(path).timeseries.iloc[-1]
    assert (row["theirs.y (degC)"], row["theirs.letters"]) == pytest.approx((10.0, 5))  # 32 + 10 × 1.8 °F


SSD = "application/x-ssp-definition"
PREFIXES = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
FOREIGN = f"""<ssd:SystemStructureDescription {PREFIXES} version="1.0" name="theirs">
<ssd:System name="root">
  <ssd:ParameterBindings><ssd:ParameterBinding source="resources/values.ssv"/></ssd:ParameterBindings>
  <ssd:Elements>
    <ssd:Component name="first one" source="resources/my%20tiny.fmu"/>
    <ssd:Component name="b" source="resources/my%20tiny.fmu">
      <ssd:Connectors>
        <ssd:Connector name="u" kind="input"><ssc:Real unit="mK"/></ssd:Connector>
      </ssd:Connectors>
    </ssd:Component>
  </ssd:Elements>
  <ssd:Connections>
    <ssd:Connection startElement="b" startConnector="u" endElement="first one" endConnector="y">
      <ssc:LinearTransformation factor="2" offset="1"/>
    </ssd:Connection>
    <ssd:Connection startElement="b" startConnector="y" endConnector="result"/>
  </ssd:Connections>
</ssd:System>
<ssd:Units><ssc:Unit name="mK"><ssc:BaseUnit K="1" factor="0.001"/></ssc:Unit></ssd:Units>
<ssd:DefaultExperiment startTime="30" stopTime="630"/>
</ssd:SystemStructureDescription>"""
VALUES = f"""<ssv:ParameterSet {PREFIXES} version="1.0" name="values"><ssv:Parameters>
<ssv:Parameter name="first one.bias"><ssv:Real value="26.85" unit="degC"/></ssv:Parameter>
</ssv:Parameters></ssv:ParameterSet>"""


def foreign(folder, old="", new=""):
    assert old in FOREIGN + VALUES
    files = {STRUCTURE: FOREIGN, "resources/values.ssv": VALUES}
    files = {name: text.replace(old, new).encode() for name, text in files.items()}
    files["resources/my tiny.fmu"] = zipped(tiny_files(y='unit="K"', bias='unit="K"'))
    (folder / "theirs.ssp").write_bytes(zipped(files))
    return folder / "theirs.ssp"


def test_a_package_from_another_tool_runs(tmp_path):
    with pytest.warns(UserWarning, match="it gives no step, so the run takes 300 s"):
        result = simulate(foreign(tmp_path))
    assert result.recording.times.tolist() == [30, 330, 630]
    assert result.timeseries["b.integral"].iloc[-1] == pytest.approx((2 * 300_000 + 1) * 600)
    result.write(tmp_path / "out")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('version="1.0" name="theirs"', 'version="Draft20171219"', "no system structure of SSP 1.0 or 2.0"),
        ('"b" source="resources/my%20tiny.fmu"', '"b"', "has no source"),
        ('"b" source="resources/my%20tiny.fmu"', '"b" type="text/csv" source="a.csv"', "only FMUs can run"),
        ('"b" source="resources/my%20tiny.fmu"', f'"b" type="{SSD}" source="{STRUCTURE}"', "holds itself"),
        ('startConnector="u"', 'startConnector="y"', "both ends give a value"),
        ('startConnector="u"', 'startConnector="gain"', "b.gain is a parameter"),
        ("</ssd:Elements>", "", "is not valid XML"),
        ('name="b"', 'name="first one"', "a name of its own"),
        ("resources/my%20tiny.fmu", "../tiny.fmu", "is not in the package"),
        ("resources/my%20tiny.fmu", "resources/values.ssv", "not a zip archive"),
        (' startConnector="u"', "", "lacks an attribute"),
        ('startConnector="u"', 'startConnector="uu"', "Did you mean 'u'"),
        ('startElement="b" startConnector="u"', 'startElement="c" startConnector="u"', "no component 'c'"),
        ('K="1" factor', 'm="1" factor', "does not convert"),
        ('factor="2"', 'factor="0"', "other than 0"),
        ('value="26.85"', 'value="warm"', "bad value"),
        ('stopTime="630"', 'stopTime="0"', "greater than 0"),
    ],
)
def test_a_package_that_cannot_run_gets_a_clear_refusal(tmp_path, old, new, words):
    with pytest.raises(InputError, match=rf"theirs\.ssp.*{words}"):
        load_scenario(foreign(tmp_path, old, new))
