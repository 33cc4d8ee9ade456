"""`simulate`: from a scenario to its result."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .errors import InputError
from .master.archives import ImportedFmu
from .master.run import loop_library, run_system
from .master.system import Clock, System
from .packaging.build import build_all, fmu
from .packaging.toolchain import targets_named
from .progress import Progress, silent
from .results.result import Result
from .scenario.assembly import assemble, clock_of, notes_on, recorded_outputs, weather_signals
from .scenario.load import load_scenario, with_arguments
from .scenario.model import Scenario
from .weather.signals import WeatherSignals


def simulate(
    scenario: str | Path,
    weather: str | Path | None = None,
    step: str | float | None = None,
    days: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    runtime: str = "native",
    *,
    progress: Progress = silent,
) -> Result:
    """Simulate a system, building the FMUs that the cache lacks.

    Args:
        scenario: A TOML file, an .ssp file, or the name of a bundled scenario.
        weather: A weather file, or "greensboro", "sand-point" or "miami", in place of the scenario's.
        step: The communication step, as seconds or as text such as "5 min".
        days: How long to simulate. A whole year of weather repeats.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        runtime: "native" or "python".
        progress: Called now and then with the task, the amount done, the total and a detail.

    Raises:
        InputError: For a mistake in a file or an argument.
        BuildError: If an FMU cannot be built.
        SimulationError: If an FMU fails during the run.
    """
    loaded = load_scenario(scenario, with_arguments(overrides, weather, step, days))
    return run_scenario(loaded, runtime, progress)


def run_scenario(scenario: Scenario, runtime: str = "native", progress: Progress = silent) -> Result:
    """Simulate a scenario that is already loaded."""
    system, clock, signals = prepare(scenario, runtime, progress)
    recording = run_system(system, clock, recorded_outputs(scenario), progress)
    result = Result(scenario, runtime, replace(clock, steps=recording.steps), signals, recording)
    for note in (*recording.notes, *result.component_warnings):
        warnings.warn(note, stacklevel=3)
    return result


def prepare(
    scenario: Scenario, runtime: str = "native", progress: Progress = silent, platforms: Sequence[str] = ()
) -> tuple[System, Clock, WeatherSignals | None]:
    """Read a scenario's weather and build its FMUs, for this machine unless `platforms` names others."""
    products, folders = {}, {}
    for part in scenario.parts.values():
        if isinstance(part.component, ImportedFmu):
            with part.place.blamed():
                for target in targets_named(platforms):
                    part.component.require(target)
            folders[part.name] = part.component.folder
        else:
            products[part.name] = fmu(part.component, runtime, platforms)
    if runtime != "native" and not products:
        raise InputError(f"{scenario.path}: all its FMUs are built already. Ask for no other runtime.")
    signals = weather_signals(scenario)
    clock = scenario.clock or clock_of(scenario, signals.weather if signals else None)
    for note in notes_on(scenario, signals.weather if signals else None, clock):
        warnings.warn(note, stacklevel=4)
    build_all([loop_library(), *products.values()], progress)
    system = assemble(scenario, folders | {name: p.folder() for name, p in products.items()}, signals)
    return system, clock, signals
