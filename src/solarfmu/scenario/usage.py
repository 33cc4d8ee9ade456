"""Which of a part's settings have no effect, and which examples stand in for settings that it lacks.

Both follow from the tables `used_if` and `assumed` of its declaration. See `component.Group`.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ..catalog import source_file
from ..component import Component, Group
from ..errors import InputError, suggest
from ..packaging.interface import variables_of
from ..ports import FLOW
from ..record import members, once_per_class
from ..units import as_text
from ..variable import element_of
from .document import bundled_scenarios
from .model import Part

_CLAUSE = re.compile(r"\s*(\S+) is (not |at least )?(.+?)\s*")


@dataclass(frozen=True)
class Clause:
    """That a variable has one of some values, has none of them, or has at least the first."""

    variable: str
    relation: str
    values: tuple[float, ...]

    def holds(self, value: float) -> bool:
        """Whether it does for that value."""
        if self.relation == "at least":
            return value >= self.values[0]
        return (value in self.values) != (self.relation == "not")


@dataclass(frozen=True)
class Condition:
    """The variables in `names` count only if one of the clauses holds."""

    text: str
    clauses: tuple[Clause, ...]
    names: frozenset[str]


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


@once_per_class
def declared_usage(component: type[Component]) -> tuple[list[Condition], list[str]]:
    """A component's conditions and its assumed variables, by their full names."""
    variables = variables_of(component)
    by_member: dict[str, list[str]] = {}
    for name in variables:
        for end in re.finditer(r"[.\[]|$", name):
            by_member.setdefault(name[: end.start()], []).append(name)

    def named(prefix: str, name: str) -> list[str]:
        if (found := by_member.get(prefix + name) or by_member.get(name)) is None:
            raise InputError(f"there is no variable '{name}'. {suggest(name, variables)}")
        return found

    def clause(prefix: str, text: str) -> Clause:
        if not (found := _CLAUSE.fullmatch(text)):
            raise InputError(f"'{text}' is no condition. Write one as in 'kind is coil or mantle'.")
        variable = variables[named(prefix, found[1])[0]]
        words = {"true": 1, "false": 0} | dict(variable.choices)
        values = tuple(float(words.get(word, word)) for word in found[3].split(" or "))
        return Clause(variable.name, (found[2] or "").strip(), values)

    conditions, assumed = [], []
    try:
        for prefix, group in _groups(component, ""):
            for own in map(vars, reversed(group.__mro__)):
                for text, names in own.get("used_if", {}).items():
                    clauses = tuple(clause(prefix, part) for part in text.split(";"))
                    covered = frozenset(full for name in names.split() for full in named(prefix, name))
                    conditions.append(Condition(text.replace(";", ", or"), clauses, covered))
                assumed += [named(prefix, name)[0] for name in own.get("assumed", "").split()]
    except ValueError as error:
        raise InputError(f"{source_file(component)}: used_if or assumed: {error}") from error
    return conditions, assumed


def _groups(group: type[Group], prefix: str) -> Iterator[tuple[str, type[Group]]]:
    yield prefix, group
    for name, member in members(group).items():
        if isinstance(member, Group):
            yield from _groups(type(member), f"{prefix}{name}.")
        elif isinstance(member, list):
            for i, item in enumerate(member, 1):
                yield from _groups(type(item), f"{prefix}{name}[{i}].")
