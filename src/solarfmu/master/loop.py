"""One step of a system of FMUs. This is a kernel: it is compiled as a component's physics is.

Units are stepped in order, each with the newest outputs of the others (Gauss-Seidel). A link that runs
against the order is a tear: its target is given a guess. While any guess differs from what its source then
gives, the guesses are improved, and the units whose inputs changed are restored and stepped again.

Controllers are stepped when the rest has settled. If one flips, the rest settles again.
"""

from ..component import Group, work
from ..packaging.foreign import address, call

MAX_UNITS, MAX_INPUTS, MAX_VALUES, MAX_TEARS, MAX_ACCELERATED = 256, 4096, 16384, 512, 64
NONE = -1
FMI_WARNING = 1
SMALLEST_CHANGE = 1e-14  # so that round-off about zero is no change


class Transfer(Group):
    """Variables that are got or set together: first the Reals, then the Integers, then the Booleans."""

    first = work(0)  # in Plan.values or Plan.given
    reals = work(0)
    integers = work(0)
    booleans = work(0)
    references = work(0)  # in Plan.references: the Reals' in pairs, then the others' one to a word


class Unit(Group):
    """An FMU instance."""

    instance = work(0)
    do_step = work(0)  # these are the addresses of its functions
    get_state = work(0)
    set_state = work(0)
    getters = work([0, 0, 0])
    setters = work([0, 0, 0])
    saved = work([0])  # its fmi2FMUstate

    inputs = Transfer()
    outputs = Transfer()
    restorable = work(False)
    flips_allowed = work(0)

    stepped = work(False)
    flips = work(0)


class Input(Group):
    """Where an input's value comes from. A change in it is ignored while the value `gate`, its flow, is 0."""

    value = work(0)
    gate = work(0)
    factor = work(0.0)
    offset = work(0.0)


class Tear(Group):
    """A value, and the guess at it that units before its source are given."""

    value = work(0)
    guess = work(0)
    gate = work(0)
    low = work(0.0)
    high = work(0.0)

    flowing = work(False)
    residual = work(0.0)
    move = work(0.0)


class Plan(Group):
    """A system, ready to step. The last of its units are the controllers."""

    unit_count = work(0)
    first_controller = work(0)
    tear_count = work(0)
    accelerated = work(0)  # the first tears; the others are only substituted
    tolerance = work(0.0)
    max_passes = work(0)

    unconverged_steps = work(0)
    failed_unit = work(0)

    units = [Unit() for _ in range(MAX_UNITS)]
    inputs = [Input() for _ in range(MAX_INPUTS)]
    tears = [Tear() for _ in range(MAX_TEARS)]
    references = work([0] * (MAX_INPUTS + MAX_VALUES))
    values = work([0.0] * MAX_VALUES)
    given = work([0.0] * MAX_INPUTS)  # each input as it was last set
    word = work([0])

    # Broyden's estimate of the move of the guesses that removes a residual. It is kept from step to step.
    inverse = work([0.0] * (MAX_ACCELERATED * MAX_ACCELERATED))
    inverse_is_set = work(False)
    just_restarted = work(False)
    column = work([0.0] * MAX_ACCELERATED)
    row = work([0.0] * MAX_ACCELERATED)
    change = work([0.0] * MAX_ACCELERATED)
    before = work([0.0] * MAX_VALUES)


def step_system(plan: Plan, time: float, dt: float) -> None:
    """Advance every unit from `time` by `dt`."""
    for u in range(plan.unit_count):
        plan.units[u].stepped = False
        plan.units[u].flips = 0
    converged = settle(plan, time, dt)
    while step_controllers(plan, time, dt):
        converged = settle(plan, time, dt)
    if not converged:
        plan.unconverged_steps += 1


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
    any_flipped = False
    for u in range(plan.first_controller, plan.unit_count):
        unit = plan.units[u]
        if unit.flips < unit.flips_allowed and is_due(plan, unit):
            first, last = unit.outputs.first, unit.outputs.first + size_of(unit.outputs)
            for i in range(first, last):
                plan.before[i] = plan.values[i]
            step_unit(plan, u, time, dt)
            flipped = False
            for i in range(first, last):
                flipped = flipped or plan.before[i] != plan.values[i]
            if flipped:
                unit.flips += 1
                any_flipped = True
    return any_flipped


def differ(a: float, b: float, tolerance: float) -> bool:
    return abs(a - b) > tolerance * abs(a) + SMALLEST_CHANGE


def size_of(transfer: Transfer) -> int:
    return transfer.reals + transfer.integers + transfer.booleans


def is_due(plan: Plan, unit: Unit) -> bool:
    """Whether a unit has yet to take this step, or can take it again and has other inputs now."""
    if not unit.stepped:
        return True
    if unit.restorable:
        for i in range(unit.inputs.first, unit.inputs.first + size_of(unit.inputs)):
            source = plan.inputs[i]
            value = plan.values[source.value] * source.factor + source.offset
            if differ(value, plan.given[i], 0.5 * plan.tolerance) and is_flowing(plan, source.gate):
                return True
    return False


def is_flowing(plan: Plan, gate: int) -> bool:
    return gate == NONE or plan.values[gate] != 0.0


def step_unit(plan: Plan, u: int, time: float, dt: float) -> None:
    """Save or restore a unit's state, set its inputs, step it and get its outputs."""
    unit = plan.units[u]
    if unit.stepped:
        check(plan, u, call(unit.set_state, (unit.instance, unit.saved[0])))
    elif unit.restorable:
        check(plan, u, call(unit.get_state, (unit.instance, address(unit.saved, 0))))
    unit.stepped = True
    for i in range(unit.inputs.first, unit.inputs.first + size_of(unit.inputs)):
        source = plan.inputs[i]
        plan.given[i] = plan.values[source.value] * source.factor + source.offset
    set_inputs(plan, u)
    check(plan, u, call(unit.do_step, (unit.instance, time, dt, 0 if unit.restorable else 1)))
    get_values(plan, u, unit.outputs)


def set_inputs(plan: Plan, u: int) -> None:
    unit = plan.units[u]
    what = unit.inputs
    if what.reals > 0:
        references, values = address(plan.references, what.references), address(plan.given, what.first)
        check(plan, u, call(unit.setters[0], (unit.instance, references, what.reals, values)))
    for k in range(what.integers + what.booleans):
        plan.word[0] = round(plan.given[what.first + what.reals + k])
        reference = address(plan.references, what.references + (what.reals + 1) // 2 + k)
        setter = unit.setters[1 if k < what.integers else 2]
        check(plan, u, call(setter, (unit.instance, reference, 1, address(plan.word, 0))))


def get_values(plan: Plan, u: int, what: Transfer) -> None:
    """Get variables of a unit into Plan.values."""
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
    if status > FMI_WARNING:
        plan.failed_unit = u
        raise ValueError("an FMU in the system failed")


def tears_closed(plan: Plan) -> bool:
    for t in range(plan.tear_count):
        tear = plan.tears[t]
        apart = differ(plan.values[tear.value], plan.values[tear.guess], plan.tolerance)
        if apart and is_flowing(plan, tear.gate):
            return False
    return True


def substitute(plan: Plan, first: int) -> None:
    """Take the sources' values as the guesses, from the tear `first` on."""
    for t in range(first, plan.tear_count):
        plan.values[plan.tears[t].guess] = plan.values[plan.tears[t].value]


def improve_guesses(plan: Plan, number: int) -> None:
    """Broyden's method, started afresh when a flow starts or stops, or when a pass made things worse.

    A fresh start is plain substitution. If that makes things worse too, the loop's gain is above 1, and the
    method has to learn from the pass.
    """
    n = plan.accelerated
    largest = largest_before = 0.0
    for t in range(n):
        tear = plan.tears[t]
        flowing = is_flowing(plan, tear.gate)
        residual = plan.values[tear.value] - plan.values[tear.guess] if flowing else 0.0
        plan.inverse_is_set = plan.inverse_is_set and flowing == tear.flowing
        largest, largest_before = max(largest, abs(residual)), max(largest_before, abs(tear.residual))
        plan.change[t] = tear.residual - residual
        tear.flowing, tear.residual = flowing, residual
    worse = number > 0 and largest > 2.0 * largest_before and not plan.just_restarted
    plan.just_restarted = worse or not plan.inverse_is_set
    if plan.just_restarted:
        for i in range(n):
            for j in range(n):
                plan.inverse[i * n + j] = 1.0 if i == j else 0.0
        plan.inverse_is_set = True
    elif number > 0:
        update_inverse(plan)
    for i in range(n):
        tear, move = plan.tears[i], 0.0
        for j in range(n):
            move += plan.inverse[i * n + j] * plan.tears[j].residual
        guess = plan.values[tear.guess]
        moved = min(max(guess + min(max(move, -30.0 * largest), 30.0 * largest), tear.low), tear.high)
        tear.move = moved - guess if tear.flowing else 0.0
        plan.values[tear.guess] = moved if tear.flowing else plan.values[tear.value]
    substitute(plan, n)


def update_inverse(plan: Plan) -> None:
    """H += (s − H y) sᵀ H / (sᵀ H y), where s is the last move and y the fall in the residual."""
    n = plan.accelerated
    along = length = 0.0
    for i in range(n):
        plan.column[i] = plan.row[i] = 0.0
        for j in range(n):
            plan.column[i] += plan.inverse[i * n + j] * plan.change[j]
            plan.row[i] += plan.tears[j].move * plan.inverse[j * n + i]
        along += plan.tears[i].move * plan.column[i]
        length += plan.tears[i].move * plan.tears[i].move
    if along > 1e-3 * length:
        for i in range(n):
            for j in range(n):
                plan.inverse[i * n + j] += (plan.tears[i].move - plan.column[i]) * plan.row[j] / along
