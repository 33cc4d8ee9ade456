"""Loads a scenario and finds its mistakes, before anything is built."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..tabular.in_memory import InMemory
from ..weather.readers import weather_path
from .document import (
    IN_MEMORY,
    SECTIONS,
    TEXTS,
    Settings,
    Source,
    names_in,
    read_settings,
    scenario_path,
    under,
)
from .model import Part, Scenario
from .outside import Inputs, outside_sources
from .parts import make_part
from .place import Place
from .sections import SimulationSection, WeatherSection, read_section
from .ssp import load_ssp
from .wiring import wire

NO_WEATHER = "none"


def load_scenario(
    source: Source, overrides: Mapping[str, Any] | None = None, inputs: Inputs = ()
) -> Scenario:
    """The scenario in a TOML or .ssp file, of a bundled name or in a dict, with overrides by dotted key."""
    path = scenario_path(source)
    if path.suffix.lower() == ".ssp":
        return load_ssp(path, overrides or {}, inputs)
    return scenario_of(path, read_settings(source, overrides or {}), inputs)


def scenario_of(path: Path, settings: Settings, inputs: Inputs = ()) -> Scenario:
    """The scenario that some settings make. Messages name `path` for what they lack."""
    settings = dict(settings)
    _keep_later(settings, "simulation.days", "simulation.duration")
    simulation = read_section(SimulationSection, settings, "simulation")
    weather = read_section(WeatherSection, settings, "weather")
    written, outside = outside_sources(settings, inputs)
    parts = {name: _read_part(written, name) for name in names_in(written, "components")}
    if not parts:
        raise Place(path, "").error('there are no components. Add one: [components.pump], type = "Pump".')

    has_weather = weather.file.lower() != NO_WEATHER
    wiring = wire(written, parts, outside, has_weather=has_weather)
    weather_file = None
    if weather.file and has_weather:
        given = settings["weather.file"]
        with given.place.blamed():
            in_memory = isinstance(given.value, InMemory)
            weather_file = Path("<weather>") if in_memory else weather_path(weather.file, given.place.folder)
    elif wiring.weather:
        raise Place(path, "weather.file").error(
            f'{wiring.weather[0].target} needs weather. Under [weather], add file = "greensboro".'
        )
    title, description = (str(settings[key].value) if key in settings else "" for key in TEXTS)
    title = title or ("Scenario" if path == IN_MEMORY else path.stem)
    settings = settings | {f"inputs.{name}": setting for name, setting in outside}
    return Scenario(path, title, description, simulation, weather, weather_file, parts, wiring, settings)


def with_arguments(
    overrides: Mapping[str, Any] | None, weather: Any = None, step: Any = None, days: Any = None
) -> dict[str, Any]:
    """Overrides, and over them those of the arguments that are given."""
    given = {"weather.file": weather, "simulation.step": step, "simulation.days": days}
    return {**(overrides or {}), **{key: value for key, value in given.items() if value is not None}}


def _keep_later(settings: Settings, *keys: str) -> None:
    """Of two keys that say the same thing, the later layer's counts."""
    if all(key in settings for key in keys):
        earlier, later = sorted(keys, key=lambda key: settings[key].place.layer)
        if settings[earlier].place.layer == settings[later].place.layer:
            raise settings[later].place.error(f"{earlier} is given too. Keep one.")
        del settings[earlier]


def _read_part(settings: Settings, name: str) -> Part:
    key = f"components.{name}"
    own = under(settings, key)
    first = next(s for k, s in settings.items() if k == key or k.startswith((f"{key}.", f"{key}[")))
    place = Place(own.get("type", first).place.file, key)
    if not re.fullmatch(r"[^\W\d_][\w-]{0,63}", name) or name in SECTIONS + TEXTS:
        raise place.error(
            "this cannot be a component's name. Begin with a letter, go on with letters, digits, _ or -, "
            "and don't use the name of a section."
        )
    if "type" not in own:
        raise place.error(f'the type is missing. Under [{key}], add one, as in type = "Pump".')
    kind = own.pop("type")
    return make_part(name, kind, own, place)
