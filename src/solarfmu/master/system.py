"""What the master is given: FMUs, the links between them, and the clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..core.series import Series
from .description import ModelDescription, read_description


class Ref(NamedTuple):
    """A variable of a component."""

    component: str
    variable: str

    def __str__(self) -> str:
        return f"{self.component}.{self.variable}"


@dataclass(frozen=True)
class FmuComponent:
    """One instance of an unpacked FMU, with values for its parameters and constant inputs.

    The values are SI. `origin` says in messages where the component was declared, and `texts` sets Strings.
    """

    name: str
    folder: Path
    values: Mapping[str, float] = field(default_factory=dict)
    origin: str = ""
    texts: Mapping[str, str] = field(default_factory=dict)

    @property
    def description(self) -> ModelDescription:
        """The model description of its FMU."""
        return read_description(self.folder)

    @property
    def label(self) -> str:
        """The name that messages give to the component."""
        return self.origin or self.name


@dataclass(frozen=True)
class Link:
    """target = factor * source + offset, in the units of the components' descriptions."""

    source: Ref
    target: Ref
    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class BoundaryCondition:
    """An input that takes, in each step, the mean of a column of a time series."""

    series: Series
    column: str
    target: Ref


@dataclass(frozen=True)
class Solver:
    """The settings of the master's iteration and error control.

    Attributes:
        tolerance: An algebraic loop has converged when no value in it changes by more than this, relatively.
        max_passes: The most iterations of the loops in one sub-step.
        max_switches: A controller that chatters is frozen after this many switches in one sub-step.
        fixed_step: Whether steps stay undivided. Otherwise a step that does not converge is halved.
        resolution: Where a controller switches or a temperature changes fast, a step is halved until its
            sub-steps last no more than this many seconds.
    """

    tolerance: float = 1e-10
    max_passes: int = 50
    max_switches: int = 3
    fixed_step: bool = False
    resolution: float = 600.0

    @property
    def switches(self) -> int:
        """How often a controller may switch in a sub-step before it is frozen.

        An even number would leave it where it began. It is rounded up, unless `fixed_step` is set.
        """
        return self.max_switches if self.fixed_step else self.max_switches | 1


@dataclass(frozen=True)
class System:
    """The components, links, boundary conditions and solver settings of a run."""

    components: Sequence[FmuComponent]
    links: Sequence[Link] = ()
    boundaries: Sequence[BoundaryCondition] = ()
    solver: Solver = field(default_factory=Solver)


@dataclass(frozen=True)
class Clock:
    """`steps` steps of `step` seconds from `start`, with a row recorded after every `steps_per_row`."""

    step: float
    steps: int
    start: float = 0.0
    steps_per_row: int = 1

    @property
    def stop(self) -> float:
        """The time at the end of the last step."""
        return self.start + self.steps * self.step
