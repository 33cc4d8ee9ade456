"""Many steps of a system, with boundary conditions going in and recorded rows coming out."""

from ...component import work
from ...core.declaration import Group
from .calls import get_any_values, get_values
from .input_series import InputSeries, mean_over
from .plan import MAX_INPUTS, MAX_INSTANCES, MAX_VALUES, NONE, Plan, Transfer
from .start import initialize_system
from .sub_steps import first_sub_step, try_sub_step

BUFFER = 1 << 17


class RecordedColumn(Group):
    """A recorded value."""

    value = work(0)
    stream = work(0)  # its place among the streams, or NONE


class Stream(Group):
    """A mean that is weighted by the flow in the slot `weight`, unless that flow never ran forward."""

    value = work(0)
    weight = work(0)
    weighted_total = work(0.0)
    total_weight = work(0.0)
    step_total = work(0.0)  # this and the next are the same sums over the last divided step
    step_weight = work(0.0)


class Batch(Group):
    """The boundary conditions come first among the plan's values. The means come first among the columns."""

    plan = Plan()
    start = work(0.0)
    step = work(0.0)
    steps_done = work(0)
    steps_wanted = work(0)

    boundary_count = work(0)
    boundaries = [InputSeries() for _ in range(MAX_INPUTS)]

    steps_per_row = work(0)
    steps_in_row = work(0)
    mean_count = work(0)
    column_count = work(0)
    columns = [RecordedColumn() for _ in range(MAX_VALUES)]
    stream_count = work(0)
    streams = [Stream() for _ in range(MAX_VALUES)]
    output_end = work(0)  # the number of boundary conditions and outputs that are read in every step
    totals = work([0.0] * MAX_VALUES)  # the sums of those values since the last row
    divided = work(False)  # whether the last step was divided into sub-steps
    step_means = work([0.0] * MAX_VALUES)  # the means over that step, if it was divided
    samples = [Transfer() for _ in range(MAX_INSTANCES)]  # the outputs that are read only to be recorded
    row_count = work(0)
    rows = work([0.0] * BUFFER)

    def begin(self) -> None:
        """Initialize the instances, which are in initialization mode, and record their outputs as a row."""
        plan = self.plan
        read_boundaries(self, self.start, self.start + 1.0)
        initialize_system(plan, self.start)
        for u in range(plan.instance_count):  # one that nothing uses may be undefined until the first step
            get_any_values(plan, u, self.samples[u])
        accumulate(self, 1.0)
        self.steps_in_row = 1
        write_row(self)

    def advance(self) -> None:
        """Take `steps_wanted` steps, or stop after one in which an instance asked to end the run."""
        for _ in range(self.steps_wanted):
            take_step(self)
            if self.steps_in_row == self.steps_per_row:
                finish_row(self)
            if self.plan.ending_instances > 0:
                break

    def finish(self) -> None:
        """Record the last row if it is shorter than the others."""
        if self.steps_in_row > 0:
            finish_row(self)


def take_step(batch: Batch) -> None:
    """One step, in as many sub-steps as it needs."""
    plan, step = batch.plan, batch.step
    start, done, converged = batch.start + batch.steps_done * step, 0.0, True
    first_sub_step(plan, step)
    while done < 1.0:
        time, share = start + done * step, plan.share
        read_boundaries(batch, time, time + share * step)
        if try_sub_step(plan, time, step, done):
            accumulate(batch, share)
            batch.divided = share < 1.0
            if batch.divided:
                add_to_step(batch, share, 1.0 if done > 0.0 else 0.0)
            done += share
            converged = converged and plan.failures == 0
    plan.unconverged_steps += not converged
    batch.steps_done += 1
    batch.steps_in_row += 1


def read_boundaries(batch: Batch, start: float, end: float) -> None:
    for i in range(batch.boundary_count):
        if batch.boundaries[i].times != 0:
            batch.plan.values[i] = mean_over(batch.boundaries[i], start, end)


def accumulate(batch: Batch, share: float) -> None:
    values = batch.plan.values
    for i in range(batch.output_end):
        batch.totals[i] += share * values[i]
    for s in range(batch.stream_count):
        stream = batch.streams[s]
        weight = share * max(values[stream.weight], 0.0)
        stream.weighted_total += weight * values[stream.value]
        stream.total_weight += weight


def add_to_step(batch: Batch, share: float, carried: float) -> None:
    """Add a sub-step to its step's means. `carried` is 0 for the first sub-step, and 1 for the others."""
    values = batch.plan.values
    for i in range(batch.output_end):
        batch.step_means[i] = carried * batch.step_means[i] + share * values[i]
    for s in range(batch.stream_count):
        stream = batch.streams[s]
        weight = share * max(values[stream.weight], 0.0)
        stream.step_total = carried * stream.step_total + weight * values[stream.value]
        stream.step_weight = carried * stream.step_weight + weight


def finish_row(batch: Batch) -> None:
    for u in range(batch.plan.instance_count):
        get_values(batch.plan, u, batch.samples[u])
    write_row(batch)


def write_row(batch: Batch) -> None:
    first = batch.row_count * batch.column_count
    for c in range(batch.column_count):
        column = batch.columns[c]
        if c >= batch.mean_count:
            batch.rows[first + c] = batch.plan.values[column.value]
        elif column.stream != NONE and batch.streams[column.stream].total_weight > 0.0:
            stream = batch.streams[column.stream]
            batch.rows[first + c] = stream.weighted_total / stream.total_weight
        else:
            batch.rows[first + c] = batch.totals[column.value] / batch.steps_in_row
    for i in range(batch.output_end):
        batch.totals[i] = 0.0
    for s in range(batch.stream_count):
        batch.streams[s].weighted_total = batch.streams[s].total_weight = 0.0
    batch.row_count += 1
    batch.steps_in_row = 0
