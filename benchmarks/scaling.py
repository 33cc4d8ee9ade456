"""Start-up times, and how the cost grows with the length of a run, the nodes and the components."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from typing import Any

from timing import peak_memory, print_table, side_by_side

from solarfmu import simulate


def command(*arguments: str, **environment: str) -> None:
    line = [sys.executable, "-m", "solarfmu", *arguments]
    subprocess.run(line, env=os.environ | environment, capture_output=True, check=True)


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = partial(command, "run", "pumped-dhw", "--out", f"{folder}/out", SOLARFMU_CACHE=f"{folder}/fmus")
        (first,) = side_by_side(partial(run, ZIG_GLOBAL_CACHE_DIR=f"{folder}/zig"), rounds=1)
        warm, usage = side_by_side(run, partial(command, "--help"))
    rows = [
        ["`solarfmu run pumped-dhw`, with nothing cached", f"{first:.1f} s"],
        ["the same again, report included", f"{warm:.1f} s"],
        ["`solarfmu --help`", f"{usage:.2f} s"],
    ]
    print_table(["Command", "Time"], rows)


def with_more_pipes(count: int) -> dict[str, Any]:
    """pumped-dhw, whose 8 components gain `count` pipes that together are 1 m long."""
    names = [f"pipe{i}" for i in range(count)]
    path = ["pump", "riser", "collector", "downcomer", *names, "store.hx[1]", "pump"]
    pipes = {f"components.{name}": {"type": "Pipe", "length": 1 / count} for name in names}
    return pipes | {"circuits.solar.path": path}


def growth() -> None:
    year = partial(simulate, "sam-reference")
    hourly_rows = {"simulation.record": "1 h"}
    pairs = {
        "10 years against 1, at 10 min": [
            partial(year, step=600, days=n, overrides=hourly_rows) for n in (365, 3650)
        ],
        **{
            f"200 nodes against 20, at {step}": [
                partial(year, step=step, overrides={"store.nodes": n}) for n in (20, 200)
            ]
            for step in ("1 min", "10 min", "1 h")
        },
        "80 components against 8, at 5 min": [
            partial(simulate, "pumped-dhw", overrides=overrides) for overrides in ({}, with_more_pipes(72))
        ],
        **{
            f"`{name}` against `sam-reference`, at {step}": [
                partial(year, step=step),
                partial(simulate, name, step=step),
            ]
            for name in ("thermosyphon", "solar-heat-pump")
            for step in ("1 min", "10 min", "1 h")
        },
    }
    rows = []
    for name, tasks in pairs.items():
        small, large = side_by_side(*tasks, rounds=2)
        rows.append([name, f"{large:.2f} s", f"{small:.2f} s", f"{large / small:.1f}"])
    print_table(["A year of", "Time", "Against", "Ratio"], rows)

    rows = []
    for record in ("1 d", "1 h"):
        settings = {"step": 600, "overrides": {"simulation.record": record}}
        rows.append(
            [record, *(f"{peak_memory('sam-reference', days=n, **settings):.0f} MB" for n in (365, 3650))]
        )
    print_table(["Recorded every", "Peak memory, 1 year", "10 years"], rows)


if __name__ == "__main__":
    start_up()
    growth()
