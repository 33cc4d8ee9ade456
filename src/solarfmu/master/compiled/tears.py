"""The estimates of the tear variables, which close a system's algebraic loops.

These methods decide how many iterations a sub-step takes. They change its result only within the tolerance.
"""

from .plan import Plan, differ, is_flowing

# The least share of a move, squared, that must lie across the move before it to count as a new direction.
NEW_DIRECTION = 1e-4


def tears_closed(plan: Plan) -> bool:
    """Whether every estimate that matters is what its source gives."""
    for t in range(plan.tear_count):
        tear = plan.tears[t]
        apart = differ(plan.values[tear.value], plan.values[tear.estimate], plan.tolerance)
        if apart and is_flowing(plan, tear.gate):
            return False
    return True


def substitute(plan: Plan, first: int) -> None:
    """Take the sources' values as the estimates, from the tear variable `first` on."""
    for t in range(first, plan.tear_count):
        plan.values[plan.tears[t].estimate] = plan.values[plan.tears[t].value]


def extrapolate(plan: Plan, converged: bool) -> None:
    """Estimate the next step's values by Newton's backward differences, as far as those fall off quickly."""
    for t in range(plan.accelerated):
        tear = plan.tears[t]
        if not (converged and tear.may_extrapolate and is_flowing(plan, tear.gate)):
            tear.steps_known = 0
            continue
        tear.steps_known += 1
        value = plan.values[tear.value]
        first = value - tear.last_value
        second = first - tear.last_first
        third = second - tear.last_second
        tear.last_value, tear.last_first, tear.last_second = value, first, second
        if tear.steps_known >= 3 and abs(second) < 0.5 * abs(first):
            value += first + second
            if tear.steps_known >= 4 and abs(third) < 0.5 * abs(second):
                value += third
            plan.values[tear.estimate] = min(max(value, tear.low), tear.high)


def forget_trends(plan: Plan) -> None:
    """Differences hold only between sub-steps of one length. The estimates are then the last values."""
    for t in range(plan.accelerated):
        tear = plan.tears[t]
        if tear.steps_known > 1:
            tear.steps_known = 1
            plan.values[tear.estimate] = tear.last_value


def remember(plan: Plan, switched_back: bool) -> None:
    """Store the converged tear variables before a controller switches.

    If the switch undoes the one before it, the iteration starts from the values that were stored then.
    """
    for t in range(plan.tear_count):
        tear = plan.tears[t]
        settled = plan.values[tear.estimate]
        if switched_back:
            plan.values[tear.estimate] = tear.remembered
        tear.remembered = settled


def update_tears(plan: Plan, number: int) -> None:
    """Broyden's method, started afresh when a flow starts or stops, or when a pass made things worse.

    A fresh start is plain substitution. If that makes things worse too, the loop's gain is above 1, and the
    method has to learn from the pass.
    """
    n = plan.accelerated
    largest = largest_before = 0.0
    for t in range(n):
        tear = plan.tears[t]
        flowing = is_flowing(plan, tear.gate)
        residual = plan.values[tear.value] - plan.values[tear.estimate] if flowing else 0.0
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
        choose_direction(plan, number > 1)
        update_inverse(plan)
    for i in range(n):
        tear, move = plan.tears[i], 0.0
        for j in range(n):
            move += plan.inverse[i * n + j] * plan.tears[j].residual
        estimate = plan.values[tear.estimate]
        moved = min(max(estimate + min(max(move, -30.0 * largest), 30.0 * largest), tear.low), tear.high)
        tear.move = moved - estimate if tear.flowing else 0.0
        plan.values[tear.estimate] = moved if tear.flowing else plan.values[tear.value]
    substitute(plan, n)


def choose_direction(plan: Plan, moved_before: bool) -> None:
    """Take the part of the last move that is orthogonal to the move before, to preserve that update."""
    product = square = square_before = 0.0
    for t in range(plan.accelerated):
        tear = plan.tears[t]
        product += tear.move * tear.move_before
        square += tear.move * tear.move
        square_before += tear.move_before * tear.move_before
    is_new = moved_before and product * product < (1.0 - NEW_DIRECTION) * square * square_before
    share = product / square_before if is_new else 0.0
    for t in range(plan.accelerated):
        tear = plan.tears[t]
        tear.direction = tear.move - share * tear.move_before
        tear.move_before = tear.move


def update_inverse(plan: Plan) -> None:
    """H += (s − H y) dᵀ H / (dᵀ H y), for the last move s, its direction d and the residual's fall y."""
    n = plan.accelerated
    along = length = 0.0
    for i in range(n):
        column = row = 0.0
        for j in range(n):
            column += plan.inverse[i * n + j] * plan.change[j]
            row += plan.tears[j].direction * plan.inverse[j * n + i]
        plan.column[i], plan.row[i] = column, row
        along += plan.tears[i].direction * column
        length += plan.tears[i].direction * plan.tears[i].direction
    if along > 1e-3 * length:
        for i in range(n):
            error = (plan.tears[i].move - plan.column[i]) / along
            for j in range(n):
                plan.inverse[i * n + j] += error * plan.row[j]
