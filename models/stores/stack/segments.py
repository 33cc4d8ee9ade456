"""A stack of segments of water that move without mixing.

Segment 0 is the top. Sizes and depths are shares of the whole volume, and depth runs from 0 at the top to 1.
Amounts of heat are in kelvin: joules over the heat capacity of the whole stack.
"""

import math

from solarfmu.component import Group, state, work

from ..layers import mix_inversions
from ..vessel import CELLS, Vessel, look_up, resistance_at
from .quick_exponential import decayed

MAX_SEGMENTS = 400
NEAR = 1e-12  # depths that differ by less are the same
SLIVER = 1e-16  # a size that is only round-off


class Stack(Group):
    """The segments, and the pieces that the last `push` drove out."""

    count = state(0)
    size = state([0.0] * MAX_SEGMENTS, count="count")
    T = state([0.0] * MAX_SEGMENTS, count="count")

    pieces = work(0)
    piece_size = work([0.0] * MAX_SEGMENTS)
    piece_T = work([0.0] * MAX_SEGMENTS)
    link = work([0.0] * MAX_SEGMENTS)
    last_found = work([0] * (CELLS + 1))  # the segment at each depth, as a first guess for the next search


def insert(stack: Stack, index: int, size: float, T: float) -> None:
    """Put in a segment that then has this index."""
    if stack.count == MAX_SEGMENTS:
        raise ValueError("the store has run out of segments")
    for i in range(stack.count, index, -1):
        stack.size[i], stack.T[i] = stack.size[i - 1], stack.T[i - 1]
    stack.size[index], stack.T[index] = size, T
    stack.count += 1


def remove(stack: Stack, first: int, number: int) -> None:
    """Take out a run of segments."""
    stack.count -= number
    for i in range(first, stack.count if number > 0 else 0):
        stack.size[i], stack.T[i] = stack.size[i + number], stack.T[i + number]


def cut(stack: Stack, depth: float) -> int:
    """Make a boundary at a depth. Returns the number of segments above it."""
    if depth >= 1.0 - NEAR:
        return stack.count
    for i in range(stack.count):
        if depth <= NEAR:
            return i
        if depth < stack.size[i] - NEAR:
            stack.size[i] -= depth
            insert(stack, i, depth, stack.T[i])
            return i + 1
        depth -= stack.size[i]
    return stack.count


def mean_between(stack: Stack, upper: float, lower: float) -> float:
    """The mean temperature between two depths."""
    edge = size = total = 0.0
    for i in range(stack.count):
        inside = min(edge + stack.size[i], lower) - max(edge, upper)
        if inside > 0.0:
            size += inside
            total += inside * stack.T[i]
        edge += stack.size[i]
        if edge >= lower:
            break
    return total / size


def push(stack: Stack, size: float, T: float, inlet: float, outlet: float, floating: bool) -> float:
    """Let a plug in at one depth, and as much out at another. Returns the mean temperature that leaves.

    A floating plug goes between the warmer and the colder segments instead.
    """
    if floating:
        entry = leaving = cut(stack, outlet)
        while entry > 0 and stack.T[entry - 1] < T:
            entry -= 1
        while leaving <= entry < stack.count and stack.T[entry] > T:
            entry += 1
    else:
        upper = cut(stack, min(inlet, outlet))
        lower = cut(stack, max(inlet, outlet))
        entry, leaving = (upper, lower) if inlet < outlet else (lower, upper)
    insert(stack, entry, size, T)
    # The segment `leaving` is now the first to go, and the others follow it from the side of the inlet.
    towards = 1 if entry >= leaving else -1
    stack.pieces = emptied = 0
    left, taken, total = size, 0.0, 0.0
    for i in range(leaving, entry + towards, towards):
        whole = stack.size[i] <= left + SLIVER
        piece = stack.size[i] if whole else left
        stack.piece_size[stack.pieces], stack.piece_T[stack.pieces] = piece, stack.T[i]
        stack.pieces += 1
        taken += piece
        total += piece * stack.T[i]
        left -= piece
        stack.size[i] -= piece
        emptied += 1 if whole else 0
        if left <= 0.0:
            break
    remove(stack, leaving if towards == 1 else leaving - emptied + 1, emptied)
    return total / taken


def stir(stack: Stack, first: int, size: float, T_in: float) -> float:
    """Mix the segments from `first` down, while `size` flows through them. Returns the mean that leaves."""
    zone = total = 0.0
    for i in range(first, stack.count):
        zone += stack.size[i]
        total += stack.size[i] * stack.T[i]
    if zone == 0.0:
        return T_in
    T = total / zone
    replaced = -math.expm1(-size / zone)
    for i in range(first, stack.count):
        stack.T[i] = T + replaced * (T_in - T)
    return T_in + (T - T_in) * replaced * zone / size if size > 0.0 else T


def mix_inverted(stack: Stack) -> None:
    """Mix every segment that is warmer than the one above with it, until the stack is stable."""
    mix_inversions(stack.T, stack.count, stack.size)


def shortfall(stack: Stack, depth: float, T_set: float) -> float:
    """The heat that brings all above a depth to at least T_set."""
    needed = 0.0
    for i in range(stack.count):
        needed += min(stack.size[i], depth) * max(T_set - stack.T[i], 0.0)
        depth -= stack.size[i]
        if depth <= 0.0:
            break
    return needed


def lose_heat(stack: Stack, vessel: Vessel, T_ambient: float, h_per_capacity: float) -> float:
    """Let each segment cool along its exponential. Returns the heat lost."""
    edge = UA_above = lost = 0.0
    for i in range(stack.count):
        edge += stack.size[i]
        UA_below = look_up(vessel.UA, edge)
        UA = max(UA_below - UA_above, 0.0)
        fall = (stack.T[i] - T_ambient) * decayed(UA * h_per_capacity / stack.size[i])
        stack.T[i] -= fall
        lost += stack.size[i] * fall
        UA_above = UA_below
    return lost


def conduct(stack: Stack, vessel: Vessel, h_per_capacity: float) -> None:
    """Conduction between the segments' centres, by the implicit Euler method.

    The sweep down folds all above a segment into one capacity at one temperature. It subtracts nothing, so
    that heat is conserved to round-off however thin a segment is. That capacity is kept as the fraction
    held / scale, so that no segment has to wait for a division in the one before.
    """
    T, count, per_h = stack.T, stack.count, 1.0 / h_per_capacity
    edge = held = stack.size[0]
    scale, T_held, R_above = 1.0, T[0], resistance_at(vessel, 0.5 * edge)
    for i in range(1, count):
        size = stack.size[i]
        R_here = resistance_at(vessel, edge + 0.5 * size)
        scale_next = scale + held * (max(R_here - R_above, 0.0) * per_h)
        held_next = held + size * scale_next
        stack.link[i] = scale / scale_next
        T[i] = T_held = T[i] + (T_held - T[i]) * (held / held_next)
        held, scale = held_next, scale_next
        if scale > 1e100:  # long before it overflows
            held, scale = held / scale, 1.0
        edge, R_above = edge + size, R_here
    for i in range(count - 1, 0, -1):
        T[i - 1] = T_held = T[i - 1] + stack.link[i] * (T_held - T[i - 1])


def merge(stack: Stack, i: int) -> None:
    """Make one segment of a segment and the one below it."""
    size = stack.size[i] + stack.size[i + 1]
    stack.T[i] += (stack.T[i + 1] - stack.T[i]) * stack.size[i + 1] / size
    stack.size[i] = size
    remove(stack, i + 1, 1)


def tidy(stack: Stack, largest: float, most: int) -> None:
    """Split segments above the largest size, then merge those that lose least by it until `most` remain."""
    for i in range(stack.count - 1, -1, -1):
        if stack.size[i] > largest + NEAR:
            parts = math.ceil(stack.size[i] / largest)
            stack.size[i] /= parts
            for _ in range(parts - 1):
                insert(stack, i, stack.size[i], stack.T[i])
    while stack.count > most:
        best, least = -1, 0.0
        for i in range(stack.count - 1):
            a, b = stack.size[i], stack.size[i + 1]
            if a + b <= largest + NEAR:
                mixing = a * b * (stack.T[i] - stack.T[i + 1]) ** 2 / (a + b)
                if best < 0 or mixing < least:
                    best, least = i, mixing
        if best < 0:
            break
        merge(stack, best)
