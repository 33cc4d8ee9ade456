"""Reads an SSP 1.0 package as a scenario: one system of FMI 2.0 co-simulation FMUs."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lxml import etree

from ..errors import InputError, suggest
from ..master.archives import ImportedFmu, import_fmu, inside, read_xml, unpack
from ..master.system import Link, Ref
from ..master.units import Scale, si_form
from ..ports import port_of
from ..quantities import conversion
from ..units import fmi_unit
from ..variable import KELVIN_DIFFERENCE, Variable
from .document import Settings
from .model import Circuit, Part, Scenario, Wiring
from .parts import imported_part
from .place import Place, Setting, dotted
from .sections import SimulationSection, WeatherSection, read_section
from .values import find_variable

Element = etree._Element

STRUCTURE = "SystemStructure.ssd"
NAMESPACES = {
    "ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "ssv": "http://ssp-standard.org/SSP1/SystemStructureParameterValues",
}
ANNOTATION, FORMAT = "org.solarfmu", 1
SERIES = "series"  # the component that holds the time series of an exported scenario

_UNSUPPORTED = {
    "ssd:Elements/ssd:System": "systems within systems",
    "ssd:Elements/ssd:SignalDictionaryReference": "signal dictionaries",
    ".//ssd:ParameterMapping": "parameter mappings",
    **{
        f".//ssc:{kind}MappingTransformation": "mapping transformations"
        for kind in ("Boolean", "Integer", "Enumeration")
    },
}


def load_ssp(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """The system in a package. Overrides may change [simulation] and the components' values."""
    package = _Package(path)
    own = {dotted(key.removeprefix("components.")): value for key, value in overrides.items()}
    given = {
        key: Setting(own.pop(key), Place(None, key, 1)) for key in list(own) if key.startswith("simulation.")
    }
    try:
        parts = {name: package.part(name, own) for name in package.components}
        wiring, (start, settings) = package.wiring(parts), package.experiment()
    except (KeyError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path}: {STRUCTURE} lacks an attribute or has a bad value ({error}). Mend it."
        ) from error
    for key in own:
        name = key.partition(".")[0]
        raise Place(None, key).error(
            "an SSP holds its weather already. Export the scenario again with other weather."
            if name == "weather"
            else f"{path} has no component '{name}'. {suggest(name, parts)}"
        )
    if given.keys() & {"simulation.days", "simulation.duration"}:
        settings.pop("simulation.duration", None)
    settings |= given
    simulation = read_section(SimulationSection, settings, "simulation")
    weather = read_section(WeatherSection, {}, "weather")
    title = package.ours.get("title") or package.root.get("name") or path.stem
    description = package.system.get("description", "")
    return Scenario(path, title, description, simulation, weather, None, parts, wiring, settings, start)


def _all(element: Element, path: str) -> list[Element]:
    return element.findall(path, NAMESPACES)


def _text(element: Element, attribute: str) -> str:
    return str(element.attrib[attribute])


class _Package:
    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, unpack(path, str(path))
        self.root = read_xml(self.folder / STRUCTURE, str(path))
        self.place = Place(path, STRUCTURE)
        systems = _all(self.root, "ssd:System")
        if not systems or not self.root.get("version", "").startswith("1."):
            raise self.place.error("this is no system structure of SSP 1.0. Export it again as one.")
        self.system = systems[0]
        for where, what in _UNSUPPORTED.items():
            if _all(self.system, where):
                raise self.place.error(f"{what} are not supported. Export it as one flat system of FMUs.")
        listed = _all(self.system, "ssd:Elements/ssd:Component")
        self.components = {component.get("name", ""): component for component in listed}
        if not listed or "" in self.components or len(listed) > len(self.components):
            raise self.place.error("the system needs components, each with a name of its own. Mend it.")
        annotations = _all(self.system, f"ssd:Annotations/ssc:Annotation[@type='{ANNOTATION}']/Scenario")
        self.ours = annotations[0] if annotations else etree.Element("Scenario", format=str(FORMAT))
        if self.ours.get("format") != str(FORMAT):
            raise self.place.error(f"format {self.ours.get('format')} is not known. Upgrade solarfmu.")

    def part(self, name: str, overrides: dict[str, Any]) -> Part:
        """A component with its values: its own, the system's, and its overrides, which it takes out."""
        place, source = Place(self.path, name), _text(self.components[name], "source")
        with place.blamed():
            fmu = import_fmu(self._file(source), name, source)
        settings: Settings = {}
        for scope, prefix in ((self.components[name], ""), (self.system, f"{name}.")):
            for key, value, units in self._bound(scope):
                if key.startswith(prefix):
                    at = Place(self.path, f"{name}.{key.removeprefix(prefix)}")
                    with at.blamed():
                        written = self._written(fmu, key.removeprefix(prefix), value, units)
                    settings[key.removeprefix(prefix)] = Setting(written, at)
                elif not key.startswith(tuple(f"{other}." for other in self.components)):
                    raise self.place.error(
                        f"the parameter '{key}' belongs to no component. Name one before it."
                    )
        for key in [key for key in overrides if key.startswith(f"{name}.")]:
            variable, at = key.removeprefix(f"{name}."), Place(None, key, 1)
            known = fmu.description.variables.get(variable)
            if known and known.role_in("plane") and SERIES in self.components:
                raise at.error(
                    "the SSP holds the irradiance on this plane. Export the scenario again instead."
                )
            settings = {
                k: s for k, s in settings.items() if k != variable and not k.startswith(f"{variable}[")
            }
            if isinstance(overrides[key], list | Mapping) and (
                first := fmu.description.variables.get(f"{variable}[1]")
            ):
                settings.pop(first.count, None)
            settings[variable] = Setting(overrides.pop(key), at)
        return imported_part(name, fmu, settings, place)

    def wiring(self, parts: Mapping[str, Part]) -> Wiring:
        """The links, and for the report's diagram the circuits that the annotation lists."""
        wiring = Wiring()
        for connection in _all(self.system, "ssd:Connections/ssd:Connection"):
            ends = [
                Ref(connection.get(f"{e}Element", ""), _text(connection, f"{e}Connector"))
                for e in ("start", "end")
            ]
            if not all(end.member for end in ends):  # it leads out of the system
                continue
            with Place(self.path, f"the connection of {ends[0]} and {ends[1]}").blamed():
                link = self._link(connection, ends, parts)
                if any(other.target == link.target for other in wiring.links):
                    raise InputError(f"{link.target} has two sources. Keep one.")
            if (
                constant := parts[link.target.member].values.get(link.target.variable)
            ) and constant.place.layer:
                raise constant.place.error(
                    f"this input is fed by {link.source}. Change that in the scenario."
                )
            wiring.links.append(link)
            if link.source.member != SERIES and not port_of(link.target.variable):
                wiring.signals.append(link)
        for circuit in self.ours.iterfind("Circuit"):
            if passed := tuple(name for item in circuit if (name := item.get("component", "")) in parts):
                wiring.circuits.append(Circuit(circuit.get("name", ""), circuit.get("fluid", ""), passed))
        return wiring

    def experiment(self) -> tuple[float, Settings]:
        """The start time, and the keys of [simulation]."""
        values = {
            str(key): float(text) for item in self.ours.iterfind("Simulation") for key, text in item.items()
        }
        start = 0.0
        for experiment in _all(self.root, "ssd:DefaultExperiment"):
            start = float(experiment.get("startTime", 0))
            if stop := experiment.get("stopTime"):
                values["duration"] = float(stop) - start
        if not abs(start) < 1e10:
            raise ValueError(f"the start time is {start}")
        return start, {f"simulation.{k}": Setting(value, Place(self.path, k)) for k, value in values.items()}

    def _file(self, source: str) -> Path:
        path = inside(self.folder, unquote(source))
        if path is None or not path.is_file():
            raise InputError(f"'{source}' is not in the package. Export it again with all its files.")
        return path

    def _bound(self, scope: Element) -> Iterator[tuple[str, Element, Element]]:
        """The name and value of each parameter that is bound to an element, and the set that it is in."""
        for binding in _all(scope, "ssd:ParameterBindings/ssd:ParameterBinding"):
            sets = _all(binding, "ssd:ParameterValues/ssv:ParameterSet")
            if source := binding.get("source"):
                with self.place.blamed():
                    sets = [read_xml(self._file(source), source)]
            for values in sets:
                for value in _all(values, "ssv:Parameters/ssv:Parameter/*[@value]"):
                    parameter = value.getparent()
                    assert parameter is not None
                    yield binding.get("prefix", "") + _text(parameter, "name"), value, values

    def _unit(self, name: str, *documents: Element) -> tuple[str, Scale]:
        for document in (*documents, self.root):
            for unit in _all(document, "*/ssc:Unit"):
                if unit.get("name") == name:
                    return si_form(
                        name, {k: v for base in _all(unit, "ssc:BaseUnit") for k, v in base.items()}
                    )
        return si_form(name, {})

    def _written(self, fmu: ImportedFmu, name: str, value: Element, values: Element) -> Any:
        """A bound value as a scenario would write it."""
        text = _text(value, "value")
        if name in fmu.description.texts:
            return text
        variable = find_variable(name, fmu.description.variables, "parameter", "input")
        if variable.choices:
            return next((item for item, number in variable.choices if str(number) == text), text)
        if variable.type == "Boolean":
            return {"true": True, "1": True, "false": False, "0": False}.get(text, text)
        scale = fmu.description.scale(name)
        if (unit := value.get("unit")) and variable.unit:
            scale = _between(self._unit(unit, values), (variable.unit, Scale()), variable)
        number = scale.of(float(text))
        needs_unit = variable.unit in ("K", KELVIN_DIFFERENCE, "rad")
        return f"{number!r} {fmi_unit(variable.unit)}" if needs_unit else number

    def _link(self, connection: Element, ends: list[Ref], parts: Mapping[str, Part]) -> Link:
        for end in ends:
            if end.member not in parts:
                raise InputError(f"there is no component '{end.member}'. {suggest(end.member, parts)}")
        first = find_variable(ends[0].variable, parts[ends[0].member].variables, "output", "input")
        source, target = ends if first.causality == "output" else ends[::-1]
        find_variable(source.variable, parts[source.member].variables, "output")
        variable = find_variable(target.variable, parts[target.member].variables, "input")

        (given, from_own), (wanted, to_own) = (
            self._units_at(end, parts[end.member]) for end in (source, target)
        )
        scale = Scale()  # between the FMUs' own numbers
        if given[0] and wanted[0] and connection.get("suppressUnitConversion") not in ("true", "1"):
            scale = _between(given, wanted, variable)
        for linear in _all(connection, "ssc:LinearTransformation"):
            scale = scale.then(Scale(float(linear.get("factor", 1)), float(linear.get("offset", 0))))
        if not scale.factor or not all(map(math.isfinite, scale)):
            raise InputError("the transformation needs finite numbers, and a factor other than 0. Mend it.")
        return Link(source, target, *from_own.inverse().then(scale).then(to_own))

    def _units_at(self, end: Ref, part: Part) -> tuple[tuple[str, Scale], Scale]:
        """The unit of a connector, which is its variable's unless it names one, and its variable's scale."""
        assert isinstance(part.component, ImportedFmu)
        own = part.component.description.scale(end.variable)
        for connector in _all(self.components[end.member], "ssd:Connectors/ssd:Connector"):
            for real in _all(connector, "ssc:Real[@unit]") if connector.get("name") == end.variable else ():
                return self._unit(_text(real, "unit")), own
        return (part.variables[end.variable].unit, own), own


def _between(given: tuple[str, Scale], wanted: tuple[str, Scale], target: Variable) -> Scale:
    """From one unit to another, each given as an SI unit and the scale to that."""
    scale = given[1].then(Scale(*conversion(given[0], wanted[0]))).then(wanted[1].inverse())
    return Scale(scale.factor) if target.unit == KELVIN_DIFFERENCE else scale
