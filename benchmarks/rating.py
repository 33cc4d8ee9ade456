"""How often a rating's interval covers the truth on synthetic data, and how long a table of ratings takes."""

import os
import sys
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import print_table, side_by_side

import solarfmu
from solarfmu.lab.documents import toml_text

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from lab.synthetic import COLLECTOR, write_sequences

DRAWS = 60
PROCEDURE = {"extends": "keymark", "select": ["300L"], "step": "15 min"}


def savings(file: Path) -> dict:
    overrides = {"collector.type": str(file)}
    return solarfmu.rate("pumped-dhw", PROCEDURE, overrides=overrides, samples=16).rows[0]


def output(file: Path) -> dict:
    return solarfmu.rate_collector(file, samples=12).rows[1]


def coverage(folder: Path) -> list[list[str]]:
    """The true collector is that from which the data are made."""
    true = {"type": "Collector", "gross_area": 2.5, "nodes": 10, **COLLECTOR}
    (folder / "true.toml").write_text(toml_text({"format": 1, "component": true}), encoding="utf-8")
    tasks = {"fractional_savings": savings, "output_kWh_m2": output}
    truths = {key: task(folder / "true.toml")[key] for key, task in tasks.items()}
    scores: dict[str, list[float]] = {key: [] for key in tasks}
    for seed in range(DRAWS):
        write_sequences("collector", folder, seed)
        solarfmu.fit("example-collector", folder).write(folder / "fitted.toml")
        for key, task in tasks.items():
            row = task(folder / "fitted.toml")
            scores[key].append((row[key] - truths[key]) / (row["interval_95"][1] - row[key]))
    return [
        [key, f"{np.sum(np.abs(found) <= 1)} of {DRAWS}", f"{1.96 * np.sqrt(np.mean(np.square(found))):.2f}"]
        for key, found in scores.items()
    ]


def speed() -> list[list[str]]:
    """The fourth site is from SOLARFMU_DATA."""
    madison = Path(os.environ["SOLARFMU_DATA"], "weather", "USA_WI_Madison.726410_TMY2.epw")
    sites, rows = ["greensboro", "miami", "sand-point", madison], []
    for name in ("pumped-dhw", "thermosyphon"):
        for procedure, loads in (("keymark", ()), ("eu-814", ("S", "M", "L", "XL", "XXL"))):
            table = partial(solarfmu.rate, name, procedure, sites, loads=loads, jobs=2)
            rated, one = side_by_side(table, partial(solarfmu.simulate, name), rounds=2)
            rows.append([f"`{name}`", f"`{procedure}`", f"{rated:.0f} s", f"{rated / one:.0f}"])
    return rows


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if "SOLARFMU_DATA" in os.environ:
        print_table(["Heater", "Procedure", "4 sites by 5 loads", "Over one `simulate`"], speed())
    with TemporaryDirectory() as scratch:
        print_table(["Result", "Truth inside", "rms error, in standard errors"], coverage(Path(scratch)))
