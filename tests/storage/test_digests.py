"""A digest covers all the source that a result depends on, and no more."""

import shutil
import subprocess
import sys
from importlib.metadata import version

from solarfmu.packaging.catalog import bundled_components, find_component
from solarfmu.packaging.sources import sources_of
from solarfmu.storage.digests import bundled_file, digest, imported_files, imports_of, library_versions


def test_line_ends_do_not_count_but_the_division_into_items_does(tmp_path):
    (tmp_path / "a").write_bytes(b"x = 1\r\n")
    assert digest(tmp_path / "a") == digest("x = 1\n") != digest("x = ", "1\n")


def test_the_quick_scan_of_bundled_files_finds_what_a_full_parse_does():
    sources = imported_files("solarfmu", *(kind.__module__ for kind in bundled_components().values()))
    assert len(sources) > 250
    for name, path in sources.items():
        as_a_users = imports_of(name.replace("solarfmu", "other"), path)
        parsed = {found.replace("other", "solarfmu") for found in as_a_users}
        assert set(imports_of(name, path)) == parsed, name


def test_libraries_are_found_also_where_they_are_imported_late():
    assert version("pint") in library_versions("solarfmu.core.conversion").split()
    assert library_versions("solarfmu.models.hydraulics.pipe") == ""


def test_a_components_files_are_its_own_and_the_physics_that_it_imports(write):
    path = write("mine.py", "from solarfmu.models.hot_water_load import *\nclass Mine(HotWaterLoad): pass\n")
    bundled, mine = sources_of(find_component("HotWaterLoad")), sources_of(find_component(str(path)))
    assert (bundled.own, list(mine.own.values())) == ({}, [path.resolve()])
    assert mine.bundled == bundled.bundled and "solarfmu.models.physics.calendar" in mine.bundled
    assert not any(name.startswith("solarfmu.models.stores") for name in mine.bundled)


def test_an_edit_changes_the_digests_of_the_modules_that_depend_on_it(tmp_path):
    for package in ("solarfmu", "solarfmu.models"):
        shutil.copytree(
            bundled_file(package).parent, tmp_path.joinpath(*package.split(".")), dirs_exist_ok=True
        )
    code = "from solarfmu.storage.digests import source_digest as d\n"
    code += "print(d('solarfmu.weather.readers'), d('solarfmu.packaging.build'))"

    def digests_after_editing(file):
        with (tmp_path / "solarfmu" / file).open("a") as source:
            source.write("\n")
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split()

    first = digests_after_editing("__main__.py")
    assert digests_after_editing("rating/heater.py") == first
    second = digests_after_editing("weather/formats/epw.py")
    assert second[0] != first[0] and second[1] == first[1]
    third = digests_after_editing("packaging/c/model.h")
    assert third[0] == second[0] and third[1] != second[1]
