"""The cases of a sweep: every combination of the varied values."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

from ..config.keys import dotted
from ..errors import InputError
from ..scenario.model import Scenario
from ..simulation.loading import load_scenario
from ..tabular.in_memory import InMemory, taken

MOST_CASES = 10_000
SCENARIO = "scenario"
_SHORT_NAMES = {"weather": "weather.file", "step": "simulation.step", "days": "simulation.days"}
_TITLES = ("title", "name", "Name", "city", "City")

# The index of a value on each axis.
Case = tuple[int, ...]


@dataclass(frozen=True)
class Axis:
    """A name as the user wrote it, and its values."""

    name: str
    values: tuple[Any, ...]

    def label(self, index: int) -> str | int | float:
        """A value as the table shows it: a number, or text."""
        value = self.values[index]
        if isinstance(value, type):
            return value.__name__
        if isinstance(value, InMemory) or (self.name == SCENARIO and isinstance(value, Mapping)):
            titles = [_title(other) for other in self.values]
            own = titles[index] if titles.count(titles[index]) == 1 else ""
            return own or f"{self.name} {index + 1}"
        if isinstance(value, bool):
            return str(value).lower()
        return value if isinstance(value, int | float) and math.isfinite(value) else str(value)


class Grid:
    """The cases of a sweep. The first axis holds the scenarios, even if only one. The last varies fastest."""

    def __init__(
        self, scenarios: Any, vary: Mapping[str, Iterable[Any]], fixed: Mapping[str, Any], inputs: Any
    ) -> None:
        self.axes = [_axis(SCENARIO, scenarios), *(_axis(name, values) for name, values in vary.items())]
        self.fixed, self.inputs = taken(fixed), taken(inputs)
        if not isinstance(inputs, Mapping):
            raise InputError("these inputs have no values. Give a dict of Series.")
        if len(self) > MOST_CASES:
            counts = " × ".join(str(len(axis.values)) for axis in self.shown.values())
            raise too_many(f"the sweep has {counts} cases")
        if SCENARIO in vary:
            raise InputError("to compare scenarios, name them all where you name one.")
        if not vary and len(self) == 1:
            raise InputError("nothing is varied. Add something, as in --vary store.volume=200L,300L.")
        for first, second in combinations(vary, 2):
            if _key(first) == _key(second):
                raise InputError(f"{first} and {second} are the same setting. Vary it once.")
        for name, other in product(vary, [*fixed, *inputs]):
            if _key(name) == _key(other):
                raise InputError(f"{name} is both varied and set. Keep one.")

    def __len__(self) -> int:
        return min(math.prod(len(axis.values) for axis in self.axes), MOST_CASES + 1)

    def __iter__(self) -> Iterator[Case]:
        return product(*(range(len(axis.values)) for axis in self.axes))

    @property
    def shown(self) -> dict[int, Axis]:
        """The axes that get a column, by position."""
        return {i: axis for i, axis in enumerate(self.axes) if i or len(axis.values) > 1}

    def load(self, case: Case) -> Scenario:
        """The scenario of a case."""
        chosen = zip(self.axes[1:], case[1:], strict=True)
        varied = {_SHORT_NAMES.get(axis.name, axis.name): axis.values[index] for axis, index in chosen}
        return load_scenario(self.axes[0].values[case[0]], self.fixed | varied, self.inputs)

    def check(self) -> list[Scenario]:
        """Refuse a value with which no case loads. Returns scenarios that between them use every value."""
        loaded: dict[Case, Scenario] = {}
        refused: dict[Case, InputError] = {}
        for position, axis in enumerate(self.axes):
            for index in range(len(axis.values)):
                choices = [[index] if a is axis else range(len(a.values)) for a in self.axes]
                for case in product(*choices):
                    if case not in loaded and case not in refused:
                        try:
                            loaded[case] = self.load(case)
                        except InputError as error:
                            refused[case] = error
                    if case in loaded:
                        break
                else:
                    raise refused[tuple(index if i == position else 0 for i in range(len(self.axes)))]
        return list(loaded.values())


def too_many(what: str) -> InputError:
    """The error for a sweep beyond the limit."""
    return InputError(f"{what}, and the limit is {MOST_CASES:,}. Take fewer values, or split the sweep.")


def _axis(name: str, values: Iterable[Any]) -> Axis:
    is_weather = isinstance(values, tuple) and isinstance(taken(values), InMemory)
    is_data = is_weather or hasattr(values, "columns")
    if isinstance(values, str | bytes | Mapping) or is_data or not isinstance(values, Iterable):
        first = "data" if is_data else repr(values)
        raise InputError(f"the values of {name} are not a list. Write [{first}, ...].")
    plain: dict[str, Any] = {}
    for value in map(taken, values):
        if repr(value) in plain:
            raise InputError(f"{name} has the value {value} twice. Remove one.")
        plain[repr(value)] = value
        if len(plain) > MOST_CASES:
            raise too_many(f"{name} has too many values")
    if not plain:
        raise InputError(f"{name} has no values. Give at least one.")
    return Axis(name, tuple(plain.values()))


def _title(value: Any) -> str:
    """The title that a scenario or some data gives itself, if any."""
    if isinstance(value, InMemory) and value.is_series:
        return str(value.frame.columns[0])
    about = value.about if isinstance(value, InMemory) else value if isinstance(value, Mapping) else {}
    return next((str(about[key]).strip('"') for key in _TITLES if about.get(key)), "")


def _key(name: str) -> str:
    return re.sub(r"^components\.", "", dotted(_SHORT_NAMES.get(name, name)))
