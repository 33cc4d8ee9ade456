"""Finds the span of time that each row of a series stands for, and the gaps between the rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.constants import DAY, HOUR
from ...core.series import Floats
from ...tabular.timed import TimedTable
from .section import SeriesSection

_ALIKE = 0.1  # Time steps that differ by this share count as equal, since loggers jitter and months differ.
_REGULAR = 0.7  # the share of equal time steps in a regularly sampled log
_LONG = 10.0  # In any other log, a row is suspiciously long if it lasts this many typical steps.
_MARGIN = 1.0  # s
_ROW, _GAP, _BLANK, _IDLE, _HELD = range(5)


class _Starts(NamedTuple):
    """The start times of some spans of one kind, and the row that each takes its value from."""

    times: Floats | list[float]
    rows: NDArray[np.intp] | list[int]
    kind: int


@dataclass(frozen=True)
class Spans:
    """The spans of time that a series is divided into.

    Attributes:
        times: Span i runs from times[i] to times[i + 1]. With `instants`, it lies at times[i].
        rows: The row whose value each span takes.
        held: The same, but always the row before a gap. Only an amount comes from the row after one.
        blank: Marks spans without a row of their own. Flows are 0 in them, and other quantities continue.
        gaps: Marks the blank spans that the user is warned of.
        idle: Marks spans in which a rate continues, but an amount is 0 because its row has used it up.
        long: Marks rows that are held for so long that rows may be missing.
        seconds: The duration of each row, over which an amount is spread.
        instants: Whether the rows are instantaneous values, between which the series is interpolated.
    """

    times: Floats
    rows: NDArray[np.intp]
    held: NDArray[np.intp]
    blank: NDArray[np.bool_]
    gaps: NDArray[np.bool_]
    idle: NDArray[np.bool_]
    long: NDArray[np.bool_]
    seconds: Floats
    instants: bool

    def spread(self, values: Floats, *, flows: bool, amount: bool) -> Floats:
        """A value for each span, from a value for each row. A row of NaN is treated as a blank span."""
        spread = values[self.rows if amount else self.held]
        unknown = np.isnan(spread) | (self.blank & (not flows))
        if self.instants and unknown.any():
            spread = np.interp(self.times, self.times[~unknown], spread[~unknown])
        return np.where((self.blank & flows) | (self.idle & amount), 0.0, spread)


def spans_of(stamps: TimedTable, section: SeriesSection) -> Spans:
    """Divide a series into spans. A series that does not repeat gets a blank span at each end."""
    instants, interval = section.stamp == "instant", section.interval
    # Rows that end at their stamps are rows that begin at them, with time running backwards.
    backwards = section.stamp == "end" and interval is None
    t = -stamps.seconds[::-1] if backwards else stamps.seconds
    steps = np.diff(t)
    usual, gap, long = _sampling(steps)
    hold = section.gaps == "hold"
    if stamps.of_day or (hold and not backwards) or interval:
        gap, long = np.zeros((2, len(steps)), bool)
    elif section.gaps == "zero":
        gap, long = gap | long, np.zeros(len(steps), bool)
    last = (
        interval or _month_length(stamps, backwards) or float((usual if gap[-1] and not hold else steps)[-1])
    )

    holes = np.flatnonzero(gap)
    starts = [_Starts(t, np.arange(len(t)), _ROW)]
    if instants:
        ramp = np.minimum(usual[holes], steps[holes] / 3)
        starts += [_Starts(t[holes] + ramp, holes, _GAP), _Starts(t[holes + 1] - ramp, holes, _BLANK)]
        starts += [_Starts([end], [0], _ROW) for end in _closing(t, last, stamps, section)]
        end = t[-1] + _MARGIN
    else:
        ending, end = _ending(t, last, stamps, section)
        starts += [_Starts(t[holes] + usual[holes], holes, _HELD if hold else _GAP), *ending]
    if not section.repeat:
        starts.append(_Starts([t[0] - _MARGIN, end], [0, len(t) - 1], _BLANK))
        end += _MARGIN

    times = np.concatenate([some.times for some in starts])
    order = np.argsort(times)
    order = order if instants else order[times[order] < end]  # a day may have both 00:00 and 24:00
    times, rows = times[order], np.concatenate([some.rows for some in starts])[order]
    kinds = np.repeat([some.kind for some in starts], [len(some.times) for some in starts])[order]
    seconds, own = np.full(len(t), last), kinds == _ROW
    if not instants:
        times = np.append(times, end)
        seconds[rows[own]] = np.diff(times)[own]
        seconds[rows[kinds == _HELD]] += np.diff(times)[kinds == _HELD]
    long = np.append(long, False)[rows] & own & (not hold)
    if backwards:
        times, rows = -times[::-1], len(t) - 1 - rows[::-1]
        kinds, long, seconds = kinds[::-1], long[::-1], seconds[::-1]
    gaps = kinds == _GAP
    held = np.maximum(rows - (backwards & (gaps | (kinds == _HELD))), 0)
    return Spans(times, rows, held, gaps | (kinds == _BLANK), gaps, kinds == _IDLE, long, seconds, instants)


def _ending(
    t: Floats, last: float, stamps: TimedTable, section: SeriesSection
) -> tuple[list[_Starts], float]:
    """The spans after the last row, which lasts for `last` seconds, and the time at which the series ends."""
    end, steps = t[-1] + last, np.diff(t)
    if section.only_meters and section.repeat and is_whole(t[-1] - t[0], DAY):  # the closing reading
        return [], t[-1]
    if stamps.of_day and section.repeat:
        even = len(steps) > 2 and np.ptp(steps) <= _ALIKE * last
        kind = _BLANK if section.gaps == "zero" or (even and section.gaps is None) else _IDLE
        return [_Starts([end], [len(steps)], kind)], t[0] + DAY
    # Even after a gap, the last row covers as much time as the row before.
    if len(steps) and steps[-1] > last + _MARGIN and not (section.repeat and is_whole(end - t[0], DAY)):
        return [_Starts([end], [len(steps)], _GAP)], t[-1] + steps[-1]
    return [], end


def _sampling(steps: Floats) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    """Find the gaps among a log's time steps.

    A log counts as regularly sampled if 70 % of its time steps equal the typical step or an adjacent step.

    Returns:
        The regular time step at each row, the steps that are gaps in a regularly sampled log, and the steps
            that are suspiciously long in any other log.
    """
    usual, none = np.full(len(steps), np.median(steps) if len(steps) else 0.0), np.zeros(len(steps), bool)
    if len(steps) < 4:
        return usual, none, none
    like_next = np.abs(np.diff(steps)) <= _ALIKE * steps[1:]
    of_three = np.convolve(like_next[1:] & like_next[:-1], [1, 1, 1]) > 0
    steady = of_three | (np.abs(steps - usual) <= _ALIKE * usual)
    if steady.mean() < _REGULAR:
        return usual, none, (steps > max(_LONG * usual[0], HOUR)) & ~of_three
    known = np.flatnonzero(steady)
    following = np.searchsorted(known, np.arange(len(steps)))
    before, after = (steps[known[np.clip(i, 0, len(known) - 1)]] for i in (following - 1, following))
    return before, ~steady & (steps > 1.5 * np.maximum(before, after)), none


def _month_length(stamps: TimedTable, backwards: bool) -> float:
    """The length of the last row's month in seconds if the rows are monthly, and otherwise 0."""
    steps = np.diff(stamps.seconds) / DAY
    if stamps.year is None or not np.all((steps >= 28) & (steps <= 31)) or np.ptp(steps) == 0:
        return 0.0
    month = stamps.dates(stamps.seconds[:1] - DAY if backwards else stamps.seconds[-1:])[0].astype("M8[M]")
    return float(((month + 1).astype("datetime64[D]") - month) / np.timedelta64(1, "s"))


def _closing(t: Floats, last: float, stamps: TimedTable, section: SeriesSection) -> list[float]:
    """The time at which repeating instants return to their first row, if one more step makes whole days."""
    period = t[-1] - t[0]
    if not section.repeat or is_whole(period, DAY):
        return []
    if stamps.of_day:
        return [t[0] + DAY]
    return [t[-1] + last] if is_whole(period + last, DAY) else []


def is_whole(period: float, unit: float) -> bool:
    """Whether a period is a whole number of units, to within a millisecond."""
    return period > unit / 2 and abs(period - round(period / unit) * unit) < 1e-3
