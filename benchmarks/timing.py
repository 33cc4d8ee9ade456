"""What the benchmarks share: timing things side by side, and measuring a process."""

import json
import subprocess
import sys
import time
import warnings
from collections.abc import Callable


def side_by_side(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least wall time of each task. They take turns, so that a busy moment hits all alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for i, task in enumerate(tasks):
            began = time.perf_counter()
            with warnings.catch_warnings(action="ignore"):
                task()
            best[i] = min(best[i], time.perf_counter() - began)
    return best


def peak_memory(scenario: str, **arguments: object) -> float:
    """The peak resident memory, in MB, of a new process that simulates a scenario. Linux only."""
    code = (
        "import json, sys, solarfmu\n"
        "solarfmu.simulate(sys.argv[1], **json.loads(sys.argv[2])).summary\n"
        "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    )
    command = [sys.executable, "-c", code, scenario, json.dumps(arguments)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) * 1024 / 1e6


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    """As Markdown."""
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(row)} |")
    print()
