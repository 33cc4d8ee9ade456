"""Warnings about a component's settings that have no effect, and about defaults that are only examples.

Both follow from the tables `used_if` and `assumed` of its declaration. See `component.Group`.
"""

from collections.abc import Collection, Iterator

from ...core.ports import FLOW
from ...core.units import as_text
from ...core.variable import element_of
from ...packaging.catalog import bundled_scenarios
from ...packaging.usage import declared_usage
from ..model import ScenarioComponent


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
    conditions, assumed = declared_usage(component.definition)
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
    lacking = [variables[name] for name in assumed if name not in {*idle, *connected, *values}]
    tested = any(setting.location.key.startswith("component.") for setting in component.values.values())
    if lacking and not tested:  # a component file's datasheet says what its test left at the default
        taken = ", ".join(f"{v.name} = {as_text(v.start, v.unit)}" for v in lacking)
        yield f"{component.location}: these values are not set, so example values are used: {taken}."


def _unused(component: ScenarioComponent, names: Collection[str], layer: int, reason: str) -> Iterator[str]:
    locations = {
        setting.location.key: setting.location
        for name, setting in component.values.items()
        if name in names
        and setting.location.layer >= layer
        and setting.location.key.startswith("components.")  # not set by a circuit or a component file
        and setting.location.file not in bundled_scenarios().values()  # which hold values for their variants
        and (setting.value or component.variables[name].start)
    }
    if locations:
        first, *others = locations.values()
        also = ", ".join(location.key.split(".", 2)[2] for location in others)
        counts = f"this and {also} have no effect. They count" if others else "this has no effect. It counts"
        yield f"{first}: {counts} {reason}."
