"""One attempt at a sub-step of a system of FMUs.

Instances are stepped in order, each with the newest outputs of the others (Gauss-Seidel). The source of a
link that runs against this order is a tear variable, and the link's target is given an estimate of it. While
any estimate differs from what its source then gives, the estimates are improved, and the instances whose
inputs have changed are rolled back and stepped again.

Controllers are stepped when the rest has converged. If one of them switches, the rest is iterated again.
"""

from .calls import do_step, get_values, give_inputs, save_or_restore
from .plan import InstanceEntry, Plan, differ, is_flowing, size_of
from .tears import remember, substitute, tears_closed, update_tears


def settle_with_controllers(plan: Plan, time: float, dt: float, until_switch: bool) -> bool:
    """Iterate, and again after each switch unless `until_switch`. Returns whether the loops converged."""
    for u in range(plan.instance_count):
        plan.instances[u].stepped = False
        plan.instances[u].switches = 0
    plan.switched = plan.discarded = False
    while True:
        converged = settle(plan, time, dt)
        if not step_controllers(plan, time, dt):
            return converged and not plan.discarded
        plan.switched = True
        if until_switch:
            return converged


def settle(plan: Plan, time: float, dt: float) -> bool:
    """Iterate all but the controllers. Returns whether the loops converged."""
    for number in range(plan.max_passes):
        for u in range(plan.first_controller):
            if is_due(plan, plan.instances[u]):
                step_instance(plan, u, time, dt)
        if plan.discarded or tears_closed(plan):
            substitute(plan, 0)
            return True
        update_tears(plan, number)
    substitute(plan, 0)
    return False


def step_controllers(plan: Plan, time: float, dt: float) -> bool:
    """Step the controllers that are not yet frozen. Returns whether any output changed."""
    any_switched, switched_back = False, True
    for u in range(plan.first_controller, plan.instance_count):
        instance, switched = plan.instances[u], False
        if instance.switches < instance.switches_allowed and is_due(plan, instance):
            first, last = instance.outputs.first, instance.outputs.first + size_of(instance.outputs)
            for i in range(first, last):
                plan.before[i] = plan.values[i]
            step_instance(plan, u, time, dt)
            for i in range(first, last):
                switched = switched or plan.before[i] != plan.values[i]
        switched_back = switched_back and switched == instance.just_switched
        any_switched = any_switched or switched
        instance.just_switched = switched
        instance.switches += switched
    if any_switched:
        remember(plan, switched_back)
    return any_switched


def is_due(plan: Plan, instance: InstanceEntry) -> bool:
    """Whether an instance has yet to take this step, or can take it again and has other inputs now."""
    if plan.discarded or instance.ended:
        return False
    if not instance.stepped:
        return True
    if instance.restorable or plan.initializing:
        for i in range(instance.inputs.first, instance.inputs.first + size_of(instance.inputs)):
            source = plan.inputs[i]
            value = plan.values[source.value] * source.factor + source.offset
            if differ(value, plan.given[i], 0.5 * plan.tolerance) and is_flowing(plan, source.gate):
                return True
    return False


def step_instance(plan: Plan, u: int, time: float, dt: float) -> None:
    """Set an instance's inputs and get its outputs, with a step between them unless it is initializing."""
    instance = plan.instances[u]
    if not plan.initializing:
        save_or_restore(plan, u)
    instance.stepped = True
    give_inputs(plan, u)
    if plan.initializing or do_step(plan, u, time, dt):
        get_values(plan, u, instance.outputs)
    else:
        plan.discarded = True
