"""Puts a procedure's load and conditions on a water heater's scenario."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from ..config.documents import Source
from ..config.keys import key_of
from ..config.location import SourceLocation
from ..config.settings import Setting, Settings, names_in, under
from ..errors import InputError
from ..scenario.load import scenario_of
from ..scenario.model import Scenario
from ..scenario.read.layers import read_settings, scenario_path
from .air import indoor_air, is_ambient
from .procedure import Procedure

_OF_THE_SUN = ("sky", "albedo", "wind_factor")  # keys of [weather] that do not describe its file
_LAYER = 10_000  # higher than any layer of a scenario, so the procedure's settings win
_OF_THE_RUN = ("simulation.days", "simulation.duration", "simulation.start_day", "simulation.record")
# A scenario's key, and the procedure's that sets it
_PASSED = {"simulation.step": "step", "weather.sky": "conditions.sky", "weather.albedo": "conditions.albedo"}


class Bench:
    """A heater, or a reference heater, under a procedure.

    `own` is its scenario as it was written, and `changes` are the keys of the overrides on top of its file.
    """

    def __init__(
        self, path: Path, settings: Settings, changes: list[str], procedure: Procedure, *, is_reference: bool
    ) -> None:
        self.path, self._settings, self._changes, self.procedure = path, settings, changes, procedure
        self.own, self._is_reference = scenario_of(path, settings), is_reference
        self.load = _hot_water_load(self.own)

    def scenario(self, load: str, latitude: float) -> Scenario:
        """The heater's scenario with one of the procedure's loads, at a latitude in degrees.

        The heater keeps its own mixing valve unless the load sets `tempering`. A reference heater always has
        a mixing valve, so that it buys no more energy than the demand needs.
        """
        key, given, wanted = f"components.{self.load}", self.procedure.settings, self._load(load)
        dropped = (f"{key}.", f"connections.{self.load}.", *_OF_THE_RUN)
        valve = {name for name in wanted if name.casefold() == "tempering"}
        own_valve = "" if valve or self._is_reference else f"{key}.tempering".casefold()
        settings = {
            name: setting
            for name, setting in self._settings.items()
            if not name.startswith(dropped) or name.casefold() == own_valve
        }
        added = {f"{key}.{n}": s for n, s in wanted.items() if not (self._is_reference and n in valve)}
        added |= {name: given[own] for name, own in _PASSED.items() if own in given}
        if not any(component.with_role("plane:tilt") for component in self.own.components.values()):
            added = {name: setting for name, setting in added.items() if not name.startswith("weather.")}
        for component, variable, setting in self._conditions(latitude):
            added[f"components.{component}.{variable}"] = setting
        settings |= {name: Setting(s.value, replace(s.location, layer=_LAYER)) for name, s in added.items()}
        for name in self._changes:
            if name not in settings or name.casefold() in map(str.casefold, added):
                fix = "" if self._is_reference else ", or change it in a procedure that extends this one"
                raise self._settings[name].error(f"the procedure sets this. Remove it{fix}.")
        return scenario_of(self.path, _without_idle_series(settings, self.own))

    def warnings(self) -> Iterator[str]:
        """The procedure's warnings, and one for each plane that does not take its tilt."""
        yield from self.procedure.warnings()
        for name, component in self.own.components.items():
            tilt = component.with_role("plane:tilt")
            is_level = tilt and tilt.name in component.values and not component.value(tilt.name)
            keeps_own = is_level or (tilt and component.in_field.tracking)
            if self.procedure.conditions.tilt is not None and keeps_own:
                yield f"{name} is level or tracks the sun, and stays so: it lacks the procedure's tilt."

    def _load(self, name: str) -> Settings:
        procedure, own = self.procedure, self.procedure.load(name)
        if mains := procedure.conditions.T_mains:
            location = procedure.settings["conditions.T_mains"].location
            texts = [f"{T!r} K" for T in mains]
            monthly = {"mains": Setting("monthly", location), "T_mains_monthly": Setting(texts, location)}
            own = (monthly if len(mains) > 1 else {"T_mains": Setting(texts[0], location)}) | own
        if classes := procedure.report.classes:
            location = procedure.settings[key_of("report.classes", next(iter(classes)))].location
            own["quality.T_limit"] = Setting([f"{T!r} K" for T in classes.values()], location)
        return own

    def _conditions(self, latitude: float) -> Iterator[tuple[str, str, Setting]]:
        """The settings that impose the procedure's conditions, each with its component and variable.

        An ambient temperature with no connection counts as indoors, and so does the air of a heat pump whose
        store does not stand outdoors. A level or tracking plane is left as is.
        """
        conditions = self.procedure.conditions
        sourced = set(self.own.wiring.targets) - indoor_air(self.own)

        def setting(key: str, value: float, unit: str) -> Setting:
            return Setting(f"{value!r} {unit}", self.procedure.settings[f"conditions.{key}"].location)

        for name, component in self.own.components.items():
            inputs = [v for v in component.variables.values() if v.causality == "input" and name != self.load]
            for v in inputs:
                surrounds = is_ambient(v.name) or v.role == "weather:T_air"
                if conditions.T_indoor is not None and surrounds and (name, v.name) not in sourced:
                    yield name, v.name, setting("T_indoor", conditions.T_indoor, "K")
                if conditions.T_mains and v.role == "weather:T_mains":
                    yield name, v.name, setting("T_mains", fmean(conditions.T_mains), "K")
            tilt, azimuth = component.with_role("plane:tilt"), component.with_role("plane:azimuth")
            if tilt and component.value(tilt.name) and not component.in_field.tracking:
                if conditions.tilt is not None:
                    angle = math.radians(abs(latitude)) if conditions.tilt == "latitude" else conditions.tilt
                    yield name, tilt.name, setting("tilt", angle, "rad")
                if azimuth and conditions.azimuth is not None:
                    yield name, azimuth.name, setting("azimuth", conditions.azimuth, "rad")
                elif azimuth and conditions.tilt is not None:
                    yield name, azimuth.name, setting("tilt", math.pi if latitude >= 0 else 0.0, "rad")


def heater_bench(source: Source, overrides: Mapping[str, Any], procedure: Procedure) -> Bench:
    """The bench of the heater to be rated."""
    if (path := scenario_path(source)).suffix.lower() == ".ssp":
        raise InputError(f"{path}: a rating changes the load, which an SSP fixes. Give its scenario.")
    settings = read_settings(source, overrides)
    return Bench(path, settings, _overridden(settings), procedure, is_reference=False)


def reference_bench(procedure: Procedure, load: str, heater: Scenario) -> Bench:
    """The bench of a load's reference heater, in the rated heater's weather."""
    changes = procedure.reference(load)
    name = changes.pop("scenario")
    with name.location.in_errors():
        path = scenario_path(str(name.value), name.location.folder)
        settings = read_settings(path, {key: setting.value for key, setting in changes.items()})
    settings = {key: setting for key, setting in settings.items() if not key.startswith("weather.")}
    for key in (changed := _overridden(settings)):
        if own := changes.get(key.removeprefix("components.")):
            location = replace(own.location, layer=settings[key].location.layer)
            settings[key] = Setting(settings[key].value, location)
    weather = under(heater.settings, "weather")
    settings |= {f"weather.{key}": setting for key, setting in weather.items() if key not in _OF_THE_SUN}
    return Bench(path, settings, changed, procedure, is_reference=True)


def _overridden(settings: Settings) -> list[str]:
    return [key for key, setting in settings.items() if setting.location.file is None]


def _hot_water_load(scenario: Scenario) -> str:
    loads = [component for component in scenario.components.values() if component.with_role("energy:load")]
    taps = [component for component in loads if "m_flow_tap" in component.variables]
    location = SourceLocation(scenario.path, "")
    if not taps:
        raise location.error(
            "it has no hot water load, so the procedure's has nowhere to go. Add a HotWaterLoad, and a "
            "circuit from it through the heater."
        )
    if others := [component.name for component in loads if component is not taps[0]]:
        raise location.error(
            f"it serves {', '.join(others)} besides {taps[0].name}, and their share of the auxiliary energy "
            "cannot be told apart. Rate a variant that removes them."
        )
    return taps[0].name


def _without_idle_series(settings: Settings, own: Scenario) -> Settings:
    """Leave out the input series that only the scenario's own load used."""
    sources = [str(s.value).casefold() for key, s in settings.items() if not key.startswith("series.")]
    names = names_in(own.settings, "series")
    unused = (name for name in names if not any(s.startswith(f"{name.casefold()}.") for s in sources))
    idle = tuple(f"{key_of('series', name)}." for name in unused)
    return {key: setting for key, setting in settings.items() if not key.startswith(idle)}
