"""Warnings about inputs beyond their array's count, and about reverse flows that have no temperature."""

from collections.abc import Iterator

from ...core.ports import BACKWARD, FLOW, ends, port_of
from ...core.units import as_text
from ...master.system import Ref
from ..model import Scenario

_ROUND_OFF = 1e-6  # kg/s; as much as a port that cannot reverse lets pass


def input_warnings(scenario: Scenario) -> Iterator[str]:
    """The warnings of both kinds."""
    components = scenario.components
    constants: dict[Ref, float] = {}
    for component in components.values():
        inputs = (name for name in component.values if component.variables[name].causality == "input")
        constants |= {Ref(component.name, name): component.value(name) for name in inputs}
    yield from _beyond_counts(scenario, [*scenario.wiring.targets, *(r for r, x in constants.items() if x)])
    flows = (series for series in scenario.wiring.series if series.target.variable.endswith(f".{FLOW}"))
    lowest = constants | {series.target: float(series.values.min()) for series in flows}
    given = {*scenario.wiring.targets, *constants}
    for flow, value in lowest.items():
        if flow.variable.endswith(f".{FLOW}") and value < -_ROUND_OFF:
            for entry in (entry for entry in _far_ends(scenario, flow) if entry not in given):
                component = components[entry.component]
                yield (
                    f"{component.location}: {flow} falls below 0, so fluid enters at {entry}. That has no "
                    f"source, and is taken as {as_text(component.value(entry.variable), 'K')}."
                )


def _beyond_counts(scenario: Scenario, given: list[Ref]) -> Iterator[str]:
    beyond: dict[Ref, list[str]] = {}  # by count
    for ref in dict.fromkeys(given):
        component = scenario.components[ref.component]
        variable = component.variables[ref.variable]
        if variable.count in component.variables and variable.is_beyond_count(component.value):
            beyond.setdefault(Ref(component.name, variable.count), []).append(variable.name)
    for count, (first, *others) in beyond.items():
        component = scenario.components[count.component]
        which = f"{first} and {len(others)} more have" if others else f"{first} has"
        number = component.value(count.variable)
        yield f"{component.location}: {which} no effect, since {count.variable} is {number:g}."


def _far_ends(scenario: Scenario, flow: Ref) -> Iterator[Ref]:
    """The backward temperatures of the outlets that an inlet's flow passes."""
    onward = {link.source: link.target for link in scenario.wiring.links}
    waiting, seen = [flow], {flow}
    while waiting:
        component = scenario.components[(inlet := waiting.pop()).component]
        for outlet in ends(component.port_variables, port_of(inlet.variable) or "", "output"):
            if f"{outlet}.{BACKWARD}" in component.variables:
                yield Ref(component.name, f"{outlet}.{BACKWARD}")
            if (following := onward.get(Ref(component.name, f"{outlet}.{FLOW}"))) and following not in seen:
                seen.add(following)
                waiting += [following] if following.variable.endswith(f".{FLOW}") else []
