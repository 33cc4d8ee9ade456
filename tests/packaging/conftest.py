import os
import shutil
from pathlib import Path

import pytest
from c_host import Machine, found

from solarfmu.packaging.platforms import TARGETS, host_target

ARM_LIBRARIES = Path("/usr/aarch64-linux-gnu")  # Debian's libc6-arm64-cross


def require(present, what):
    """CI may not pass by skipping a platform."""
    if not present or host_target().name != "linux64":
        (pytest.fail if os.environ.get("SOLARFMU_REQUIRE_EMULATORS") else pytest.skip)(f"it needs {what}")


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    wine, prefix = found("wine", "wine64", "/usr/lib/wine/wine64"), tmp_path_factory.mktemp("wine")
    require(wine, "Wine on x86-64 Linux")
    # The overrides keep Wine from offering to install .NET and a browser, and from writing menu entries.
    settings = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=", "DISPLAY": ""}
    yield Machine(
        TARGETS["win64"], (wine,), settings | {"LC_ALL": "C.UTF-8", "WINEPREFIX": str(prefix)}, "Z:"
    )
    shutil.rmtree(prefix / "drive_c", ignore_errors=True)  # it is large


@pytest.fixture(scope="session")
def arm():
    qemu = found("qemu-aarch64", "qemu-aarch64-static")
    require(qemu and ARM_LIBRARIES.is_dir(), "qemu-user and libc6-arm64-cross on x86-64 Linux")
    return Machine(TARGETS["aarch64-linux"], (qemu, "-L", ARM_LIBRARIES))


@pytest.fixture(params=[pytest.param(name, marks=pytest.mark.slow) for name in ("windows", "arm")])
def emulated(request):
    return request.getfixturevalue(request.param)
