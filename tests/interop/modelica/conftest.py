from pathlib import Path

import pytest
from openmodelica import Plant

from solarfmu.cli import main


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    """The package with all bundled components, in a folder whose name needs care."""
    folder = tmp_path_factory.mktemp("modelica") / "mes modèles"
    assert main(["modelica", "--out", str(folder)]) == 0
    return folder / "SolarFMU"


@pytest.fixture
def plant(package, tmp_path):
    """Compiles a model, which may use the package and the boundaries of Bench.mo."""

    def plant(name, text="", before="", package=package):
        loaded = f'loadFile("{package}/package.mo"); loadFile("{Path(__file__).with_name("Bench.mo")}");'
        return Plant(tmp_path, name, text, loaded + before)

    return plant
