"""A name from a user's file stays text in all that is written. An SSP allows any name for a component."""

import csv
import re
import zipfile
from xml.sax.saxutils import quoteattr

import fmpy
import lxml.html
import pytest

from solarfmu import simulate
from solarfmu.cli import main

NAME = '=1+1 </script><i>é & "q" */ \\ ??/ %s {{ 7 * 7 }}'


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Prüf stand")
    assert main(["export", "pumped-dhw", "--days", "1", "--out", str(folder / "plain.ssp")]) == 0
    with zipfile.ZipFile(folder / "plain.ssp") as plain, zipfile.ZipFile(folder / "named.ssp", "w") as named:
        for entry in plain.namelist():
            content = plain.read(entry)
            if entry.endswith(".ssd"):
                content = content.replace(b'"store"', quoteattr(NAME).encode())
            named.writestr(entry, content)
    return folder / "named.ssp"


def test_in_the_report_and_the_time_series(package, tmp_path):
    assert main(["run", str(package), "--out", str(tmp_path)]) == 0
    with (tmp_path / "timeseries.csv").open(encoding="utf-8", newline="") as file:
        assert f"'{NAME}.T[1] (degC)" in next(csv.reader(file))
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    page = lxml.html.fromstring(text, parser=lxml.html.HTMLParser(huge_tree=True))
    assert f"Stratification of {NAME}" in page.xpath("//h2/text()")
    assert page.xpath("//i") == []


def test_a_byte_of_a_file_name_that_is_not_utf_8(tmp_path):
    simulate("pumped-dhw", days=1, overrides={"title": "caf\udce9"}).write(tmp_path)
    assert "<h1>caf?</h1>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_in_the_xml_and_the_c_of_an_exported_system(package, tmp_path):
    path = str(tmp_path / "system.fmu")
    assert main(["export", str(package), "--out", path]) == 0
    names = [variable.name for variable in fmpy.read_model_description(path).modelVariables]
    assert any(re.fullmatch(r"\w+script\w+\.T\[1\]", name, re.ASCII) for name in names)
    assert fmpy.simulate_fmu(path, stop_time=600, output_interval=300)["time"][-1] == 600
