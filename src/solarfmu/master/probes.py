"""Reads the variables of a running system between its steps."""

from collections.abc import Callable

from .compiled.plan import NONE
from .run import Execution
from .system import Ref

Probe = Callable[[], float]


def probe(execution: Execution, ref: Ref) -> Probe:
    """A function that gives a variable in SI. A mean is that over the whole last step, however divided."""
    planner, batch = execution.planner, execution.batch
    values, step_means = batch.plan.values, batch.step_means
    if (slot := planner.boundary_slots.get(ref, NONE)) != NONE:
        return lambda: step_means[slot] if batch.divided else values[slot]
    for link in planner.system.links:
        if link.target == ref:
            return _scaled(probe(execution, link.source), link.factor, link.offset)

    scale, slot = planner.scale_of(ref), planner.slots.get(ref, planner.output_end)
    at_end = execution.instances[planner.order.index(ref.component)].getter(ref.variable)
    if not planner.variable(ref).mean or slot >= planner.output_end:
        return _scaled(at_end, *scale)
    stream = next((s for s in batch.streams[: batch.stream_count] if s.value == slot), None)

    def mean() -> float:
        if not batch.divided:
            return at_end()
        return stream.step_total / stream.step_weight if stream and stream.step_weight else step_means[slot]

    return _scaled(mean, *scale)


def _scaled(read: Probe, factor: float, offset: float) -> Probe:
    return read if (factor, offset) == (1.0, 0.0) else lambda: read() * factor + offset
