"""A scenario once it has been read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..component import Component
from ..config.field import FieldSection
from ..config.fluids import Fluid
from ..config.location import SourceLocation
from ..config.settings import Setting, Settings
from ..core.ports import FLOW, TEMPERATURE
from ..core.series import Floats
from ..core.variable import Variable
from ..master.archives import ImportedFmu
from ..master.system import Clock, Link, Ref
from ..tabular.in_memory import InMemory
from .sections import SimulationSection, WeatherSection
from .series import SeriesFile


@dataclass(frozen=True)
class ScenarioComponent:
    """A named component. `values` holds SI numbers by variable name, and `texts` the Strings."""

    name: str
    definition: type[Component] | ImportedFmu
    variables: Mapping[str, Variable]
    values: Mapping[str, Setting]
    location: SourceLocation
    texts: Mapping[str, str] = field(default_factory=dict)
    in_field: FieldSection = field(default_factory=FieldSection)

    @property
    def kind(self) -> str:
        """The name of its class or of its FMU's model."""
        kind = self.definition
        return kind.description.identifier if isinstance(kind, ImportedFmu) else kind.__name__

    @cached_property
    def port_variables(self) -> Mapping[str, Variable]:
        """The few variables by which ports are recognised. A store has hundreds of others."""
        return {name: v for name, v in self.variables.items() if name.endswith((FLOW, TEMPERATURE))}

    def family(self, name: str) -> Mapping[str, Variable]:
        """The variables whose roles are of a family, such as "fluid"."""
        return self._families.get(name, {})

    def value(self, variable: str) -> float:
        """What a parameter is set to, or its default."""
        setting = self.values.get(variable)
        return float(setting.value if setting else self.variables[variable].start)

    def with_role(self, role: str) -> Variable | None:
        """The first variable that has a role."""
        family = self.family(role.partition(":")[0])
        return next((variable for variable in family.values() if variable.role == role), None)

    @cached_property
    def _families(self) -> Mapping[str, Mapping[str, Variable]]:
        families: dict[str, dict[str, Variable]] = {}
        for name, variable in self.variables.items():
            if variable.role:
                families.setdefault(variable.role.partition(":")[0], {})[name] = variable
        return families


Components = Mapping[str, ScenarioComponent]


def variable_at(ref: Ref, components: Components) -> Variable:
    """The variable that a reference names."""
    return components[ref.component].variables[ref.variable]


class PortConnection(NamedTuple):
    """One leg of a circuit, from an outlet to an inlet, and the path that states it."""

    outlet: Ref
    inlet: Ref
    location: SourceLocation


class Circuit(NamedTuple):
    """The components that a fluid passes, in order. A closed circuit ends with its first component."""

    name: str
    fluid: str
    components: tuple[str, ...]
    legs: tuple[PortConnection, ...] = ()  # an SSP has only links


class WeatherInput(NamedTuple):
    """An input that takes a weather signal. A signal on a plane is that of the component `plane_of`."""

    signal: str
    target: Ref
    plane_of: str
    location: SourceLocation


@dataclass(frozen=True)
class SeriesInput:
    """An input that takes a column of a file. The values are in the input's unit."""

    file: SeriesFile
    values: Floats
    target: Ref


@dataclass(frozen=True)
class Wiring:
    """The sources of a scenario's inputs, other than constants.

    Attributes:
        links: All links from outputs to inputs.
        signals: Those of the links that no circuit made.
        weather: The inputs that take a weather signal.
        series: The inputs that take a column of an input series.
        driven: The inputs that a program sets step by step.
        replaced: The links that a program's inputs have overruled.
        circuits: The circuits, in the order in which they were written.
        files: The scenario's input series by name, also those that no input takes.
        angles: The logged rotation of trackers, by component.
        fluids: The built-in fluids and the scenario's own, by name.
    """

    links: Sequence[Link]
    signals: Sequence[Link]
    weather: Sequence[WeatherInput]
    series: Sequence[SeriesInput]
    driven: Sequence[Ref]
    replaced: Sequence[Link]
    circuits: Sequence[Circuit] = ()
    files: Mapping[str, SeriesFile] = field(default_factory=dict)
    angles: Mapping[str, SeriesInput] = field(default_factory=dict)
    fluids: Mapping[str, Fluid] = field(default_factory=dict)

    @property
    def files_in_use(self) -> list[SeriesFile]:
        """The series that an input or a tracker takes."""
        boundaries = [*self.series, *self.angles.values()]
        return list({boundary.file.location.key: boundary.file for boundary in boundaries}.values())

    @property
    def targets(self) -> list[Ref]:
        """All inputs that have a source other than a constant."""
        sources: list[Link | WeatherInput | SeriesInput] = [*self.links, *self.weather, *self.series]
        return [*(source.target for source in sources), *self.driven]


@dataclass(frozen=True)
class Scenario:
    """All that a run needs. The `settings` give the source location of each key.

    `start` is the start time that an SSP gives, in seconds. `warnings` say what reading it left unused
    or assumed. `clock` is that of an SSP whose step no scenario could have, such as a millisecond.
    """

    path: Path
    title: str
    description: str
    simulation: SimulationSection
    weather: WeatherSection
    weather_file: Path | None
    components: Components
    wiring: Wiring
    settings: Settings
    start: float | None = None
    warnings: tuple[str, ...] = ()
    clock: Clock | None = None

    @property
    def weather_data(self) -> InMemory | None:
        """The DataFrame for which `weather_file` is only a name."""
        setting = self.settings.get("weather.file")
        return setting.value if setting and isinstance(setting.value, InMemory) else None

    def location_of(self, key: str) -> SourceLocation:
        """Where a key was set, or where it would be."""
        return self.settings[key].location if key in self.settings else SourceLocation(self.path, key)
