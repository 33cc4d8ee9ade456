"""The FMI calls by which the loop reaches a unit."""

import math

from ...packaging.foreign import address, call
from .plan import FMI_DISCARD, FMI_OK, FMI_WARNING, Plan, Transfer, size_of

LAST_SUCCESSFUL_TIME, TERMINATED = 2, 3  # of fmi2StatusKind


def do_step(plan: Plan, u: int, time: float, dt: float) -> bool:
    """Returns False if the unit discards the step and a shorter one can be tried."""
    unit = plan.units[u]
    status = call(unit.do_step, (unit.instance, time, dt, 0 if unit.can_restore else 1))
    if status == FMI_OK:
        return True
    if status == FMI_DISCARD:
        if asks_to_end(plan, u, time):
            return True
        if plan.may_halve:
            return False
    check(plan, u, status)
    unit.warned = True
    return True


def save_or_restore(plan: Plan, u: int) -> None:
    """Before a step: save the unit's state, or go back to it if the step was tried before."""
    unit = plan.units[u]
    if unit.is_saved:
        check(plan, u, call(unit.set_state, (unit.instance, unit.saved[0])))
        if unit.ending:  # it asked on a guess
            unit.ending = False
            plan.ending_units -= 1
    elif unit.restorable:
        check(plan, u, call(unit.get_state, (unit.instance, address(unit.saved, 0))))
        unit.is_saved = True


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
    for i in range(what.first, what.first + (0 if plan.units[u].gives_finite else what.reals)):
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
