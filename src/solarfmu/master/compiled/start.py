"""Initializes a system. Every connected input is set before its instance's initial values are fixed.

In initialization mode an FMU's outputs follow its inputs at once (FMI 2.0, section 4.2.4). So loops are
closed as in a step, with no state to restore.
"""

from ...packaging.foreign import call
from .calls import check, get_values, give_inputs
from .loop import settle_with_controllers
from .plan import NONE, Plan, size_of
from .sub_steps import store_watches
from .tears import substitute

# How far an input may lie from its source at the end, in tolerances, and about zero.
SLACK, NEAR_ZERO = 1000.0, 1e-9


def initialize_system(plan: Plan, time: float) -> None:
    """Take the instances, which are in initialization mode, out of it."""
    plan.initializing, plan.share = True, 1.0
    if plan.has_loops:
        for u in range(plan.instance_count):
            if not plan.instances[u].starts_from_inputs:
                get_values(plan, u, plan.instances[u].outputs)
        substitute(plan, 0)
        settle_with_controllers(plan, time, 0.0, False)
    # One after another, since some FMUs compute their outputs only on leaving the mode.
    for u in range(plan.instance_count):
        instance = plan.instances[u]
        give_inputs(plan, u)
        check(plan, u, call(instance.exit_initialization, (instance.handle,)))
        get_values(plan, u, instance.outputs)
        instance.switches, instance.just_switched = 0, False
    substitute(plan, 0)
    plan.initializing = plan.inverse_is_set = False
    store_watches(plan)
    plan.unsettled_instance = first_unsettled(plan)


def first_unsettled(plan: Plan) -> int:
    """An instance that started from an input other than what its source gives now, or NONE."""
    for u in range(plan.instance_count):
        instance = plan.instances[u]
        for i in range(instance.inputs.first, instance.inputs.first + size_of(instance.inputs)):
            source = plan.inputs[i]
            value = plan.values[source.value] * source.factor + source.offset
            allowed = SLACK * plan.tolerance * (abs(value) + abs(source.offset)) + NEAR_ZERO
            if instance.starts_from_inputs and abs(value - plan.given[i]) > allowed:
                return u
    return NONE
