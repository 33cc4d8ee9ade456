"""The tables of a declaration, such as `used_if` and `assumed`, parsed. See `component.Group`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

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


@dataclass(frozen=True)
class UsualRange:
    """The range that real products have of a variable, or of a product of powers of variables."""

    text: str
    powers: Mapping[str, float]
    low: float
    high: float


class Usage(NamedTuple):
    """A component's tables, with the full names of its variables."""

    conditions: list[Condition]
    assumed: list[str]
    ranges: list[UsualRange]
    zero_means: dict[str, str]


@once_per_class
def declared_usage(component: type[Component]) -> Usage:
    """The tables of a component, of its bases and of its groups."""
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

    def ranges_of(prefix: str, text: str, low: float, high: float) -> list[UsualRange]:
        first, *divisors = (term.strip().partition("^") for term in text.split("/"))
        below = {named(prefix, name)[0]: -float(power or 1) for name, _, power in divisors}
        return [
            UsualRange(text, {n: float(first[2] or 1)} | below, low, high) for n in named(prefix, first[0])
        ]

    conditions, assumed, ranges, zero_means = usage = Usage([], [], [], {})
    try:
        for prefix, group in _groups(component, ""):
            for base in reversed(group.__mro__):
                # A user's component may have a variable with the name of a table.
                own: dict[str, Any] = {k: v for k, v in vars(base).items() if isinstance(v, Mapping | str)}
                for text, names in own.get("used_if", {}).items():
                    clauses = tuple(clause(prefix, part) for part in text.split(";"))
                    covered = frozenset(full for name in names.split() for full in named(prefix, name))
                    conditions.append(Condition(text.replace(";", ", or"), clauses, covered))
                assumed += [named(prefix, name)[0] for name in own.get("assumed", "").split()]
                for text, (low, high) in own.get("usual", {}).items():
                    ranges += ranges_of(prefix, text, float(low), float(high))
                zero_means |= {
                    named(prefix, name)[0]: text for name, text in own.get("zero_means", {}).items()
                }
    except (ValueError, TypeError) as error:
        tables = "used_if, assumed, usual or zero_means"
        raise InputError(f"{source_file(component)}: {tables}: {error}") from error
    return usage


def _groups(group: type[Group], prefix: str) -> Iterator[tuple[str, type[Group]]]:
    yield prefix, group
    for name, member in members(group).items():
        if isinstance(member, Group):
            yield from _groups(type(member), f"{prefix}{name}.")
        elif isinstance(member, list):
            for i, item in enumerate(member, 1):
                yield from _groups(type(item), f"{prefix}{name}[{i}].")
