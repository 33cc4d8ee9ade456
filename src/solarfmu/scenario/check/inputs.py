"""Inputs that are given beyond their array's count, and reverse flows that have no temperature."""

from collections.abc import Iterator

from ...core.ports import BACKWARD, FLOW, ends, port_of
from ...core.units import as_text
from ...master.system import Ref
from ..model import Scenario

_ROUND_OFF = 1e-6  # kg/s; as much as a port that cannot reverse lets pass


def input_doubts(scenario: Scenario) -> Iterator[str]:
    """A warning for each."""
    parts = scenario.parts
    constants = {
        Ref(part.name, name): float(setting.value)
        for part in parts.values()
        for name, setting in part.values.items()
        if part.variables[name].causality == "input"
    }
    yield from _beyond_counts(scenario, [*scenario.wiring.targets, *(r for r, x in constants.items() if x)])
    lowest = constants | {
        feed.target: float(feed.values.min())
        for feed in scenario.wiring.series
        if feed.target.variable.endswith(f".{FLOW}")
    }
    given = {*scenario.wiring.targets, *constants}
    for flow, value in lowest.items():
        if flow.variable.endswith(f".{FLOW}") and value < -_ROUND_OFF:
            for entry in (entry for entry in _far_ends(scenario, flow) if entry not in given):
                part = parts[entry.member]
                yield (
                    f"{part.place}: {flow} falls below 0, so fluid enters at {entry}. That has no source, "
                    f"and is taken as {as_text(part.value(entry.variable), 'K')}."
                )


def _beyond_counts(scenario: Scenario, given: list[Ref]) -> Iterator[str]:
    beyond: dict[Ref, list[str]] = {}  # by count
    for ref in dict.fromkeys(given):
        part = scenario.parts[ref.member]
        variable = part.variables[ref.variable]
        if variable.count in part.variables and variable.index > part.value(variable.count):
            beyond.setdefault(Ref(part.name, variable.count), []).append(variable.name)
    for count, (first, *others) in beyond.items():
        part = scenario.parts[count.member]
        which = f"{first} and {len(others)} more have" if others else f"{first} has"
        yield f"{part.place}: {which} no effect, since {count.variable} is {part.value(count.variable):g}."


def _far_ends(scenario: Scenario, flow: Ref) -> Iterator[Ref]:
    """The backward temperatures of the outlets that an inlet's flow passes."""
    onward = {link.source: link.target for link in scenario.wiring.links}
    waiting, seen = [flow], {flow}
    while waiting:
        member, name = (inlet := waiting.pop()).member, inlet.variable
        part = scenario.parts[member]
        for outlet in ends(part.port_variables, port_of(name) or "", "output"):
            if f"{outlet}.{BACKWARD}" in part.variables:
                yield Ref(member, f"{outlet}.{BACKWARD}")
            if (following := onward.get(Ref(member, f"{outlet}.{FLOW}"))) and following not in seen:
                seen.add(following)
                waiting += [following] if following.variable.endswith(f".{FLOW}") else []
