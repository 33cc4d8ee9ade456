"""Recognises the mixed-store system in a scenario, and refuses whatever the method cannot represent."""

import re
from dataclasses import dataclass

from ...config.location import SourceLocation
from ...errors import InputError
from ...packaging.sources import sources_of
from ...scenario.model import Scenario, ScenarioComponent

# For each kind of component, the parameters that must have one value, as a scenario writes it.
_REQUIRED: dict[str, dict[str, object]] = {
    "Collector": {"efficiency": "linear", "optics": "none", "plate_conductance": 0, "hx_effectiveness": 0},
    "MultiportStore": {"nodes": 1}
    | {f"heater[{n}].{name}": 0 for n in (1, 2) for name in ("Q_flow_max", "maintenance_rate", "UA_flue")},
    "Pump": {"heat_fraction": 0, "signal": 1},
    "Pipe": {},
    "HeatExchanger": {},
    "PressureRelief": {},
    "DifferentialController": {},
    "House": {"UA_cooling": 0, "solar_aperture": 0, "Q_flow_gain": 0},
    "HeatingCircuit": {"emitter": "air_heater", "control": "fixed_flow", "enable": 1},
    "HotWaterLoad": {"pattern": "hourly", "tempering": True},
    "AuxiliaryHeater": {"enable": 1},
}
# The inputs that the method takes from the weather, whatever value they are given.
_FROM_WEATHER = r"Collector\.weather\.(G_.*|T_air)|House\.T_air"
_STORE_SENSOR = r"MultiportStore\.(T_mean|T\[1\]|sensor\[\d+\]\.T)"
# The inputs that may be connected, and to what.
_SIGNALS = {
    "DifferentialController.T_upper": rf"Collector\.T_sensor|{_STORE_SENSOR}",
    "DifferentialController.T_lower": _STORE_SENSOR,
    "DifferentialController.T_check1": _STORE_SENSOR,
    "PressureRelief.T_check": _STORE_SENSOR,
    "Pump.signal": r"DifferentialController\.signal",
    "House.Q_flow_gain": r"MultiportStore\.Q_flow_loss",
    "HeatingCircuit.Q_flow_demand": r"House\.Q_flow_heating",
    "Pipe.T_ambient": r"weather\.T_air",
    "House.T_air": r"weather\.T_air",
    "House.G": r"weather\..*",
    "HeatingCircuit.T_air": r"weather\..*",
    "HotWaterLoad.T_mains": r"weather\.T_mains",
}


@dataclass(frozen=True)
class Layout:
    """The scenario's components by their role. `stores` begins with the one that the collector charges."""

    collector: ScenarioComponent
    controller: ScenarioComponent
    pumps: list[ScenarioComponent]  # the collector's, then that behind the exchanger
    exchanger: ScenarioComponent | None
    pipes: list[ScenarioComponent]
    relief: ScenarioComponent | None
    stores: list[ScenarioComponent]
    house: ScenarioComponent | None
    heating: ScenarioComponent | None
    load: ScenarioComponent | None
    heater: ScenarioComponent | None
    sources: dict[str, str]  # by connected "component.input", its source component, or "weather"


def refusal(location: SourceLocation, what: str) -> InputError:
    """The error for something that the method cannot represent."""
    return location.error(f"daysim {what}, or use 'solarfmu run'.")


def read_layout(scenario: Scenario) -> Layout:
    """Find the role of each component, and refuse a system that the method cannot represent."""
    for component in scenario.components.values():
        _check_component(component)
    walk = _Walk(scenario)
    optional = ("Pipe", "PressureRelief", "HeatExchanger", "MultiportStore")
    solar = walk.circuit("Collector", "Pump", may=optional)
    if not solar or len(_of(solar, "HeatExchanger", "MultiportStore")) != 1:
        what = "needs a circuit of a Pump, a Collector, and a store or a HeatExchanger. Add one"
        raise refusal(SourceLocation(scenario.path, "circuits"), what)
    collector, exchanger = _of(solar, "Collector")[0], _first(solar, "HeatExchanger")
    if exchanger:
        charging = ("HeatExchanger", "Pump", "MultiportStore")
        solar += walk.circuit(*charging, may=("PressureRelief",), via=exchanger)
    stores, pumps = _of(solar, "MultiportStore"), _of(solar, "Pump")
    if not stores:
        raise refusal((exchanger or collector).location, "needs a pump and a store behind this. Add them")
    sources = _sources(scenario)
    controller = _controller(scenario, sources, pumps, collector, stores[0])

    space = walk.circuit("HeatingCircuit", "MultiportStore", via=stores[0])
    transfer = walk.circuit("Pump", "MultiportStore", "MultiportStore", via=stores[0])
    used = {*walk.used, controller.name}
    if transfer:
        stores += [store for store in _of(transfer, "MultiportStore") if store is not stores[0]]
        used.add(_controller(scenario, sources, _of(transfer, "Pump"), stores[0], stores[-1]).name)
    tap = walk.circuit("HotWaterLoad", "MultiportStore", may=("AuxiliaryHeater",), via=stores[-1])
    heating, heater = _first(space, "HeatingCircuit"), _first(tap, "AuxiliaryHeater")
    if heater and tap[tap.index(heater) - 1].kind != "MultiportStore":
        raise refusal(heater.location, "needs this heater after the store. Move it")
    house = scenario.components.get(sources.get(f"{heating.name}.Q_flow_demand", "")) if heating else None
    if heating and not house:
        raise refusal(heating.location, "takes the demand from a House. Connect one")

    for circuit in walk.left:
        what = "has no place for this circuit. Compare the scenario with colorado-heating"
        raise refusal(scenario.location_of(f"circuits.{circuit.name}.path"), what)
    for component in scenario.components.values():
        if component.name not in used | walk.used and component is not house:
            raise refusal(component.location, "has no place for this component. Remove it")
    pipes, relief, load = _of(solar, "Pipe"), _first(solar, "PressureRelief"), _first(tap, "HotWaterLoad")
    return Layout(
        collector, controller, pumps, exchanger, pipes, relief, stores, house, heating, load, heater, sources
    )


def choice(component: ScenarioComponent, name: str) -> str:
    """The name of the option that is chosen for a parameter."""
    value = component.value(name)
    return next(text.lower() for text, number in component.variables[name].choices if number == value)


class _Walk:
    """Hands out the scenario's circuits, each once."""

    def __init__(self, scenario: Scenario) -> None:
        self._components, self.left = scenario.components, list(scenario.wiring.circuits)
        self.used: set[str] = set()

    def circuit(
        self, *kinds: str, may: tuple[str, ...] = (), via: ScenarioComponent | None = None
    ) -> list[ScenarioComponent]:
        """Take the closed circuit that has exactly these kinds of component, and return its components.

        It must pass `via`, if that is given. It may also have one of each kind in `may`, or several pipes.
        """
        for circuit in self.left:
            components = [self._components[name] for name in circuit.components[1:]]
            is_closed = circuit.components[0] == circuit.components[-1]
            has_kinds = sorted(one.kind for one in components if one.kind not in may) == sorted(kinds)
            has_repeats = any(len(_of(components, kind)) > 1 for kind in may if kind != "Pipe")
            if (
                is_closed
                and has_kinds
                and not has_repeats
                and (via is None or via.name in circuit.components)
            ):
                self.left.remove(circuit)
                self.used |= set(circuit.components)
                return components
        return []


def _of(components: list[ScenarioComponent], *kinds: str) -> list[ScenarioComponent]:
    return [component for component in components if component.kind in kinds]


def _first(components: list[ScenarioComponent], kind: str) -> ScenarioComponent | None:
    return next(iter(_of(components, kind)), None)


def _check_component(component: ScenarioComponent) -> None:
    bundled = isinstance(component.definition, type) and not sources_of(component.definition).own
    if not bundled or component.kind not in _REQUIRED:
        what = f"has no model of this {component.kind}. Keep to {', '.join(_REQUIRED)}"
        raise refusal(component.location, what)
    for name, needed in _REQUIRED[component.kind].items():
        if (choice(component, name) if isinstance(needed, str) else component.value(name)) != needed:
            location = component.values[name].location if name in component.values else component.location
            raise refusal(location, f"needs {name} = {str(needed).lower()}. Set that")
    for name, setting in component.values.items():
        if re.fullmatch(_FROM_WEATHER, f"{component.kind}.{name}"):
            raise refusal(setting.location, "takes this from the weather. Remove it")


def _sources(scenario: Scenario) -> dict[str, str]:
    wiring, components = scenario.wiring, scenario.components
    for link in wiring.links:
        if link.target.variable.startswith("hx["):
            what = "has no exchanger inside a store. Connect a HeatExchanger to a port"
            raise refusal(components[link.target.component].location, what)
    given = [
        (s.target, s.source.component, f"{components[s.source.component].kind}.{s.source.variable}")
        for s in wiring.signals
    ]
    given += [(boundary.target, "weather", f"weather.{boundary.signal}") for boundary in wiring.weather]
    given += [(boundary.target, "series", "a series") for boundary in wiring.series]
    for target, _, source in given:
        name = f"{components[target.component].kind}.{target.variable}"
        own_weather = name.startswith("Collector.weather.") and name == f"Collector.{source}"
        if not own_weather and not re.fullmatch(_SIGNALS.get(name, ""), source):
            location = scenario.location_of(f"connections.{target}")
            raise refusal(location, f"cannot take {target} from {source}. Remove this connection")
    return {str(target): component for target, component, _ in given}


def _controller(
    scenario: Scenario,
    sources: dict[str, str],
    pumps: list[ScenarioComponent],
    upper: ScenarioComponent,
    lower: ScenarioComponent,
) -> ScenarioComponent:
    """The one controller that switches the pumps on the temperature difference of two components."""
    name = sources.get(f"{pumps[0].name}.signal", "")
    wanted = {f"{pump.name}.signal": name for pump in pumps}
    wanted |= {f"{name}.T_upper": upper.name, f"{name}.T_lower": lower.name}
    if any(sources.get(target) != source for target, source in wanted.items()):
        names = " and ".join(pump.name for pump in pumps)
        what = f"needs one DifferentialController between {upper.name} and {lower.name} for {names}"
        raise refusal(pumps[0].location, f"{what}. Connect it")
    return scenario.components[name]
