"""Turns circuits and connections into links, and checks them."""

import math
from collections.abc import Collection, Mapping
from itertools import pairwise

from ...config.fluids import Fluid
from ...config.location import SourceLocation, dotted
from ...config.sections import read_section
from ...config.settings import Setting, Settings, names_in, under
from ...core.conversion import conversion
from ...core.ports import BACKWARD, FLOW, TEMPERATURE, ends, ports
from ...core.variable import Variable
from ...errors import InputError, spelled, suggest
from ...master.system import Link, Ref
from ...weather.signals import PLANE_SIGNALS, SITE_SIGNALS
from ..check.network import PortConnection, check_closed, check_drivers, idle_backward_links
from ..model import Circuit, ScenarioComponent, SeriesInput, WeatherInput, Wiring
from ..sections import CircuitSection, read_fluids
from ..series import SeriesFile, read_series
from .fluids import Filler, drain
from .outside import Outside, component_named, connect_outside, find_ref

_ROTATION = Variable("field.angle", 0, "Real", "input", 0.0, "rad", min=-math.pi / 2, max=math.pi / 2)


def wire(
    settings: Settings, components: Mapping[str, ScenarioComponent], outside: Outside, *, has_weather: bool
) -> Wiring:
    """The wiring of a scenario. The fluids' properties are added to the parts' values."""
    files = {name: read_series(settings, name) for name in names_in(settings, "series")}
    for name in files.keys() & {*components, "weather"}:
        raise files[name].location.error(f"'{name}' is taken. Give the series another name.")
    wirer = _Wirer(components, files)
    fluids = read_fluids(settings)
    for name in names_in(settings, "circuits"):
        section = read_section(CircuitSection, settings, f"circuits.{name}")
        section = section.model_copy(update={"fluid": spelled(section.fluid, fluids)})
        if section.fluid not in fluids:
            raise settings[f"circuits.{name}.fluid"].location.error(
                f"there is no fluid '{section.fluid}'. {suggest(section.fluid, fluids)}"
            )
        location = settings[f"circuits.{name}.path"].location
        with location.in_errors():
            wirer.add_circuit(name, section, fluids[section.fluid], location)
        check_drivers(components, wirer.legs)
    for target, setting in under(settings, "connections").items():
        with setting.location.in_errors():
            wirer.add_connection(target, setting)
    for component in (component for component in components.values() if component.in_field.angle):
        with settings[f"components.{component.name}.field.angle"].location.in_errors():
            wirer.add_angle(component)
    connect_outside(wirer.wiring, components, outside, wirer.fed)
    check_closed(components, wirer.legs, wirer.wiring.links, wirer.fed)
    wirer.unlink(idle_backward_links(components, wirer.legs, wirer.fed))
    if has_weather:
        wirer.add_default_weather()
    return wirer.wiring


class _Wirer:
    def __init__(self, components: Mapping[str, ScenarioComponent], files: Mapping[str, SeriesFile]) -> None:
        self.components, self.files = components, files
        self.wiring = Wiring(files=files)
        self.fed: dict[Ref, tuple[str, SourceLocation]] = {}  # input: its source, and where that was said
        self.drained: dict[Ref, SourceLocation] = {}  # the flow of each outlet that leads somewhere
        self.legs: list[PortConnection] = []
        self.filler = Filler()

    def add_circuit(self, name: str, section: CircuitSection, fluid: Fluid, location: SourceLocation) -> None:
        path = [dotted(item) for item in section.path]
        for upstream, downstream in pairwise(path):
            outlet, inlet = self._port(upstream, "output"), self._port(downstream, "input")
            flow = _within(outlet, FLOW)
            if flow in self.drained:
                raise InputError(
                    f"{outlet} already leads elsewhere, in {self.drained[flow].key}. Use another port."
                )
            self.drained[flow] = location
            self.legs.append(PortConnection(outlet, inlet, location))
            pairs = [(_within(outlet, end), _within(inlet, end)) for end in (FLOW, TEMPERATURE)]
            pairs.append((_within(inlet, BACKWARD), _within(outlet, BACKWARD)))
            for source, target in pairs:
                if self._exists(source) and self._exists(target):
                    self._link(source, target, location)
            for port in (outlet, inlet):
                self.filler.fill(
                    self.components[port.component], port.variable, name, section.fluid, fluid, location
                )
        passed = tuple(self._split(item)[0].name for item in path)
        drain([self.components[component] for component in passed], location)
        self.wiring.circuits.append(Circuit(name, section.fluid, passed))

    def unlink(self, targets: Collection[Ref]) -> None:
        """Take back the links that circuits made to these inputs, so that the master need not settle them."""
        wiring = self.wiring
        wiring.links[:] = [x for x in wiring.links if x.target not in targets or x in wiring.signals]

    def add_connection(self, written: str, setting: Setting) -> None:
        target = self._find(written, "input")
        if isinstance(setting.value, list):
            raise InputError(f"{target} has {len(setting.value)} sources. An input takes one.")
        if not isinstance(setting.value, str):
            raise InputError("a source is the name of an output. Set a constant in the component's table.")
        name, _, signal = setting.value.partition(".")
        name = spelled(name, [*self.components, *self.files, "weather"])
        group, _, own_signal = signal.partition(".")
        own_signal = spelled(own_signal, PLANE_SIGNALS)
        if name == "weather":
            self._feed(
                spelled(signal, SITE_SIGNALS | PLANE_SIGNALS), target, target.component, setting.location
            )
        elif name in self.files:
            values = self.files[name].values(signal, self._variable(target))
            if self._claim(target, setting.value, setting.location):
                self.wiring.series.append(SeriesInput(self.files[name], values, target))
        elif name in self.components and group.lower() == "weather" and own_signal in PLANE_SIGNALS:
            self._feed(own_signal, target, name, setting.location)
        else:
            source = self._find(setting.value, "output")
            if link := self._link(source, target, setting.location):
                self.wiring.signals.append(link)

    def add_angle(self, component: ScenarioComponent) -> None:
        name, _, column = component.in_field.angle.partition(".")
        if (name := spelled(name, self.files)) not in self.files:
            raise InputError(
                f"there is no series '{name}'. Write \"SERIES.COLUMN\". {suggest(name, self.files)}"
            )
        values = self.files[name].values(column, _ROTATION)
        self.wiring.angles[component.name] = SeriesInput(
            self.files[name], values, Ref(component.name, _ROTATION.name)
        )

    def add_default_weather(self) -> None:
        for component in self.components.values():
            for variable in component.family("weather").values():
                target, signal = Ref(component.name, variable.name), variable.role_in("weather")
                if target not in self.fed and variable.name not in component.values:
                    with component.location.in_errors():
                        self._feed(signal, target, component.name, component.location)

    def _split(self, written: str) -> tuple[ScenarioComponent, str]:
        return component_named(written, self.components, [*self.files, "weather"])

    def _find(self, written: str, causality: str) -> Ref:
        self._split(written)  # which also suggests the series and the weather
        return find_ref(written, self.components, causality)

    def _port(self, written: str, causality: str) -> Ref:
        """The port that a path's item names, itself or as the only inlet or outlet of its passage."""
        component, name = self._split(written)
        end = "inlet" if causality == "input" else "outlet"
        available = ports(component.port_variables, causality)
        for candidate in (f"{name}.{end}".lstrip("."), name):
            if (port := spelled(candidate, available)) in available:
                return Ref(component.name, port)
        name = spelled(f"{name}.{FLOW}", component.port_variables).removesuffix(f".{FLOW}")
        if (
            f"{name}.{FLOW}" in component.variables
            and len(others := ends(component.variables, name, causality)) == 1
        ):
            return Ref(component.name, others[0])
        valid = [f"{component.name}.{port}".removesuffix(f".{end}") for port in available]
        if len(several := ends(component.variables, f"{name}.{end}".lstrip("."), causality)) > 1:
            raise InputError(
                f"'{written}' has several {end}s. Name one, as in '{component.name}.{several[0]}'."
            )
        raise InputError(f"'{written}' has no {end}. {suggest(written, valid)}")

    def _exists(self, ref: Ref) -> bool:
        return ref.variable in self.components[ref.component].variables

    def _variable(self, ref: Ref) -> Variable:
        return self.components[ref.component].variables[ref.variable]

    def _claim(self, target: Ref, source: str, location: SourceLocation) -> bool:
        """Record an input's source. Between a constant and a connection, the later layer wins."""
        values = self.components[target.component].values
        constant = values.get(target.variable)
        if constant and constant.location.layer > location.layer and location.key.startswith("connections."):
            return False
        if constant and constant.location.layer < location.layer:
            del values[target.variable]
        elif constant:
            raise InputError(
                f"{target} has two sources: {source} and the constant {constant.location.key}. Keep one."
            )
        if target in self.fed:
            other, there = self.fed[target]
            raise InputError(f"{target} has two sources: {source}, and {other} in {there.key}. Keep one.")
        self.fed[target] = (source, location)
        return True

    def _link(self, source: Ref, target: Ref, location: SourceLocation) -> Link | None:
        factor, offset = _converted(str(source), self._variable(source).unit, target, self._variable(target))
        if not self._claim(target, str(source), location):
            return None
        self.wiring.links.append(Link(source, target, factor, offset))
        return self.wiring.links[-1]

    def _feed(self, signal: str, target: Ref, plane_of: str, location: SourceLocation) -> None:
        units = SITE_SIGNALS | PLANE_SIGNALS
        if signal not in units:
            raise InputError(f"the weather has no signal '{signal}'. {suggest(signal, units)}")
        if signal in PLANE_SIGNALS and not self.components[plane_of].with_role("plane:tilt"):
            raise InputError(
                f"{signal} depends on a plane, and {plane_of} has no tilt. "
                f"Name the component whose plane it is, as in 'collector.weather.{signal}'."
            )
        if _converted(f"weather.{signal}", units[signal], target, self._variable(target)) != (1.0, 0.0):
            raise InputError(f"weather.{signal} is in {units[signal]}. Feed it to an input in that unit.")
        if self._claim(target, f"weather.{signal}", location):
            self.wiring.weather.append(
                WeatherInput(signal, target, plane_of if signal in PLANE_SIGNALS else "")
            )


def _within(port: Ref, name: str) -> Ref:
    return Ref(port.component, f"{port.variable}.{name}")


def _converted(source: str, unit: str, target: Ref, variable: Variable) -> tuple[float, float]:
    """A variable without a unit is taken to be in that of the other end."""
    try:
        return conversion(unit, variable.unit) if unit and variable.unit else (1.0, 0.0)
    except InputError as error:
        raise InputError(
            f"{source} cannot feed {target}: {error} Connect a variable of the same kind."
        ) from error
