"""The mean of a time series over one step after another.

It gives what `Series.means` gives for many steps at once.
"""

import math

from ...component import work
from ...core.declaration import Group
from ...packaging.foreign import number_at

FOREVER = 1e300


class FeedColumn(Group):
    """A column of a Series, and the straight piece of it that was last in use.

    Pieces are numbered from the first time. If the series repeats, the numbers run on through its turns.
    """

    times = work(0)  # the address of the times, or 0 if the values come from elsewhere
    numbers = work(0)  # the address of the values
    count = work(0)
    held = work(False)
    repeats = work(False)

    piece = work(0)
    begins = work(0.0)
    ends = work(0.0)
    initial = work(0.0)
    slope = work(0.0)


def mean_over(feed: FeedColumn, start: float, end: float) -> float:
    """The exact mean between two times."""
    if not feed.begins <= start < feed.ends:
        seek(feed, start)
    if end <= feed.ends:
        return value_at(feed, 0.5 * (start + end))
    total, lowest, highest = 0.0, math.inf, -math.inf
    while True:
        left, right = max(start, feed.begins), min(end, feed.ends)
        mean = value_at(feed, 0.5 * (left + right))
        total, lowest, highest = total + mean * (right - left), min(lowest, mean), max(highest, mean)
        if end <= feed.ends:
            # Round-off must not take a value beyond the range of the input that it feeds.
            return min(max(total / (end - start), lowest), highest)
        take_piece(feed, feed.piece + 1)


def value_at(feed: FeedColumn, time: float) -> float:
    return feed.initial + feed.slope * (time - feed.begins)


def seek(feed: FeedColumn, time: float) -> None:
    """Take the piece that holds a time. Unless that is a later one, start where even spacing would put it."""
    if time < feed.begins or feed.begins == feed.ends:
        first, pieces = number_at(feed.times, 0), feed.count - 1
        share = (time - first) / (number_at(feed.times, pieces) - first) if pieces > 0 else 0.0
        take_piece(feed, math.floor(pieces * (share if feed.repeats else min(max(share, 0.0), 1.0))))
    while time < feed.begins:
        take_piece(feed, feed.piece - 1)
    while time >= feed.ends:
        take_piece(feed, feed.piece + 1)


def take_piece(feed: FeedColumn, piece: int) -> None:
    """Before the first time and after the last, a series that does not repeat keeps its end value."""
    pieces = feed.count - 1
    first, last = number_at(feed.times, 0), number_at(feed.times, pieces)
    feed.piece, feed.slope = piece, 0.0
    if not feed.repeats and piece < 0:
        feed.begins, feed.ends, feed.initial = -FOREVER, first, number_at(feed.numbers, 0)
    elif not feed.repeats and piece >= pieces:
        feed.begins, feed.ends, feed.initial = last, FOREVER, number_at(feed.numbers, pieces)
    else:
        turn = 0 if 0 <= piece < pieces else piece // pieces
        k, shift = piece - turn * pieces, turn * (last - first)
        feed.begins, feed.ends = number_at(feed.times, k) + shift, number_at(feed.times, k + 1) + shift
        feed.initial = number_at(feed.numbers, k)
        if not feed.held and feed.ends > feed.begins:
            feed.slope = (number_at(feed.numbers, k + 1) - feed.initial) / (feed.ends - feed.begins)
