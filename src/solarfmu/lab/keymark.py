"""The five analytical benchmarks of the Solar Keymark report (Drück and Fischer, 2003).

The conditions and the solutions here are the report's. The models' parameters are in scenarios/keymark, so
that a wrong parameter there fails its benchmark.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..component import ZERO_CELSIUS
from ..core.progress import Progress, silent
from ..core.series import Floats
from ..master.recording import Recording
from ..master.system import Ref
from ..simulation import simulate

ETA0, C1, C2, T_AMBIENT = 0.8, 3.5, 0.01, 20.0

# Runs the benchmark's scenario at a step in seconds.
Run = Callable[[float], Recording]


@dataclass(frozen=True)
class BenchmarkCheck:
    """One comparison with an analytical solution. For a curve, it is the point of greatest difference.

    Attributes:
        name: The benchmark, and the quantity that is compared.
        step_s: The communication step, in seconds.
        expected: The analytical value.
        obtained: The simulated value.
        tolerance: The largest difference that passes.
        unit: The unit of the three values.
    """

    name: str
    step_s: float
    expected: float
    obtained: float
    tolerance: float
    unit: str

    @property
    def passed(self) -> bool:
        """Whether the difference is within the tolerance."""
        return abs(self.obtained - self.expected) <= self.tolerance

    def as_dict(self) -> dict[str, Any]:
        """Give the check as plain data.

        Returns:
            The attributes by name, and `passed`.
        """
        return asdict(self) | {"passed": self.passed}


def run_benchmarks(
    runtime: str = "native",
    overrides: Mapping[str, Mapping[str, Any]] | None = None,
    progress: Progress = silent,
) -> list[BenchmarkCheck]:
    """Run the five analytical benchmarks of the Solar Keymark report (Drück and Fischer, 2003).

    Args:
        runtime: "native" for compiled FMUs, or "python" for FMUs that run the Python source.
        overrides: Scenario overrides by the name of a benchmark, such as "store-standby".
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The comparisons of all benchmarks. One that fails raises no error: see its `passed`.

    Raises:
        InputError: If a file or an argument has a mistake.
        BuildError: If an FMU cannot be built.
    """
    own = overrides or {}
    return [check for name in BENCHMARKS for check in run_benchmark(name, runtime, own.get(name), progress)]


def run_benchmark(
    name: str,
    runtime: str = "native",
    overrides: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> list[BenchmarkCheck]:
    """Run one of the BENCHMARKS."""

    def run(step: float) -> Recording:
        settings = {"simulation.record": step, **(overrides or {})}
        scenario = f"keymark/{name}"
        return simulate(scenario, step=step, overrides=settings, runtime=runtime, progress=progress).recording

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*boil")  # stagnation is above the boiling point
        return list(BENCHMARKS[name](run))


def _celsius(recording: Recording, component: str, variable: str) -> Floats:
    return recording.columns[Ref(component, variable)] - ZERO_CELSIUS


def _cooling(
    name: str, run: Run, step: float, ref: Ref, T_start: float, tau: float, tolerance: float
) -> BenchmarkCheck:
    """T = Ta + (T0 − Ta) exp(−t UA / C), compared at every step."""
    recording = run(step)
    expected = T_AMBIENT + (T_start - T_AMBIENT) * np.exp(-recording.times / tau)
    obtained = _celsius(recording, *ref)
    worst = np.argmax(np.abs(obtained - expected))
    return BenchmarkCheck(name, step, float(expected[worst]), float(obtained[worst]), tolerance, "degC")


def _collector_standby(run: Run) -> Iterator[BenchmarkCheck]:
    for step in (36.0, 360.0):
        yield _cooling("collector stand-by", run, step, Ref("collector", "T_mean"), 100.0, 10e3 / 7, 0.2)


def _collector_stagnation(run: Run) -> Iterator[BenchmarkCheck]:
    expected = T_AMBIENT + (math.sqrt(C1**2 + 4 * C2 * ETA0 * 1000) - C1) / (2 * C2)
    obtained = float(_celsius(run(360.0), "collector", "T_mean")[-1])
    yield BenchmarkCheck("collector stagnation", 360.0, expected, obtained, 0.1, "degC")


def _collector_output(run: Run) -> Iterator[BenchmarkCheck]:
    Kb = 1 - 0.2852 * (1 / math.cos(math.radians(30)) - 1)
    dT = (40 + 46) / 2 - T_AMBIENT
    expected = ETA0 * (Kb * 680 + 0.7032 * 120) - C1 * dT - C2 * dT**2
    obtained = float(run(360.0).columns[Ref("collector", "Q_flow")][-1])
    yield BenchmarkCheck("collector output", 360.0, expected, obtained, 0.1, "W/m2")


def _store_standby(run: Run) -> Iterator[BenchmarkCheck]:
    for step in (60.0, 3600.0):
        yield _cooling("store stand-by", run, step, Ref("store", "T_mean"), 60.0, 2e6 / 7, 0.001)


def _store_exchanger(run: Run) -> Iterator[BenchmarkCheck]:
    """The solution is by ε-NTU. The report's inputs are in a figure, so these are the CARNOT toolbox's."""
    W_hot, W_cold, UA = 200 / 3600 * 4180, 600 / 3600 * 4180, 1667
    decay = math.exp(-UA / W_hot * (1 - W_hot / W_cold))
    heat = (1 - decay) / (1 - W_hot / W_cold * decay) * W_hot * (90 - 20)
    step, name = 600.0, "store as counterflow exchanger"
    recording = run(step)
    for port, words, expected in (
        ("hx[1]", "exchanger outlet", 90 - heat / W_hot),
        ("port[1]", "store outlet", 20 + heat / W_cold),
    ):
        obtained = float(_celsius(recording, "store", f"{port}.outlet.forward.T")[-1])
        yield BenchmarkCheck(f"{name}: {words}", step, expected, obtained, 0.2, "degC")
    obtained = float(recording.columns[Ref("store", "hx[1].Q_flow")][-1])
    yield BenchmarkCheck(f"{name}: power", step, heat, obtained, 0.01 * heat, "W")


BENCHMARKS: dict[str, Callable[[Run], Iterator[BenchmarkCheck]]] = {
    "collector-standby": _collector_standby,
    "collector-stagnation": _collector_stagnation,
    "collector-output": _collector_output,
    "store-standby": _store_standby,
    "store-exchanger": _store_exchanger,
}
