"""The FMI calls by which the loop reaches an instance."""

import math

from ...packaging.foreign import address, call
from .plan import FMI_DISCARD, FMI_OK, FMI_WARNING, Plan, Transfer, size_of

LAST_SUCCESSFUL_TIME, TERMINATED = 2, 3  # of fmi2StatusKind


def do_step(plan: Plan, u: int, time: float, dt: float) -> bool:
    """Step an instance. Returns False if it discards the step and a shorter one can be tried."""
    instance = plan.instances[u]
    status = call(instance.do_step, (instance.handle, time, dt, 0 if instance.can_restore else 1))
    if status == FMI_OK:
        return True
    if status == FMI_DISCARD:
        if asks_to_end(plan, u, time):
            return True
        if plan.may_halve:
            return False
    check(plan, u, status)
    instance.warned = True
    return True


def save_or_restore(plan: Plan, u: int) -> None:
    """Before a step: save the instance's state, or go back to it if the step was tried before."""
    instance = plan.instances[u]
    if instance.is_saved:
        check(plan, u, call(instance.set_state, (instance.handle, instance.saved[0])))
        if instance.ending:  # it asked to end the run in an attempt that is now rolled back
            instance.ending = False
            plan.ending_instances -= 1
    elif instance.restorable:
        check(plan, u, call(instance.get_state, (instance.handle, address(instance.saved, 0))))
        instance.is_saved = True


def asks_to_end(plan: Plan, u: int, time: float) -> bool:
    """Whether an instance discarded the step from `time` to end the run. Its outputs are then valid."""
    instance = plan.instances[u]
    plan.word[0] = 0
    if not has_status(plan, u, instance.get_boolean_status, TERMINATED, address(plan.word, 0)):
        return False
    if plan.word[0] == 0:
        return False
    instance.ending = True
    plan.ending_instances += 1
    if not has_status(plan, u, instance.get_real_status, LAST_SUCCESSFUL_TIME, address(instance.ended_at, 0)):
        instance.ended_at[0] = time
    return True


def has_status(plan: Plan, u: int, getter: int, kind: int, into: int) -> bool:
    status = call(getter, (plan.instances[u].handle, kind, into)) if getter != 0 else FMI_DISCARD
    if status != FMI_DISCARD:
        check(plan, u, status)
    return status != FMI_DISCARD


def give_inputs(plan: Plan, u: int) -> None:
    """Set an instance's inputs from Plan.values."""
    instance = plan.instances[u]
    what = instance.inputs
    for i in range(what.first, what.first + size_of(what)):
        source = plan.inputs[i]
        plan.given[i] = plan.values[source.value] * source.factor + source.offset
    if what.reals > 0:
        references, values = address(plan.references, what.references), address(plan.given, what.first)
        check(plan, u, call(instance.setters[0], (instance.handle, references, what.reals, values)))
    for k in range(what.integers + what.booleans):
        plan.word[0] = round(plan.given[what.first + what.reals + k])
        reference = address(plan.references, what.references + (what.reals + 1) // 2 + k)
        setter = instance.setters[1 if k < what.integers else 2]
        check(plan, u, call(setter, (instance.handle, reference, 1, address(plan.word, 0))))


def get_values(plan: Plan, u: int, what: Transfer) -> None:
    """Get variables of an instance into Plan.values, and fail unless they are finite."""
    get_any_values(plan, u, what)
    for i in range(what.first, what.first + (0 if plan.instances[u].gives_finite else what.reals)):
        if not math.isfinite(plan.values[i]):
            plan.failed_instance, plan.failed_status, plan.failed_value = u, FMI_OK, i
            raise ValueError("an output is not finite")


def get_any_values(plan: Plan, u: int, what: Transfer) -> None:
    instance = plan.instances[u]
    if what.reals > 0:
        references, values = address(plan.references, what.references), address(plan.values, what.first)
        check(plan, u, call(instance.getters[0], (instance.handle, references, what.reals, values)))
    for k in range(what.integers + what.booleans):
        plan.word[0] = 0
        reference = address(plan.references, what.references + (what.reals + 1) // 2 + k)
        getter = instance.getters[1 if k < what.integers else 2]
        check(plan, u, call(getter, (instance.handle, reference, 1, address(plan.word, 0))))
        plan.values[what.first + what.reals + k] = (plan.word[0] ^ 0x80000000) - 0x80000000  # from 32 bits


def check(plan: Plan, u: int, status: int) -> None:
    """Fail unless the status that a call returned lets the run go on."""
    if status > FMI_WARNING:
        plan.failed_instance, plan.failed_status = u, status
        raise ValueError("an FMU in the system failed")
