"""The tables that describe a system to the stepping loop. master/planner.py fills them."""

from ...component import work
from ...core.declaration import Group

MAX_INSTANCES, MAX_INPUTS, MAX_VALUES, MAX_TEARS, MAX_ACCELERATED = 256, 4096, 16384, 512, 64
NONE = -1
FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR, FMI_FATAL = 0, 1, 2, 3, 4
SMALLEST_CHANGE = 1e-14  # so that round-off about zero is no change


class Transfer(Group):
    """Variables that are got or set together: first the Reals, then the Integers, then the Booleans."""

    first = work(0)  # in Plan.values or Plan.given
    reals = work(0)
    integers = work(0)
    booleans = work(0)
    references = work(0)  # in Plan.references: the Reals' in pairs, then the others' one to a word


class InstanceEntry(Group):
    """An FMU instance."""

    handle = work(0)
    do_step = work(0)  # these are the addresses of its functions
    get_state = work(0)
    set_state = work(0)
    exit_initialization = work(0)
    get_boolean_status = work(0)  # these two may be 0
    get_real_status = work(0)
    getters = work([0, 0, 0])
    setters = work([0, 0, 0])
    saved = work([0])  # its fmi2FMUstate

    inputs = Transfer()
    outputs = Transfer()
    can_restore = work(False)
    restorable = work(False)  # whether the loop saves its state before each sub-step
    gives_finite = work(False)  # whether it reports an error rather than give an infinite or NaN output
    starts_from_inputs = work(False)  # whether its initial values may depend on its inputs
    switches_allowed = work(0)

    warned = work(False)  # whether a step has returned fmi2Warning
    ending = work(False)  # whether it has asked to end the run
    ended = work(False)  # whether it did so in an earlier sub-step of this step
    ended_at = work([0.0])

    is_saved = work(False)  # whether `saved` holds the start of the sub-step that is being tried
    stepped = work(False)
    switches = work(0)
    just_switched = work(False)


class Input(Group):
    """Where an input's value comes from. A change in it is ignored while the value `gate`, its flow, is 0."""

    value = work(0)
    gate = work(0)
    factor = work(0.0)
    offset = work(0.0)


class TearVariable(Group):
    """An output that closes a loop, and the estimate of it that instances earlier in the order are given."""

    value = work(0)
    estimate = work(0)
    gate = work(0)
    low = work(0.0)
    high = work(0.0)
    may_extrapolate = work(False)  # whether all those instances can roll back after a wrong estimate

    flowing = work(False)
    residual = work(0.0)
    move = work(0.0)
    move_before = work(0.0)
    direction = work(0.0)
    remembered = work(0.0)  # its value before the controllers last switched

    steps_known = work(0)  # the number of consecutive steps with flow in which it converged
    last_value = work(0.0)
    last_first = work(0.0)  # differences from step to step
    last_second = work(0.0)


class Watch(Group):
    """A value that should change by no more than `absolute` and a share `relative` in a sub-step."""

    value = work(0)
    gate = work(0)
    absolute = work(0.0)
    relative = work(0.0)

    known = work(False)  # whether it flowed in the last sub-step
    last_value = work(0.0)


class Plan(Group):
    """A system, ready to step. The last of its instances are the controllers."""

    instance_count = work(0)
    first_controller = work(0)
    tear_count = work(0)
    watch_count = work(0)
    accelerated = work(0)  # the first tear variables; the others are only substituted
    has_loops = work(False)  # whether any link runs against the order, a controller's too
    tolerance = work(0.0)
    max_passes = work(0)
    divisible = work(False)  # whether a step may be rolled back, and taken in sub-steps
    resolution = work(0.0)  # no sub-step this short is halved for accuracy
    # The values that a sub-step starts from: the controllers' outputs, and then the estimates.
    first_carried = work(0)
    last_carried = work(0)

    share = work(0.0)  # the length of the next sub-step, as a share of the step
    may_halve = work(False)  # whether the sub-step that is being tried may be rolled back if it fails
    switched = work(False)  # whether a controller switched in it
    discarded = work(False)  # whether an instance discarded it
    failures = work(0)  # sub-steps in a row that did not converge
    sub_steps = work(0)
    coarse_steps = work(0)  # the steps that were too long, and could not be divided

    initializing = work(False)
    unsettled_instance = work(0)  # an instance whose inputs did not settle in initialization, or NONE
    unconverged_steps = work(0)
    ending_instances = work(0)
    failed_instance = work(0)
    failed_status = work(0)  # what its call returned: FMI_OK if the fault is that of `failed_value`
    failed_value = work(0)  # the slot of an output that is not finite

    instances = [InstanceEntry() for _ in range(MAX_INSTANCES)]
    inputs = [Input() for _ in range(MAX_INPUTS)]
    tears = [TearVariable() for _ in range(MAX_TEARS)]
    watches = [Watch() for _ in range(MAX_INPUTS)]
    references = work([0] * (MAX_INPUTS + MAX_VALUES))
    values = work([0.0] * MAX_VALUES)
    given = work([0.0] * MAX_INPUTS)  # each input as it was last set
    word = work([0])

    # Broyden's approximation of the inverse Jacobian. It carries over from step to step.
    inverse = work([0.0] * (MAX_ACCELERATED * MAX_ACCELERATED))
    inverse_is_set = work(False)
    just_restarted = work(False)
    column = work([0.0] * MAX_ACCELERATED)
    row = work([0.0] * MAX_ACCELERATED)
    change = work([0.0] * MAX_ACCELERATED)
    before = work([0.0] * MAX_VALUES)
    carried = work([0.0] * MAX_VALUES)


def size_of(transfer: Transfer) -> int:
    """The number of variables in a transfer."""
    return transfer.reals + transfer.integers + transfer.booleans


def differ(a: float, b: float, tolerance: float) -> bool:
    """Whether two values are further apart than a relative tolerance."""
    return abs(a - b) > tolerance * abs(a) + SMALLEST_CHANGE


def is_flowing(plan: Plan, gate: int) -> bool:
    """Whether a value that goes with the flow `gate` matters. An initial value may rest on any."""
    return gate == NONE or plan.values[gate] != 0.0 or plan.initializing
