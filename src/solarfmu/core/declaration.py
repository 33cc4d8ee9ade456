"""What a declaration consists of: fields, choices and groups. Users import these from solarfmu.component."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar, Literal

from .roles import checked_role

Kind = Literal["parameter", "input", "output", "state", "work"]


@dataclass(frozen=True)
class Field:
    """One declared variable or array."""

    kind: Kind
    default: Any
    unit: str = ""
    description: str = ""
    min: float | None = None
    max: float | None = None
    count: str = ""
    role: str = ""
    mean: bool = False
    discrete: bool = False
    receives: str = ""

    def __post_init__(self) -> None:
        if self.role:
            object.__setattr__(self, "role", checked_role(self.role, self.kind, self.unit))


class Choice(IntEnum):
    """Base of a set of named options, numbered from 1. It becomes an FMI enumeration."""


class Group:
    """Variables that belong together, such as a port. Keywords replace the defaults of its members.

    Four tables let a scenario tell its user what they would not notice. Each adds to those of the bases:

        used_if = {"kind is coil or mantle": "length gap"}    # settings that count only on a condition
        assumed = "length"                                    # defaults that are only an example
        usual = {"length": (1, 100), "UA / length": (5, 500)} # the SI range of real products
        zero_means = {"length": "the store's length is used"} # a 0 that stands for "not given"

    A condition is "NAME is [not] VALUE [or VALUE]..." or "NAME is at least NUMBER". Of several that are
    joined by ";", one is enough. A usual range may be that of a quotient, such as "volume / height^3".
    """

    used_if: ClassVar[Mapping[str, str]] = {}
    assumed: ClassVar[str] = ""
    usual: ClassVar[Mapping[str, tuple[float, float]]] = {}
    zero_means: ClassVar[Mapping[str, str]] = {}

    def __init__(self, **defaults: Any) -> None:
        self._defaults = defaults
