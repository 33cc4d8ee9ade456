"""One FMU for five platforms, the same from any build."""

import hashlib
import os
import platform
import shutil
import struct
import subprocess
import sys
import sysconfig
import zipfile
from importlib.resources import files

import pytest
from rig import COMPONENTS

from solarfmu.cli import main
from solarfmu.cli.options import PLATFORMS
from solarfmu.errors import BuildError, InputError
from solarfmu.export import export
from solarfmu.master.archives import ImportedFmu
from solarfmu.master.batches import METHODS, loop_library
from solarfmu.packaging import build
from solarfmu.packaging.build import fmu
from solarfmu.packaging.platforms import TARGETS, binary_in, host_target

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


def binaries_in(path):
    """A universal file has two. lief is given bytes, since on Windows it opens no path that has an accent."""
    lief = pytest.importorskip("lief")
    return lief.MachO.parse(path.read_bytes()) if path.suffix == ".dylib" else [lief.parse(path.read_bytes())]


def check_binary(path):
    parsed = binaries_in(path)
    for binary in parsed:
        check_symbols(binary, path)


def check_symbols(binary, path):
    symbols = [*binary.exported_functions, *getattr(binary, "exported_symbols", [])]
    exported = {name.lstrip("_") for name in {symbol.name for symbol in symbols} - MACH_O_MARKERS}
    assert [name for name in exported if not name.startswith("fmi2")] == [], path
    assert len(exported) == FUNCTIONS, path
    needed = {getattr(library, "name", library) for library in binary.libraries} - {f"@rpath/{path.name}"}
    assert [name for name in needed if not name.startswith(C_LIBRARIES)] == [], path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "runtime"), [*((name, "native") for name in COMPONENTS), ("Pump", "python")]
)
def test_each_binary_exports_only_fmi_and_needs_only_the_c_library(name, runtime):
    folder = fmu(COMPONENTS[name], runtime, list(TARGETS)).folder()
    for target in TARGETS.values():
        check_binary(folder / "binaries" / target.name / f"{name}{target.suffix}")


@pytest.mark.slow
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


def pump_for(*platforms):
    return fmu(COMPONENTS["Pump"], platforms=platforms).folder()


@pytest.mark.slow
def test_darwin64_holds_both_binaries_for_macos_as_they_are_alone():
    """FMPy and FMI Library look only there."""
    folder = pump_for("darwin64", "aarch64-darwin")
    path = folder / "binaries" / "darwin64" / "Pump.dylib"
    universal, content = binaries_in(path), path.read_bytes()
    for binary, name, processor, oldest in zip(
        universal, ("darwin64", "aarch64-darwin"), ("X86_64", "ARM64"), ([10, 15, 0], [11, 0, 0]), strict=True
    ):
        alone = (pump_for(name) / "binaries" / name / "Pump.dylib").read_bytes()
        assert content[binary.fat_offset :].startswith(alone) and binary.fat_offset % 16384 == 0
        assert (binary.header.cpu_type.name, list(binary.build_version.minos)) == (processor, oldest)


@pytest.mark.slow
def test_the_binary_for_apple_silicon_is_signed_as_macos_demands():
    """The layout is that of cs_blobs.h in Apple's XNU."""
    path = pump_for("aarch64-darwin") / "binaries" / "aarch64-darwin" / "Pump.dylib"
    parsed, content = binaries_in(path), path.read_bytes()
    start = parsed.at(0).code_signature.data_offset
    directory = content[start + struct.unpack_from(">I", content, start + 16)[0] :]
    magic, _, _, flags, hashes, _, _, pages, limit, size, _, _, bits = struct.unpack_from(">9I4B", directory)
    assert (magic, flags & 2, limit, size) == (0xFADE0C02, 2, start, 32)  # ad hoc, over all before it
    signed = [content[i : min(i + 2**bits, limit)] for i in range(0, limit, 2**bits)]
    assert directory[hashes : hashes + size * pages] == b"".join(hashlib.sha256(p).digest() for p in signed)


@pytest.mark.slow
def test_the_masters_own_library_links_for_apple_silicon(monkeypatch):
    monkeypatch.setattr(build, "host_target", lambda: TARGETS["aarch64-darwin"])
    parsed = binaries_in(loop_library().folder() / "kernel.dylib")
    assert {f"_solarfmu_{name}" for name in METHODS} <= {s.name for s in parsed.at(0).exported_symbols}


@pytest.mark.slow
def test_linux64_is_lent_to_arm_only_where_x86_does_not_need_it():
    def machine(folder, name):  # ELF's e_machine
        return (folder / "binaries" / name / "Pump.so").read_bytes()[18]

    both, alone = pump_for("linux64", "aarch64-linux"), pump_for("aarch64-linux")
    assert [machine(f, name) for f in (both, alone) for name in ("linux64", "aarch64-linux")] == [
        62,
        183,
        183,
        183,
    ]


@pytest.mark.parametrize(
    ("built", "suits"),
    [
        (["linux64"], {"linux64"}),
        pytest.param(["aarch64-linux"], {"aarch64-linux"}, marks=pytest.mark.slow),
        (["darwin64"], {"darwin64"}),
        pytest.param(["aarch64-darwin"], {"aarch64-darwin"}, marks=pytest.mark.slow),
        pytest.param(["linux64", "aarch64-linux"], {"linux64"}, marks=pytest.mark.slow),
        pytest.param(["darwin64", "aarch64-darwin"], {"darwin64", "aarch64-darwin"}, marks=pytest.mark.slow),
    ],
)
def test_a_binary_in_the_folder_of_x86_counts_for_the_processors_that_it_is_for(built, suits, tmp_path):
    """As other tools export on Arm."""
    folder = shutil.copytree(pump_for(*built), tmp_path / "fmu", ignore=shutil.ignore_patterns("aarch64-*"))
    assert {name for name, target in TARGETS.items() if binary_in(folder, "Pump", target)} == suits
    for name in TARGETS.keys() - suits:
        with pytest.raises(
            InputError, match=f"no binary for {name} .*only for {' and '.join(sorted(suits))}\\."
        ):
            ImportedFmu("theirs.fmu", folder).require(TARGETS[name])


@pytest.mark.parametrize(
    ("system", "machine", "build", "expected"),
    [
        ("darwin", "arm64", "macosx-10.13-universal2", "aarch64-darwin"),
        ("darwin", "x86_64", "macosx-10.13-universal2", "darwin64"),
        ("linux", "aarch64", "linux-aarch64", "aarch64-linux"),
        ("win32", "AMD64", "win-amd64", "win64"),
        ("win32", "ARM64", "win-amd64", "win64"),
        ("win32", "ARM64", "win-arm64", None),
        ("linux", "ppc64le", "linux-ppc64le", None),
    ],
)
def test_this_machines_platform_is_that_of_its_python(system, machine, build, expected, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        patch.setattr(platform, "machine", lambda: machine)
        patch.setattr(sysconfig, "get_platform", lambda: build)
        if expected:
            assert host_target().name == expected
        else:
            with pytest.raises(BuildError, match=f"this Python is for {system} on"):
                host_target()


def test_the_command_line_offers_every_platform():
    assert PLATFORMS == tuple(TARGETS)


def test_the_option_may_be_repeated(tmp_path):
    assert (
        main(["build", "Pump", "--platform", "darwin64", "--platform", "linux64", "--out", str(tmp_path)])
        == 0
    )
    names = zipfile.ZipFile(tmp_path / "Pump.fmu").namelist()
    assert {name.split("/")[1] for name in names if name.startswith("binaries/")} == {"darwin64", "linux64"}
