"""From a scenario to its result: at once, or step by step."""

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
    """Simulate a system, building the FMUs that the cache lacks.

    Args:
        scenario: A TOML file, an .ssp file, a bundled scenario's name, or a dict with a TOML's structure.
        weather: In place of the scenario's: a file, "greensboro", "sand-point" or "miami", or a DataFrame
            with pvlib's names, paired with its reader's metadata or with a Location.
        step: The communication step, as seconds, as text such as "5 min", or as a timedelta.
        days: How long to simulate. A whole year of weather repeats.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        runtime: "native" or "python".
        inputs: A pandas Series or a constant for some inputs, in place of the scenario's connections.
        progress: Called now and then with the task, the amount done, the total and a detail.

    Raises:
        InputError: For a mistake in a file or an argument.
        BuildError: If an FMU cannot be built.
        SimulationError: If an FMU fails during the run.
    """
    if inputs and not isinstance(inputs, Mapping):
        raise InputError("these inputs have no values. Give a dict of Series, or set them in a Simulation.")
    run = Simulation(scenario, weather, step, days, overrides, runtime, inputs=inputs, progress=progress)
    with run:
        run.finish()
    return run.result()
