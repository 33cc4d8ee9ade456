"""Tells whether a costly calculation is about to start from the same numbers as the last time.

    begin_memo(memo)
    note(memo, each number on which the result depends)
    if memo.changed:
        calculate, and keep the result in the same group

A memo is no part of the state, so it outlasts a step that the host takes back. It compares exactly, and so
it changes no result.
"""

from solarfmu.component import Group, work

MAX_NUMBERS = 160


class Memo(Group):
    """A base for a group that holds a result."""

    numbers = work([0.0] * MAX_NUMBERS)
    noted = work(0)
    changed = work(True)


def begin_memo(memo: Memo) -> None:
    """Start a comparison. Each must note the same quantities in the same order."""
    memo.changed, memo.noted = memo.noted == 0, 0


def note(memo: Memo, number: float) -> None:
    """Compare a number with the one noted in its place before."""
    memo.changed |= memo.numbers[memo.noted] != number
    memo.numbers[memo.noted] = number
    memo.noted += 1


def note_all(memo: Memo, numbers: list[float], count: int) -> None:
    """The same for the first `count` numbers of an array."""
    for i in range(count):
        note(memo, numbers[i])
