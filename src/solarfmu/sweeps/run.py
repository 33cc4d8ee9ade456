"""`sweep`: simulates a grid of values, and gives a table of results."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..config.documents import Source
from ..core.progress import Progress, silent
from ..errors import check_name, warn
from ..packaging.build import RUNTIMES
from ..simulation import Duration
from ..simulation.loading import with_arguments
from .engine import check_jobs, run_cases
from .grid import Grid
from .result import SweepResult


def sweep(
    scenario: Source | Sequence[Source],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    weather: Any = None,
    step: Duration | None = None,
    days: Duration | None = None,
    overrides: Mapping[str, Any] | None = None,
    inputs: Mapping[str, Any] | None = None,
    runtime: str = "native",
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> SweepResult:
    """Simulate every combination of some values.

    `weather`, `step`, `days`, `overrides`, `inputs` and `runtime` apply to every case.

    Args:
        scenario: A scenario as for `simulate`, or a list of scenarios to compare.
        vary: Values by dotted name, as in {"store.volume": ["200 L", "300 L"], "weather": ["miami"]}. A value
            may be anything that `overrides` takes.
        weather: Weather in place of the scenario's: a file, "greensboro", "sand-point" or "miami". It may
            also be a DataFrame with pvlib's column names, paired with its reader's metadata or with a
            Location.
        step: The communication step, in seconds, as text such as "5 min", or as a timedelta.
        days: How long to simulate, in days or as a duration. A whole year of weather repeats if need be.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        inputs: A pandas Series or a constant for some inputs, by name. It replaces the scenario's connection.
        runtime: "native" for compiled FMUs, or "python" for FMUs that run the Python source.
        jobs: How many cases run at once. The default is one for each core, or each thread of the cluster.
        scheduler: The address of a Dask scheduler. Its workers need none of this machine's files.
        out: A folder for the table, the report and the finished cases. A sweep resumes from what it holds.
        progress: A function that is called as each case ends, with the task, the cases done, their total and
            a detail.

    Returns:
        A row for each case. A case that fails raises no error: its row gives the reason.

    Raises:
        InputError: If a file or an argument has a mistake, such as a value that suits no case.
        BuildError: If an FMU cannot be built.
    """
    check_jobs(jobs)
    check_name(runtime, RUNTIMES, "runtime")
    fixed = with_arguments(overrides, weather, step, days)
    single = isinstance(scenario, str | os.PathLike | Mapping)
    grid = Grid([scenario] if single else scenario, vary or {}, fixed, inputs or {})
    samples = grid.check()
    cases = {case: partial(grid.load, case) for case in grid}
    outcomes, reused = run_cases(cases, samples, runtime, jobs, scheduler, out, progress)
    title = samples[0].title if len(grid.axes[0].values) == 1 else f"{len(grid.axes[0].values)} scenarios"
    result = SweepResult(title, grid, [outcomes[case] for case in grid], reused)
    for warning in result.warnings:
        warn(warning)
    if out is not None:
        result.write(out)
    return result
