"""One step of a system of FMUs.

Units are stepped in order, each with the newest outputs of the others (Gauss-Seidel). A link that runs
against the order is a tear: its target is given a guess. While any guess differs from what its source then
gives, the guesses are improved, and the units whose inputs changed are restored and stepped again.

Controllers are stepped when the rest has settled. If one flips, the rest settles again.
"""

import math

from ...packaging.foreign import address, call
from .guesses import foresee, improve_guesses, remember, substitute, tears_closed
from .plan import FMI_DISCARD, FMI_OK, FMI_WARNING, Plan, Transfer, Unit, differ, is_flowing, size_of

LAST_SUCCESSFUL_TIME, TERMINATED = 2, 3  # of fmi2StatusKind


def step_system(plan: Plan, time: float, dt: float) -> None:
    """Advance every unit from `time` by `dt`."""
    converged = settle_with_controllers(plan, time, dt)
    if not converged:
        plan.unconverged_steps += 1
    foresee(plan, converged)


def settle_with_controllers(plan: Plan, time: float, dt: float) -> bool:
    """Settle, and again after each flip. Returns whether the tears closed."""
    for u in range(plan.unit_count):
        plan.units[u].stepped = False
        plan.units[u].flips = 0
    converged = settle(plan, time, dt)
    while step_controllers(plan, time, dt):
        converged = settle(plan, time, dt)
    return converged


def settle(plan: Plan, time: float, dt: float) -> bool:
    """Iterate all but the controllers. Returns whether the tears closed."""
    for number in range(plan.max_passes):
        for u in range(plan.first_controller):
            if is_due(plan, plan.units[u]):
                step_unit(plan, u, time, dt)
        if tears_closed(plan):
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
    if not plan.initializing:
        status = call(unit.do_step, (unit.instance, time, dt, 0 if unit.restorable else 1))
        if status != FMI_DISCARD or not asks_to_end(plan, u, time):
            check(plan, u, status)
        unit.warned |= status == FMI_WARNING
    get_values(plan, u, unit.outputs)


def save_or_restore(plan: Plan, u: int) -> None:
    unit = plan.units[u]
    if unit.stepped:
        check(plan, u, call(unit.set_state, (unit.instance, unit.saved[0])))
        if unit.ending:  # it asked on a guess
            unit.ending = False
            plan.ending_units -= 1
    elif unit.restorable:
        check(plan, u, call(unit.get_state, (unit.instance, address(unit.saved, 0))))


def asks_to_end(plan: Plan, u: int, time: float) -> bool:
    """Whether that is why a unit did not complete the step from `time`. Its outputs are then valid."""
    unit = plan.units[u]
    plan.word[0] = 0
    if not has_status(plan, u, unit.get_boolean_status, TERMINATED, address(plan.word, 0)):
        return False
    if plan.word[0] == 0:
        return False
    unit.ending = True
    plan.ending_units += 1
    if not has_status(plan, u, unit.get_real_status, LAST_SUCCESSFUL_TIME, address(unit.ended_at, 0)):
        unit.ended_at[0] = time
    return True


def has_status(plan: Plan, u: int, getter: int, kind: int, into: int) -> bool:
    status = call(getter, (plan.units[u].instance, kind, into)) if getter != 0 else FMI_DISCARD
    if status != FMI_DISCARD:
        check(plan, u, status)
    return status != FMI_DISCARD


def give_inputs(plan: Plan, u: int) -> None:
    """Set a unit's inputs from Plan.values."""
    unit = plan.units[u]
    what = unit.inputs
    for i in range(what.first, what.first + size_of(what)):
        source = plan.inputs[i]
        plan.given[i] = plan.values[source.value] * source.factor + source.offset
    if what.reals > 0:
        references, values = address(plan.references, what.references), address(plan.given, what.first)
        check(plan, u, call(unit.setters[0], (unit.instance, references, what.reals, values)))
    for k in range(what.integers + what.booleans):
        plan.word[0] = round(plan.given[what.first + what.reals + k])
        reference = address(plan.references, what.references + (what.reals + 1) // 2 + k)
        setter = unit.setters[1 if k < what.integers else 2]
        check(plan, u, call(setter, (unit.instance, reference, 1, address(plan.word, 0))))


def get_values(plan: Plan, u: int, what: Transfer) -> None:
    """Get variables of a unit into Plan.values, and fail unless they are finite."""
    get_any_values(plan, u, what)
    for i in range(what.first, what.first + what.reals):
        if not math.isfinite(plan.values[i]):
            plan.failed_unit, plan.failed_status, plan.failed_value = u, FMI_OK, i
            raise ValueError("an output is not finite")


def get_any_values(plan: Plan, u: int, what: Transfer) -> None:
    unit = plan.units[u]
    if what.reals > 0:
        references, values = address(plan.references, what.references), address(plan.values, what.first)
        check(plan, u, call(unit.getters[0], (unit.instance, references, what.reals, values)))
    for k in range(what.integers + what.booleans):
        plan.word[0] = 0
        reference = address(plan.references, what.references + (what.reals + 1) // 2 + k)
        getter = unit.getters[1 if k < what.integers else 2]
        check(plan, u, call(getter, (unit.instance, reference, 1, address(plan.word, 0))))
        plan.values[what.first + what.reals + k] = (plan.word[0] ^ 0x80000000) - 0x80000000  # from 32 bits


def check(plan: Plan, u: int, status: int) -> None:
    """Fail unless the status that a call returned lets the run go on."""
    if status > FMI_WARNING:
        plan.failed_unit, plan.failed_status = u, status
        raise ValueError("an FMU in the system failed")
