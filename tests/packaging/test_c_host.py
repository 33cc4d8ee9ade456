"""Every native FMU, and a system FMU, in a host that has no Python: host.c."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from rig import COMPONENTS, Rig, ordinary_inputs

from solarfmu.export import export
from solarfmu.files import package_folder
from solarfmu.master.description import read_description
from solarfmu.packaging.build import build_all, fmu
from solarfmu.packaging.cache import build_key, cached
from solarfmu.packaging.toolchain import TARGETS, host_target

SOURCE = Path(__file__).with_name("host.c")
HERE, WINDOWS = host_target(), TARGETS["win64"]
STEPS = (1.0, 60.0, 3600.0, 17.3, 600.0, 3600.0, 3600.0, 900.0)
MORNING = 6 * 3600.0
SYSTEM = "a system"
TYPES = {"Real": 0, "Integer": 1, "Enumeration": 1, "Boolean": 2}

VALGRIND = shutil.which("valgrind")
WINE = shutil.which("wine") or shutil.which("wine64") or shutil.which("wine64", path="/usr/lib/wine")


def host_program(target):
    def make(out):
        flags = ["-target", target.zig, "-O2", "-s", f"-I{package_folder('fmpy') / 'c-code'}"]
        flags += ["-ldl", "-lpthread"] * (target.name == "linux64")
        subprocess.run(
            [sys.executable, "-m", "ziglang", "cc", SOURCE, *flags, "-o", out / "host.exe"], check=True
        )

    return cached(f"host-{target.name}-{build_key([SOURCE])}", make) / "host.exe"


def unpacked_fmus(target, folder):
    products = {name: fmu(component, platforms=[target.name]) for name, component in COMPONENTS.items()}
    build_all(products.values())
    system = folder / "chauffe-eau à 100% solaire"
    export("pumped-dhw", folder / "system.fmu", platforms=[target.name], weather_inside=True)
    with zipfile.ZipFile(folder / "system.fmu") as archive:
        archive.extractall(system)
    return {name: product.folder() for name, product in products.items()} | {SYSTEM: system}


def run_host(target, folder, launcher=(), threads=8, environment=None):
    """Each FMU's outputs after each step."""
    drive = "Z:" if target != HERE else ""  # where Wine shows the root folder
    fmus, lines = unpacked_fmus(target, folder), []
    for name, unpacked in fmus.items():
        description = read_description(unpacked)
        variables = description.variables
        rows = [{}] * len(STEPS) if name == SYSTEM else ordinary_inputs(name, 1)
        rows = [row for _, row in zip(STEPS, rows, strict=False)]
        inputs, outputs = list(rows[0]), [v.name for v in variables.values() if v.causality == "output"]
        lines += [
            f"{drive}{unpacked / 'binaries' / target.name / description.identifier}{target.suffix}",
            (unpacked / "resources").as_uri().replace("file://", f"file:///{drive}" if drive else "file://"),
            f"{description.guid} {len(inputs)} {len(outputs)} {len(STEPS)} {MORNING}",
            *(f"{TYPES[variables[v].type]} {variables[v].reference}" for v in inputs + outputs),
            *(" ".join(map(repr, [dt, *row.values()])) for dt, row in zip(STEPS, rows, strict=True)),
        ]
    (folder / "jobs").write_text("\n".join(lines), encoding="utf-8")
    # Not a pipe, which Wine's services would hold open.
    with (folder / "log").open("w") as log:
        command = [*launcher, host_program(target), "jobs", "results", str(threads)]
        status = subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log, timeout=500)
    assert status.returncode == 0, (folder / "log").read_text(errors="replace")
    results = (folder / "results").read_text().splitlines()
    return {name: np.array(line.split(), float) for name, line in zip(fmus, results, strict=True)}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_host(HERE, tmp_path_factory.mktemp("host"))


def test_one_instance_and_eight_in_threads_get_what_fmpy_gets(results):
    for name in COMPONENTS:
        rig = Rig(name, start=MORNING)
        steps = zip(STEPS, ordinary_inputs(name, 1), strict=False)
        assert results[name].tolist() == [x for step in steps for x in rig.step(*step).outputs().values()], (
            name
        )


@pytest.mark.skipif(not VALGRIND, reason="valgrind is not installed")
@pytest.mark.parametrize(
    "options",
    [["--leak-check=full", "--errors-for-leak-kinds=definite,indirect,possible"], ["--tool=helgrind"]],
    ids=["memory", "races"],
)
def test_valgrind_finds_nothing(options, results, tmp_path):
    checked = run_host(HERE, tmp_path, [VALGRIND, "--error-exitcode=9", *options], threads=2)
    assert "ERROR SUMMARY: 0 errors" in (tmp_path / "log").read_text(errors="replace")
    assert checked[SYSTEM] == pytest.approx(results[SYSTEM], rel=1e-6, abs=1e-6)


@pytest.mark.skipif(HERE.name != "linux64" or not WINE, reason="Wine is not installed, or this is not Linux")
@pytest.mark.slow
def test_windows_binaries_under_wine_match_linux(results, tmp_path):
    # The overrides keep Wine from offering to install .NET and a browser, and from writing menu entries.
    settings = {
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        "LC_ALL": "C.UTF-8",
    }
    environment = os.environ | settings | {"WINEPREFIX": str(tmp_path / "wine"), "DISPLAY": ""}
    try:
        windows = run_host(WINDOWS, tmp_path, [WINE], environment=environment)
    finally:
        shutil.rmtree(tmp_path / "wine" / "drive_c", ignore_errors=True)  # it is large
    for name, values in results.items():
        assert windows[name] == pytest.approx(values, rel=1e-9, abs=1e-9), name
