"""Reads an SSP 1.0 or 2.0 package as a scenario: its FMUs under their hierarchical names, in one system."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...config.location import Place, dotted
from ...config.sections import read_section
from ...config.settings import Setting, Settings
from ...config.values import variable_value
from ...core.ports import port_of
from ...errors import suggest
from ...scenario.model import Circuit, Part, Scenario, Wiring
from ...scenario.read.components import imported_part
from ...scenario.resolve.outside import Inputs, connect_outside, outside_sources
from ...scenario.sections import WeatherSection
from ...tabular.in_memory import InMemory, taken
from .bindings import bound_values, listed
from .connections import Route, link_of, routes
from .experiment import experiment
from .structure import SERIES, End, Node, Package
from .transformations import is_transformed


def load_ssp(path: Path, overrides: Mapping[str, Any], inputs: Inputs = ()) -> Scenario:
    """The system in a package. Overrides may change [simulation], and the values of FMUs and connectors."""
    package = Package(path)
    keys = {dotted(key.removeprefix("components.")): value for key, value in overrides.items()}
    every = {key: Setting(taken(value), Place(None, key, 1)) for key, value in keys.items()}
    own = {key: s for key, s in every.items() if not isinstance(s.value, InMemory) or key == "weather.file"}
    _, outside = outside_sources(
        {f"components.{key}": s for key, s in every.items() if key not in own}, inputs
    )
    given = {key: own.pop(key) for key in list(own) if key.startswith("simulation.")}

    all_routes = list(routes(package))
    values = _values(package, all_routes, own)
    # A name may hold a dot, so the longest is the first to take its overrides.
    made = {
        name: _part(package, package.fmus[name], values[name], own)
        for name in sorted(package.fmus, key=len, reverse=True)
    }
    parts = {name: made[name] for name in package.fmus}
    for key in own:
        name = key.partition(".")[0]
        raise Place(None, key).error(
            "an SSP holds its weather already. Export the scenario again with other weather."
            if name == "weather"
            else f"{path} has no component '{name}'. {suggest(name, parts)}"
        )
    wiring = _wiring(package, [route for route in all_routes if route.ends[0].node.fmu], parts)
    connect_outside(wiring, parts, outside, {})
    simulation, settings, start, clock = experiment(package, given)
    settings = settings | {f"inputs.{name}": setting for name, setting in outside}
    weather = read_section(WeatherSection, {}, "weather")
    title = package.ours.get("title") or package.document.root.get("name") or path.stem
    description, notes = package.system.get("description", ""), tuple(dict.fromkeys(package.notes))
    return Scenario(
        path, title, description, simulation, weather, None, parts, wiring, settings, start, notes, clock
    )


def _values(package: Package, all_routes: list[Route], overrides: Settings) -> dict[str, Settings]:
    """By FMU, what is bound to its variables, and over that what their connectors are given.

    The overrides of such connectors are taken out.
    """
    bound, used = bound_values(package), set[End]()
    values: dict[str, Settings] = {name: {} for name in package.fmus}
    for end, value in bound.items():
        if end.node.fmu:
            with (place := Place(package.path, str(end))).blamed():
                values[end.node.name][end.name] = Setting(value.written(end, [], end), place)
    loose, overruled = [], []
    for ends, legs, place in (route for route in all_routes if not route.ends[0].node.fmu):
        target, own = ends[-1], values[ends[-1].node.name]
        first = next((i for i, end in enumerate(ends[:-1]) if end in bound or str(end) in overrides), None)
        if first is None:
            loose += [f"{target} (from {ends[0]})"] * (target not in bound)
            continue
        at, before = ends[first], own.get(target.name)
        used.add(at)
        if override := overrides.get(str(at)):
            if is_transformed(legs[first:]):
                raise override.place.error(f"this is transformed on its way to {target}. Set that instead.")
            own[target.name] = override
            continue
        with place.blamed():
            own[target.name] = Setting(
                bound[at].written(at, legs[first:], target), Place(package.path, str(at))
            )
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
            package.note(f"these {what}: {listed(names)}.")
    for end in used:
        overrides.pop(str(end), None)
    return values


def _part(package: Package, node: Node, settings: Settings, overrides: Settings) -> Part:
    """An FMU with its values and over them its overrides, which are taken out."""
    assert node.fmu is not None
    variables = node.fmu.description.variables
    for key in [key for key in overrides if key.startswith(f"{node.name}.")]:
        name, override = key.removeprefix(f"{node.name}."), overrides.pop(key)
        if name in variables and variables[name].role_in("plane") and SERIES in package.fmus:
            raise override.place.error(
                "the SSP holds the irradiance on this plane. Export the scenario again instead."
            )
        settings = {k: s for k, s in settings.items() if k != name and not k.startswith(f"{name}[")}
        first = variables.get(f"{name}[1]")
        if isinstance(override.value, list | Mapping) and first and first.causality == "parameter":
            settings.pop(first.count, None)
        settings[name] = override
    states = {name: settings.pop(name) for name in list(settings) if name in node.fmu.description.states}
    part = imported_part(node.name, node.fmu, settings, Place(package.path, node.name))
    for name, setting in states.items():
        with setting.place.blamed():
            part.values[name] = Setting(variable_value(setting.value, variables[name]), setting.place)
    return part


def _wiring(package: Package, between_fmus: list[Route], parts: Mapping[str, Part]) -> Wiring:
    """The links, and for the report's diagram the circuits that the annotation lists."""
    wiring = Wiring()
    for route in between_fmus:
        with route.place.blamed():
            link = link_of(route)
        if (constant := parts[link.target.member].values.get(link.target.variable)) and constant.place.layer:
            raise constant.place.error(f"this input is fed by {link.source}. Change that in the scenario.")
        wiring.links.append(link)
        if link.source.member != SERIES and not port_of(link.target.variable):
            wiring.signals.append(link)
    for circuit in package.ours.iterfind("Circuit"):
        if passed := tuple(name for item in circuit if (name := item.get("component", "")) in parts):
            wiring.circuits.append(Circuit(circuit.get("name", ""), circuit.get("fluid", ""), passed))
    return wiring
