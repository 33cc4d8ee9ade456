"""Warnings about settings that have no effect, or that are more likely a mistake than meant."""

import math
from collections.abc import Iterator

from ...config.keys import key_of, split_key
from ...config.settings import under
from ...master.system import Solver
from ...packaging.compiler.slices import slice_warnings
from ...weather.data import Weather
from ...weather.sun import faces_the_pole
from ..model import Scenario, ScenarioComponent
from .inputs import input_warnings
from .usage import usage_warnings


def setting_warnings(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    """The warnings about a scenario's settings."""
    wiring, settings, components = scenario.wiring, scenario.settings, scenario.components.values()
    targets, acting = wiring.targets, {link.source.component for link in (*wiring.links, *wiring.replaced)}
    layer = max((setting.location.layer for setting in under(settings, "circuits").values()), default=0)
    for component in components:
        connected = {ref.variable for ref in targets if ref.component == component.name}
        yield from usage_warnings(component, connected, layer)
        for location in dict.fromkeys(s.location for s in component.values.values() if s.by_volume):
            yield f"{location}: no circuit gives this flow's fluid, so a litre is taken to weigh 1 kg."
        yield from (f"{s.location}: {s.warning}" for s in component.values.values() if s.warning)
        if weather:
            yield from _facing_the_pole(component, weather.site.latitude)
        discrete = {v.discrete for v in component.variables.values() if v.causality == "output"}
        if discrete == {True} and wiring.circuits and component.name not in acting:
            yield f"{component.location}: it controls nothing. Name one of its outputs under [connections]."
    yield from input_warnings(scenario)
    in_use = {circuit.fluid.casefold() for circuit in wiring.circuits}
    for key, setting in under(settings, "fluids").items():
        if (name := split_key(key)[0]).casefold() not in in_use and setting.location.layer >= layer:
            in_use.add(name.casefold())
            yield f'{setting.location}: no circuit has this fluid. Add fluid = "{name}" to one.'
    yield from _light_liquids(scenario)
    yield from slice_warnings(one.definition for one in components if isinstance(one.definition, type))
    yield from _on_steps(scenario)


def _light_liquids(scenario: Scenario) -> Iterator[str]:
    """A density in kg/L, written as a bare number, is that of a gas."""
    for name, fluid in scenario.wiring.fluids.items():
        stated = scenario.settings.get(key_of("fluids", name, "density"))
        if stated and fluid.density < 100 and fluid.cp > 2500:
            yield f"{stated.location}: no liquid has {fluid.density:g} kg/m3. Check its unit."


def _on_steps(scenario: Scenario) -> Iterator[str]:
    settings = scenario.simulation
    step, record = settings.step, settings.record
    if record and record % step:
        yield (
            f"{scenario.location_of('simulation.record')}: this is not a whole number of steps, so rows are "
            f"recorded every {math.lcm(int(step), int(record))} s."
        )
    if settings.fixed_step and settings.resolution != Solver.resolution:
        yield f"{scenario.location_of('simulation.resolution')}: this has no effect with fixed_step."
    if settings.fixed_step and settings.max_switches % 2 == 0:
        yield (
            f"{scenario.location_of('simulation.max_switches')}: with fixed_step, an even number keeps a "
            "pump that would cycle from starting. Make it odd."
        )


def _facing_the_pole(component: ScenarioComponent, latitude: float) -> Iterator[str]:
    tilt, azimuth = component.with_role("plane:tilt"), component.with_role("plane:azimuth")
    if not (tilt and azimuth and azimuth.name in component.values):
        return
    if faces_the_pole(component.value(tilt.name), component.value(azimuth.name), latitude):
        yield (
            f"{component.values[azimuth.name].location}: at latitude {latitude:.0f}°, {component.name} faces "
            "away from the equator. Azimuth counts clockwise from north, so south is 180 deg. Without an "
            "azimuth, a plane faces the equator."
        )
