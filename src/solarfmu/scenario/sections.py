"""The sections of a scenario that have fixed keys."""

import math
from dataclasses import fields
from functools import partial
from typing import Annotated, Any, Literal, TypeVar, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ..component import T_MAX, ZERO_CELSIUS
from ..constants import DAY
from ..errors import InputError, spelled, suggest
from ..master.system import Solver
from ..quantities import to_si
from ..tabular.in_memory import InMemory
from ..weather.described import COLUMN_UNITS, Description
from ..weather.signals import WeatherOptions
from ..weather.sun import SKY_MODELS
from .clock_time import summer_time, zone_named
from .document import Settings, under
from .place import Place

LONGEST_RUN_DAYS = 36_600


def in_unit(unit: str) -> BeforeValidator:
    """Takes a number in that unit, or text with any unit of its kind."""
    return BeforeValidator(partial(to_si, unit=unit))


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
    if name.casefold() not in SKY_MODELS:
        raise InputError(f"there is no sky model '{name}'. {suggest(name, SKY_MODELS)}")
    return name.casefold()


def _weather_columns(table: dict[str, str]) -> dict[str, str]:
    table = {spelled(name, COLUMN_UNITS): value for name, value in table.items()}
    for name in table.keys() - COLUMN_UNITS.keys():
        raise InputError(f"there is no weather column '{name}'. {suggest(name, COLUMN_UNITS)}")
    return table


# For a choice among words in lower case.
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
# A file's name, or what messages call the data in its place.
FileName = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, InMemory) else value)]
# One name, or a list of them.
Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Section(BaseModel):
    """A table that takes no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class SimulationSection(Section):
    """[simulation]"""

    step: Annotated[float, in_unit("s"), AfterValidator(partial(_divides_day, longest=3600))] = 300.0
    record: Annotated[float, in_unit("s"), AfterValidator(partial(_divides_day, longest=86400))] | None = None
    days: Annotated[float, in_unit("d"), Field(gt=0, le=LONGEST_RUN_DAYS)] | None = None
    duration: Annotated[float, in_unit("s"), Field(gt=0, le=LONGEST_RUN_DAYS * DAY)] | None = None
    start_day: int | None = Field(None, ge=1, le=366)
    summer_time: Annotated[str, AfterValidator(zone_named)] = ""
    tolerance: float = Field(Solver.tolerance, ge=1e-14, le=1e-2)
    max_passes: int = Field(Solver.max_passes, ge=1, le=1000)
    max_flips: int = Field(Solver.max_flips, ge=1, le=100)
    fixed_step: bool = Solver.fixed_step
    resolution: Annotated[float, in_unit("s"), Field(ge=1, le=3600)] = Solver.resolution


class WeatherSection(Section):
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
    utc_offset: Annotated[float, in_unit("h"), Field(ge=-14, le=14)] | None = None
    time: Names = Field([])
    time_format: str | None = None
    stamp: Annotated[Literal["start", "middle", "end"], AnyCase] = "end"
    summer_time: Annotated[str, AfterValidator(zone_named)] = ""
    columns: Annotated[dict[str, str], AfterValidator(_weather_columns)] = Field({})
    units: Annotated[dict[str, str], AfterValidator(_weather_columns)] = Field({})

    def options(self) -> WeatherOptions:
        """How the weather is turned into signals."""
        return WeatherOptions(self.sky, self.albedo, self.wind_factor)

    def description(self) -> Description:
        """What this says about the file."""
        given = {field.name: getattr(self, field.name) for field in fields(Description)}
        given["summer_time"] = partial(summer_time, self.summer_time) if self.summer_time else None
        given["stamp"] = self.stamp if "stamp" in self.model_fields_set else None
        return Description(**given)


class Fluid(Section):
    """[fluids.NAME]. Unless it is told otherwise, a fluid freezes and boils as water does in the open."""

    cp: Annotated[float, in_unit("J/(kg.K)"), Field(ge=100, le=2e4)]
    density: Annotated[float, in_unit("kg/m3"), Field(ge=0.1, le=2e4)] = 1000.0
    freezing_point: Annotated[float, in_unit("K"), Field(ge=0, le=T_MAX)] = ZERO_CELSIUS
    boiling_point: Annotated[float, in_unit("K"), Field(ge=0, le=T_MAX)] = ZERO_CELSIUS + 100


class CircuitSection(Section):
    """[circuits.NAME]"""

    path: list[str] = Field(min_length=2)
    fluid: str = "water"


# "glycol" stands for about 40 % propylene glycol in water, near 50 °C, in a circuit at 3 bar absolute.
BUILT_IN_FLUIDS = {
    "water": Fluid(cp=4180, density=1000),
    "glycol": Fluid.model_construct(
        cp=3800.0, density=1020.0, freezing_point=ZERO_CELSIUS - 21, boiling_point=ZERO_CELSIUS + 137
    ),
}

S = TypeVar("S", bound=Section)


def read_section(kind: type[S], settings: Settings, key: str, defaults: dict[str, Any] | None = None) -> S:
    """The table at `key`, checked."""
    own = under(settings, key)
    if key in settings:
        raise settings[key].place.error(f"this is a table. Write [{key}], and its keys below.")
    values: dict[str, Any] = dict(defaults or {})
    places: dict[str, Place] = {}
    for name, setting in own.items():
        head, _, item = name.partition(".")
        if head not in kind.model_fields:
            raise setting.place.error(f"there is no such key. {suggest(head, kind.model_fields)}")
        if bool(item) != (get_origin(kind.model_fields[head].annotation) is dict):
            raise setting.place.error(
                "this takes one value." if item else "this takes a table, { name = ... }."
            )
        values[head] = {**values.get(head, {}), item: setting.value} if item else setting.value
        places.setdefault(head, setting.place)
    try:
        return kind.model_validate(values)
    except ValidationError as errors:
        error = errors.errors()[0]
        name = str(error["loc"][0])
        if name not in places:
            raise Place(next(iter(places.values())).file, key).error(
                f"'{name}' is missing. Add it."
            ) from None
        cause = error.get("ctx", {}).get("error")
        text = error["msg"].replace("Input should", "It must").replace("List should", "It must")
        raise places[name].error(str(cause or f"{values[name]!r} will not do. {text}.")) from None
