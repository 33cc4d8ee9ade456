"""Error control: a communication step is divided into sub-steps of a half, a quarter and so on of it.

Inputs are held constant over a sub-step, and a controller acts on the whole of one. If the step is longer
than the resolution, a sub-step is therefore rolled back when a controller switches in it, or when a watched
value has changed too much since the sub-step before. In any step, a sub-step is rolled back when its
algebraic loops do not converge, which would leak heat, or when an instance discards it. Each instance returns
to its saved state when it is next stepped. After a quiet sub-step, the next one is twice as long.
"""

import math

from .loop import settle_with_controllers
from .plan import Plan, is_flowing
from .tears import extrapolate, forget_trends

SMALLEST_SHARE = 2.0**-12
# After this many unconverged sub-steps in a row, a loop is taken to have no solution, and halving stops.
MOST_FAILURES = 2
TOO_FAR = 2.0  # a change up to this many times the allowed one is accepted, but shortens the next sub-step


def first_sub_step(plan: Plan, step: float) -> None:
    """Size a step's first sub-step: as long as the last one, but no shorter than accuracy needs."""
    while plan.share < 1.0 and 2.0 * plan.share * step <= longest_switch(plan, step):
        plan.share *= 2.0


def longest_switch(plan: Plan, step: float) -> float:
    """The longest sub-step in which a controller may switch. It errs by twice as much as a held input."""
    return step if step <= plan.resolution else 0.5 * plan.resolution


def try_sub_step(plan: Plan, time: float, step: float, done: float) -> bool:
    """Try the sub-step after the share `done` of a step, and size the next. Returns False on a rollback."""
    dt, for_switch = plan.share * step, longest_switch(plan, step)
    may_divide = plan.divisible and plan.share > SMALLEST_SHARE
    plan.may_halve = may_divide and plan.failures < MOST_FAILURES
    for i in range(plan.first_carried, plan.last_carried + 1):
        plan.carried[i] = plan.values[i]

    converged = settle_with_controllers(plan, time, dt, may_divide and dt > for_switch)
    change = largest_change(plan) if converged and step > plan.resolution else 0.0
    for_change = max(dt / change, plan.resolution) if change > 1.0 else math.inf
    longest = for_switch if plan.switched else for_change if change > TOO_FAR else dt
    if plan.may_halve and not converged:
        longest = min(longest, 0.5 * dt)
    if longest < dt:
        if may_divide:
            for i in range(plan.first_carried, plan.last_carried + 1):
                plan.values[i] = plan.carried[i]
            shorten(plan, longest / step)
            return False
        plan.coarse_steps += 1

    accept(plan, converged)
    if may_divide and for_change < dt:
        shorten(plan, for_change / step)
    elif plan.share < 1.0:
        is_quiet = not plan.switched and (change < 0.5 or 2.0 * dt <= plan.resolution)
        if is_quiet or 2.0 * dt <= for_switch:
            lengthen(plan, done + plan.share)
    return True


def store_watches(plan: Plan) -> None:
    """Keep the values from which the next sub-step's changes count."""
    for w in range(plan.watch_count):
        watch = plan.watches[w]
        watch.known, watch.last_value = is_flowing(plan, watch.gate), plan.values[watch.value]


def largest_change(plan: Plan) -> float:
    """The largest change of a watched value since the last sub-step, relative to the allowed change."""
    largest = 0.0
    for w in range(plan.watch_count):
        watch = plan.watches[w]
        value = plan.values[watch.value]
        if watch.known and value != watch.last_value and is_flowing(plan, watch.gate):
            allowed = watch.absolute + watch.relative * max(abs(value), abs(watch.last_value))
            largest = max(largest, abs(value - watch.last_value) / allowed)
    return largest


def shorten(plan: Plan, most: float) -> None:
    """Halve the next sub-step until it is at most the share `most` of the step."""
    forget_trends(plan)
    while plan.share > max(most, SMALLEST_SHARE):
        plan.share *= 0.5


def accept(plan: Plan, converged: bool) -> None:
    for u in range(plan.instance_count):
        instance = plan.instances[u]
        instance.is_saved, instance.ended = False, instance.ending
    store_watches(plan)
    plan.sub_steps += 1
    plan.failures = 0 if converged else plan.failures + 1
    extrapolate(plan, converged)


def lengthen(plan: Plan, done: float) -> None:
    """Double the share, if what is `done` of the step is a whole number of such sub-steps."""
    doubles = done / (2.0 * plan.share)
    if doubles == int(doubles):
        plan.share *= 2.0
        forget_trends(plan)
