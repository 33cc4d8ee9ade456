"""Weather and series that a scenario describes to no effect, and mains that follow too little weather."""

from collections.abc import Iterator

from ...config.settings import names_in, under
from ...weather.data import Weather
from ...weather.mains import note_on_mains
from ..model import Part, Scenario

# A key of [weather]: the signals that it changes
_CHANGES = {"sky": ("G_sky", "G_plane"), "albedo": ("G_ground", "G_plane"), "wind_factor": ("wind_speed",)}


def feed_doubts(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    """A warning for each."""
    used = {file.place.key for file in scenario.wiring.files_in_use}
    for name in names_in(scenario.settings, "series"):
        if f"series.{name}" not in used and not scenario.wiring.driven:  # a program may read it
            place = scenario.place_of(f"series.{name}.file")
            yield f'{place}: no input takes this series. Connect a column, as "{name}.COLUMN", or remove it.'
    yield from _weather_keys(scenario, weather)
    planes = {feed.plane_of for feed in scenario.wiring.weather if feed.signal.startswith("G_")}
    for name, part in scenario.parts.items():
        if part.in_field.matters and name not in planes:
            yield f"{part.place}: its field is not used, since none of its irradiance is the weather's."
    fed = (scenario.parts[feed.target.member] for feed in scenario.wiring.weather if feed.signal == "T_mains")
    if weather and any(map(_draws_mains, fed)):
        yield from note_on_mains(weather)


def _weather_keys(scenario: Scenario, weather: Weather | None) -> Iterator[str]:
    signals = {feed.signal for feed in scenario.wiring.weather}
    # What a variant inherits was not meant for the weather that it then removes.
    newest = scenario.place_of("weather.file").layer
    for key, setting in under(scenario.settings, "weather").items():
        if key == "file" or setting.place.layer < newest:
            continue
        if weather is None:
            yield f"{setting.place}: this is not used, since there is no weather file."
        elif key in _CHANGES and signals.isdisjoint(_CHANGES[key]):
            yield f"{setting.place}: this is not used, since no input takes weather.{_CHANGES[key][0]}."


def _draws_mains(part: Part) -> bool:
    """Whether it is a load, and has not chosen mains of its own."""
    chosen = "mains" in part.variables and part.value("mains") != part.variables["mains"].start
    return part.with_role("energy:load") is not None and not chosen
