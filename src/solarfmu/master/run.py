"""Runs a system: loads its FMUs, and calls the compiled loop batch by batch."""

import ctypes
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..constants import DAY
from ..errors import SimulationError, SolarfmuError
from ..packaging.build import Product, library
from ..progress import Progress, silent
from ..record import blank
from ..variable import KELVIN_DIFFERENCE, Variable
from .description import read_description
from .instance import Instance
from .kernel.batch import BUFFER, Batch
from .kernel.plan import FMI_DISCARD, FMI_FATAL, FMI_OK, NONE, Unit
from .messages import moment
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
    pieces: int = 0  # in which the steps were taken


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
    batch.output_end = planner.output_end
    for samples, name in zip(batch.samples, planner.order, strict=False):
        planner.add_outputs(samples, [ref for ref in columns if ref.member == name])
    for column, ref in zip(batch.columns, columns, strict=False):
        column.value, column.stream = planner.slots[ref], NONE
        if variables[ref].mean and (weight := planner.gate_of(ref)) != NONE:
            column.stream, stream = batch.stream_count, batch.streams[batch.stream_count]
            stream.value, stream.weight = column.value, weight
            batch.stream_count += 1
    batch.mean_count, batch.column_count, batch.feed_count = len(means), len(columns), len(planner.feeds)
    return batch, planner, columns


def run_system(
    system: System, clock: Clock, recorded: Sequence[Ref], progress: Progress = silent
) -> Recording:
    """Simulate a system and record some of its outputs. The run is shorter if a member asks to end it."""
    batch, planner, columns = plan_batch(system, recorded)
    batch.start, batch.step, batch.steps_per_row = clock.start, clock.step, clock.steps_per_row

    with _fed(batch, planner.feeds), _loaded(system, planner.order, batch) as instances:
        rows = _take_steps(batch, planner, instances, clock, progress)
    ends = np.minimum(np.arange(len(rows)) * clock.steps_per_row, batch.steps_done)
    by_ref = dict(zip(columns, rows.T, strict=True))
    return Recording(
        clock.start + ends * float(clock.step),
        {ref: planner.scale_of(ref).of(by_ref[ref]) for ref in recorded},
        {ref: planner.variable(ref) for ref in recorded},
        batch.steps_done,
        batch.plan.unconverged_steps,
        (*_mixed_temperatures(planner), *_coarse_steps(batch, planner), *_notes(batch, instances)),
        batch.plan.pieces,
    )


def _time(batch: Batch) -> float:
    return batch.start + batch.steps_done * batch.step


def _mixed_temperatures(planner: Planner) -> Iterator[str]:
    """The zero of a scale such as degC moves what passes between a temperature and a difference."""
    for link in planner.system.links:
        for absolute, other in ((link.source, link.target), (link.target, link.source)):
            offset = planner.scale_of(absolute).offset
            if offset and not link.offset and planner.variable(other).unit == KELVIN_DIFFERENCE:
                own = planner.descriptions[absolute.member].own_units[absolute.variable]
                yield (
                    f"{absolute} is a temperature in {own}, and is connected to the difference {other}, so "
                    "it counts from 0 K. If it is a difference too, export it as a relative quantity."
                )


def _coarse_steps(batch: Batch, planner: Planner) -> Iterator[str]:
    if batch.plan.coarse_steps:
        yield (
            f"{batch.plan.coarse_steps} steps were too long for a controller or a changing temperature. They "
            f"could not be divided, as {', '.join(planner.rigid_members())} cannot restore a state or vary "
            f"the step. Take steps of {planner.system.solver.resolution:g} s or less."
        )


def _notes(batch: Batch, instances: list[Instance]) -> Iterator[str]:
    for u, (unit, instance) in enumerate(zip(batch.plan.units, instances, strict=False)):
        name = instance.member.name
        if u == batch.plan.unsettled_unit:
            yield (
                f"The initial values did not settle: {name} started from inputs other than what their "
                "sources give. If its start rests on them, give its states start values."
            )
        yield from instance.warnings.notes(name)
        if unit.warned and not instance.log:
            yield f"{name} returned a warning without a message."
        if unit.ending:
            yield (
                f"{name} asked to end the run {moment(unit.ended_at[0])}. The results end with that step, "
                f"{moment(_time(batch))}."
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
def _loaded(system: System, order: list[str], batch: Batch) -> Iterator[list[Instance]]:
    """The members, in initialization mode."""
    members = {member.name: member for member in system.members}
    instances: list[Instance] = []
    with ExitStack() as stack:
        for unit, name in zip(batch.plan.units, order, strict=False):
            instance = Instance(members[name], partial(_time, batch))
            instances.append(instance)
            stack.callback(_close, instance, unit, instances)
            instance.enter_initialization(batch.start)
            unit.instance = instance.fmu.component
            unit.do_step = instance.address_of("fmi2DoStep")
            unit.get_state = instance.address_of("fmi2GetFMUstate")
            unit.set_state = instance.address_of("fmi2SetFMUstate")
            unit.exit_initialization = instance.address_of("fmi2ExitInitializationMode")
            unit.get_boolean_status = instance.address_of("fmi2GetBooleanStatus")
            unit.get_real_status = instance.address_of("fmi2GetRealStatus")
            for i, kind in enumerate(("Real", "Integer", "Boolean")):
                unit.getters[i] = instance.address_of(f"fmi2Get{kind}")
                unit.setters[i] = instance.address_of(f"fmi2Set{kind}")
        yield instances
        for instance in instances:
            instance.terminate()


def _close(instance: Instance, unit: Unit, instances: list[Instance]) -> None:
    """fmi2Fatal holds for all instances of an FMU."""
    folder = instance.member.folder
    instance.fmu.corrupted = any(other.fmu.corrupted for other in instances if other.member.folder == folder)
    instance.close(unit.saved[0])


def _failure(batch: Batch, planner: Planner, failed: Instance) -> SolarfmuError:
    plan, name = batch.plan, failed.member.origin or failed.member.name
    time = _time(batch)
    if plan.failed_status == FMI_OK:
        ref = next(ref for ref, slot in planner.slots.items() if slot == plan.failed_value)
        # What links need is got within a step, and what is only recorded after it.
        outputs = plan.units[plan.failed_unit].outputs
        in_step = not plan.initializing and 0 <= plan.failed_value - outputs.first < outputs.reals
        when, value = moment(time + batch.step * in_step), plan.values[plan.failed_value]
        return SimulationError(f"{name} failed {when}: its output {ref.variable} is {value}.")
    if plan.initializing:
        return failed.refusal()
    reason = failed.last_message(
        "the FMU logged no reason. It may have printed one, as OpenModelica's do for assert and terminate"
    )
    if plan.failed_status == FMI_DISCARD:
        reason = f"{failed.last_message('it gave no reason')}. It discarded the step, so try a shorter one"
    return SimulationError(f"{name} failed on day {int(time / DAY) + 1}: {reason}.")


def _take_steps(
    batch: Batch, planner: Planner, instances: list[Instance], clock: Clock, progress: Progress
) -> Floats:
    kernel = _kernel(loop_library().folder())
    rows = np.empty((1 + -(-clock.steps // clock.steps_per_row), batch.column_count))
    buffered_rows, filled = np.ctypeslib.as_array(batch.rows), 0

    def run(method: str) -> None:
        nonlocal filled
        batch.row_count = 0
        if kernel(method, batch):
            failed = instances[batch.plan.failed_unit]
            failed.fmu.corrupted = batch.plan.failed_status == FMI_FATAL
            if "KeyboardInterrupt" in failed.last_message():  # Ctrl-C arrived inside a Python FMU
                raise KeyboardInterrupt
            raise _failure(batch, planner, failed)
        new = rows[filled : filled + batch.row_count]
        new[:] = buffered_rows[: new.size].reshape(new.shape)
        filled += batch.row_count

    run("begin")
    room, size = (BUFFER // max(batch.column_count, 1) - 1) * clock.steps_per_row, 1
    while batch.steps_done < clock.steps and not batch.plan.ending_units:
        batch.steps_wanted, began = min(size, clock.steps - batch.steps_done), time.monotonic()
        run("advance")
        size = min(4 * size, room) if time.monotonic() - began < BATCH_SECONDS / 4 else size
        progress("Simulating", batch.steps_done, clock.steps, "")
    run("finish")
    return rows[:filled]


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
