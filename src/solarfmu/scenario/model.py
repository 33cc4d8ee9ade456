"""A scenario once it has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ..component import Component
from ..config.field import FieldSection
from ..config.location import SourceLocation
from ..config.settings import Settings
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
    values: Settings
    location: SourceLocation
    texts: Mapping[str, str] = field(default_factory=dict)
    in_field: FieldSection = field(default_factory=FieldSection)

    @property
    def kind(self) -> str:
        """The name of its class or of its FMU's model."""
        return (
            self.definition.description.identifier
            if isinstance(self.definition, ImportedFmu)
            else self.definition.__name__
        )

    @cached_property
    def port_variables(self) -> Mapping[str, Variable]:
        """The few variables by which ports are recognised. A store has hundreds of others."""
        return {name: v for name, v in self.variables.items() if name.endswith((FLOW, TEMPERATURE))}

    def family(self, name: str) -> Mapping[str, Variable]:
        """The variables whose roles are of a family, such as "fluid"."""
        return self._families.get(name, {})

    def value(self, variable: str) -> float:
        """What a parameter is set to, or its default."""
        return float(
            self.values[variable].value if variable in self.values else self.variables[variable].start
        )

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


@dataclass(frozen=True)
class Circuit:
    """The names of the parts that a fluid passes, in order. A closed circuit ends with its first."""

    name: str
    fluid: str
    components: tuple[str, ...]


@dataclass(frozen=True)
class WeatherInput:
    """An input that takes a weather signal. One that depends on a plane takes that of the part `plane_of`."""

    signal: str
    target: Ref
    plane_of: str = ""


@dataclass(frozen=True)
class SeriesInput:
    """An input that takes a column of a file. The values are in the input's unit."""

    file: SeriesFile
    values: Floats
    target: Ref


@dataclass
class Wiring:
    """`links` holds all links, and `signals` those that no circuit made.

    A program sets the `driven` inputs. These and its Series have `replaced` some links. `files` are the
    scenario's series by name, also those that no input takes. `angles` are those of logged trackers, by part.
    """

    circuits: list[Circuit] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    signals: list[Link] = field(default_factory=list)
    weather: list[WeatherInput] = field(default_factory=list)
    series: list[SeriesInput] = field(default_factory=list)
    driven: list[Ref] = field(default_factory=list)
    replaced: list[Link] = field(default_factory=list)
    files: Mapping[str, SeriesFile] = field(default_factory=dict)
    angles: dict[str, SeriesInput] = field(default_factory=dict)

    @property
    def files_in_use(self) -> list[SeriesFile]:
        """The series that an input or a tracker takes."""
        boundaries = [*self.series, *self.angles.values()]
        return list({boundary.file.location.key: boundary.file for boundary in boundaries}.values())

    @property
    def targets(self) -> list[Ref]:
        """All inputs that have a source."""
        fed = [boundary.target for boundary in self.weather] + [boundary.target for boundary in self.series]
        return [*(link.target for link in self.links), *fed, *self.driven]


@dataclass(frozen=True)
class Scenario:
    """All that a run needs. `settings` is kept to say where something was written.

    `start` is the start time that an SSP gives, in seconds. `warnings` say what reading it left unused
    or assumed. `clock` is that of an SSP whose step no scenario could have, such as a millisecond.
    """

    path: Path
    title: str
    description: str
    simulation: SimulationSection
    weather: WeatherSection
    weather_file: Path | None
    components: Mapping[str, ScenarioComponent]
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
