"""The tables `used_if` and `assumed` of a declaration, parsed. See `component.Group`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..component import Component
from ..core.declaration import Group
from ..core.record import members, once_per_class
from ..errors import InputError, suggest
from .interface import variables_of
from .sources import source_file

_CLAUSE = re.compile(r"\s*(\S+) is (not |at least )?(.+?)\s*")


@dataclass(frozen=True)
class Clause:
    """A test that a variable has one of some values, none of them, or at least the first."""

    variable: str
    relation: str
    values: tuple[float, ...]

    def holds(self, value: float) -> bool:
        """Whether the clause is true if its variable has this value."""
        if self.relation == "at least":
            return value >= self.values[0]
        return (value in self.values) != (self.relation == "not")


@dataclass(frozen=True)
class Condition:
    """The variables in `names` count only if one of the clauses holds."""

    text: str
    clauses: tuple[Clause, ...]
    names: frozenset[str]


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
            raise InputError(f"'{text}' is not a condition. Write one as in 'kind is coil or mantle'.")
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
