"""The sections of a scenario that have fixed keys."""

import os
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ..errors import InputError, suggest
from ..master.system import Solver
from ..weather.signals import WeatherOptions
from ..weather.sun import SKY_MODELS
from .document import Settings, under
from .place import Place
from .quantities import to_si

DAY = 86400.0
LONGEST_RUN_DAYS = 36_600


def _in(unit: str) -> BeforeValidator:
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


class Section(BaseModel):
    """A table that takes no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class SimulationSection(Section):
    """[simulation]"""

    step: Annotated[float, _in("s"), AfterValidator(partial(_divides_day, longest=3600))] = 300.0
    record: Annotated[float, _in("s"), AfterValidator(partial(_divides_day, longest=86400))] | None = None
    days: float | None = Field(None, gt=0, le=LONGEST_RUN_DAYS)
    duration: Annotated[float, _in("s"), Field(gt=0, le=LONGEST_RUN_DAYS * DAY)] | None = None
    start_day: int | None = Field(None, ge=1, le=366)
    tolerance: float = Field(Solver.tolerance, ge=1e-14, le=1e-2)
    max_passes: int = Field(Solver.max_passes, ge=1, le=1000)
    max_flips: int = Field(Solver.max_flips, ge=1, le=100)


class WeatherSection(Section):
    """[weather]"""

    file: Annotated[str, BeforeValidator(lambda v: os.fspath(v) if isinstance(v, os.PathLike) else v)] = ""
    sky: Annotated[str, AfterValidator(_sky_model)] = WeatherOptions.sky
    albedo: Annotated[float, _in("1"), Field(ge=0, le=1)] = WeatherOptions.albedo
    wind_factor: Annotated[float, _in("1"), Field(ge=0, le=2)] = WeatherOptions.wind_factor


class Fluid(Section):
    """[fluids.NAME]"""

    cp: Annotated[float, _in("J/(kg.K)"), Field(ge=100, le=2e4)]
    density: Annotated[float, _in("kg/m3"), Field(ge=0.1, le=2e4)] = 1000.0


class CircuitSection(Section):
    """[circuits.NAME]"""

    path: list[str] = Field(min_length=2)
    fluid: str = "water"


# "glycol" stands for about 40 % propylene glycol in water, near 50 °C.
BUILT_IN_FLUIDS = {"water": Fluid(cp=4180, density=1000), "glycol": Fluid(cp=3800, density=1020)}

S = TypeVar("S", bound=Section)


def read_section(kind: type[S], settings: Settings, key: str, defaults: dict[str, Any] | None = None) -> S:
    """The table at `key`, checked."""
    own = under(settings, key)
    if key in settings:
        raise settings[key].place.error(f"this is a table. Write [{key}], and its keys below.")
    for name, setting in own.items():
        if name not in kind.model_fields:
            raise setting.place.error(f"there is no such key. {suggest(name, kind.model_fields)}")
    try:
        return kind.model_validate((defaults or {}) | {name: setting.value for name, setting in own.items()})
    except ValidationError as errors:
        error = errors.errors()[0]
        name = str(error["loc"][0])
        if name not in own:
            raise Place(next(iter(own.values())).place.file, key).error(
                f"'{name}' is missing. Add it."
            ) from None
        cause = error.get("ctx", {}).get("error")
        text = error["msg"].replace("Input should", "It must").replace("List should", "It must")
        raise own[name].place.error(str(cause or f"{own[name].value!r} will not do. {text}.")) from None
