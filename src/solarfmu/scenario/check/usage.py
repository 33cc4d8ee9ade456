"""Which of a part's settings have no effect, and which examples stand in for settings that it lacks.

Both follow from the tables `used_if` and `assumed` of its declaration. See `component.Group`.
"""

from collections.abc import Collection, Iterator

from ...core.ports import FLOW
from ...core.units import as_text
from ...core.variable import element_of
from ...packaging.catalog import bundled_scenarios
from ...packaging.usage import declared_usage
from ..model import ScenarioComponent


def usage_warnings(component: ScenarioComponent, fed: Collection[str], circuits_layer: int) -> Iterator[str]:
    """`fed` are the part's inputs that have a source, and `circuits_layer` the last to name a circuit.

    What a later layer has put out of use, as by choosing another form, was not stated in vain.
    """
    if not isinstance(component.definition, type):
        return
    conditions, assumed = declared_usage(component.definition)
    idle: set[str] = set()
    for condition in conditions:
        if any(c.variable in fed or c.holds(component.value(c.variable)) for c in condition.clauses):
            continue
        deciding = [
            component.values[c.variable].location.layer
            for c in condition.clauses
            if c.variable in component.values
        ]
        reason = f"only if {condition.text}"
        yield from _in_vain(component, condition.names - idle, max(deciding, default=0), reason)
        idle |= condition.names
    given = [name for name in (*fed, *component.values) if component.variables[name].causality == "input"]
    passages = {element_of(name) for name in component.port_variables if name.endswith(f"].inlet.{FLOW}")}
    for passage in sorted(passages - {element_of(name) for name in given}):
        names = {name for name in (*component.values, *assumed) if name.startswith(f"{passage}.")}
        yield from _in_vain(component, names - idle, circuits_layer, f"only if a circuit passes {passage}")
        idle |= names
    lacking = [
        component.variables[name]
        for name in assumed
        if not (name in idle or name in fed or name in component.values)
    ]
    tested = any(setting.location.key.startswith("component.") for setting in component.values.values())
    if lacking and not tested:  # a component file's datasheet says what its test left at the default
        taken = ", ".join(f"{v.name} = {as_text(v.start, v.unit)}" for v in lacking)
        yield f"{component.location}: for want of your own, these example values are taken: {taken}."


def _in_vain(component: ScenarioComponent, names: Collection[str], layer: int, reason: str) -> Iterator[str]:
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
