"""What a scenario states to no effect, and what in it is more likely a mistake than meant."""

import math
from collections.abc import Iterator

from ...config.settings import under
from ...master.system import Solver
from ...packaging.language.slices import notes_on_slices
from ...weather.data import Weather
from ...weather.sun import faces_the_pole
from ..model import Part, Scenario
from .inputs import input_doubts
from .usage import usage_notes


def doubts(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    """A warning for each."""
    wiring, settings = scenario.wiring, scenario.settings
    targets, controlled = wiring.targets, [*wiring.links, *wiring.replaced]
    layer = max((setting.place.layer for setting in under(settings, "circuits").values()), default=0)
    for part in scenario.parts.values():
        yield from usage_notes(part, {ref.variable for ref in targets if ref.member == part.name}, layer)
        yield from _flows_of_water(part)
        if weather:
            yield from _facing_the_pole(part, weather.site.latitude)
        is_controller = {v.discrete for v in part.variables.values() if v.causality == "output"} == {True}
        if is_controller and wiring.circuits and all(link.source.member != part.name for link in controlled):
            yield f"{part.place}: it controls nothing. Name one of its outputs under [connections]."
    yield from input_doubts(scenario)
    in_use = {circuit.fluid.casefold() for circuit in wiring.circuits}
    for key, setting in under(settings, "fluids").items():
        if (name := key.partition(".")[0]).casefold() not in in_use and setting.place.layer >= layer:
            in_use.add(name.casefold())
            yield f'{setting.place}: no circuit has this fluid. Add fluid = "{name}" to one.'
    yield from notes_on_slices(p.component for p in scenario.parts.values() if isinstance(p.component, type))
    yield from _on_steps(scenario)


def _on_steps(scenario: Scenario) -> Iterator[str]:
    settings = scenario.simulation
    step, record = settings.step, settings.record
    if record and record % step:
        yield (
            f"{scenario.place_of('simulation.record')}: this is no whole number of steps, so rows are "
            f"recorded every {math.lcm(int(step), int(record))} s."
        )
    if settings.fixed_step and settings.resolution != Solver.resolution:
        yield f"{scenario.place_of('simulation.resolution')}: this has no effect with fixed_step."
    if settings.fixed_step and settings.max_flips % 2 == 0:
        yield (
            f"{scenario.place_of('simulation.max_flips')}: with fixed_step, an even number keeps a pump that "
            "would cycle from starting. Make it odd."
        )


def _flows_of_water(part: Part) -> Iterator[str]:
    for place in dict.fromkeys(setting.place for setting in part.values.values() if setting.by_volume):
        yield f"{place}: no circuit gives this flow's fluid, so a litre is taken to weigh 1 kg."


def _facing_the_pole(part: Part, latitude: float) -> Iterator[str]:
    tilt, azimuth = part.with_role("plane:tilt"), part.with_role("plane:azimuth")
    if not (tilt and azimuth and azimuth.name in part.values):
        return
    if faces_the_pole(part.value(tilt.name), part.value(azimuth.name), latitude):
        yield (
            f"{part.values[azimuth.name].place}: at latitude {latitude:.0f}°, {part.name} faces away from "
            "the equator. Azimuth counts clockwise from north, so south is 180 deg. Without an azimuth, a "
            "plane faces the equator."
        )
