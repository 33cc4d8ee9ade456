"""Reads an SSP 1.0 or 2.0 package as a scenario: its FMUs under their hierarchical names, in one system."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...config.keys import dotted
from ...config.location import SourceLocation
from ...config.sections import read_section
from ...config.settings import Setting, Settings
from ...config.values import variable_value
from ...core.ports import port_of
from ...errors import suggest
from ...scenario.model import Circuit, Components, Scenario, ScenarioComponent
from ...scenario.read.components import imported_component
from ...scenario.resolve.candidates import Candidate, constants_of, pick_sources
from ...scenario.resolve.program import Inputs, program_candidates, program_inputs
from ...scenario.sections import WeatherSection
from ...tabular.in_memory import InMemory, taken
from .bindings import bound_values, listed
from .connections import Route, link_of, routes
from .experiment import experiment
from .structure import SERIES, End, Node, Package
from .transformations import is_transformed

_CONNECTIONS, _OVERRIDES = 1, 2  # layers; that of the values in the package is 0


def load_ssp(path: Path, overrides: Mapping[str, Any], inputs: Inputs = ()) -> Scenario:
    """The system in a package. Overrides may change [simulation], and the values of FMUs and connectors."""
    package = Package(path)
    keys = {dotted(key.removeprefix("components.")): value for key, value in overrides.items()}
    every = {key: Setting(taken(value), SourceLocation(None, key, _OVERRIDES)) for key, value in keys.items()}
    own = {key: s for key, s in every.items() if not isinstance(s.value, InMemory) or key == "weather.file"}
    series = {f"components.{key}": setting for key, setting in every.items() if key not in own}
    _, supplied = program_inputs(series, inputs)
    given = {key: own.pop(key) for key in list(own) if key.startswith("simulation.")}

    all_routes = list(routes(package))
    values = _values(package, all_routes, own)
    # A name may hold a dot, so the longest is the first to take its overrides.
    longest_first = sorted(package.fmus, key=len, reverse=True)
    made = {name: _component(package, package.fmus[name], values[name], own) for name in longest_first}
    components: Components = {name: made[name] for name in package.fmus}
    for key in own:
        name, location = key.partition(".")[0], SourceLocation(None, key)
        if name == "weather":
            fix = "Export the scenario again with other weather."
            raise location.error(f"an SSP holds its weather already. {fix}")
        raise location.error(f"{path} has no component '{name}'. {suggest(name, components)}")
    links = [_link(route, components) for route in all_routes if route.ends[0].node.fmu]
    candidates = [*constants_of(components), *links, *program_candidates(supplied, components)]
    components, wiring = pick_sources(components, candidates)
    signals = [x for x in wiring.links if x.source.component != SERIES and not port_of(x.target.variable)]
    wiring = replace(wiring, signals=signals, circuits=list(_circuits(package, components)))
    simulation, settings, start, clock = experiment(package, given)
    settings = settings | {f"inputs.{name}": setting for name, setting in supplied}
    weather = read_section(WeatherSection, {}, "weather")
    title = package.ours.get("title") or package.document.root.get("name") or path.stem
    description, warnings = package.system.get("description", ""), tuple(dict.fromkeys(package.warnings))
    scenario = Scenario(path, title, description, simulation, weather, None, components, wiring, settings)
    return replace(scenario, start=start, warnings=warnings, clock=clock)


def _values(package: Package, all_routes: list[Route], overrides: Settings) -> dict[str, Settings]:
    """By FMU, what is bound to its variables, and over that what their connectors are given.

    The overrides of such connectors are taken out.
    """
    bound, used = bound_values(package), set[End]()
    values: dict[str, Settings] = {name: {} for name in package.fmus}
    for end, value in bound.items():
        if end.node.fmu:
            with (location := SourceLocation(package.path, str(end))).in_errors():
                values[end.node.name][end.name] = Setting(value.written(end, [], end), location)
    loose, overruled = [], []
    for ends, legs, location in (route for route in all_routes if not route.ends[0].node.fmu):
        target, own = ends[-1], values[ends[-1].node.name]
        first = next((i for i, end in enumerate(ends[:-1]) if end in bound or str(end) in overrides), None)
        if first is None:
            loose += [f"{target} (from {ends[0]})"] * (target not in bound)
            continue
        at, before = ends[first], own.get(target.name)
        used.add(at)
        if override := overrides.get(str(at)):
            if is_transformed(legs[first:]):
                raise override.error(f"this is transformed on its way to {target}. Set that instead.")
            own[target.name] = override
            continue
        with location.in_errors():
            written = bound[at].written(at, legs[first:], target)
            own[target.name] = Setting(written, SourceLocation(package.path, str(at)))
        if before and before.value != own[target.name].value:
            overruled.append(f"{target} (by {at})")
    on_a_route = {end for route in all_routes for end in route.ends}
    idle = [str(end) for end in bound if not end.node.fmu and end not in on_a_route]
    for names, what in (
        (loose, "keep their start values, since their connectors have no value"),
        (overruled, "have values that those of their connectors overrule"),
        (idle, "have values, but lead to no FMU"),
    ):
        if names:
            package.warn(f"these {what}: {listed(names)}.")
    for end in used:
        overrides.pop(str(end), None)
    return values


def _component(package: Package, node: Node, settings: Settings, overrides: Settings) -> ScenarioComponent:
    """An FMU with its values and over them its overrides, which are taken out."""
    assert node.fmu is not None
    variables = node.fmu.description.variables
    for key in [key for key in overrides if key.startswith(f"{node.name}.")]:
        name, override = key.removeprefix(f"{node.name}."), overrides.pop(key)
        if name in variables and variables[name].role_in("plane") and SERIES in package.fmus:
            fix = "Export the scenario again instead."
            raise override.error(f"the SSP holds the irradiance on this plane. {fix}")
        settings = {k: s for k, s in settings.items() if k != name and not k.startswith(f"{name}[")}
        first = variables.get(f"{name}[1]")
        if isinstance(override.value, list | Mapping) and first and first.causality == "parameter":
            settings.pop(first.count, None)
        settings[name] = override
    states = {name: settings.pop(name) for name in list(settings) if name in node.fmu.description.states}
    component = imported_component(node.name, node.fmu, settings, SourceLocation(package.path, node.name))
    for name, setting in states.items():
        with setting.location.in_errors():
            states[name] = Setting(variable_value(setting.value, variables[name]), setting.location)
    return replace(component, values={**component.values, **states})


def _link(route: Route, components: Components) -> Candidate:
    """A connection between two FMUs. A value that the package binds to its input is the start value."""
    with route.location.in_errors():
        link = link_of(route)
    constant = components[link.target.component].values.get(link.target.variable)
    if constant and constant.location.layer == _OVERRIDES:
        raise constant.error(f"this input is fed by {link.source}. Change that in the scenario.")
    location = replace(route.location, layer=_CONNECTIONS)
    return Candidate(link.target, link, "connection", location, keeps_constant=True)


def _circuits(package: Package, components: Components) -> Iterator[Circuit]:
    """The circuits that solarfmu's annotation lists, for the report's diagram."""
    for circuit in package.ours.iterfind("Circuit"):
        if passed := tuple(name for item in circuit if (name := item.get("component", "")) in components):
            yield Circuit(circuit.get("name", ""), circuit.get("fluid", ""), passed)
