"""One FMU for three platforms, the same from any build."""

import os
import shutil
import subprocess
import sys
import zipfile
from importlib.resources import files

import pytest
from rig import COMPONENTS

from solarfmu.cli import main
from solarfmu.errors import InputError
from solarfmu.export import export
from solarfmu.packaging.build import fmu
from solarfmu.packaging.toolchain import TARGETS

FUNCTIONS = 44  # those of FMI 2.0: 25 common, 10 of Model Exchange and 9 of co-simulation
C_LIBRARIES = (
    "libc.so",
    "libm.so",
    "libdl.so",
    "api-ms-win-crt-",
    "KERNEL32.dll",
    "/usr/lib/libSystem.B.dylib",
)
MACH_O_MARKERS = {"__mh_dylib_header", "___dso_handle"}  # the linker's, and no code


def check_binary(path):
    binary = pytest.importorskip("lief").parse(path)
    symbols = [*binary.exported_functions, *getattr(binary, "exported_symbols", [])]
    exported = {name.lstrip("_") for name in {symbol.name for symbol in symbols} - MACH_O_MARKERS}
    assert [name for name in exported if not name.startswith("fmi2")] == [], path
    assert len(exported) == FUNCTIONS, path
    needed = {getattr(library, "name", library) for library in binary.libraries} - {f"@rpath/{path.name}"}
    assert [name for name in needed if not name.startswith(C_LIBRARIES)] == [], path


@pytest.mark.parametrize("name", COMPONENTS)
def test_each_binary_exports_only_fmi_and_needs_only_the_c_library(name):
    folder = fmu(COMPONENTS[name], platforms=list(TARGETS)).folder()
    for target in TARGETS.values():
        check_binary(folder / "binaries" / target.name / f"{name}{target.suffix}")


def test_so_does_a_system_fmu_which_holds_no_python(tmp_path):
    export("pumped-dhw", tmp_path / "system.fmu", {"simulation.days": 1}, list(TARGETS))
    with zipfile.ZipFile(tmp_path / "system.fmu") as archive:
        archive.extractall(tmp_path)
        assert not [name for name in archive.namelist() if "python" in name or name.endswith(".py")]
    for target in TARGETS.values():
        check_binary(tmp_path / "binaries" / target.name / f"system{target.suffix}")
        assert (tmp_path / "resources" / "Pump" / "binaries" / target.name).is_dir()


@pytest.mark.slow
def test_a_build_from_another_folder_and_cache_has_the_same_bytes(tmp_path):
    elsewhere = tmp_path / "autre dossier é"
    for package in ("solarfmu", "solarfmu.models"):
        shutil.copytree(str(files(package)), elsewhere.joinpath(*package.split(".")), dirs_exist_ok=True)
    environment = {
        "PYTHONPATH": str(elsewhere),
        "SOLARFMU_CACHE": str(elsewhere / "cache"),
        "PYTHONHASHSEED": "7",
    }
    script = """if True:
        import sys, solarfmu.cli, solarfmu.models
        assert "dossier" in solarfmu.cli.__file__ and "dossier" in solarfmu.models.__file__
        sys.exit(solarfmu.cli.main(sys.argv[1:]))"""
    for options in (["--platform", "all"], ["--runtime", "python"]):
        command = [sys.executable, "-c", script, "build", "Collector", *options]
        subprocess.run(command, env=os.environ | environment, cwd=elsewhere, check=True)
        assert main(["build", "Collector", *options, "--out", str(tmp_path)]) == 0
        assert (tmp_path / "Collector.fmu").read_bytes() == (
            elsewhere / "fmus" / "Collector.fmu"
        ).read_bytes()


def test_a_platform_that_cannot_be_built_is_refused():
    with pytest.raises(InputError, match="Did you mean 'win64'"):
        fmu(COMPONENTS["Pump"], platforms=["win32"])
    with pytest.raises(InputError, match="pythonfmu has no binary for darwin64"):
        fmu(COMPONENTS["Pump"], "python", ["darwin64"]).folder()
