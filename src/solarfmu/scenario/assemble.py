"""The last stage: from a checked scenario and its weather to the master's system and clock."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from ..core.constants import DAY
from ..core.series import Series
from ..core.variable import Variable, element_of
from ..errors import warn
from ..master.system import BoundaryCondition, Clock, FmuComponent, Ref, Solver, System
from ..weather.data import Weather
from ..weather.readers import read_weather
from ..weather.signals import WeatherSignals
from ..weather.sun import Plane
from .check.boundary_conditions import boundary_warnings
from .check.warnings import setting_warnings
from .clock_time import calendar_of
from .model import Scenario, ScenarioComponent
from .series import SeriesFile
from .series.placing import AlignedSeries
from .series.warnings import series_warnings

MOST_STEPS, MOST_RECORDED = 400_000_000, 200_000_000
# Unless the scenario says otherwise, rows are recorded at the shortest of these that gives no more rows.
_RECORD_INTERVALS = (60, 300, 600, 900, 1800, 3600)
_MOST_ROWS = 18_000
# Weather that begins or ends this near to midnight is taken to do so at midnight; its end values hold.
_LEEWAY = 3600.0

Folders = Mapping[str, Path]


def weather_signals(scenario: Scenario) -> WeatherSignals | None:
    """The scenario's weather, read now. What had to be assumed or filled in is given as warnings."""
    if scenario.weather_file is None:
        return None
    weather = read_weather(scenario.weather_file, scenario.weather.description(), scenario.weather_data)
    for warning in weather.warnings:
        warn(warning)
    return WeatherSignals(weather, scenario.weather.options())


def scenario_warnings(scenario: Scenario, weather: Weather | None, clock: Clock) -> list[str]:
    """All warnings before a run, other than those about the weather file itself."""
    files = scenario.wiring.files_in_use
    on_series = [warning for file in files for warning in series_warnings(placed(file, weather, clock))]
    on_settings = [*setting_warnings(scenario, weather), *boundary_warnings(scenario, weather)]
    return [*scenario.warnings, *on_settings, *on_series]


def placed(file: SeriesFile, weather: Weather | None, clock: Clock) -> AlignedSeries:
    """A series on the clock of a run."""
    return AlignedSeries(file, weather, clock.start, clock.stop)


def assemble(scenario: Scenario, folders: Folders, signals: WeatherSignals | None, clock: Clock) -> System:
    """The system of a scenario, given the folder of each component's FMU."""
    components, wiring, weather = [], scenario.wiring, signals.weather if signals else None
    calendar = calendar_of(weather, scenario.simulation.summer_time)
    for name, component in scenario.components.items():
        roles = {v.name: v.role_in("calendar") for v in component.family("calendar").values()}
        values = {key: calendar[role] for key, role in roles.items() if role in calendar}
        values |= {key: float(setting.value) for key, setting in component.values.items()}
        if weather and (azimuth := component.with_role("plane:azimuth")):
            values[azimuth.name] = float(plane_of(component, weather).azimuth)
        components.append(FmuComponent(name, folders[name], values, str(component.location), component.texts))
    planes = dict.fromkeys(one.plane_of for one in wiring.weather)
    sources = {name: signals_for(scenario, name, signals) for name in planes if signals}
    boundaries = [BoundaryCondition(sources[one.plane_of], one.signal, one.target) for one in wiring.weather]
    for one in wiring.series:
        series = placed(one.file, weather, clock).series(one.values)
        boundaries.append(BoundaryCondition(series, "value", one.target))
    for target in scenario.wiring.driven:
        first = np.full(2, scenario.components[target.component].value(target.variable))
        boundaries.append(BoundaryCondition(Series(np.arange(2.0), {"value": first}), "value", target))
    settings = scenario.simulation
    solver = Solver(**{field.name: getattr(settings, field.name) for field in fields(Solver)})
    return System(components, scenario.wiring.links, boundaries, solver)


def signals_for(scenario: Scenario, name: str, signals: WeatherSignals) -> Series:
    """The weather on the plane of a component, in its field. Without a name, that at the site."""
    if not name:
        return signals.at_site
    component, weather = scenario.components[name], signals.weather
    field = component.in_field.on(plane_of(component, weather))
    if logged := scenario.wiring.angles.get(name):
        aligned = placed(logged.file, weather, clock_of(scenario, weather))
        field = replace(field, angle=aligned.series(logged.values))
    return signals.on_plane(field)


def plane_of(component: ScenarioComponent, weather: Weather) -> Plane:
    """A component's plane, which faces the equator unless its azimuth is set."""
    tilt, azimuth = component.with_role("plane:tilt"), component.with_role("plane:azimuth")
    assert tilt is not None
    if azimuth and azimuth.name in component.values:
        return Plane(component.value(tilt.name), component.value(azimuth.name))
    return Plane(component.value(tilt.name), math.pi if weather.site.latitude >= 0 else 0.0)


def clock_of(scenario: Scenario, weather: Weather | None) -> Clock:
    """The clock of a run. By default it covers the weather file, or one day if there is none."""
    if scenario.clock:
        return scenario.clock
    settings = scenario.simulation
    step, start, available = settings.step, 0.0, DAY
    bounded = weather is not None and not weather.is_whole_years
    if weather:
        start = round(weather.start / DAY) * DAY
        if bounded and not weather.start - _LEEWAY <= start <= weather.start + _LEEWAY:
            start = math.ceil(weather.start / 3600) * 3600.0
        available = weather.duration
    if settings.start_day is not None:
        start = (settings.start_day - 1) * DAY
    elif scenario.start is not None:
        start = scenario.start
    if weather and bounded:
        end = weather.start + weather.duration
        end = midnight if abs((midnight := round(end / DAY) * DAY) - end) <= _LEEWAY else end
        available = (end - start) // step * step
        if start < weather.start - _LEEWAY or available <= 0:
            first, last = weather.start / DAY + 1, (weather.start + weather.duration) / DAY
            raise scenario.location_of("simulation.start_day").error(
                f"the weather covers days {math.ceil(first)} to {math.floor(last)}. Start on one of them."
            )
    duration = settings.duration or (settings.days or 0) * DAY or available
    if bounded and duration > available:
        raise scenario.location_of("simulation.duration" if settings.duration else "simulation.days").error(
            f"the weather is not a whole year, and ends after {available / DAY:g} days. Ask for no more."
        )
    for file in scenario.wiring.files_in_use:
        AlignedSeries(file, weather, start, start + duration).check_covers()
    fitting = [n for n in (step, *_RECORD_INTERVALS) if n % step == 0 and duration / n <= _MOST_ROWS]
    record = settings.record or min(fitting, default=math.lcm(int(step), 3600))
    per_row = math.lcm(int(step), int(record)) // int(step)
    steps = max(math.ceil(duration / step - 1e-9), 1)
    if steps > MOST_STEPS:
        raise scenario.location_of("simulation.step").error(
            f"the run has {steps:,} steps, and the limit is {MOST_STEPS:,}. Take longer steps or fewer days."
        )
    if (numbers := steps // per_row * len(recorded_outputs(scenario))) > MOST_RECORDED:
        raise scenario.location_of("simulation.record").error(
            f"the run would record {numbers:,} numbers; the limit is {MOST_RECORDED:,}. Record less often."
        )
    return Clock(step, steps, start, per_row)


def recorded_outputs(scenario: Scenario) -> list[Ref]:
    """Every output, but for array elements beyond their count, and ports, sensors and the like that the
    scenario neither sets nor connects."""
    wiring, components = scenario.wiring, scenario.components.values()
    mentioned = {*wiring.targets, *(link.source for link in (*wiring.links, *wiring.replaced))}
    mentioned |= {Ref(component.name, name) for component in components for name in component.values}
    used = {(ref.component, element_of(ref.variable)) for ref in mentioned}

    def is_recorded(component: ScenarioComponent, v: Variable) -> bool:
        # An energy term is recorded even in an untouched element, whose defaults may make it work.
        group = element_of(v.name)
        in_use = not group or (component.name, group) in used or bool(v.role_in("energy"))
        return in_use and not v.is_beyond_count(component.value)

    outputs = ((c, v) for c in components for v in c.variables.values() if v.causality == "output")
    return [Ref(c.name, v.name) for c, v in outputs if is_recorded(c, v)]
