"""What a scenario states to no effect, and what in it is more likely a mistake than meant."""

import math
from collections.abc import Iterator

from ...config.settings import under
from ...master.system import Solver
from ...packaging.compiler.slices import slice_warnings
from ...weather.data import Weather
from ...weather.sun import faces_the_pole
from ..model import Scenario, ScenarioComponent
from .inputs import input_warnings
from .usage import usage_warnings


def setting_warnings(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    """A warning for each."""
    wiring, settings = scenario.wiring, scenario.settings
    targets, controlled = wiring.targets, [*wiring.links, *wiring.replaced]
    layer = max((setting.location.layer for setting in under(settings, "circuits").values()), default=0)
    for component in scenario.components.values():
        yield from usage_warnings(
            component, {ref.variable for ref in targets if ref.component == component.name}, layer
        )
        yield from _flows_of_water(component)
        if weather:
            yield from _facing_the_pole(component, weather.site.latitude)
        is_controller = {v.discrete for v in component.variables.values() if v.causality == "output"} == {
            True
        }
        if (
            is_controller
            and wiring.circuits
            and all(link.source.component != component.name for link in controlled)
        ):
            yield f"{component.location}: it controls nothing. Name one of its outputs under [connections]."
    yield from input_warnings(scenario)
    in_use = {circuit.fluid.casefold() for circuit in wiring.circuits}
    for key, setting in under(settings, "fluids").items():
        if (name := key.partition(".")[0]).casefold() not in in_use and setting.location.layer >= layer:
            in_use.add(name.casefold())
            yield f'{setting.location}: no circuit has this fluid. Add fluid = "{name}" to one.'
    yield from slice_warnings(
        p.definition for p in scenario.components.values() if isinstance(p.definition, type)
    )
    yield from _on_steps(scenario)


def _on_steps(scenario: Scenario) -> Iterator[str]:
    settings = scenario.simulation
    step, record = settings.step, settings.record
    if record and record % step:
        yield (
            f"{scenario.location_of('simulation.record')}: this is no whole number of steps, so rows are "
            f"recorded every {math.lcm(int(step), int(record))} s."
        )
    if settings.fixed_step and settings.resolution != Solver.resolution:
        yield f"{scenario.location_of('simulation.resolution')}: this has no effect with fixed_step."
    if settings.fixed_step and settings.max_switches % 2 == 0:
        yield (
            f"{scenario.location_of('simulation.max_switches')}: with fixed_step, an even number keeps a "
            "pump that would cycle from starting. Make it odd."
        )


def _flows_of_water(component: ScenarioComponent) -> Iterator[str]:
    for location in dict.fromkeys(
        setting.location for setting in component.values.values() if setting.by_volume
    ):
        yield f"{location}: no circuit gives this flow's fluid, so a litre is taken to weigh 1 kg."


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
