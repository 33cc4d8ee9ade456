"""The conditions under which a model uses its parameters, so that it can warn of one that has no effect."""

from collections.abc import Iterator
from typing import NamedTuple

from ...core.variable import Variable
from ...packaging.usage import Clause
from .interfaces import Conditional
from .syntax import as_number, literal, literals, number
from .wrapper import Named, Passage, Wrapper


class Proviso(NamedTuple):
    """A condition, as an expression and in words."""

    expression: str
    words: str


def provisos(interface: Conditional) -> Iterator[tuple[Named, str, Proviso]]:
    """Yield each parameter that may have no effect, a test for its default, and the condition for its use."""
    model = interface.model
    for item in model.parameters:
        if item.path not in (*model.set_by_media, *model.counted):
            is_default, counts = _is_default(item, model), proviso_of(item, interface)
            if is_default and counts:
                yield item, is_default, counts


def proviso_of(item: Named, interface: Conditional) -> Proviso | None:
    """The condition under which a parameter or an input is used, or None if it always is."""
    model = interface.model
    passages = [p for p in model.passages if p.is_optional and item.path.startswith(p.path)]
    found = [_in_use(passage, interface) for passage in passages]
    gives_drop = any(item.name == model.nominal_flow(passage) for passage in passages)
    for condition in model.conditions:
        if item.variable.name in condition.names and not gives_drop:
            found.append(_joined([_proviso(clause, interface) for clause in condition.clauses], "or", "or"))
    return _joined(found, "and", "and only if") if found else None


def _in_use(passage: Passage, interface: Conditional) -> Proviso:
    """The condition that a passage is used. An exchanger may also take a condenser's heat as a signal."""
    flag = interface.flag(passage)
    signals = (item for item in interface.model.inputs if item.path.startswith(passage.path))
    given = (f" or {interface.flag(i)} or not {_is_default(i, interface.model)}" for i in signals)
    return Proviso(flag + "".join(given), f"{flag} is true")


def _is_default(item: Named, model: Wrapper) -> str:
    """An expression that is true if an item has its default.

    Of an array, only the size is compared. An array of fixed size gives an empty string.
    """
    v = item.variable
    if item.shape:
        return v.count and f"size({item.name}, 1) == {number(model.variables[v.count].start)}"
    return _equals(v, item.name, v.start)


def _equals(v: Variable, name: str, value: float) -> str:
    return f"abs({as_number(v, name)} - ({number(value)})) <= 0"


def _proviso(clause: Clause, interface: Conditional) -> Proviso:
    model = interface.model
    item = model.by_path.get(clause.variable)
    if item is None or item.variable.causality != "parameter":
        return Proviso("true", f"{clause.variable} allows it")  # which only the run can tell
    v = item.variable
    if clause.relation == "at least":
        expression = f"{as_number(v, item.name)} >= {number(clause.values[0])}"
    else:
        expression = " or ".join(_equals(v, item.name, value) for value in clause.values)
        expression = f"not ({expression})" if clause.relation else expression
    values = (literals(v)[int(x)] if v.choices else literal(v, x, model) for x in clause.values)
    words = [item.name, "is", clause.relation, " or ".join(values)]
    return Proviso(expression, " ".join(filter(None, words)))


def _joined(parts: list[Proviso], operator: str, words: str) -> Proviso:
    expression = f" {operator} ".join(f"({part.expression})" for part in parts)
    return Proviso(expression, f", {words} ".join(part.words for part in parts))
