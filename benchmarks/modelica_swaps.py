"""The CPU time of IBPSA's FlatPlateWithTank with each of the manual's two swaps, over that of the original.

It needs omc on the PATH, and the Modelica Standard Library and IBPSA in MODELICAPATH.
"""

import csv
import os
import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import print_table

from solarfmu.export import modelica_package

EXAMPLE = "IBPSA*/Fluid/SolarCollectors/Examples/FlatPlateWithTank.mo"
MANUAL = Path(__file__).parents[1] / "docs" / "modelica.md"
DAY = 86400


def swapped(part: str) -> str:
    """The example as the model Swap, with the manual's declaration of "solCol" or "tan", or else as it is."""
    folders = map(Path, os.environ["MODELICAPATH"].split(os.pathsep))
    text = next(path for folder in folders for path in folder.glob(EXAMPLE)).read_text(encoding="utf-8")
    text = text.partition(";")[2].replace("FlatPlateWithTank", "Swap")
    page = MANUAL.read_text(encoding="utf-8")
    if part:
        (declaration,) = re.findall(rf"(?s)```modelica\n(SolarFMU\S+ {part}\(.*?)```", page)
        text = re.sub(rf"(?s)IBPSA\S+\s+{part}\(.*?annotation.*?;", declaration, text, count=1)
    if part == "tan":
        text = re.sub(r"(?s)connect\(rooT.port, tan.heaPorTop\).*?;", "", text)
        connectors = dict(re.findall(r"\| `(\w+)` \| `(\w+)` \|", page.partition("IBPSA's connector")[2]))
        text = re.sub(r"\btan\.(\w+)", lambda found: f"tan.{connectors[found[1]]}", text)
    return text


def build(part: str, folder: Path, package: Path) -> None:
    folder.mkdir()
    (folder / "Swap.mo").write_text(swapped(part), encoding="utf-8")
    (folder / "build.mos").write_text(
        f'setModelicaPath("{os.environ["MODELICAPATH"]}"); loadModel(Modelica); loadModel(IBPSA);'
        f'loadFile("{package}/package.mo"); loadFile("Swap.mo");'
        'buildModel(Swap, outputFormat="csv", variableFilter="TTan.T"); getErrorString();'
    )
    said = subprocess.run(["omc", "build.mos"], cwd=folder, capture_output=True, text=True).stdout
    if not (folder / "Swap").exists():
        raise SystemExit(said)


def simulated(folder: Path, days: int) -> tuple[float, float]:
    """The CPU time, and the tank's last temperature in °C."""
    before = sum(os.times()[2:4])
    command = ["./Swap", f"-stopTime={days * DAY}", "-stepSize=3600", "-noEventEmit"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    with (folder / "Swap_res.csv").open() as file:
        *_, last = csv.DictReader(file)
    return sum(os.times()[2:4]) - before, float(last["TTan.T"]) - 273.15


if __name__ == "__main__":
    parts = {"IBPSA's own": "", "Our collector": "solCol", "Our store": "tan"}
    with TemporaryDirectory() as scratch:
        package = modelica_package(scratch, ["Collector", "MultiportStore"])
        for name, part in parts.items():
            build(part, Path(scratch, name), package)
        rows = [[name] for name in parts]
        for days in (1, 30, 365):
            rounds = [[simulated(Path(scratch, name), days) for name in parts] for _ in range(3)]
            best = [min(runs) for runs in zip(*rounds, strict=True)]
            for row, (seconds, _) in zip(rows, best, strict=True):
                row.append(f"{seconds / best[0][0]:.1f}")
            print(f"IBPSA's own takes {best[0][0]:.2f} s for {days} days")
        for row, (_, celsius) in zip(rows, best, strict=True):
            row.append(f"{celsius:.1f} °C")
    print_table(["Plant", "CPU for a day", "For 30 days", "For a year", "Tank after the year"], rows)
