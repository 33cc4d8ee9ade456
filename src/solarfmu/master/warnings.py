"""The warnings of a run, and the error that says why it failed."""

from collections.abc import Iterator

from ..core.constants import DAY
from ..core.variable import KELVIN_DIFFERENCE
from ..errors import SimulationError, SolarfmuError
from .compiled.batch import Batch
from .compiled.plan import FMI_DISCARD, FMI_OK
from .instance import Instance
from .messages import moment
from .planner import Planner


def time_of(batch: Batch) -> float:
    """The time at the end of the last whole step."""
    return batch.start + batch.steps_done * batch.step


def run_warnings(batch: Batch, planner: Planner, instances: list[Instance]) -> tuple[str, ...]:
    """The warnings of the run so far."""
    return (*_mixed_temperatures(planner), *_coarse_steps(batch, planner), *_of_components(batch, instances))


def _mixed_temperatures(planner: Planner) -> Iterator[str]:
    """Warn of links between a temperature in degC or degF and a difference, which the offset shifts."""
    for link in planner.system.links:
        for absolute, other in ((link.source, link.target), (link.target, link.source)):
            offset = planner.scale_of(absolute).offset
            if offset and not link.offset and planner.variable(other).unit == KELVIN_DIFFERENCE:
                own = planner.descriptions[absolute.component].own_units[absolute.variable]
                yield (
                    f"{absolute} is a temperature in {own}, and is connected to the difference {other}, so "
                    "it counts from 0 K. If it is a difference too, export it as a relative quantity."
                )


def _coarse_steps(batch: Batch, planner: Planner) -> Iterator[str]:
    if batch.plan.coarse_steps:
        yield (
            f"{batch.plan.coarse_steps} steps were too long for a controller or a changing temperature. They "
            f"could not be divided, as {', '.join(planner.rigid_components())} cannot restore a state or "
            f"vary the step. Take steps of {planner.system.solver.resolution:g} s or less."
        )


def _of_components(batch: Batch, instances: list[Instance]) -> Iterator[str]:
    for u, (entry, instance) in enumerate(zip(batch.plan.instances, instances, strict=False)):
        name = instance.component.name
        if u == batch.plan.unsettled_instance:
            yield (
                f"The initial values did not settle: {name} started from inputs other than what their "
                "sources give. If its start rests on them, give its states start values."
            )
        if misdeclared := instance.description.misdeclared:
            first, more = next(iter(misdeclared)), len(misdeclared) - 1
            yield (
                f"{name}: its parameter {first} has the variability {misdeclared[first]}, which FMI 2.0 does "
                f"not allow{f', and {more} more have such a fault' if more else ''}. It is taken as fixed."
            )
        yield from instance.warnings.summaries(name)
        if entry.warned and not instance.warnings.summaries(name):
            yield f"{name} returned a warning without a message."
        if entry.ending:
            yield (
                f"{name} asked to end the run {moment(entry.ended_at[0])}. The results end with that step, "
                f"{moment(time_of(batch))}."
            )


def failure(batch: Batch, planner: Planner, failed: Instance) -> SolarfmuError:
    """The error for a compiled method that has raised."""
    plan, name = batch.plan, failed.component.label
    time = time_of(batch)
    if plan.failed_status == FMI_OK:
        ref = next(ref for ref, slot in planner.slots.items() if slot == plan.failed_value)
        # What links need is got within a step, and what is only recorded after it.
        outputs = plan.instances[plan.failed_instance].outputs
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
