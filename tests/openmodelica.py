"""Runs the real OpenModelica, and reads its results."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from solarfmu.storage.cache import cached_folder

STAND_IN = Path(__file__).parent / "interop" / "modelica" / "Modelica.mo"

needs_omc = pytest.mark.skipif(not shutil.which("omc"), reason="OpenModelica's omc is not on the PATH")


def has_library(name):
    folders = filter(None, os.environ.get("MODELICAPATH", "").split(os.pathsep))
    return any(re.fullmatch(rf"{name}( .*)?", path.name) for f in folders for path in Path(f).glob("*"))


def needs_library(*names):
    return pytest.mark.skipif(
        not all(map(has_library, names)), reason=f"MODELICAPATH does not lead to {' and '.join(names)}"
    )


def run(command, folder, check=True):
    """What a program prints."""
    # Optimising takes longer than the runs. omc's makefiles set -Os, which only MAKEFLAGS overrides.
    environment = {"CFLAGS": "-O0"} | dict(os.environ) | {"MAKEFLAGS": "OMC_CFLAGS_OPTIMIZATION=-O0"}
    done = subprocess.run(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert (done.returncode == 0) == check, done.stdout[-3000:]
    return done.stdout


def omc(script, folder):
    """What a script prints, with the Modelica Standard Library loaded, or without one our stand-in."""
    path = os.environ.get("MODELICAPATH", "")
    load = (
        f'setModelicaPath("{path}"); loadModel(Modelica);'
        if has_library("Modelica")
        else f'loadFile("{STAND_IN}");'
    )
    (folder / "script.mos").write_text(
        f"echo(false); {load}\n{script}\nsaid := getErrorString(); print(said);\n"
    )
    return run(["omc", "script.mos"], folder)


def exported_fmu(name, text):
    """A model as omc exports it for co-simulation. That takes 20 s, so it is kept in the build cache."""

    def make(out):
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "model.mo").write_text(text, encoding="utf-8")
            log = omc(f'loadFile("model.mo"); buildModelFMU({name}, "2.0", "cs");', Path(scratch))
            assert Path(scratch, f"{name}.fmu").exists(), log[-3000:]
            shutil.copy(Path(scratch, f"{name}.fmu"), out)

    key = hashlib.sha256((run(["omc", "--version"], ".") + text).encode()).hexdigest()[:32]
    return cached_folder(f"omc-{name}-{key}", make) / f"{name}.fmu"


class Plant:
    """A Modelica model, compiled once. `log` is what omc said, and after a run what the model did."""

    def __init__(self, folder, name, text="", before=""):
        self.folder, self.name = folder, name.rpartition(".")[2]
        (folder / "plant.mo").write_text(text, encoding="utf-8")
        script = f'{before}\nloadFile("plant.mo"); buildModel({name}, fileNamePrefix="{self.name}");'
        self.log = omc(script, folder)
        assert "Error" not in self.log and (folder / self.name).exists(), self.log[-3000:]

    def run(self, stop, interval, start=0, parameters=None, fails=False, flags=()):
        """The result by variable name, with a row at each interval and none for events."""
        times = [f"-startTime={start}", f"-stopTime={stop}", f"-stepSize={interval}", "-noEventEmit"]
        changed = [f"-override={','.join(f'{n}={v}' for n, v in parameters.items())}"] if parameters else []
        self.log = run([f"./{self.name}", *times, *changed, *flags], self.folder, check=not fails)
        return None if fails else read_result(self.folder / f"{self.name}_res.mat")

    @property
    def warnings(self):
        return [line for line in self.log.splitlines() if re.search("warning|error", line, re.I)]


def read_result(path):
    """A MATLAB file in Dymola's layout, which both omc and OMSimulator write."""
    file = loadmat(path, chars_as_strings=False)
    names = ["".join(letters).strip("\0 ") for letters in file["name"].T]
    rows, result = file["data_2"].shape[1], {}
    for name, (table, column, *_) in zip(names, file["dataInfo"].T, strict=True):
        values = file[f"data_{table or 2}"][abs(column) - 1] * np.sign(column)
        result[name] = np.full(rows, values[0]) if table == 1 else values
    return result
