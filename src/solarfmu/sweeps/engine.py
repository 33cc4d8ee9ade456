"""Runs many scenarios at once, for a sweep or a rating."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from pathlib import Path
from typing import TypeVar

from ..core.progress import Progress, silent
from ..errors import InputError
from ..master.batches import loop_library
from ..packaging.build import build_all, fmu
from ..scenario.model import Scenario
from .outcome import Finished, Outcome
from .packed_case import Packer
from .pools import ClusterPool, LocalPool, Pool

Case = TypeVar("Case")
Cases = Mapping[Case, Callable[[], Scenario]]  # each is loaded only when its turn comes


def check_jobs(jobs: int | None) -> None:
    """Refuse a number of jobs that is not a positive whole number."""
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"{jobs!r} jobs cannot be run. Give a whole number, 1 or more.")


def run_cases(
    cases: Cases[Case],
    samples: Sequence[Scenario],
    runtime: str = "native",
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
    task: str = "Sweeping",
) -> tuple[dict[Case, Outcome], int]:
    """Run cases. Returns each one's outcome, and how many were found finished in `out`.

    Between them, the `samples` must use every component and every file of the cases.
    """
    packer = Packer(runtime)
    for sample in samples:
        packer.fingerprint(sample)  # from now on, a change to one of its files is noticed
    outcomes: dict[Case, Outcome] = {}
    reused = 0
    with closing(LocalPool(jobs) if scheduler is None else ClusterPool(scheduler, jobs)) as pool:
        finished = Finished(None if out is None else Path(out))
        if scheduler is None:
            _build(samples, runtime, progress)
        progress(task, 0, len(cases), "")
        for case, outcome, was_stored in _outcomes(cases, packer, pool, finished):
            outcomes[case], reused = outcome, reused + was_stored
            progress(task, len(outcomes), len(cases), "")
    return outcomes, reused


def _build(scenarios: Iterable[Scenario], runtime: str, progress: Progress) -> None:
    """Build on all cores now, so that the workers don't queue for one FMU after another."""
    definitions = (one.definition for scenario in scenarios for one in scenario.components.values())
    components = {definition for definition in definitions if isinstance(definition, type)}
    build_all([loop_library(), *(fmu(component, runtime) for component in components)], progress)


def _outcomes(
    cases: Cases[Case], packer: Packer, pool: Pool, finished: Finished
) -> Iterator[tuple[Case, Outcome, bool]]:
    """Yield each case as it ends, with its outcome and whether that was read from an earlier sweep."""
    running: dict[Future[Outcome], tuple[Case, str]] = {}

    def collect(seconds: float) -> list[tuple[Case, Outcome, bool]]:
        ended = []
        for future in wait(running, seconds, FIRST_COMPLETED).done:
            case, fingerprint = running.pop(future)
            finished.put(fingerprint, future.result())
            ended.append((case, future.result(), False))
        return ended

    for case, load in cases.items():
        try:
            scenario = load()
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
