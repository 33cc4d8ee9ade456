"""`sweep`: from a grid of values to a table of results."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from ..master.batches import loop_library
from ..packaging.build import RUNTIMES, build_all, fmu
from ..progress import Progress, silent
from ..scenario.document import Source
from ..scenario.load import with_arguments
from ..scenario.model import Scenario
from ..simulation import Duration
from .grid import Case, Grid
from .outcome import Finished, Outcome
from .packed_case import Packer
from .pools import ClusterPool, LocalPool, Pool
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
    """Simulate every combination of some values. A case that fails is a row with its reason.

    Args:
        scenario: As for `simulate`, or a list of scenarios to compare.
        vary: Values by dotted name, as in {"store.volume": ["200 L", "300 L"], "weather": ["miami"]}.
            A value may be anything that `overrides` takes.
        weather, step, days, overrides, inputs, runtime: As for `simulate`. They hold for every case.
        jobs: How many cases run at once. By default, one for each core or each thread of the cluster.
        scheduler: The address of a Dask scheduler, whose workers need none of this machine's files.
        out: A folder for the table, the report and the finished cases, from which a sweep resumes.
        progress: Called as each case ends, with the task, the cases done, their total and a detail.

    Raises:
        InputError: For a mistake in a file or an argument, such as a value that suits no case.
        BuildError: If an FMU cannot be built.
    """
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"{jobs!r} jobs will not do. Give a whole number, 1 or more.")
    if runtime not in RUNTIMES:
        raise InputError(f"there is no runtime '{runtime}'. {suggest(runtime, RUNTIMES)}")
    fixed = with_arguments(overrides, weather, step, days)
    single = isinstance(scenario, str | os.PathLike | Mapping)
    grid = Grid([scenario] if single else scenario, vary or {}, fixed, inputs or {})
    samples = grid.check()
    packer = Packer(runtime)
    for sample in samples:
        packer.fingerprint(sample)  # from now on, a change to one of its files is noticed

    outcomes: dict[Case, Outcome] = {}
    reused = 0
    with closing(LocalPool(jobs) if scheduler is None else ClusterPool(scheduler, jobs)) as pool:
        finished = Finished(None if out is None else Path(out))
        if scheduler is None:
            _build(samples, runtime, progress)
        progress("Sweeping", 0, len(grid), "")
        for case, outcome, was_stored in _outcomes(grid, packer, pool, finished):
            outcomes[case], reused = outcome, reused + was_stored
            progress("Sweeping", len(outcomes), len(grid), "")

    title = samples[0].title if len(grid.axes[0].values) == 1 else f"{len(grid.axes[0].values)} scenarios"
    result = SweepResult(title, grid, [outcomes[case] for case in grid], reused)
    for note in result.warnings:
        warnings.warn(note, stacklevel=2)
    if out is not None:
        result.write(out)
    return result


def _build(scenarios: Iterable[Scenario], runtime: str, progress: Progress) -> None:
    """Build on all cores now, so that the workers don't queue for one FMU after another."""
    components = {p.component for s in scenarios for p in s.parts.values() if isinstance(p.component, type)}
    build_all([loop_library(), *(fmu(component, runtime) for component in components)], progress)


def _outcomes(
    grid: Grid, packer: Packer, pool: Pool, finished: Finished
) -> Iterator[tuple[Case, Outcome, bool]]:
    """Each case as it ends, and whether it had been stored."""
    running: dict[Future[Outcome], tuple[Case, str]] = {}

    def collect(seconds: float) -> list[tuple[Case, Outcome, bool]]:
        ended = []
        for future in wait(running, seconds, FIRST_COMPLETED).done:
            case, fingerprint = running.pop(future)
            finished.put(fingerprint, future.result())
            ended.append((case, future.result(), False))
        return ended

    for case in grid:
        try:
            scenario = grid.load(case)
        except InputError as error:
            yield case, Outcome(None, str(error)), False
            continue
        fingerprint = packer.fingerprint(scenario)
        if stored := finished.get(fingerprint):
            yield case, stored, True
            continue
        parcel = packer.pack(scenario)
        yield from collect(0)
        while len(running) >= pool.room():
            yield from collect(0.5)  # an endless wait would not hear Ctrl-C on Windows
        running[pool.submit(parcel, packer.contents)] = case, fingerprint
    while running:
        yield from collect(0.5)
