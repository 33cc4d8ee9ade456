"""Takes a scenario's settings through the stages read, resolve and check, before anything is built."""

from pathlib import Path

from ..config.documents import IN_MEMORY
from ..config.location import SourceLocation
from ..config.sections import read_section
from ..config.settings import Settings, names_in
from ..tabular.in_memory import InMemory
from ..weather.readers import weather_path
from .check import check
from .model import Components, Scenario
from .read.components import read_component
from .read.layers import TEXTS
from .resolve import resolve
from .resolve.program import Inputs, program_inputs
from .sections import WeatherSection, read_simulation

NO_WEATHER = "none"


def scenario_of(path: Path, settings: Settings, inputs: Inputs = ()) -> Scenario:
    """The checked scenario that some settings make. A message about a missing key names `path`."""
    settings = dict(settings)
    simulation, weather = read_simulation(settings), read_section(WeatherSection, settings, "weather")
    written, given = program_inputs(settings, inputs)
    components: Components = {name: read_component(written, name) for name in names_in(written, "components")}
    if not components:
        raise SourceLocation(path, "").error('there are no components. Add [components.pump], type = "Pump".')

    has_weather = weather.file.lower() != NO_WEATHER
    components, wiring = resolve(written, components, given, has_weather)
    check(components, wiring)

    weather_file = None
    if weather.file and has_weather:
        file, location = settings["weather.file"].value, settings["weather.file"].location
        with location.in_errors():
            in_memory = isinstance(file, InMemory)
            weather_file = Path("<weather>") if in_memory else weather_path(weather.file, location.folder)
    elif wiring.weather:
        fix = 'Under [weather], add file = "greensboro".'
        raise SourceLocation(path, "weather.file").error(f"{wiring.weather[0].target} needs weather. {fix}")
    title, description = (str(settings[key].value) if key in settings else "" for key in TEXTS)
    title = title or ("Scenario" if path == IN_MEMORY else path.stem)
    settings |= {f"inputs.{name}": setting for name, setting in given}
    return Scenario(path, title, description, simulation, weather, weather_file, components, wiring, settings)
