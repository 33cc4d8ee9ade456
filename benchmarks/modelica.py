"""A year of each example of the Modelica package in OpenModelica, against `simulate`.

It needs omc on the PATH, and the Modelica Standard Library where omc or MODELICAPATH finds it.
"""

import csv
import os
import subprocess
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import print_table, side_by_side

import solarfmu
from solarfmu.export import modelica_package
from solarfmu.export.examples import EXAMPLES

YEAR = 365 * 86400
TERMS = ("collected", "auxiliary")


def compile_example(name: str, folder: Path) -> None:
    path = os.environ.get("MODELICAPATH")
    (folder / "build.mos").write_text(
        (f'setModelicaPath("{path}");' if path else "")
        + 'loadModel(Modelica); loadFile("SolarFMU/package.mo");'
        + f'buildModel(SolarFMU.Examples.{name}, fileNamePrefix="{name}", stopTime={YEAR}, '
        + 'numberOfIntervals=8760, outputFormat="csv", variableFilter="E_.*"); getErrorString();'
    )
    said = subprocess.run(["omc", "build.mos"], cwd=folder, capture_output=True, text=True).stdout
    if not (folder / name).exists():
        raise SystemExit(said)


def in_modelica(name: str, folder: Path) -> dict[str, float]:
    command = [f"./{name}", "-noEventEmit"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    with (folder / f"{name}_res.csv").open() as file:
        *_, last = csv.DictReader(file)
    return {term: float(last[f"E_{term}"]) / 3.6e6 for term in TERMS}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = []
    with TemporaryDirectory() as scratch:
        folder = modelica_package(scratch).parent
        for name, example in EXAMPLES.items():
            compile_example(name, folder)
            ours = partial(solarfmu.simulate, example.scenario, step=60)
            theirs = partial(in_modelica, name, folder)
            in_omc, in_master = side_by_side(theirs, ours, rounds=2)
            found, expected = theirs(), ours().summary["energy_kWh"]
            errors = [f"{found[term] / expected[term] - 1:+.2%}" for term in TERMS]
            rows.append([f"`{name}`", f"{in_omc:.0f} s", f"{in_omc / in_master:.0f}", *errors])
    print_table(["Example", "A year", "Times `simulate`", "Collected", "Auxiliary"], rows)
