import pytest
from tiny import write_tiny

from solarfmu.master.archives import import_fmu
from solarfmu.master.system import FmuComponent


@pytest.fixture
def member(tmp_path):
    def member(name, fmu=None, **values):
        path = write_tiny(tmp_path / f"{name}.fmu", **(fmu or {}))
        return FmuComponent(name, import_fmu(path, name).folder, values)

    return member
