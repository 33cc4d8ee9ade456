"""The sections of a scenario that have fixed keys."""

import math
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from ..config.fluids import BUILT_IN_FLUIDS, PROPERTIES, PROPERTY_KEYS, Fluid, property_curve
from ..config.keys import NamedTables, Outline, key_of
from ..config.quantities import to_si
from ..config.sections import FileName, Names, Section, in_unit, outline_of, read_section
from ..config.settings import Setting, Settings, names_in, under
from ..config.timed import TimedSection, ZoneName
from ..core.constants import DAY
from ..errors import InputError, known_name
from ..master.system import Solver
from ..weather.described import COLUMN_UNITS, WeatherDescription
from ..weather.signals import WeatherOptions
from ..weather.sun import SKY_MODELS
from .series.section import SeriesSection

LONGEST_RUN_DAYS = 36_600


def _divides_day(seconds: float, longest: int) -> float:
    whole = round(seconds)
    if not 1 <= whole <= longest or DAY % whole or abs(seconds - whole) > 1e-6:
        nearest = min((n for n in range(1, longest + 1) if DAY % n == 0), key=lambda n: abs(n - seconds))
        raise InputError(
            f"{seconds:g} s is not a whole number of seconds, from 1 to {longest}, that divides a day. "
            f'The nearest is "{nearest} s".'
        )
    return float(whole)


def _sky_model(name: str) -> str:
    return known_name(name, SKY_MODELS, "sky model")


def _weather_columns(table: dict[str, str]) -> dict[str, str]:
    return {known_name(name, COLUMN_UNITS, "weather column"): value for name, value in table.items()}


class SimulationSection(Section):
    """[simulation]"""

    step: Annotated[float, in_unit("s"), AfterValidator(partial(_divides_day, longest=3600))] = 300.0
    record: Annotated[float, in_unit("s"), AfterValidator(partial(_divides_day, longest=86400))] | None = None
    days: Annotated[float, in_unit("d"), Field(gt=0, le=LONGEST_RUN_DAYS)] | None = None
    duration: Annotated[float, in_unit("s"), Field(gt=0, le=LONGEST_RUN_DAYS * DAY)] | None = None
    start_day: int | None = Field(None, ge=1, le=366)
    summer_time: ZoneName = ""
    tolerance: float = Field(Solver.tolerance, ge=1e-14, le=1e-2)
    max_passes: int = Field(Solver.max_passes, ge=1, le=1000)
    max_switches: int = Field(Solver.max_switches, ge=1, le=100)
    max_flips: int | None = Field(None, ge=1, le=100)  # the released name; see `read_simulation`
    fixed_step: bool = Solver.fixed_step
    resolution: Annotated[float, in_unit("s"), Field(ge=1, le=3600)] = Solver.resolution


class WeatherSection(TimedSection):
    """[weather]"""

    file: FileName = ""
    sky: Annotated[str, AfterValidator(_sky_model)] = WeatherOptions.sky
    albedo: Annotated[float, in_unit("1"), Field(ge=0, le=1)] = WeatherOptions.albedo
    wind_factor: Annotated[float, in_unit("1"), Field(ge=0, le=2)] = WeatherOptions.wind_factor
    time_offset: Annotated[float, in_unit("s"), Field(ge=-DAY, le=DAY)] = 0.0
    # The rest describes a plain table.
    latitude: Annotated[float, in_unit("rad"), AfterValidator(math.degrees)] | None = None
    longitude: Annotated[float, in_unit("rad"), AfterValidator(math.degrees)] | None = None
    altitude: Annotated[float, in_unit("m")] | None = None
    time: Names = Field([])
    stamp: Literal["start", "middle", "end"] = "end"
    columns: Annotated[dict[str, str], AfterValidator(_weather_columns)] = Field({})
    units: Annotated[dict[str, str], AfterValidator(_weather_columns)] = Field({})

    def options(self) -> WeatherOptions:
        """How the weather is turned into signals."""
        return WeatherOptions(self.sky, self.albedo, self.wind_factor)

    def description(self) -> WeatherDescription:
        """What the section says about the weather file, for its reader."""
        stamp = self.stamp if "stamp" in self.model_fields_set else None
        return self.time_keys(WeatherDescription, stamp=stamp)


class CircuitSection(Section):
    """[circuits.NAME]"""

    path: list[str] = Field(min_length=2)
    fluid: str = "water"


# The sections of a scenario. Components and connections have the keys of their variables.
OUTLINE: dict[str, Outline] = {
    "simulation": outline_of(SimulationSection),
    "weather": outline_of(WeatherSection),
    "series": NamedTables(outline_of(SeriesSection)),
    "fluids": NamedTables(outline_of(Fluid) | PROPERTY_KEYS | {"temperature": {}}),
    "components": NamedTables({}),
    "circuits": NamedTables(outline_of(CircuitSection)),
    "connections": {},
}


def _with_files_read(settings: Settings, key: str) -> Settings:
    """A fluid's settings, with each property that is a file as its value at the fluid's `temperature`."""
    own = under(settings, key)
    filed = [name for name in PROPERTIES if under(own, name)]
    if not filed:
        return settings
    if not (at := own.get("temperature")):
        raise own[f"{filed[0]}.{next(iter(under(own, filed[0])))}"].error(
            'in a scenario a property is constant. Say where to read it, as in temperature = "50 degC".'
        )
    curves = {name: property_curve(own, name) for name in filed}
    with at.location.in_errors():
        T = to_si(at.value, "K")
        if not all(kelvin[0] <= T <= kelvin[-1] for kelvin, _ in curves.values()):
            raise InputError("the fluid's tables do not reach this temperature. Give one within them.")
    used_up = (*filed, "temperature", "concentration")
    rest = {name: setting for name, setting in own.items() if name.partition(".")[0] not in used_up}
    rest |= {name: Setting(float(np.interp(T, *curve)), at.location) for name, curve in curves.items()}
    return {f"{key}.{name}": setting for name, setting in rest.items()}


def read_fluids(settings: Settings) -> dict[str, Fluid]:
    """The built-in fluids and the scenario's own. A table with a built-in fluid's name changes that fluid."""
    fluids, written = dict(BUILT_IN_FLUIDS), names_in(settings, "fluids")
    for name in written:
        known = name.lower() if name.lower() in fluids and name.lower() not in written else name
        built_in = {k: f"{x!r} K" if k.endswith("_point") else x for k, x in fluids.get(known, ())}
        key = key_of("fluids", name)
        fluids[known] = read_section(Fluid, _with_files_read(settings, key), key, built_in)
    return fluids


def read_simulation(settings: Settings) -> SimulationSection:
    """Read and check [simulation]. A key that another key overrules is removed from the settings."""
    _keep_later(settings, "simulation.days", "simulation.duration")
    _keep_later(settings, "simulation.max_flips", "simulation.max_switches")
    if "simulation.max_flips" in settings:
        settings["simulation.max_switches"] = settings.pop("simulation.max_flips")
    return read_section(SimulationSection, settings, "simulation")


def _keep_later(settings: Settings, *keys: str) -> None:
    """Of two keys that set the same thing, keep the one from the later layer."""
    if all(key in settings for key in keys):
        earlier, later = sorted(keys, key=lambda key: settings[key].location.layer)
        if settings[earlier].location.layer == settings[later].location.layer:
            raise settings[later].error(f"{earlier} is given too. Keep one.")
        del settings[earlier]
