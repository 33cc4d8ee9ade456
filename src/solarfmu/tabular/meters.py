"""A meter's running total: how it is recognised, and how it is continued across resets and roll-overs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.series import Floats

_GLITCH = 3  # rows for which a wrong reading may last
_CERTAIN = 20.0  # Readings that add up to this many times their rise are no amounts.


class RunningTotal(NamedTuple):
    """What a meter has counted up to each row, which is NaN in a row without a valid reading.

    `events` holds the rows of each kind of irregularity, under the words that say how it is treated.
    """

    counted: Floats
    events: dict[str, list[int]]


def running_total(readings: Floats) -> RunningTotal:
    """Count from a meter's first reading on. The readings are in order of time, with NaN in their gaps."""
    rows = np.flatnonzero(~np.isnan(readings))
    wrong = _glitches(readings[rows])
    events = {"departs from its count for a while, which is taken as a gap": rows[wrong].tolist()}
    rows = rows[~wrong]
    values, counted = readings[rows], np.full(len(readings), np.nan)
    rises = np.diff(values)
    falls, largest = np.flatnonzero(rises < 0), rises.max(initial=0.0)
    before, after = values[falls], values[falls + 1]
    if len(falls) and (capacity := _capacity(values, before, after, largest)):
        rises[falls] += capacity
        events[f"rolls over at {capacity:.10g}"] = rows[falls + 1].tolist()
    else:
        reset = (after < 0.9 * before) & (after <= np.maximum(2 * largest, 0.1 * before * (largest == 0)))
        rises[falls] = np.where(reset, np.maximum(after, 0.0), 0.0)
        events["is reset, and is taken to count on from 0"] = rows[falls[reset] + 1].tolist()
        events["falls, which is counted as no flow"] = rows[falls[~reset] + 1].tolist()
    if np.count_nonzero(rises) > 2 and rises.max() > max(0.4 * rises.sum(), 5 * np.sort(rises)[-2]):
        events["jumps by much of all that it counts, which is taken as flow"] = [rows[rises.argmax() + 1]]
    counted[rows] = np.append(0.0, np.cumsum(rises))[: len(rows)]
    return RunningTotal(counted, {words: found for words, found in events.items() if found})


def mean_rates(seconds: Floats, counted: Floats, starts: Floats, ends: Floats) -> Floats:
    """The mean rate from each start to its end, over the part that the readings cover, or NaN if none is.

    What the meter counts between two readings is spread evenly over the time between them.
    """
    known = np.flatnonzero(~np.isnan(counted))
    known = known[np.argsort(seconds[known], kind="stable")]
    if not len(known):
        return np.full(len(starts), np.nan)
    times = seconds[known]
    starts, ends = np.clip(starts, times[0], times[-1]), np.clip(ends, times[0], times[-1])
    rise = np.interp(ends, times, counted[known]) - np.interp(starts, times, counted[known])
    return np.asarray(np.maximum(rise, 0.0) / np.where(ends > starts, ends - starts, np.nan))


def resembles_total(readings: Floats, *, amount: bool) -> bool:
    """Whether a column of amounts or rates behaves as a meter does: it rises, and falls only in a reset."""
    values = readings[~np.isnan(readings)]
    steps = np.diff(values)
    if len(values) < 3 or values.min() < 0 or np.sum(steps < 0) > max(np.sum(steps > 0) / 2, 1):
        return False
    values = _without_glitches(values)
    steps = np.diff(values)
    resets = (steps < 0) & (values[1:] < values[:-1] / 2)
    rises, rise = np.sum(steps > 0), steps[steps > 0].sum()
    if not rise or -steps[(steps < 0) & ~resets].sum() > 0.02 * rise:
        return False
    if rise < values.max() / 100:
        return True
    fewest = max(2 * resets.sum(), 1) if amount else 3 * max(resets.sum(), 1)
    enough = rises >= fewest and (amount or not _is_ramp(values))
    return bool(enough and len(values) >= 6 and values.sum() >= 3 * rise)


def is_surely_total(readings: Floats) -> bool:
    """Whether a column that resembles a total would give many times too much if its cells were amounts."""
    values = _without_glitches(readings[~np.isnan(readings)])
    steps = np.diff(values)
    several = np.sum(steps > 0) > 1 or steps.max() < values.max() / 100
    return bool(several and not _is_ramp(values) and values.sum() > _CERTAIN * steps[steps > 0].sum())


def _is_ramp(values: Floats) -> bool:
    """Whether values rise from a low start in equal steps, as a test signal does and hardly any meter."""
    steps = np.diff(values)
    usual = np.median(steps)
    return bool(
        usual > 0 and np.mean(abs(steps - usual) < 1e-6 * usual) > 0.9 and values[0] < 10 * steps.sum()
    )


def _without_glitches(values: Floats) -> Floats:
    return np.asarray(values[~_glitches(values)])


def _glitches(values: Floats) -> NDArray[np.bool_]:
    """Mark the readings that drop or shoot up, after which the count goes on from where it was."""
    wrong, steps = np.zeros(len(values), bool), np.diff(values)
    rises = np.flatnonzero(steps > 0)
    usual = np.median(steps[rises]) if len(rises) else 0.0
    if len(rises) > 2 and values[rises[0]] == 0 and steps[rises[0]] > 100 * steps[rises[1:]].sum():
        wrong[: rises[0] + 1] = True  # a logger shows 0 until it has first read the meter
    for fall in np.flatnonzero(steps < 0).tolist():
        if wrong[fall] or wrong[fall + 1]:
            continue
        high, low = values[fall], values[fall + 1]
        earlier = range(fall - 1, max(fall - 1 - _GLITCH, -1), -1)
        start = next((row for row in earlier if 0 < values[row] <= low), None)
        if start is not None and low - values[start] < (values[start + 1] - low) / 10:
            wrong[start + 1 : fall + 1] = True
        elif (following := np.searchsorted(rises, fall)) < len(rises):
            end = rises[following] + 1
            is_brief = end - fall - 1 <= _GLITCH or high - low > _CERTAIN * usual
            if is_brief and high <= values[end] < 1.5 * high:
                wrong[fall + 1 : end] = True
    # A counter that is reset each day may well reach yesterday's count in one step.
    if np.sum(np.diff(values[~wrong]) < 0) > max(np.sum(steps < 0) / 2, 2):
        wrong &= values > 2 * values[~wrong].max()
    return wrong


def _capacity(values: Floats, before: Floats, after: Floats, largest: float) -> float:
    """The reading at which a register overflows, or 0 if that does not explain every fall."""
    top = values.max()
    if top <= 0 or (len(before) == 1 and values[0] < top / 10 and top < 50 * largest):  # as a daily counter
        return 0.0
    if len(after) > 1 and not after.any():  # a register hardly overflows to exactly 0 each time
        return 0.0
    for size in (1, 2**16, 2**32):
        capacity = size * 10.0 ** (math.floor(math.log10(top / size)) + 1)
        near = min(max(2 * largest, capacity / 100), capacity / 10)
        if np.all(capacity - before <= near) and np.all(after <= max(2 * largest, capacity / 10)):
            return float(capacity)
    return 0.0
