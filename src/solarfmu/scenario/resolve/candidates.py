"""Picks the source of each input and parameter from its candidates. Nothing changes a source afterwards.

Constants, circuits, connections, series, the weather, fluids and a program's inputs are all candidates. Each
comes from a layer: an extended file, the scenario's own file, the overrides, or the program. The candidate of
the latest layer wins, and a default wins only if there is no other.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

from ...config.location import SourceLocation
from ...config.settings import Setting, Settings
from ...core.ports import port_of
from ...master.system import Link, Ref
from ..model import Components, SeriesInput, WeatherInput, Wiring

Kind = Literal["default", "constant", "circuit", "connection", "program"]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A possible source of a variable.

    Attributes:
        target: The variable.
        source: What gives its value. A Setting is a constant, and None stands for a program that sets it.
        kind: How the scenario states it.
        location: Where the scenario states it, with the layer.
        start: The value that a program gives the variable before the first step, if it gives one.
        keeps_constant: Whether a constant that this overrules stays as the variable's start value.
    """

    target: Ref
    source: Setting | Link | WeatherInput | SeriesInput | None
    kind: Kind
    location: SourceLocation
    start: Setting | None = None
    keeps_constant: bool = False


def constants_of(components: Components) -> Iterator[Candidate]:
    """The values in the components' own tables."""
    for component in components.values():
        for name, setting in component.values.items():
            yield Candidate(Ref(component.name, name), setting, "constant", setting.location)


def pick_sources(components: Components, candidates: Iterable[Candidate]) -> tuple[Components, Wiring]:
    """The components with the constants that won, and the wiring of all other sources that won.

    Raises:
        InputError: If a variable has two sources, and neither overrules the other.
    """
    candidates, rivals = list(candidates), dict[Ref, list[Candidate]]()
    for candidate in candidates:
        rivals.setdefault(candidate.target, []).append(candidate)
    values: dict[str, Settings] = {name: {} for name in components}
    winners, replaced = set(), []
    for target, among in rivals.items():
        winner, *losers = ranked = _ranked(among)
        winners.add(winner)
        if constant := _constant_among(ranked):
            values[target.component][target.variable] = constant
        if winner.kind == "program":
            replaced += [one.source for one in losers if isinstance(one.source, Link)]
    won = [candidate for candidate in candidates if candidate in winners]
    wiring = Wiring(
        links=[one.source for one in won if isinstance(one.source, Link)],
        signals=[one.source for one in won if isinstance(one.source, Link) and one.kind == "connection"],
        weather=[one.source for one in won if isinstance(one.source, WeatherInput)],
        series=[one.source for one in won if isinstance(one.source, SeriesInput)],
        driven=[one.target for one in won if one.source is None],
        replaced=replaced,
    )
    return {name: replace(one, values=values[name]) for name, one in components.items()}, wiring


def _ranked(candidates: list[Candidate]) -> list[Candidate]:
    """The candidates of one variable, the winner first. Nothing may overrule the link of a circuit."""
    stated = sorted((one for one in candidates if one.kind != "default"), key=lambda one: one.location.layer)
    for earlier, later in combinations(stated, 2):
        if later.kind == "program" and isinstance(earlier.source, Link) and port_of(later.target.variable):
            fix = "Drive the pump or the load that sets its flow."
            raise later.location.error(f"a circuit leads to this port. {fix}")
        is_tie = earlier.location.layer == later.location.layer
        if is_tie or earlier.kind == "circuit" or (later.kind == "circuit" and earlier.kind != "constant"):
            raise later.location.error(
                f"{later.target} has two sources: this {later.kind}, and the {earlier.kind} "
                f"{earlier.location.key}. Keep one."
            )
    return [*reversed(stated), *(one for one in candidates if one.kind == "default")]


def _constant_among(ranked: list[Candidate]) -> Setting | None:
    """The winner's constant, or the start value of the winner's variable if it has one."""
    for candidate in ranked:
        constant = candidate.source if isinstance(candidate.source, Setting) else candidate.start
        if constant or not candidate.keeps_constant:
            return constant
    return None
