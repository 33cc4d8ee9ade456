"""Runs a system: loads its FMUs, and calls the compiled loop batch by batch."""

import ctypes
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..constants import DAY
from ..errors import SimulationError
from ..packaging.build import Product, library
from ..progress import Progress, silent
from ..record import blank
from ..variable import Variable
from .description import read_description
from .instance import Instance
from .kernel.batch import BUFFER, Batch
from .kernel.plan import Unit
from .planner import Planner
from .series import Floats, Series
from .system import Clock, Ref, System

METHODS = ("begin", "advance", "finish")
BATCH_SECONDS = 0.1  # how long progress and Ctrl-C may have to wait


@dataclass(frozen=True)
class Recording:
    """Row 0 holds the initial values. Each later row holds the means over, or the values at the end of, the
    interval that ends at its time. `notes` are what the user should be told of the run."""

    times: Floats
    columns: Mapping[Ref, Floats]
    variables: Mapping[Ref, Variable]
    steps: int
    unconverged_steps: int
    notes: tuple[str, ...] = ()


def loop_library() -> Product:
    """The compiled form of kernel/batch.py."""
    return library("the stepping loop", Batch, METHODS)


def plan_batch(system: System, recorded: Sequence[Ref]) -> tuple[Batch, Planner, list[Ref]]:
    """A batch that lacks only its instances and its clock, its planner, and the order of its columns."""
    interfaces = {member.name: read_description(member.folder).variables for member in system.members}
    variables = {ref: interfaces[ref.member][ref.variable] for ref in recorded}
    means = [ref for ref, variable in variables.items() if variable.mean]
    columns = means + [ref for ref, variable in variables.items() if not variable.mean]

    batch = blank(Batch)
    planner = Planner(batch.plan, system, interfaces, means)
    for samples, name in zip(batch.samples, planner.order, strict=False):
        planner.add_outputs(samples, [ref for ref in columns if ref.member == name])
    for column, ref in zip(batch.columns, columns, strict=False):
        column.value = planner.slots[ref]
        column.weight = planner.gate_of(ref) if variables[ref].mean else 0
    batch.mean_count, batch.column_count, batch.feed_count = len(means), len(columns), len(planner.feeds)
    return batch, planner, columns


def run_system(
    system: System, clock: Clock, recorded: Sequence[Ref], progress: Progress = silent
) -> Recording:
    """Simulate a system and record some of its outputs."""
    batch, planner, columns = plan_batch(system, recorded)
    batch.start, batch.step, batch.steps_per_row = clock.start, clock.step, clock.steps_per_row

    with _fed(batch, planner.feeds), _loaded(system, planner.order, batch, clock.start) as instances:
        rows = _take_steps(batch, instances, clock, progress)
    ends = np.minimum(np.arange(len(rows)) * clock.steps_per_row, clock.steps)
    by_ref = dict(zip(columns, rows.T, strict=True))
    return Recording(
        clock.start + ends * float(clock.step),
        {ref: planner.scale_of(ref).of(by_ref[ref]) for ref in recorded},
        {ref: planner.variable(ref) for ref in recorded},
        batch.steps_done,
        batch.plan.unconverged_steps,
    )


@contextmanager
def _fed(batch: Batch, feeds: list[tuple[Series, str]]) -> Iterator[None]:
    """Point the batch at the series, and keep their arrays alive meanwhile."""
    arrays = []
    for feed, (series, column) in zip(batch.feeds, feeds, strict=False):
        arrays += [np.ascontiguousarray(a, np.float64) for a in (series.times, series.columns[column])]
        feed.times, feed.numbers = (array.ctypes.data for array in arrays[-2:])
        feed.count, feed.held, feed.repeats = len(series.times), series.held, series.repeats
    yield


@contextmanager
def _loaded(system: System, order: list[str], batch: Batch, start: float) -> Iterator[list[Instance]]:
    members = {member.name: member for member in system.members}
    instances = []
    with ExitStack() as stack:
        for unit, name in zip(batch.plan.units, order, strict=False):
            instance = Instance(members[name])
            stack.callback(_close, instance, unit)
            instance.initialize(start)
            instances.append(instance)
            unit.instance = instance.fmu.component
            unit.do_step = instance.address_of("fmi2DoStep")
            unit.get_state = instance.address_of("fmi2GetFMUstate")
            unit.set_state = instance.address_of("fmi2SetFMUstate")
            for i, kind in enumerate(("Real", "Integer", "Boolean")):
                unit.getters[i] = instance.address_of(f"fmi2Get{kind}")
                unit.setters[i] = instance.address_of(f"fmi2Set{kind}")
        yield instances
        for instance in instances:
            instance.terminate()


def _close(instance: Instance, unit: Unit) -> None:
    instance.close(unit.saved[0])


def _take_steps(batch: Batch, instances: list[Instance], clock: Clock, progress: Progress) -> Floats:
    kernel = _kernel(loop_library().folder())
    rows = np.empty((1 + -(-clock.steps // clock.steps_per_row), batch.column_count))
    buffered_rows, filled = np.ctypeslib.as_array(batch.rows), 0

    def run(method: str) -> None:
        nonlocal filled
        batch.row_count = 0
        if kernel(method, batch):
            failed = instances[batch.plan.failed_unit]
            if "KeyboardInterrupt" in failed.last_message():  # Ctrl-C arrived inside a Python FMU
                raise KeyboardInterrupt
            days = (clock.start + batch.steps_done * clock.step) / DAY
            raise SimulationError(
                f"{failed.member.origin or failed.member.name} failed on day {int(days) + 1}: "
                f"{failed.last_message()}."
            )
        new = rows[filled : filled + batch.row_count]
        new[:] = buffered_rows[: new.size].reshape(new.shape)
        filled += batch.row_count

    run("begin")
    room, size = (BUFFER // max(batch.column_count, 1) - 1) * clock.steps_per_row, 1
    while batch.steps_done < clock.steps:
        batch.steps_wanted, began = min(size, clock.steps - batch.steps_done), time.monotonic()
        run("advance")
        size = min(4 * size, room) if time.monotonic() - began < BATCH_SECONDS / 4 else size
        progress("Simulating", batch.steps_done, clock.steps, "")
    run("finish")
    return rows


@cache
def _kernel(folder: Path) -> Callable[[str, Any], bool]:
    """A function that calls a method of the compiled Batch and says whether it raised."""
    binary = next(path for path in folder.iterdir() if path.suffix in (".so", ".dll", ".dylib"))
    dll = ctypes.CDLL(str(binary))

    def call(method: str, batch: Any) -> bool:
        unused, message = ctypes.c_void_p(), ctypes.c_char_p()
        function = getattr(dll, f"solarfmu_{method}")
        return bool(function(ctypes.byref(unused), ctypes.byref(message), ctypes.byref(batch)) == 1)

    return call
