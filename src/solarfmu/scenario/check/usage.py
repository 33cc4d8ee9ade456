"""Which of a part's settings have no effect, and which examples stand in for settings that it lacks.

Both follow from the tables `used_if` and `assumed` of its declaration. See `component.Group`.
"""

from collections.abc import Collection, Iterator

from ...core.ports import FLOW
from ...core.units import as_text
from ...core.variable import element_of
from ...packaging.catalog import bundled_scenarios
from ...packaging.usage import declared_usage
from ..model import Part


def usage_notes(part: Part, fed: Collection[str], circuits_layer: int) -> Iterator[str]:
    """`fed` are the part's inputs that have a source, and `circuits_layer` the last to name a circuit.

    What a later layer has put out of use, as by choosing another form, was not stated in vain.
    """
    if not isinstance(part.component, type):
        return
    conditions, assumed = declared_usage(part.component)
    idle: set[str] = set()
    for condition in conditions:
        if any(c.variable in fed or c.holds(part.value(c.variable)) for c in condition.clauses):
            continue
        deciding = [
            part.values[c.variable].place.layer for c in condition.clauses if c.variable in part.values
        ]
        reason = f"only if {condition.text}"
        yield from _in_vain(part, condition.names - idle, max(deciding, default=0), reason)
        idle |= condition.names
    given = [name for name in (*fed, *part.values) if part.variables[name].causality == "input"]
    passages = {element_of(name) for name in part.port_variables if name.endswith(f"].inlet.{FLOW}")}
    for passage in sorted(passages - {element_of(name) for name in given}):
        names = {name for name in (*part.values, *assumed) if name.startswith(f"{passage}.")}
        yield from _in_vain(part, names - idle, circuits_layer, f"only if a circuit passes {passage}")
        idle |= names
    lacking = [
        part.variables[name] for name in assumed if not (name in idle or name in fed or name in part.values)
    ]
    tested = any(setting.place.key.startswith("component.") for setting in part.values.values())
    if lacking and not tested:  # a component file's datasheet says what its test left at the default
        taken = ", ".join(f"{v.name} = {as_text(v.start, v.unit)}" for v in lacking)
        yield f"{part.place}: for want of your own, these example values are taken: {taken}."


def _in_vain(part: Part, names: Collection[str], layer: int, reason: str) -> Iterator[str]:
    places = {
        setting.place.key: setting.place
        for name, setting in part.values.items()
        if name in names
        and setting.place.layer >= layer
        and setting.place.key.startswith("components.")  # not set by a circuit or a component file
        and setting.place.file not in bundled_scenarios().values()  # which hold values for their variants
        and (setting.value or part.variables[name].start)
    }
    if places:
        first, *others = places.values()
        also = ", ".join(place.key.split(".", 2)[2] for place in others)
        counts = f"this and {also} have no effect. They count" if others else "this has no effect. It counts"
        yield f"{first}: {counts} {reason}."
