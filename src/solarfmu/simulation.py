"""`simulate`: from a scenario to its result."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .master.run import loop_library, run_system
from .packaging.build import build_all, fmu
from .progress import Progress, silent
from .results.result import Result
from .scenario.assembly import assemble, clock_of, recorded_outputs
from .scenario.load import load_scenario
from .scenario.model import Scenario
from .weather.readers import read_weather
from .weather.signals import WeatherOptions, WeatherSignals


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
        scenario: A TOML file, or the name of a bundled scenario.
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
    given = {"weather.file": weather, "simulation.step": step, "simulation.days": days}
    settings = {**(overrides or {}), **{key: value for key, value in given.items() if value is not None}}
    return run_scenario(load_scenario(scenario, settings), runtime, progress)


def run_scenario(scenario: Scenario, runtime: str = "native", progress: Progress = silent) -> Result:
    """Simulate a scenario that is already loaded."""
    products = {part.name: fmu(part.component, runtime) for part in scenario.parts.values()}
    signals = None
    if scenario.weather_file:
        section = scenario.weather
        options = WeatherOptions(section.sky, section.albedo, section.wind_factor)
        signals = WeatherSignals(read_weather(scenario.weather_file), options)
        for note in signals.weather.notes:
            warnings.warn(note, stacklevel=3)
    clock = clock_of(scenario, signals.weather if signals else None)
    build_all([loop_library(), *products.values()], progress)
    system = assemble(scenario, {name: product.folder() for name, product in products.items()}, signals)
    recording = run_system(system, clock, recorded_outputs(scenario), progress)
    return Result(scenario, runtime, clock, signals, recording)
