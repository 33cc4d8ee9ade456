"""Lays a declaration out as one C structure, the record that both runtimes compute on.

This module is copied into every Python FMU, so it imports no library but the standard one.
"""

import ctypes
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar, cast

from ..errors import check_name, reworded
from .declaration import Choice, Field, Group
from .roles import named_variable

F = TypeVar("F", bound=Callable[..., Any])
G = TypeVar("G", bound=Group)

Member = Field | Group | list[Group]


def once_per_class(function: F) -> F:
    """functools.cache, keeping the signature: mypy does not see that a class is hashable."""
    return cast(F, cache(function))


@dataclass(frozen=True)
class PlacedField:
    """A field of a record: its dotted name, its offset and size in bytes, and its count's full name."""

    name: str
    field: Field
    offset: int
    size: int
    count: str


def members(group: type[Group]) -> dict[str, Member]:
    """What a group declares, in order, its bases first."""
    return {
        name: value
        for base in reversed(group.__mro__)
        for name, value in vars(base).items()
        if isinstance(value, Field | Group)
        or (isinstance(value, list) and value and all(isinstance(item, Group) for item in value))
    }


@once_per_class
def structure(group: type[Group]) -> type[ctypes.Structure]:
    """The ctypes structure of a group. Empty slots make a misspelt attribute an error."""
    fields = [(name, _c_type(member)) for name, member in members(group).items()]
    return type(group.__name__, (ctypes.Structure,), {"__slots__": (), "_fields_": fields})


def _c_type(value: Any) -> Any:
    if isinstance(value, Field):
        return _c_type(value.default)
    if isinstance(value, Group):
        return structure(type(value))
    if isinstance(value, list) and value:
        return _c_type(value[0]) * len(value)
    for python_type, c_type in ((bool, ctypes.c_bool), (int, ctypes.c_int64), (float, ctypes.c_double)):
        if isinstance(value, python_type):
            return c_type
    raise TypeError(f"a default is a float, an int, a bool, a Choice or a list of them, not {value!r}")


@once_per_class
def placed_fields(group: type[Group]) -> tuple[PlacedField, ...]:
    """Every field of a group and of the groups inside it."""
    fields = {placed.name: placed for placed in _place(group, {}, "", 0, {})}
    for placed in fields.values():
        if name := named_variable(placed.field.role):
            with reworded(f"the role of {placed.name}: "):
                check_name(name, fields, "variable")
    return tuple(fields.values())


def _place(
    group: type[Group], defaults: dict[str, Any], prefix: str, start: int, outer: dict[str, str]
) -> Iterator[PlacedField]:
    declared = members(group)
    for name in defaults:
        if not isinstance(declared.get(name), Field):
            raise TypeError(f"{group.__name__} has no variable '{name}' to give a default")
    visible = outer | {name: prefix + name for name in declared}
    for name, member in declared.items():
        slot = getattr(structure(group), name)
        offset = start + slot.offset
        if isinstance(member, Field):
            if member.count and member.count not in visible:
                raise TypeError(f"the count of {prefix}{name}, '{member.count}', is not declared")
            role = _with_full_name(member.role, visible)
            field = replace(member, default=defaults.get(name, member.default), role=role)
            yield PlacedField(prefix + name, field, offset, slot.size, visible.get(member.count, ""))
        elif isinstance(member, Group):
            yield from _place(type(member), member._defaults, f"{prefix}{name}.", offset, visible)
        else:
            stride = slot.size // len(member)
            for i, item in enumerate(member):
                path = f"{prefix}{name}[{i + 1}]."
                yield from _place(type(item), item._defaults, path, offset + i * stride, visible)


def _with_full_name(role: str, visible: dict[str, str]) -> str:
    """Give the variable that a role such as "stream:m_flow" names its full dotted name."""
    head, dot, rest = named_variable(role).partition(".")
    return f"{role.partition(':')[0]}:{visible.get(head, head)}{dot}{rest}" if head else role


def layout(group: type[Group]) -> str:
    """Describe a record, one field to a line. Declarations with equal layouts can share a record."""
    return "".join(f"{p.name} {type(next(scalars(p))[2]).__name__} {p.size}\n" for p in placed_fields(group))


def scalars(placed: PlacedField) -> Iterator[tuple[str, int, float | Choice]]:
    """The name, offset and default of each element of a field. Names count from 1, as Modelica's do."""
    default = placed.field.default
    if not isinstance(default, list):
        items = [("", default)]
    elif isinstance(default[0], list):
        items = [(f"[{i},{j}]", x) for i, row in enumerate(default, 1) for j, x in enumerate(row, 1)]
    else:
        items = [(f"[{i}]", x) for i, x in enumerate(default, 1)]
    stride = placed.size // len(items)
    for position, (suffix, value) in enumerate(items):
        yield placed.name + suffix, placed.offset + position * stride, value


def blank(group: type[G]) -> G:
    """A record of zeros."""
    return cast(G, structure(group)())


def default_image(group: type[Group]) -> bytes:
    """The bytes of a record that holds the declared defaults."""
    image = bytearray(ctypes.sizeof(structure(group)))
    for placed in placed_fields(group):
        c_type = _c_type(placed.field)
        while issubclass(c_type, ctypes.Array):
            c_type = c_type._type_
        for _, offset, value in scalars(placed):
            c_type.from_buffer(image, offset).value = value
    return bytes(image)
