"""One try at a step of a system of FMUs.

Units are stepped in order, each with the newest outputs of the others (Gauss-Seidel). A link that runs
against the order is a tear: its target is given a guess. While any guess differs from what its source then
gives, the guesses are improved, and the units whose inputs changed are restored and stepped again.

Controllers are stepped when the rest has settled. If one flips, the rest settles again.
"""

from .calls import do_step, get_values, give_inputs, save_or_restore
from .plan import Plan, Unit, differ, is_flowing, size_of
from .tears import improve_guesses, remember, substitute, tears_closed


def settle_with_controllers(plan: Plan, time: float, dt: float, until_switch: bool) -> bool:
    """Settle, and again after each flip unless `until_switch`. Returns whether the tears closed."""
    for u in range(plan.unit_count):
        plan.units[u].stepped = False
        plan.units[u].flips = 0
    plan.switched = plan.discarded = False
    while True:
        converged = settle(plan, time, dt)
        if not step_controllers(plan, time, dt):
            return converged and not plan.discarded
        plan.switched = True
        if until_switch:
            return converged


def settle(plan: Plan, time: float, dt: float) -> bool:
    """Iterate all but the controllers. Returns whether the tears closed."""
    for number in range(plan.max_passes):
        for u in range(plan.first_controller):
            if is_due(plan, plan.units[u]):
                step_unit(plan, u, time, dt)
        if plan.discarded or tears_closed(plan):
            substitute(plan, 0)
            return True
        improve_guesses(plan, number)
    substitute(plan, 0)
    return False


def step_controllers(plan: Plan, time: float, dt: float) -> bool:
    """Step the controllers that are not yet held. Returns whether any output changed."""
    any_flipped, flipped_back = False, True
    for u in range(plan.first_controller, plan.unit_count):
        unit, flipped = plan.units[u], False
        if unit.flips < unit.flips_allowed and is_due(plan, unit):
            first, last = unit.outputs.first, unit.outputs.first + size_of(unit.outputs)
            for i in range(first, last):
                plan.before[i] = plan.values[i]
            step_unit(plan, u, time, dt)
            for i in range(first, last):
                flipped = flipped or plan.before[i] != plan.values[i]
        flipped_back = flipped_back and flipped == unit.just_flipped
        any_flipped = any_flipped or flipped
        unit.just_flipped = flipped
        unit.flips += flipped
    if any_flipped:
        remember(plan, flipped_back)
    return any_flipped


def is_due(plan: Plan, unit: Unit) -> bool:
    """Whether a unit has yet to take this step, or can take it again and has other inputs now."""
    if plan.discarded or unit.ended:
        return False
    if not unit.stepped:
        return True
    if unit.restorable or plan.initializing:
        for i in range(unit.inputs.first, unit.inputs.first + size_of(unit.inputs)):
            source = plan.inputs[i]
            value = plan.values[source.value] * source.factor + source.offset
            if differ(value, plan.given[i], 0.5 * plan.tolerance) and is_flowing(plan, source.gate):
                return True
    return False


def step_unit(plan: Plan, u: int, time: float, dt: float) -> None:
    """Set a unit's inputs and get its outputs, with a step between them unless it is initializing."""
    unit = plan.units[u]
    if not plan.initializing:
        save_or_restore(plan, u)
    unit.stepped = True
    give_inputs(plan, u)
    if plan.initializing or do_step(plan, u, time, dt):
        get_values(plan, u, unit.outputs)
    else:
        plan.discarded = True
