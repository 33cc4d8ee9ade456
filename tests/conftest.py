import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of reference data, which is not part of the project."""
    if not os.environ.get("SOLARFMU_DATA"):
        pytest.skip("SOLARFMU_DATA does not name the folder of reference data")
    return Path(os.environ["SOLARFMU_DATA"])


@pytest.fixture
def write(tmp_path):
    """Writes text to a file in the test's folder, and returns its path."""

    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
