"""What came after the first release: each later one's interface, procedures, ratings and Modelica plant.

test_stored_files.py opens their other files. plant.json holds what Plant.mo gave at its release.
"""

import json
import shutil
from pathlib import Path

import pytest
from openmodelica import Plant, needs_omc
from released.interface import python_facts
from released.listing import KINDS
from released.test_interface import broken
from released.test_stored_files import assert_holds, read_json

import solarfmu

pytestmark = pytest.mark.parametrize(
    "release",
    sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json")),
    ids=lambda p: p.name,
)


@pytest.mark.parametrize("kind", KINDS)
def test_its_interface_is_kept(release, kind):
    listed = read_json(release / "interface.json")[kind]
    today = {name: python_facts(name) for name in listed} if kind == "python" else KINDS[kind]()
    assert listed and [subject for subject in listed if subject not in today] == []
    assert [f"{s} {fault}" for s, facts in listed.items() for fault in broken(facts, today[s])] == []


def assert_rates_as(rating, stored, folder):
    rating.write(folder)
    new, old = read_json(folder / "rating.json"), read_json(stored)
    assert old.keys() <= new.keys()
    assert_holds(new, {key: old[key] for key in ("format", "title", "rows")})


def test_a_procedure_gives_its_rating(release, tmp_path):
    rating = solarfmu.rate("pumped-dhw", release / "procedure.toml", jobs=1)
    assert_rates_as(rating, release / "rating.json", tmp_path)


def test_a_collector_gets_its_rating(release, tmp_path):
    rating = solarfmu.rate_collector(release / "collector.toml", ["miami"], samples=0)
    assert_rates_as(rating, release / "collector-rating.json", tmp_path)


def test_its_modelica_package_is_recognised_and_replaced(release, tmp_path):
    shutil.copytree(release / "Resources", tmp_path / "SolarFMU" / "Resources")
    earlier = tmp_path / "SolarFMU" / "Stores" / "PlugFlowStore.mo"
    earlier.parent.mkdir()
    earlier.write_text("of the release")
    assert (solarfmu.modelica_package(tmp_path, ["Pump"]) / "package.mo").exists() and not earlier.exists()


@needs_omc
def test_its_modelica_plant_gives_its_results(release, tmp_path):
    """How the models are sampled may change, which moves two days' energies by less than 1 %."""
    package = solarfmu.modelica_package(
        tmp_path, [shutil.copy(release / "collector.toml", tmp_path / "fitted.toml")]
    )
    plant = Plant(tmp_path, "Plant", (release / "Plant.mo").read_text(), f'loadFile("{package}/package.mo");')
    result, stored = plant.run(2 * 86400, 3600), json.loads((release / "plant.json").read_bytes())
    assert plant.warnings == []
    assert {name: result[name][-1] for name in stored} == pytest.approx(stored, rel=0.01)
