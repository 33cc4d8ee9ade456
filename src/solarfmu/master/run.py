"""Runs a system: loads its FMUs, and calls the compiled loop batch by batch."""

import ctypes
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..core.progress import Progress, silent
from ..core.series import Floats
from ..errors import InputError
from .batches import RAISED, bound_methods, carried_over, offset_of, plan_batch, size_in_record
from .compiled.batch import BUFFER, Batch
from .compiled.plan import FMI_FATAL, InstanceEntry, Plan
from .instance import Instance, Saved
from .recording import Recording, RowBuffer
from .system import Clock, Ref, System
from .warnings import failure, run_warnings, time_of

BATCH_SECONDS = 0.1  # how long progress and Ctrl-C may have to wait


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """The state of an execution between two steps. `sums` adds up rows 1 to `summed` - 1."""

    record: list[bytes]
    components: list[Saved]
    rows: RowBuffer
    sums: Floats
    summed: int


class Execution:
    """A system whose FMUs are loaded and initialized. It records some of their outputs as it advances."""

    def __init__(self, system: System, clock: Clock, recorded: Sequence[Ref]) -> None:
        self.clock, self.recorded = clock, recorded
        batch, self.planner, columns = plan_batch(system, recorded)
        batch.start, batch.step, batch.steps_per_row = clock.start, clock.step, clock.steps_per_row
        self.batch, self._plan, self._columns = batch, batch.plan, {ref: c for c, ref in enumerate(columns)}
        self._arrays = list(self._attach_series())
        begin, self._advance, self._finish = bound_methods(batch)
        self._buffer = np.ctypeslib.as_array(batch.rows)
        self._rows = RowBuffer(1 + clock.steps // clock.steps_per_row, len(columns))
        self._sums, self._summed = np.zeros(len(columns)), 1
        self._size, self._room = 1, (BUFFER // max(len(columns), 1) - 1) * clock.steps_per_row
        self._last_row: Floats | None = None  # kept when the FMUs are freed
        self.failed = False

        self.instances: list[Instance] = []
        stack = ExitStack()
        self._free = weakref.finalize(self, stack.close)
        self._free.atexit = False  # another thread may still be inside an FMU
        try:
            components = {component.name: component for component in system.components}
            for entry, name in zip(batch.plan.instances, self.planner.order, strict=False):
                self.instances.append(instance := Instance(components[name], partial(time_of, batch)))
                stack.callback(_close, instance, entry, self.instances)
                instance.enter_initialization(batch.start)
                _connect(entry, instance)
            self._call(begin)
        except BaseException:
            self._free()
            raise

    @property
    def steps_left(self) -> int:
        """The number of steps to go. It is 0 once a component has asked to end the run."""
        return 0 if self._plan.ending_instances else self.clock.steps - self.batch.steps_done

    def advance(self, steps: int, progress: Progress = silent) -> None:
        """Take some steps, or those that are left."""
        batch = self.batch
        while (steps := min(steps, self.steps_left)) > 0:
            if batch.row_count:
                self._collect()
            batch.steps_wanted = size = min(self._size, steps)
            began = time.monotonic()
            self._call(self._advance)
            if size == self._size and time.monotonic() - began < BATCH_SECONDS / 4:
                self._size = min(4 * size, self._room)
            steps -= size
            progress("Simulating", batch.steps_done, self.clock.steps, "")

    def take_over(self, target: Ref) -> int:
        """Detach an input from its series. Returns the slot in Plan.values that then gives its value."""
        slot = self.planner.boundary_slots[target]
        self.batch.boundaries[slot].times = 0
        return slot

    def snapshot(self) -> State:
        """Save the state of the system, which `restore` can return to."""
        if rigid := [i.component.name for i in self.instances if not i.description.can_restore]:
            raise InputError(
                f"there can be no snapshot, since {', '.join(rigid)} cannot save a state. Export its FMU "
                "with canGetAndSetFMUstate."
            )
        self._rows.claimed = self._collect()
        components = [instance.save() for instance in self.instances]
        return State(self._copy_record(), components, self._rows, self._sums, self._summed)

    def restore(self, state: State) -> None:
        """Go to a state of this execution, earlier or later, also after a failure."""
        self.failed = True  # until all of it is restored
        for instance, saved in zip(self.instances, state.components, strict=True):
            instance.restore(saved)
        self._paste_record(state.record)
        self._rows = state.rows.going_on_from(self._collect())
        self._sums, self._summed, self.failed = state.sums, state.summed, False

    def since_start(self, refs: Sequence[Ref], read: Callable[[Ref], float]) -> list[float]:
        """For recorded outputs, the integral of each mean and the change in each other value, in SI.

        `read` gives the present value of an output.
        """
        batch, count, rows = self.batch, self._collect(), self._rows.array
        self._sums, self._summed = self._sums + rows[self._summed : count].sum(axis=0), count
        amounts = []
        for ref in refs:
            column, (factor, offset) = self._columns[ref], self.planner.scale_of(ref)
            if column < batch.mean_count:
                total = self._sums[column] * batch.steps_per_row + batch.totals[self.planner.slots[ref]]
                amounts.append(float(total * factor + batch.steps_done * offset) * batch.step)
            else:
                amounts.append(read(ref) - float(rows[0, column] * factor + offset))
        return amounts

    def recording(self) -> Recording:
        """The rows so far, the last of which may be shorter than the others."""
        batch, planner, count = self.batch, self.planner, self._collect()
        self._rows.claimed = count
        last = self._unfinished_row() if self._last_row is None else self._last_row
        rows = np.concatenate([self._rows.array[:count], last]) if len(last) else self._rows.array[:count]
        ends = np.minimum(np.arange(len(rows)) * batch.steps_per_row, batch.steps_done)
        return Recording(
            self.clock.start + ends * float(self.clock.step),
            {ref: planner.scale_of(ref).of(rows[:, self._columns[ref]]) for ref in self.recorded},
            {ref: planner.variable(ref) for ref in self.recorded},
            batch.steps_done,
            batch.plan.unconverged_steps,
            run_warnings(batch, planner, self.instances),
            batch.plan.sub_steps,
        )

    def close(self) -> None:
        """Terminate the FMUs, unless one has failed, and free them. The recording stays."""
        try:
            if self._free.alive and not self.failed:
                self._collect()
                self._last_row = self._unfinished_row()
                for instance in self.instances:
                    instance.terminate()
        finally:
            self._free()

    def _attach_series(self) -> Iterator[Floats]:
        """Point the batch at the series. The arrays must be kept alive."""
        for boundary, (series, column) in zip(self.batch.boundaries, self.planner.boundaries, strict=False):
            arrays = [np.ascontiguousarray(a, np.float64) for a in (series.times, series.columns[column])]
            boundary.times, boundary.numbers = (array.ctypes.data for array in arrays)
            boundary.count, boundary.held, boundary.repeats = len(series.times), series.held, series.repeats
            yield from arrays

    def _call(self, method: Callable[[], int]) -> None:
        if method() == RAISED:
            self.failed, instance = True, self.instances[self._plan.failed_instance]
            instance.fmu.corrupted = self._plan.failed_status == FMI_FATAL
            if "KeyboardInterrupt" in instance.last_message():  # Ctrl-C arrived inside a Python FMU
                raise KeyboardInterrupt
            raise failure(self.batch, self.planner, instance)

    def _collect(self) -> int:
        """Move the batch's rows to their place. Returns how many whole rows there are."""
        batch = self.batch
        count = 1 + batch.steps_done // batch.steps_per_row
        new = self._rows.array[count - batch.row_count : count]
        new[:] = self._buffer[: new.size].reshape(new.shape)
        batch.row_count = 0
        return count

    def _unfinished_row(self) -> Floats:
        """The row for the steps since the last whole row, if there are any. The batch is not changed."""
        record, batch = self._copy_record(), self.batch
        try:
            self._call(self._finish)
            shape = batch.row_count, batch.column_count
            return self._buffer[: shape[0] * shape[1]].reshape(shape).copy()
        finally:
            self._paste_record(record)

    def _copy_record(self) -> list[bytes]:
        return [ctypes.string_at(address, size) for address, size in self._extents()]

    def _paste_record(self, record: list[bytes]) -> None:
        for (address, size), content in zip(self._extents(), record, strict=True):
            ctypes.memmove(address, content, size)

    def _extents(self) -> list[tuple[int, int]]:
        """The address and size of all that changes in the batch, except the instances' own saved states."""
        batch: Any = self.batch
        plan, own = offset_of(Batch, "plan"), offset_of(InstanceEntry, "warned")
        entry_size = size_in_record(InstanceEntry)
        instances = plan + offset_of(Plan, "instances")
        extents = [
            *carried_over(batch, self.planner.value_count),
            (plan, offset_of(Plan, "instances")),
            *((instances + u * entry_size + own, entry_size - own) for u in range(batch.plan.instance_count)),
            *((offset_of(Batch, name), 8) for name in ("steps_done", "row_count")),
            (offset_of(Batch, "divided"), 1),
            (offset_of(Batch, "step_means"), 8 * batch.output_end),
        ]
        return [(ctypes.addressof(batch) + offset, size) for offset, size in extents]


def run_system(
    system: System, clock: Clock, recorded: Sequence[Ref], progress: Progress = silent
) -> Recording:
    """Simulate a system and record some of its outputs. The run is shorter if a component asks to end it."""
    execution = Execution(system, clock, recorded)
    try:
        execution.advance(clock.steps, progress)
    finally:
        execution.close()
    return execution.recording()


def _connect(entry: InstanceEntry, instance: Instance) -> None:
    entry.handle = instance.fmu.component
    entry.do_step = instance.address_of("fmi2DoStep")
    entry.get_state = instance.address_of("fmi2GetFMUstate")
    entry.set_state = instance.address_of("fmi2SetFMUstate")
    entry.exit_initialization = instance.address_of("fmi2ExitInitializationMode")
    entry.get_boolean_status = instance.address_of("fmi2GetBooleanStatus")
    entry.get_real_status = instance.address_of("fmi2GetRealStatus")
    for i, kind in enumerate(("Real", "Integer", "Boolean")):
        entry.getters[i] = instance.address_of(f"fmi2Get{kind}")
        entry.setters[i] = instance.address_of(f"fmi2Set{kind}")


def _close(instance: Instance, entry: InstanceEntry, instances: list[Instance]) -> None:
    """Close an instance. After fmi2Fatal from any instance of its FMU, it counts as corrupted too."""
    folder = instance.component.folder
    instance.fmu.corrupted = any(one.fmu.corrupted for one in instances if one.component.folder == folder)
    instance.close(entry.saved[0])
