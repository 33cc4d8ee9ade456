"""Warnings about weather settings and input series that are not used, and about the mains temperature."""

from collections.abc import Iterator

from ...config.keys import key_of
from ...config.settings import names_in, under
from ...weather.data import Weather
from ...weather.mains import mains_warnings
from ..model import Scenario, ScenarioComponent

# A key of [weather]: the signals that it changes
_CHANGES = {"sky": ("G_sky", "G_plane"), "albedo": ("G_ground", "G_plane"), "wind_factor": ("wind_speed",)}


def boundary_warnings(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    """The warnings about a scenario's boundary conditions."""
    used = {file.location.key for file in scenario.wiring.files_in_use}
    for name in names_in(scenario.settings, "series"):
        key = key_of("series", name)
        if key not in used and not scenario.wiring.driven:  # a program may read it
            location = scenario.location_of(f"{key}.file")
            yield f'{location}: no input takes this series. Connect "{name}.COLUMN", or remove it.'
    yield from _weather_keys(scenario, weather)
    planes = {boundary.plane_of for boundary in scenario.wiring.weather if boundary.signal.startswith("G_")}
    for name, component in scenario.components.items():
        if component.in_field.matters and name not in planes:
            yield f"{component.location}: its field is not used, since the weather gives it no irradiance."
    on_mains = (one.target.component for one in scenario.wiring.weather if one.signal == "T_mains")
    if weather and any(_draws_mains(scenario.components[name]) for name in on_mains):
        yield from mains_warnings(weather)


def _weather_keys(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    signals = {boundary.signal for boundary in scenario.wiring.weather}
    # What a variant inherits was not meant for the weather that it then removes.
    newest = scenario.location_of("weather.file").layer
    for key, setting in under(scenario.settings, "weather").items():
        if key == "file" or setting.location.layer < newest:
            continue
        if weather is None:
            yield f"{setting.location}: this is not used, since there is no weather file."
        elif key in _CHANGES and signals.isdisjoint(_CHANGES[key]):
            yield f"{setting.location}: this is not used, since no input takes weather.{_CHANGES[key][0]}."


def _draws_mains(component: ScenarioComponent) -> bool:
    """Whether a component is a load that takes its mains temperature from the weather."""
    chosen = "mains" in component.variables and component.value("mains") != component.variables["mains"].start
    return component.with_role("energy:load") is not None and not chosen
