"""Files as a release took or wrote them still open whole. They are never edited: a new format gets a folder.

summary.json, sweep/ and SystemStructure.ssd were made of system.toml, verified.json of logger.toml and
collector.toml, and extra/ is that of a pump's FMU. Binaries are not kept, so today's stand in for them.
"""

import csv
import hashlib
import json
import tomllib
import zipfile
from pathlib import Path

import pytest

from solarfmu import simulate
from solarfmu.cli import main
from solarfmu.export import export
from solarfmu.lab.component_file import read_component_file
from solarfmu.packaging.build import zipped
from solarfmu.sweeps import sweep
from solarfmu.sweeps.outcome import Finished

pytestmark = pytest.mark.parametrize(
    "release", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda folder: folder.name
)


def assert_holds(new, old, where=""):
    """All of `old` is in `new`, but for the version. Numbers may differ by what a solver leaves open."""
    if isinstance(old, dict):
        for key in old.keys() - {"solarfmu"}:
            assert_holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, where)
    else:
        assert new == (pytest.approx(old, rel=1e-5, abs=1e-6) if isinstance(old, float) else old), where


def read_json(path):
    return json.loads(path.read_bytes())


def unzipped(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_scenario_gives_its_summary(release):
    assert_holds(simulate(release / "system.toml").summary, read_json(release / "summary.json"))


@pytest.mark.parametrize("name", ["collector.toml", "store.toml"])
def test_a_component_file_loses_nothing_and_stays_verified(release, name):
    file = read_component_file(release / name)
    assert_holds(tomllib.loads(file.text()), tomllib.loads((release / name).read_text(encoding="utf-8")))
    assert file.verification.passed and not file.edited


def test_a_test_description_gives_its_verification(release, tmp_path, capsys):
    files = [str(release / name) for name in ("logger.toml", "collector.toml")]
    main(["verify", *files, "--json", "--out", str(tmp_path / "page.html")])
    assert_holds(json.loads(capsys.readouterr().out), read_json(release / "verified.json"))


def test_a_sweeps_cases_open_and_its_files_keep_their_form(release, tmp_path):
    stored = release / "sweep"
    cases = list((stored / "cases").iterdir())
    assert [Finished(stored).get(path.stem).summary for path in cases] == [
        read_json(path)["summary"] for path in cases
    ]
    sweep(release / "system.toml", {"store.volume": ["200L", "400L"]}, jobs=1, out=tmp_path)
    assert_holds(read_json(tmp_path / "sweep.json"), read_json(stored / "sweep.json"))
    new, old = (next(csv.reader((f / "sweep.csv").read_text().splitlines())) for f in (tmp_path, stored))
    assert [name for name in new if name in old] == old and len(cases) == 2


def test_an_ssp_gives_the_energies_of_its_scenario(release, tmp_path):
    (path,) = export(release / "system.toml", tmp_path / "s.ssp")
    name = "SystemStructure.ssd"
    path.write_bytes(zipped(unzipped(path) | {name: (release / name).read_bytes()}))
    summary, stored = simulate(path).summary, read_json(release / "summary.json")
    assert_holds(summary, {key: stored[key] for key in ("scenario", "step_s", "days", "energy_kWh")})


def test_an_fmus_manifest_and_reference_run_are_checked(release, tmp_path):
    component, fmu = release / "extra/solarfmu/component.toml", tmp_path / "Component.fmu"
    assert main(["build", str(component), "--out", str(tmp_path)]) == 0
    stored = {path.relative_to(release).as_posix(): path.read_bytes() for path in component.parent.iterdir()}
    manifest = json.loads(stored.pop("extra/solarfmu/manifest.json"))
    built = {name: content for name, content in unzipped(fmu).items() if not name.startswith("extra/")}
    manifest["sha256"] = {name: manifest["sha256"][name] for name in stored} | {
        name: hashlib.sha256(content).hexdigest() for name, content in built.items()
    }
    fmu.write_bytes(zipped(built | stored | {"extra/solarfmu/manifest.json": json.dumps(manifest).encode()}))
    assert main(["check", str(fmu)]) == 0
