"""Warnings about settings that have no effect or are not what they seem, and defaults that are only examples.

They follow from the tables of a component's declaration, such as `used_if`. See `component.Group`.
"""

from collections.abc import Collection, Iterator

from ...config.location import SourceLocation
from ...core.ports import FLOW
from ...core.units import as_text
from ...core.variable import element_of
from ...packaging.catalog import bundled_scenarios
from ...packaging.usage import Clause, Usage, declared_usage
from ..model import ScenarioComponent
from .ranges import range_warnings


def usage_warnings(
    component: ScenarioComponent, connected: Collection[str], circuits_layer: int
) -> Iterator[str]:
    """The warnings about one component.

    A setting is not reported if a later layer put it out of use, as by choosing another efficiency equation.

    Args:
        component: The component, with its final constants.
        connected: Its inputs that have a source other than a constant.
        circuits_layer: The last layer that defines a circuit.
    """
    if not isinstance(component.definition, type):
        return
    usage = declared_usage(component.definition)
    conditions, assumed = usage.conditions, usage.assumed
    values, variables, idle = component.values, component.variables, set[str]()
    for condition in conditions:
        if any(c.variable in connected or c.holds(component.value(c.variable)) for c in condition.clauses):
            continue
        deciding = [values[c.variable].location.layer for c in condition.clauses if c.variable in values]
        reason = f"only if {condition.text}"
        yield from _unused(component, condition.names - idle, max(deciding, default=0), reason)
        idle |= condition.names
    given = [name for name in (*connected, *values) if variables[name].causality == "input"]
    passages = {element_of(name) for name in component.port_variables if name.endswith(f"].inlet.{FLOW}")}
    for passage in sorted(passages - {element_of(name) for name in given}):
        names = {name for name in (*values, *assumed) if name.startswith(f"{passage}.")}
        yield from _unused(component, names - idle, circuits_layer, f"only if a circuit passes {passage}")
        idle |= names
    yield from range_warnings(component, usage.ranges, {*idle, *connected})
    yield from _zeros(component, usage, idle)
    lacking = [variables[name] for name in assumed if name not in {*idle, *connected, *values}]
    tested = any(setting.location.key.startswith("component.") for setting in component.values.values())
    if lacking and not tested:  # a component file's datasheet says what its test left at the default
        taken = ", ".join(f"{v.name} = {as_text(v.start, v.unit)}" for v in lacking)
        yield f"{component.location}: these values are not set, so example values are used: {taken}."


def _is_users(location: SourceLocation) -> bool:
    """Whether the user wrote a setting, and not a circuit, a component file or a bundled scenario."""
    return location.key.startswith("components.") and location.file not in bundled_scenarios().values()


def _zeros(component: ScenarioComponent, usage: Usage, idle: Collection[str]) -> Iterator[str]:
    """A warning for each 0 that stands for "not given", unless what then counts is given beside it."""
    values = component.values
    for name, meaning in usage.zero_means.items():
        if name in idle or name not in values or values[name].value or not _is_users(values[name].location):
            continue
        location, is_zero = values[name].location, (Clause(name, "", (0.0,)),)
        instead = (other for one in usage.conditions if one.clauses == is_zero for other in one.names)
        stated = (values[other] for other in instead if other in values)
        if not any(one.location.layer >= location.layer or not one.value for one in stated):
            yield f"{location}: here 0 means that this is not given, so {meaning}."


def _unused(component: ScenarioComponent, names: Collection[str], layer: int, reason: str) -> Iterator[str]:
    locations = {
        setting.location.key: setting.location
        for name, setting in component.values.items()
        if name in names
        and setting.location.layer >= layer
        and _is_users(setting.location)
        and (setting.value or component.variables[name].start)
    }
    if locations:
        first, *others = locations.values()
        also = ", ".join(location.key.split(".", 2)[2] for location in others)
        counts = f"this and {also} have no effect. They count" if others else "this has no effect. It counts"
        yield f"{first}: {counts} {reason}."
