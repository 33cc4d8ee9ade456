"""What an FMU's variables become in its Modelica model: parameters, signals, fluid ports and heat ports."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ...core import ports
from ...core.variable import Variable
from ...packaging.modelica_names import identifier, unused
from ...packaging.usage import Condition

# What every model declares itself, and the packages that a variable of the same name would hide.
_OWN_NAMES = """
    samplePeriod passes m_flow_small T_nominal p_reference Medium sampler drift instanceName isInPlant
    Modelica SolarFMU AssertionLevel
    i abs assert cardinality cat div fill getInstanceName inStream integer max mod noEvent size
"""
_ELEMENT = re.compile(r"\[[\d,]+\]$")


@dataclass(frozen=True)
class Named:
    """A scalar, or an array of Reals with its elements row by row."""

    name: str
    elements: list[Variable]
    shape: tuple[int, ...] = ()

    @property
    def variable(self) -> Variable:
        """The first element, which stands for all."""
        return self.elements[0]

    @property
    def path(self) -> str:
        """Its name in the FMU, without an array's indices."""
        return _ELEMENT.sub("", self.variable.name) if self.shape else self.variable.name


@dataclass(frozen=True)
class Medium:
    """A replaceable medium, and the FMU's parameters that it sets."""

    name: str
    cp: Variable | None
    density: Variable | None


@dataclass(frozen=True)
class FluidPort:
    """A fluid port. `number` counts all of the model's from 1."""

    name: str
    path: str
    number: int
    is_outlet: bool
    medium: Medium
    flow: Variable
    entering: Variable | None
    leaving: Variable | None


@dataclass(frozen=True)
class Passage:
    """The ports between which one stream flows.

    `path` is empty or ends with a dot. `cross` is the flow that enters here and leaves by other passages.
    """

    path: str
    inlets: list[FluidPort]
    outlets: list[FluidPort]
    cross: Variable | None

    @property
    def label(self) -> str:
        """The passage's name in words, such as "hx 1"."""
        return re.sub(r"[\[.]", " ", self.path.replace("]", "")).strip()

    @property
    def is_optional(self) -> bool:
        """Whether it is one of an array, of which a plant uses some."""
        return "]" in self.path

    @property
    def ends(self) -> list[FluidPort]:
        return [*self.inlets, *self.outlets]

    @property
    def is_driven(self) -> bool:
        """Whether the component sets the flow, and not the plant."""
        return not self.inlets or any(end.flow.role == "fluid:driver" for end in self.outlets)


@dataclass(frozen=True)
class HeatPort:
    """A temperature input, and the power that flows to it."""

    name: str
    temperature: Named
    power: Named


@dataclass(frozen=True)
class LayerPorts:
    """An array of heat inputs, and that of the temperatures of the layers that take them."""

    power: Variable
    temperature: Named


@dataclass
class Wrapper:
    """The Modelica classes of one FMU.

    `family` is the name of its package. `receives` maps a temperature input to the power that flows to
    it, and `sections` a parameter to the group of its dialog. `kinds` are the names of the component's class
    and its bases. `conditions` say when its parameters count, and the defaults of `assumed` are only
    examples.
    """

    family: str
    name: str
    identifier: str
    guid: str
    text: str
    variables: Mapping[str, Variable]
    receives: Mapping[str, str] = field(default_factory=dict)
    sections: Mapping[str, str] = field(default_factory=dict)
    kinds: tuple[str, ...] = ()
    conditions: Sequence[Condition] = ()
    assumed: Sequence[str] = ()

    def __post_init__(self) -> None:
        self._taken = set(_OWN_NAMES.split())
        self._names: dict[str, str] = {}
        self.media: dict[str, Medium] = {}
        self.passages = self._find_passages()
        self.ends = [end for passage in self.passages for end in passage.ends]
        of_ports = {v.name for end in self.ends for v in (end.flow, end.entering, end.leaving) if v}
        of_ports |= {passage.cross.name for passage in self.passages if passage.cross}
        others = [v for v in self.variables.values() if v.name not in of_ports and not v.role_in("heat")]
        self.parameters = self._gathered(v for v in others if v.causality == "parameter")
        self.inputs = self._gathered(v for v in others if v.causality == "input")
        self.outputs = self._gathered(v for v in others if v.causality == "output")

    def name_of(self, path: str) -> str:
        """The Modelica name of a variable, an array or a port: hx1_UA for "hx[1].UA"."""
        if path not in self._names:
            flat = re.sub(r"[\[\]]", "", path.replace(",", "_"))
            self._names[path] = unused(identifier(flat), self._taken)
        return self._names[path]

    def own(self, name: str) -> str:
        """A Modelica name for something that the FMU lacks. It is changed if the FMU uses that name."""
        if (key := f" {name}") not in self._names:
            self._names[key] = unused(identifier(re.sub(r"[\[\]]", "", name)), self._taken)
        return self._names[key]

    def cp_name(self, medium: Medium) -> str:
        """The name of the parameter that holds a medium's specific heat."""
        return self.name_of(medium.cp.name if medium.cp else "cp")

    def nominal_flow(self, passage: Passage) -> str:
        """The name of the flow at which a passage has its dp_nominal. An exchanger has its own already."""
        path = f"{passage.path}m_flow_nominal"
        return self.name_of(path) if passage.path and path in self.by_path else self.own(path)

    @cached_property
    def is_controller(self) -> bool:
        """Whether the component has no fluid ports, and only discrete outputs."""
        return not self.ends and all(item.variable.discrete for item in self.outputs)

    @cached_property
    def plane(self) -> dict[str, Named]:
        """Its "tilt" and "azimuth", if it takes the weather on a plane."""
        found = {item.variable.role_in("plane"): item for item in self.parameters}
        return {name: found[name] for name in ("tilt", "azimuth") if {"tilt", "azimuth"} <= found.keys()}

    @cached_property
    def set_by_media(self) -> set[str]:
        """The FMU's parameters that take their values from the plant's media."""
        return {v.name for medium in self.media.values() for v in (medium.cp, medium.density) if v}

    @cached_property
    def sunlight(self) -> list[Named]:
        """Its inputs of solar irradiance."""
        return [item for item in self.inputs if item.variable.role_in("weather").startswith("G_")]

    @cached_property
    def layer_ports(self) -> LayerPorts | None:
        """Its heat ports by layer."""
        power = next((v for v in self.variables.values() if v.role_in("heat")), None)
        return LayerPorts(power, self.by_path[power.role_in("heat")]) if power else None

    @cached_property
    def by_path(self) -> dict[str, Named]:
        """The parameters and signals, by their names in the FMU."""
        return {item.path: item for item in (*self.parameters, *self.inputs, *self.outputs)}

    @cached_property
    def counted(self) -> dict[str, list[Named]]:
        """The parameter arrays, by the count that their size sets."""
        found: dict[str, list[Named]] = {}
        for item in self.parameters:
            if item.shape and item.variable.count:
                found.setdefault(item.variable.count, []).append(item)
        return found

    @cached_property
    def heat_ports(self) -> dict[str, HeatPort]:
        """The heat ports, by the FMU's name for their temperature."""
        found = {}
        for T, power in self.receives.items():
            name = self.name_of("heatPort" if len(self.receives) == 1 else f"heatPort.{T}")
            found[T] = HeatPort(name, self.by_path[T], self.by_path[power])
        return found

    def _gathered(self, variables: Iterable[Variable]) -> list[Named]:
        """Group the elements of Real parameter arrays and Real output vectors. All others stay scalars."""
        families: dict[str, list[Variable]] = {}
        for v in variables:
            is_vector = v.causality == "output" and "," not in v.name
            in_array = v.type == "Real" and (v.causality == "parameter" or is_vector)
            families.setdefault(_ELEMENT.sub("", v.name) if in_array else v.name, []).append(v)
        found = []
        for path, family in families.items():
            shape = tuple(map(int, re.findall(r"\d+", family[-1].name.removeprefix(path))))
            found.append(Named(self.name_of(path), family, shape))
        return found

    def _find_passages(self) -> list[Passage]:
        paths: dict[str, list[tuple[str, bool]]] = {}
        for is_outlet, causality in enumerate(("input", "output")):
            for path in ports.ports(self.variables, causality):
                paths.setdefault(ports.passage_of(path), []).append((path, bool(is_outlet)))
        passages, number = [], 0
        for prefix, ends in paths.items():
            beside = (v for name, v in self.variables.items() if name.startswith(prefix))
            passage = Passage(prefix, [], [], next((v for v in beside if v.role == "fluid:cross"), None))
            for path, is_outlet in ends:
                number += 1
                (passage.outlets if is_outlet else passage.inlets).append(self._end(path, number, is_outlet))
            passages.append(passage)
        return passages

    def _end(self, path: str, number: int, is_outlet: bool) -> FluidPort:
        names = (ports.FLOW, ports.TEMPERATURE, ports.BACKWARD)
        flow, forward, backward = (self.variables.get(f"{path}.{name}") for name in names)
        assert flow is not None
        cp, density = (ports.fluid_property(self.variables, path, name) for name in ("cp", "density"))
        scope = cp.name.rpartition(".")[0] if cp else ""
        if scope not in self.media:
            self.media[scope] = Medium(self.name_of(f"Medium.{scope}") if scope else "Medium", cp, density)
        entering, leaving = (backward, forward) if is_outlet else (forward, backward)
        medium = self.media[scope]
        return FluidPort(self.name_of(path), path, number, is_outlet, medium, flow, entering, leaving)
