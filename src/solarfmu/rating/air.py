"""Which air a rated heat pump takes: the room's, the weather's, or one that its scenario connects."""

from collections.abc import Iterator

from ..component import ZERO_CELSIUS
from ..master.system import Ref
from ..scenario.model import Scenario, ScenarioComponent

_NEEDS_NO_SKY = {"weather:T_air", "weather:T_dew", "weather:T_mains"}


def is_ambient(name: str) -> bool:
    """Whether an input is the temperature round a store or a pipe."""
    return name.endswith("T_ambient")


def indoor_air(scenario: Scenario) -> set[Ref]:
    """The heat pumps' air that is the weather's only by default, although their stores stand indoors."""
    weather = {one.target: one for one in scenario.wiring.weather}
    outdoors = {
        ref.component for ref, one in weather.items() if is_ambient(ref.variable) and one.signal == "T_air"
    }
    return {
        ref
        for ref in _air_inputs(scenario)
        if ref in weather
        and weather[ref].location == scenario.components[ref.component].location
        and not outdoors & _stores_of(ref.component, scenario)
    }


def air_statements(scenario: Scenario, T_indoor: float | None, whose: str) -> Iterator[str]:
    """A sentence on the air of each heat pump, in a scenario that is under a procedure's conditions."""
    weather = {one.target for one in scenario.wiring.weather}
    for ref in _air_inputs(scenario):
        if ref in weather:
            air = "outdoor air, from the weather"
        elif ref in scenario.wiring.targets:
            air = "the air that its scenario connects"
        else:
            celsius = scenario.components[ref.component].value(ref.variable) - ZERO_CELSIUS
            source = "its scenario's air" if T_indoor is None else "the air of the procedure's room"
            air = f"{source}, at {celsius:.1f} °C"
        yield f"{whose} heat pump takes {air} ({ref})."


def _air_inputs(scenario: Scenario) -> Iterator[Ref]:
    """An air-source heat pump buys energy and collects more, with no use for sun, sky or wind."""
    for name, component in scenario.components.items():
        weather = component.family("weather").values()
        pumps_heat = component.with_role("energy:collected") and component.with_role("energy:auxiliary")
        if pumps_heat and {v.role for v in weather} <= _NEEDS_NO_SKY:
            yield from (Ref(name, v.name) for v in weather if v.role == "weather:T_air")


def _stores_of(name: str, scenario: Scenario) -> set[str]:
    """A heat pump's own store, or else those that it is connected to, or else all."""
    stores = {other for other, component in scenario.components.items() if _is_store(component)}
    pairs = ({link.source.component, link.target.component} for link in scenario.wiring.links)
    linked = {other for pair in pairs if name in pair for other in pair}
    has_own = any(map(is_ambient, scenario.components[name].variables))
    return {name} if has_own else (linked & stores) or stores


def _is_store(component: ScenarioComponent) -> bool:
    return component.with_role("profile:top_down") is not None
