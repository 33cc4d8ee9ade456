"""FMUs in a process of their own, where a crash at its end shows too."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
from rig import COMPONENTS, SAMPLE, Rig, folder_of

from solarfmu.packaging.build import RUNTIMES, archive

LIFETIMES = """if True:
    import sys
    from fmpy import read_model_description
    from fmpy.fmi2 import FMU2Slave

    folder = sys.argv[1]
    model = read_model_description(folder)
    power = [next(v.valueReference for v in model.modelVariables if v.name == "P")]

    def use(fmu):
        fmu.setupExperiment()
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()
        assert fmu.getReal(power) == [0.0]
        fmu.doStep(0, 60)
        assert fmu.getReal(power) == [40.0]

    for load in range(6):
        fmu = FMU2Slave(guid=model.guid, unzipDirectory=folder, modelIdentifier="Pump")
        alive = []
        for instance in range(50):
            fmu.instantiate()
            use(fmu)
            fmu.reset()
            use(fmu)
            alive.append(fmu.component)
            if instance % 2:
                fmu.fmi2FreeInstance(alive.pop(0))
        if load < 5:  # the last instances are never freed, as in a script that just ends
            for component in alive:
                fmu.fmi2FreeInstance(component)
            fmu.freeLibrary()
    print("done")"""


@pytest.mark.platform
@pytest.mark.parametrize("runtime", RUNTIMES)
@pytest.mark.parametrize("place", ["plain", "Mes modèles 100%41 %20 #1 温水"])
def test_hundreds_of_instances_come_and_go_and_the_process_ends_cleanly(runtime, place, tmp_path):
    folder = shutil.copytree(folder_of("Pump", runtime), tmp_path / place)
    done = subprocess.run([sys.executable, "-c", LIFETIMES, folder], capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1:], done.stderr) == (0, ["done"], "")


@pytest.fixture
def bare_python(tmp_path):
    """A virtual environment with only FMPy, numpy and what FMPy needs to read a model description."""
    home = tmp_path / "venv"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    for package in map(distribution, ("FMPy", "numpy", "lxml", "attrs", "lark")):
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            source, target = Path(package.locate_file(top)), Path(paths["purelib"], top)
            shutil.copytree(source, target) if os.name == "nt" else target.symlink_to(source)
    return Path(paths["scripts"], "python")


@pytest.mark.parametrize(
    "names", [SAMPLE, pytest.param(COMPONENTS, marks=pytest.mark.slow)], ids=["sample", "all"]
)
def test_python_fmus_run_with_only_fmpy_and_numpy(names, bare_python, tmp_path):
    script = """if True:
        import importlib.util, json, sys
        from fmpy import simulate_fmu
        assert not any(map(importlib.util.find_spec, ("solarfmu", "numba", "scipy")))
        last = {name: simulate_fmu(f"{name}.fmu", stop_time=120)[-1] for name in sys.argv[1:]}
        print(json.dumps({name: dict(zip(row.dtype.names, row.tolist())) for name, row in last.items()}))"""
    for name in names:
        (tmp_path / f"{name}.fmu").write_bytes(archive(folder_of(name, "python")))
    command = [bare_python, "-I", "-c", script, *names]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for name, outputs in json.loads(done.stdout).items():
        expected = {"time": 120} | Rig(name).step(60, times=2).outputs()
        assert outputs == pytest.approx(expected, rel=1e-9, abs=1e-9)
