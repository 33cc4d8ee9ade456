"""A simulation that a program advances step by step."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from typing import Any, Self

import pandas as pd

from ..config.documents import Source
from ..config.quantities import to_si
from ..core.progress import Progress, silent
from ..core.variable import Variable
from ..errors import InputError, SimulationError, warn
from ..master.run import Execution, State
from ..results.balance import energy_of
from ..results.calendar import run_dates
from ..results.result import Result
from ..scenario.assemble import recorded_outputs
from ..scenario.model import Scenario
from ..scenario.resolve.program import Inputs
from .forecast import Forecast
from .loading import load_scenario, with_arguments
from .preparing import prepare
from .signals import Setter, Signals

Duration = str | float | timedelta  # or a pint quantity

_SETTING_UP = threading.RLock()  # loading a user's components and building them happen once for all threads


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The whole state of a Simulation at one time.

    It can be restored any number of times, until its simulation is closed.

    Attributes:
        time: When it was taken, in seconds since 1 January, 00:00 local standard time.
    """

    time: float
    _owner: Execution = field(repr=False)
    _state: State = field(repr=False)
    _unset: tuple[Any, ...] = field(repr=False)


class Simulation:
    """A simulation that your program advances, reading variables and setting inputs between the steps.

        with Simulation("pumped-dhw", inputs=["pump.signal"]) as sim:
            while not sim.finished:
                sim["pump.signal"] = sim["collector.T_sensor"] > sim["store.sensor[2].T"] + 6
                sim.advance()
        result = sim.result()

    A call that is refused raises InputError, and changes nothing.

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
        inputs: The names of the inputs that your program sets, in place of the scenario's connections. As a
            dict, it gives each input a first value, or a pandas Series that the input follows instead.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Raises:
        InputError: If a file or an argument has a mistake.
        BuildError: If an FMU cannot be built.
    """

    def __init__(
        self,
        scenario: Source | Scenario,
        weather: Any = None,
        step: Duration | None = None,
        days: Duration | None = None,
        overrides: Mapping[str, Any] | None = None,
        runtime: str = "native",
        *,
        inputs: Inputs | None = None,
        progress: Progress = silent,
    ) -> None:
        with _SETTING_UP:
            if not isinstance(scenario, Scenario):
                settings = with_arguments(overrides, weather, step, days)
                scenario = load_scenario(scenario, settings, () if inputs is None else inputs)
            system, self._clock, self._weather = prepare(scenario, runtime, progress)
            self._execution = Execution(system, self._clock, recorded_outputs(scenario))
        self._scenario, self._runtime, self._progress = scenario, runtime, progress
        self._forecast = Forecast(scenario, system, self._clock, self._weather)
        self._signals = Signals(scenario, self._execution, self._forecast)
        self._getters: dict[str, Callable[[], Any]] = {}
        self._setters: dict[str, Setter] = {}
        self._lock, self._closed, self._warned = threading.RLock(), False, set[str]()

    def __repr__(self) -> str:
        done = self._execution.batch.steps_done
        return f"<Simulation of {self._scenario.title!r}: {done} of {self._clock.steps} steps taken>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getitem__(self, name: str) -> Any:
        """Read a variable.

        Powers, flows and stream temperatures are means over the last step. Other variables are values now.

        Args:
            name: A name such as "store.sensor[2].T" or "weather.T_air", or that of a whole array.

        Returns:
            The value in SI units. A whole array is a numpy array.

        Raises:
            InputError: If there is no such variable, or the simulation is closed.
        """
        with self._lock:
            if self._closed or self._execution.failed:
                raise self._unusable()
            if not isinstance(name, str) or name not in self._getters:
                self._getters[name] = self._signals.getter(name)
            return self._getters[name]()

    def __setitem__(self, name: str, value: Any) -> None:
        """Set an input. It keeps the value until it is set again.

        Args:
            name: One of the names that were given as `inputs`.
            value: A number in SI units, a pint quantity, or text such as "60 degC".

        Raises:
            InputError: If the name is not among `inputs`, or the value does not suit the input.
        """
        with self._lock:
            if self._closed or self._execution.failed:
                raise self._unusable()
            if not isinstance(name, str) or name not in self._setters:
                self._setters[name] = self._signals.setter(name)
            self._setters[name](value)

    def __contains__(self, name: object) -> bool:
        return name in self.variables

    @cached_property
    def variables(self) -> Mapping[str, Variable]:
        """The components' variables by name, each with its `causality`, `unit` and `description`."""
        components = self._scenario.components.values()
        return {f"{one.name}.{name}": v for one in components for name, v in one.variables.items()}

    @property
    def finished(self) -> bool:
        """Whether no step is left."""
        return self._execution.steps_left <= 0

    @property
    def step(self) -> float:
        """The length of a communication step, in seconds."""
        return float(self._clock.step)

    @property
    def time(self) -> float:
        """The present time, in seconds since 1 January, 00:00 local standard time."""
        return self._clock.start + self._execution.batch.steps_done * self.step

    @property
    def now(self) -> pd.Timestamp:
        """The present time as a date, as in the result's time series."""
        return pd.DatetimeIndex(run_dates([self.time], self._weather))[0]

    @property
    def energy(self) -> dict[str, float]:
        """Each term of the energy balance so far, in kWh, with the keys of the summary's `energy_kWh`."""
        with self._lock:
            self._check_usable()
            variables = self._signals.energy_terms
            amounts = self._execution.since_start(list(variables), self._signals.read)
            return energy_of(variables.values(), amounts)

    def advance(self, duration: Duration | None = None) -> None:
        """Take one step, or several.

        Args:
            duration: A whole number of steps, in seconds, as text such as "1 h", or as a timedelta. The
                default is one step. The simulation stops early at the end of the run.

        Raises:
            InputError: If the duration is no whole number of steps, or the simulation is finished or closed.
            SimulationError: If an FMU fails.
        """
        steps = 1 if duration is None else self._steps_in(duration)
        with self._lock:
            if self._closed or self._execution.failed or self._execution.steps_left <= 0:
                raise self._unusable()
            if self._signals.unset:
                self._signals.warn_of_unset()
            self._execution.advance(steps, self._progress)

    def finish(self) -> None:
        """Take all the steps that are left, with the inputs as they are.

        Raises:
            InputError: If the simulation is already finished or closed.
            SimulationError: If an FMU fails.
        """
        self.advance(self._clock.steps * self.step)

    def ahead(self, duration: Duration, names: str | Iterable[str] | None = None) -> Any:
        """Give a perfect forecast of the weather and the input series.

        Args:
            duration: How far to look ahead, as for `advance`. The forecast ends with the run.
            names: The columns to give. By default there are all: the weather, such as "weather.T_air", each
                input that takes the weather or a series, and "NAME.COLUMN" for each series.

        Returns:
            A DataFrame of means over each step, in SI units and indexed by the step's start. If `names` is
                one string, the result is a Series.

        Raises:
            InputError: If a name is unknown, or the duration is no whole number of steps.
        """
        steps = min(self._steps_in(duration), self._execution.steps_left)
        return self._forecast.ahead(self.time, steps, names)

    def snapshot(self) -> Snapshot:
        """Save the present state, to return to it later.

        Returns:
            The state of the FMUs, the inputs, the totals, the recorded rows and the warnings.
        """
        with self._lock:
            self._check_usable()
            return Snapshot(self.time, self._execution, self._execution.snapshot(), self._signals.state())

    def restore(self, snapshot: Snapshot) -> None:
        """Go back, or forward, to a snapshot. This also recovers from an FMU's error.

        Args:
            snapshot: A snapshot of this simulation.

        Raises:
            InputError: If the snapshot belongs to another simulation, or this one is closed.
        """
        with self._lock:
            if self._closed:
                raise self._unusable()
            if not isinstance(snapshot, Snapshot) or snapshot._owner is not self._execution:
                raise InputError("this is no snapshot of this simulation. Restore one from its snapshot().")
            self._execution.restore(snapshot._state)
            self._signals.restore(snapshot._unset)

    def result(self) -> Result:
        """Give the result of the steps so far. The simulation may go on afterwards, or be closed already.

        Returns:
            The same kind of result as `simulate` gives.

        Raises:
            InputError: If no step has been taken.
            SimulationError: If the simulation has failed.
        """
        with self._lock:
            if self._execution.failed:
                raise self._unusable()
            if not self._execution.batch.steps_done:
                raise InputError("there is no result before the first step. Call advance().")
            recording = self._execution.recording()
            recording = replace(recording, warnings=(*self._signals.warnings, *recording.warnings))
            clock = replace(self._clock, steps=recording.steps)
            result = Result(self._scenario, self._runtime, clock, self._weather, recording)
            for warning in (*recording.warnings, *result.component_warnings):
                if warning not in self._warned:
                    self._warned.add(warning)
                    warn(warning)
            return result

    def close(self) -> None:
        """End the FMUs and free them. A `with` block does this at its end."""
        with self._lock:
            self._closed = True
            self._execution.close()

    def _steps_in(self, duration: Duration) -> int:
        steps = to_si(duration, "s") / self.step
        if steps < 0.5 or not math.isclose(steps, round(steps), rel_tol=1e-9):
            nearest = max(round(steps), 1) * self.step
            raise InputError(
                f"{steps * self.step:g} s is not one or more whole steps of {self.step:g} s. The nearest is "
                f'"{nearest:g} s".'
            )
        return round(steps)

    def _check_usable(self) -> None:
        if self._closed or self._execution.failed:
            raise self._unusable()

    def _unusable(self) -> InputError | SimulationError:
        if self._execution.failed:
            return SimulationError("the simulation has failed. Restore a snapshot, or start another.")
        if self._closed:
            return InputError("the simulation is closed. Only its result() is still available.")
        fix = "Take its result(), or restore a snapshot."
        return InputError(f"the simulation has finished, at {self.now}. {fix}")
