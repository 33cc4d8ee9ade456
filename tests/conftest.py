import math
import os
import zlib
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

# The tests fill the cores, so the threads of numpy's linear algebra would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Marked here, since the files of a release are never edited.
SLOW_IN_RELEASES = {"test_its_modelica_plant_gives_its_results"}


def pytest_itemcollected(item):
    if getattr(item, "originalname", "") in SLOW_IN_RELEASES:
        item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def uncorrected_results(request, monkeypatch):
    """A release's results are compared under the formulas that it had. See test_corrected_results.py."""
    is_stored = request.path.name == "test_stored_files.py"
    if not is_stored or request.getfixturevalue("release").name != "0.1.0-ed7dba5":
        return
    from solarfmu.sweeps import pools, worker
    from solarfmu.weather import field, signals

    today, folder = field.CollectorField.shade, request.getfixturevalue("tmp_path_factory").mktemp("worker")

    def shade(self, light, sun, sunlit, rotation):
        """The horizon band counted as even sky, and all ground that no row covers as fully lit."""
        if self.rows == 1:
            return today(self, light, sun, sunlit, rotation)
        circumsolar = light.circumsolar * sunlit
        sky = circumsolar + (light.sky - light.circumsolar) * self.sky_share(rotation)
        covered = self.width * math.cos(self.plane.tilt) / self.pitch * (self.rows - 1) / self.rows
        ground = light.ground * (1 - covered)
        return replace(light, beam=light.beam * sunlit, sky=sky, circumsolar=circumsolar, ground=ground)

    def run_in_this_process(parcel, contents):
        for name in parcel.files:
            (folder / name).write_bytes(zlib.decompress(contents[name]))
        return worker._run(parcel, folder)

    monkeypatch.setattr(field.CollectorField, "shade", shade)
    monkeypatch.setattr(signals, "cached_value", lambda compute, *inputs: compute())
    monkeypatch.setattr(
        pools, "Workers", lambda: SimpleNamespace(run=run_in_this_process, close=lambda: None)
    )


@pytest.fixture(scope="session")
def data():
    """The folder of reference data, which is not part of the project."""
    if not os.environ.get("SOLARFMU_DATA"):
        pytest.skip("SOLARFMU_DATA does not name the folder of reference data")
    return Path(os.environ["SOLARFMU_DATA"])


@pytest.fixture(scope="module")
def shared_workers():
    """A module's ratings and sweeps share their worker processes, which take longer to start than to work."""
    from solarfmu.sweeps import pools

    workers = pools.Workers()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pools, "Workers", lambda: SimpleNamespace(run=workers.run, close=lambda: None))
        yield
    workers.close()


@pytest.fixture
def write(tmp_path):
    """Writes text to a file in the test's folder, and returns its path."""

    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
