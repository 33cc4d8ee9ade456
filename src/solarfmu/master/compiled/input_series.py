"""The mean of a time series over one step after another.

It gives what `Series.means` gives for many steps at once.
"""

import math

from ...component import work
from ...core.declaration import Group
from ...packaging.foreign import number_at

FOREVER = 1e300


class InputSeries(Group):
    """A column of a Series, and the straight segment of it that was last in use.

    Segments are numbered from the first time. If the series repeats, the numbers run on through its turns.
    """

    times = work(0)  # the address of the times, or 0 if the values come from elsewhere
    numbers = work(0)  # the address of the values
    count = work(0)
    held = work(False)
    repeats = work(False)

    segment = work(0)
    begins = work(0.0)
    ends = work(0.0)
    initial = work(0.0)
    slope = work(0.0)


def mean_over(series: InputSeries, start: float, end: float) -> float:
    """The exact mean between two times."""
    if not series.begins <= start < series.ends:
        seek(series, start)
    if end <= series.ends:
        return value_at(series, 0.5 * (start + end))
    total, lowest, highest = 0.0, math.inf, -math.inf
    while True:
        left, right = max(start, series.begins), min(end, series.ends)
        mean = value_at(series, 0.5 * (left + right))
        total, lowest, highest = total + mean * (right - left), min(lowest, mean), max(highest, mean)
        if end <= series.ends:
            # Round-off must not take a value beyond the range of the input that it feeds.
            return min(max(total / (end - start), lowest), highest)
        take_segment(series, series.segment + 1)


def value_at(series: InputSeries, time: float) -> float:
    return series.initial + series.slope * (time - series.begins)


def seek(series: InputSeries, time: float) -> None:
    """Take the segment that holds a time. For an earlier one, search from where even spacing puts it."""
    if time < series.begins or series.begins == series.ends:
        first, segments = number_at(series.times, 0), series.count - 1
        share = (time - first) / (number_at(series.times, segments) - first) if segments > 0 else 0.0
        take_segment(series, math.floor(segments * (share if series.repeats else min(max(share, 0.0), 1.0))))
    while time < series.begins:
        take_segment(series, series.segment - 1)
    while time >= series.ends:
        take_segment(series, series.segment + 1)


def take_segment(series: InputSeries, segment: int) -> None:
    """Before the first time and after the last, a series that does not repeat keeps its end value."""
    segments = series.count - 1
    first, last = number_at(series.times, 0), number_at(series.times, segments)
    series.segment, series.slope = segment, 0.0
    if not series.repeats and segment < 0:
        series.begins, series.ends, series.initial = -FOREVER, first, number_at(series.numbers, 0)
    elif not series.repeats and segment >= segments:
        series.begins, series.ends, series.initial = last, FOREVER, number_at(series.numbers, segments)
    else:
        turn = 0 if 0 <= segment < segments else segment // segments
        k, shift = segment - turn * segments, turn * (last - first)
        series.begins = number_at(series.times, k) + shift
        series.ends = number_at(series.times, k + 1) + shift
        series.initial = number_at(series.numbers, k)
        if not series.held and series.ends > series.begins:
            series.slope = (number_at(series.numbers, k + 1) - series.initial) / (series.ends - series.begins)
