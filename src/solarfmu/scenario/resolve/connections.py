"""The candidates that [connections] gives, and the weather that inputs take by default."""

import math
from collections.abc import Iterator, Mapping

from ...config.location import SourceLocation
from ...config.settings import Setting, Settings, under
from ...core.conversion import conversion
from ...core.variable import Variable
from ...errors import InputError, known_name, reworded, spelled, suggest
from ...master.system import Link, Ref
from ...weather.signals import PLANE_SIGNALS, SIGNALS
from ..model import Components, SeriesInput, WeatherInput, variable_at
from ..series import SeriesFile
from .candidates import Candidate
from .names import find_ref, leading_name

Files = Mapping[str, SeriesFile]

_ROTATION = Variable("field.angle", 0, "Real", "input", 0.0, "rad", min=-math.pi / 2, max=math.pi / 2)


def connections_of(settings: Settings, components: Components, files: Files) -> Iterator[Candidate]:
    """A candidate for each key of [connections]."""
    for written, setting in under(settings, "connections").items():
        with setting.location.in_errors():
            target = find_ref(written, components, "input")
            source = _source(setting, target, components, files)
        yield Candidate(target, source, "connection", setting.location)


def default_weather(components: Components) -> Iterator[Candidate]:
    """A candidate for each input that has a weather role."""
    for name, component in components.items():
        for variable in component.family("weather").values():
            target = Ref(name, variable.name)
            source = _weather(variable.role_in("weather"), target, name, component.location)
            yield Candidate(target, source, "default", component.location)


def tracker_angles(settings: Settings, components: Components, files: Files) -> dict[str, SeriesInput]:
    """The logged rotation of each tracker that has one, by component."""
    angles = {}
    for tracker in (component for component in components.values() if component.in_field.angle):
        name, column = leading_name(tracker.in_field.angle, files)
        with settings[f"components.{tracker.name}.field.angle"].location.in_errors():
            if name not in files:
                hint = suggest(name, files)
                raise InputError(f"there is no series '{name}'. Write \"SERIES.COLUMN\". {hint}")
            values = files[name].values(column, _ROTATION)
        angles[tracker.name] = SeriesInput(files[name], values, Ref(tracker.name, _ROTATION.name))
    return angles


def link_between(source: Ref, target: Ref, components: Components) -> Link:
    """The link from an output to an input, with the conversion of its unit."""
    unit, wanted = (variable_at(end, components).unit for end in (source, target))
    return Link(source, target, *link_conversion(str(source), unit, target, wanted))


def link_conversion(source: str, unit: str, target: Ref, wanted: str) -> tuple[float, float]:
    """The factor and offset of a link. A variable without a unit is taken to be in that of the other end."""
    with reworded(f"{source} cannot feed {target}: ", " Connect a variable of the same kind."):
        return conversion(unit, wanted) if unit and wanted else (1.0, 0.0)


def _source(
    setting: Setting, target: Ref, components: Components, files: Files
) -> Link | WeatherInput | SeriesInput:
    if isinstance(setting.value, list):
        raise InputError(f"{target} has {len(setting.value)} sources. An input takes one.")
    if not isinstance(setting.value, str):
        raise InputError("a source is the name of an output. Set a constant in the component's table.")
    name, signal = leading_name(setting.value, [*components, *files, "weather"])
    group, _, on_plane = signal.partition(".")
    if name == "weather":
        return _weather(signal, target, target.component, setting.location)
    if name in files:
        return SeriesInput(files[name], files[name].values(signal, variable_at(target, components)), target)
    is_on_plane = group.lower() == "weather" and spelled(on_plane, PLANE_SIGNALS) in PLANE_SIGNALS
    if name in components and is_on_plane:
        return _weather(on_plane, target, name, setting.location)
    source = find_ref(setting.value, components, "output", others=[*files, "weather"])
    return link_between(source, target, components)


def _weather(signal: str, target: Ref, plane_of: str, location: SourceLocation) -> WeatherInput:
    signal = known_name(signal, SIGNALS, "weather signal")
    return WeatherInput(signal, target, plane_of if signal in PLANE_SIGNALS else "", location)
