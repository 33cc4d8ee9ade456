"""Every native FMU, and a system FMU, in a host that has no Python: host.c."""

import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pytest
from c_host import MORNING, Machine, found
from rig import COMPONENTS, Rig, folder_of, ordinary_inputs

from solarfmu.export import export
from solarfmu.packaging.build import build_all, fmu

HERE = Machine()
STEPS = (1.0, 60.0, 3600.0, 17.3, 600.0, 3600.0, 3600.0, 900.0)
NO_INPUTS = [(dt, {}) for dt in STEPS]
SYSTEM = "a system"
VALGRIND = found("valgrind")
LIBPYTHON = Path(*(sysconfig.get_config_var(name) or "" for name in ("LIBDIR", "INSTSONAME")))


def steps_of(name):
    return list(zip(STEPS, ordinary_inputs(name, 1), strict=False))


def unpacked_system(machine, folder):
    export("pumped-dhw", folder / "system.fmu", platforms=[machine.target.name], weather_inside=True)
    with zipfile.ZipFile(folder / "system.fmu") as archive:
        archive.extractall(folder / "Jürgen à 100% solaire")
    return folder / "Jürgen à 100% solaire"


def run_all(machine, folder, threads=8):
    """Each FMU's outputs after each step."""
    products = {
        name: fmu(component, platforms=[machine.target.name]) for name, component in COMPONENTS.items()
    }
    build_all(products.values())
    jobs = {name: machine.job(product.folder(), steps_of(name)) for name, product in products.items()}
    jobs[SYSTEM] = machine.job(unpacked_system(machine, folder), NO_INPUTS)
    return dict(zip(jobs, machine.run(list(jobs.values()), folder, threads), strict=True))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_all(HERE, tmp_path_factory.mktemp("host"))


def test_one_instance_and_eight_in_threads_get_what_fmpy_gets(results):
    for name in COMPONENTS:
        rig = Rig(name, start=MORNING)
        expected = [x for step in steps_of(name) for x in rig.step(*step).outputs().values()]
        assert results[name].tolist() == expected, name


@pytest.mark.skipif(not VALGRIND, reason="valgrind is not installed")
@pytest.mark.parametrize(
    "options",
    [["--leak-check=full", "--errors-for-leak-kinds=definite,indirect,possible"], ["--tool=helgrind"]],
    ids=["memory", "races"],
)
@pytest.mark.slow
def test_valgrind_finds_nothing(options, results, tmp_path):
    checked = run_all(Machine(launcher=(VALGRIND, "--error-exitcode=9", *options)), tmp_path, threads=2)
    assert "ERROR SUMMARY: 0 errors" in (tmp_path / "log").read_text(errors="replace")
    assert checked[SYSTEM] == pytest.approx(results[SYSTEM], rel=1e-6, abs=1e-6)


def test_binaries_for_windows_and_arm_match_those_for_linux(emulated, results, tmp_path):
    theirs = run_all(emulated, tmp_path)
    for name, values in results.items():
        assert theirs[name] == pytest.approx(values, rel=1e-9, abs=1e-9), name
    worst = max(np.max(abs(theirs[name] - x) / np.maximum(abs(x), 1)) for name, x in results.items())
    print(f"{emulated.target.name}: {len(results)} FMUs within {worst:.1e}")


@pytest.mark.slow
def test_a_system_finds_its_resources_however_a_windows_host_spells_them(windows, results, tmp_path):
    system = unpacked_system(windows, tmp_path)
    path = f"{system}/resources"
    utf8, ansi = quote(path), quote(path, encoding="cp1252")  # the second as FMI Library does
    assert "J%FCrgen" in ansi
    uris = [f"file:///Z:{ansi}", f"file:///Z%3A{utf8}", f"file:///z%3a{ansi}/", f"file:/Z:{utf8}"]
    uris += [f"file://Z:{utf8}", f"file://localhost/Z:{utf8}", f"file:///Z:{path}".replace("/res", "\\res")]
    uris += [f"file:///Z:{path}".encode("cp1252").decode(errors="surrogateescape")]
    for outputs in windows.run([windows.job(system, NO_INPUTS, uri) for uri in uris], tmp_path, threads=0):
        assert outputs == pytest.approx(results[SYSTEM], rel=1e-9, abs=1e-9)


@pytest.mark.slow
def test_on_arm_a_system_finds_a_member_that_is_only_in_linux64(arm, results, tmp_path):
    system = unpacked_system(arm, tmp_path)
    shutil.rmtree(system / "resources" / "Pump" / "binaries" / "aarch64-linux")
    (outputs,) = arm.run([arm.job(system, NO_INPUTS)], tmp_path, threads=0)
    assert outputs == pytest.approx(results[SYSTEM], rel=1e-9, abs=1e-9)


@pytest.mark.skipif(sys.platform == "win32", reason="it would find the Python on the PATH")
def test_a_python_fmu_says_so_in_a_host_without_python(tmp_path):
    with pytest.raises(AssertionError, match="this FMU needs a host that has Python loaded"):
        HERE.run([HERE.job(folder_of("Pipe", "python"), steps_of("Pipe"))], tmp_path)


@pytest.mark.skipif(
    ".so" not in LIBPYTHON.name or not LIBPYTHON.is_file(), reason="there is no libpython3.so"
)
def test_a_python_fmu_starts_the_python_that_a_host_has_loaded(results, tmp_path):
    machine, names = (
        Machine(environment={"LD_PRELOAD": str(LIBPYTHON), "PYTHONHOME": sys.base_prefix}),
        ["Pipe", "Pump"],
    )
    jobs = [machine.job(folder_of(name, "python"), steps_of(name)) for name in names]
    for name, outputs in zip(names, machine.run(jobs, tmp_path), strict=True):
        assert outputs == pytest.approx(results[name], rel=1e-9, abs=1e-9)
