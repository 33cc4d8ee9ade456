"""What travels with an FMU (FMI 2.0.5, section 2.3)."""

import io
import posixpath
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path
from urllib.parse import unquote

import pytest
from lxml import html
from rig import COMPONENTS, SAMPLE, Rig, folder_of
from subsets import slow_except
from tiny import write_tiny

from solarfmu import SimulationError
from solarfmu.export import build, export, modelica_package
from solarfmu.packaging.build import files_in
from solarfmu.packaging.catalog import find_component
from solarfmu.packaging.documentation.licences import licence_files

INDEX, NEEDS = "documentation/index.html", "documentation/externalDependencies.txt"
LICENCE = (Path(__file__).parents[2] / "LICENSE").read_text(encoding="utf-8")
OWN = '''from solarfmu.component import Component, output
{imports}

class Own(Component):
    """A <b>bold</b> claim & <script>alert(1)</script>."""

    x = output(0.0, "1", "Less <img src=x> than `y`")

    def step(self, time, dt):
        pass
'''


def unzipped(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def checked_page(files):
    """The entry page, once its links and the licences are found to be whole."""
    page = html.fromstring(files[INDEX].decode())
    links = [posixpath.normpath(f"documentation/{unquote(link)}") for link in page.xpath("//a/@href")]
    assert "documentation/licenses/license.txt" in links and set(links) <= files.keys()
    licences = {p.rpartition("/")[2]: files[p].decode() for p in files if p.startswith("documentation/lic")}
    entry = licences.pop("license.txt")
    assert all(name in entry and "copyright" in text.lower() for name, text in licences.items())
    assert licences["solarfmu.txt"] == LICENCE and "MODELISAR" in licences["fmi.txt"]
    return page


@pytest.mark.parametrize("name", slow_except(COMPONENTS, *SAMPLE))
def test_each_fmu_has_its_page_and_licences_and_a_python_fmu_needs_only_python(name):
    native, python = (files_in(folder_of(name, runtime)) for runtime in ("native", "python"))
    page = checked_page(native)
    assert page.findtext(".//h1") == name and "sample_period" in page.xpath("//td/code/text()")
    assert (
        NEEDS not in native and b"CPython 3.11 or later" in python[NEEDS] and b"module" not in python[NEEDS]
    )
    assert python[NEEDS].decode().strip() in checked_page(python).text_content()


def test_a_python_fmu_names_the_packages_that_its_physics_imports(write, monkeypatch, tmp_path):
    write("helper_of_mine.py", "")
    monkeypatch.syspath_prepend(tmp_path)
    imports = "import math, scipy.special, helper_of_mine\nfrom dateutil import tz"
    own = find_component(str(write("own.py", OWN.format(imports=imports))))
    needs = files_in(folder_of(own, "python"))[NEEDS].decode()
    for package in ("scipy", "python-dateutil"):
        assert f"pip install {package}=={version(package)}" in needs
    assert "module helper_of_mine" in needs and "math" not in needs

    monkeypatch.undo()
    monkeypatch.delitem(sys.modules, "helper_of_mine")
    with pytest.raises(SimulationError, match=r"No module named 'helper_of_mine'.*externalDependencies"):
        Rig(own, runtime="python")


def test_a_users_text_stays_text(write):
    own = find_component(str(write("own.py", OWN.format(imports=""))))
    page = checked_page(files_in(folder_of(own, "python")))
    assert not page.xpath("//b|//script|//img")
    assert "<script>alert(1)</script>" in page.text_content() and "<img src=x>" in page.text_content()


def test_a_system_fmu_and_each_fmu_of_an_ssp(write, tmp_path):
    write_tiny(tmp_path / "tiny.fmu")
    text = 'format = 1\nextends = "pumped-dhw"\ntitle = "<i>Mine</i>"\ncomponents.theirs.type = "tiny.fmu"\n'
    scenario, short = write("s.toml", text), {"simulation.days": 1}
    page = checked_page(unzipped(export(scenario, tmp_path / "s.fmu", short)[0]))
    assert "<i>Mine</i>" in page.text_content() and "store.volume" in page.xpath("//td/code/text()")
    assert {"store.hx[1].UA", "store.sensor[1..2].T"} <= {*page.xpath("//td/code/text()")}
    assert "Pump" in page.xpath("//li/a/text()") and page.xpath("//li/text()") == ["Tiny"]

    package = unzipped(export("pumped-dhw", tmp_path / "s.ssp", short)[0])
    pages = [checked_page(unzipped(io.BytesIO(package[p]))) for p in package if p.endswith(".fmu")]
    assert {"TimeSeries", "Pump"} <= {page.findtext(".//h1") for page in pages}
    inside = checked_page(unzipped(export("pumped-dhw", tmp_path / "s.fmu", short, weather_inside=True)[0]))
    for holder in (inside, *(page for page in pages if page.findtext(".//h1") == "TimeSeries")):
        assert "723170TYA.CSV, for a run from 0 s to 86400 s" in holder.text_content()


def test_a_fitted_components_datasheet_leads_on_to_its_variables(write, tmp_path):
    build(write("mine.toml", 'format = 1\n[component]\ntype = "Pump"\nP_nominal = 12.345\n'), tmp_path)
    files = unzipped(tmp_path / "Mine.fmu")
    assert "variables.html" in checked_page(files).xpath("//a/@href")
    assert b"12.345" in files["documentation/variables.html"]
    assert not html.fromstring((tmp_path / "Mine.html").read_bytes()).xpath("//a")


def test_the_modelica_package_has_the_licences_of_its_binaries(tmp_path):
    folder = modelica_package(tmp_path, ["Pump"]) / "Resources" / "Licenses"
    assert (folder / "solarfmu.txt").read_text(encoding="utf-8") == LICENCE


def test_the_metadata_that_pip_leaves_in_a_clone_does_not_hide_the_licence(tmp_path, monkeypatch):
    (tmp_path / "solarfmu.egg-info").mkdir()
    (tmp_path / "solarfmu.egg-info" / "PKG-INFO").write_text("Name: solarfmu\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert licence_files.__wrapped__()["solarfmu.txt"].decode() == LICENCE
