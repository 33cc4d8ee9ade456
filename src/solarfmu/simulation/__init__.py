"""Simulates a scenario, either in one call or step by step."""

from collections.abc import Mapping
from typing import Any

from ..config.documents import Source
from ..core.progress import Progress, silent
from ..errors import InputError
from ..results.result import Result
from ..scenario.model import Scenario
from .preparing import prepare
from .stepping import Duration, Simulation, Snapshot

__all__ = ["Duration", "Simulation", "Snapshot", "prepare", "simulate"]


def simulate(
    scenario: Source | Scenario,
    weather: Any = None,
    step: Duration | None = None,
    days: Duration | None = None,
    overrides: Mapping[str, Any] | None = None,
    runtime: str = "native",
    *,
    inputs: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Result:
    """Simulate a system, and build any of its FMUs that are not yet cached.

    Args:
        scenario: A TOML file, an .ssp file, a bundled scenario's name, or a dict with a TOML file's
            structure.
        weather: Weather in place of the scenario's: a file, "greensboro", "sand-point" or "miami". It may
            also be a DataFrame with pvlib's column names, paired with its reader's metadata or with a
            Location.
        step: The communication step, in seconds, as text such as "5 min", or as a timedelta.
        days: How long to simulate, in days or as a duration. A whole year of weather repeats if need be.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        runtime: "native" for compiled FMUs, or "python" for FMUs that run the Python source.
        inputs: A pandas Series or a constant for some inputs, by name. It replaces the scenario's connection.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The totals, the monthly balance and the time series of the run.

    Raises:
        InputError: If a file or an argument has a mistake.
        BuildError: If an FMU cannot be built.
        SimulationError: If an FMU fails during a run.
    """
    if inputs and not isinstance(inputs, Mapping):
        raise InputError("these inputs have no values. Give a dict of Series, or set them in a Simulation.")
    run = Simulation(scenario, weather, step, days, overrides, runtime, inputs=inputs, progress=progress)
    with run:
        run.finish()
    return run.result()
