"""All that was released is still there, and asks no more of its callers."""

import pytest
from released.interface import KINDS, NEEDS, python_facts, released


def broken(then, now):
    offered = {fact.removeprefix(NEEDS) for fact in now}
    gone = [f"lacks {fact}" for fact in then if fact.removeprefix(NEEDS) not in offered]
    return gone + [f"now {fact}" for fact in now if fact not in then and fact.startswith(NEEDS)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_released_interface_is_kept(kind):
    listed = released()[kind]
    # A name may move, if it can still be imported from where it was.
    today = {name: python_facts(name) for name in listed} if kind == "python" else KINDS[kind]()
    assert listed and [subject for subject in listed if subject not in today] == []
    assert [f"{s} {fault}" for s, facts in listed.items() for fault in broken(facts, today[s])] == []


def test_only_what_stops_a_caller_counts():
    then = ["needs 1. a", "2. b"]
    assert broken(then, ["1. a", "2. b", "3. c"]) == []
    assert broken(then, ["needs 1. a", "needs 2. b"]) == ["now needs 2. b"]
    assert broken(then, ["needs 1. a", "2. c", "3. b"]) == ["lacks 2. b"]
