"""Loads a scenario and finds its mistakes, before anything is built."""

from pathlib import Path

from ..config.documents import IN_MEMORY
from ..config.location import SourceLocation
from ..config.sections import read_section
from ..config.settings import Settings, names_in
from ..tabular.in_memory import InMemory
from ..weather.readers import weather_path
from .model import Scenario
from .read.components import read_component
from .read.layers import TEXTS
from .resolve.outside import Inputs, outside_sources
from .resolve.wiring import wire
from .sections import WeatherSection, read_simulation

NO_WEATHER = "none"


def scenario_of(path: Path, settings: Settings, inputs: Inputs = ()) -> Scenario:
    """The scenario that some settings make. Messages name `path` for what they lack."""
    settings = dict(settings)
    simulation = read_simulation(settings)
    weather = read_section(WeatherSection, settings, "weather")
    written, outside = outside_sources(settings, inputs)
    components = {name: read_component(written, name) for name in names_in(written, "components")}
    if not components:
        raise SourceLocation(path, "").error(
            'there are no components. Add one: [components.pump], type = "Pump".'
        )

    has_weather = weather.file.lower() != NO_WEATHER
    wiring = wire(written, components, outside, has_weather=has_weather)
    weather_file = None
    if weather.file and has_weather:
        given = settings["weather.file"]
        with given.location.in_errors():
            in_memory = isinstance(given.value, InMemory)
            weather_file = (
                Path("<weather>") if in_memory else weather_path(weather.file, given.location.folder)
            )
    elif wiring.weather:
        raise SourceLocation(path, "weather.file").error(
            f'{wiring.weather[0].target} needs weather. Under [weather], add file = "greensboro".'
        )
    title, description = (str(settings[key].value) if key in settings else "" for key in TEXTS)
    title = title or ("Scenario" if path == IN_MEMORY else path.stem)
    settings = settings | {f"inputs.{name}": setting for name, setting in outside}
    return Scenario(path, title, description, simulation, weather, weather_file, components, wiring, settings)
