"""A scalar FMU variable, as both a declaration and a model description give it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Type = Literal["Real", "Integer", "Boolean", "Enumeration"]

# Declared as the unit of a temperature difference. In FMI it is K with relativeQuantity set.
KELVIN_DIFFERENCE = "dK"


@dataclass(frozen=True)
class Variable:
    """A scalar variable of an FMU.

    `count` is the full name of the parameter that says how many elements of its array are in use.
    """

    name: str
    reference: int
    type: Type
    causality: str
    start: float
    unit: str = ""
    description: str = ""
    min: float | None = None
    max: float | None = None
    count: str = ""
    role: str = ""
    mean: bool = False
    discrete: bool = False
    choice_type: str = ""
    choices: tuple[tuple[str, int], ...] = ()

    @property
    def index(self) -> int:
        """The variable's position in its array, from 1, or 0 for a scalar. In a table, this is the row."""
        found = re.search(r"\[(\d+)[,\d]*\]$", self.name)
        return int(found[1]) if found else 0

    @property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest allowed value. A limit that is not declared is infinite."""
        return -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max

    def is_beyond_count(self, value_of: Callable[[str], float]) -> bool:
        """Whether it is an unused element of an array. `value_of` gives a parameter's value by its name."""
        return bool(self.count) and self.index > value_of(self.count)

    def role_in(self, family: str) -> str:
        """The role's second part if it belongs to `family`, as "cp" for "fluid:cp". Otherwise empty."""
        head, _, tail = self.role.partition(":")
        return tail if head == family else ""


def element_of(name: str) -> str:
    """The element of an array of groups to which a variable belongs: "hx[1]" for "hx[1].UA"."""
    return name[: name.find("].") + 1]
