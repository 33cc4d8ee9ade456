"""Looks up the weather and the input series of a simulation, at any time."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..config.keys import dotted
from ..core.series import Series
from ..errors import InputError, spelled, suggest
from ..master.system import Clock, System
from ..results.calendar import run_dates
from ..scenario.assemble import placed
from ..scenario.model import Scenario
from ..scenario.resolve.names import leading_name
from ..weather.signals import WeatherSignals


class Forecast:
    """The weather at the site, the inputs' boundary conditions, and the columns of the input series."""

    def __init__(
        self, scenario: Scenario, system: System, clock: Clock, weather: WeatherSignals | None
    ) -> None:
        self._wiring, self._system, self._clock, self._weather = scenario.wiring, system, clock, weather
        self.sources = [*["weather"] * bool(weather), *scenario.wiring.files]

    def ahead(self, time: float, steps: int, names: str | Iterable[str] | None) -> Any:
        """The means over some steps, as a DataFrame or for one name a Series."""
        wanted = list(self._columns) if names is None else [names] if isinstance(names, str) else list(names)
        edges = time + np.arange(steps + 1) * float(self._clock.step)
        columns = {}
        for name in wanted:
            series, column = self._find(name)
            columns[name] = series.means([column], edges)[:, 0] if steps else np.zeros(0)
        frame = pd.DataFrame(columns, pd.DatetimeIndex(run_dates(edges[:-1], self._weather), name="time"))
        return frame[names] if isinstance(names, str) else frame

    def instant(self, name: str) -> Callable[[float], float] | None:
        """A function from time to value, or None unless the name begins with "weather" or a series' name."""
        if leading_name(name, self.sources)[0] not in self.sources:
            return None
        series, column = self._find(name)
        return lambda time: series.at(column, time)

    def _find(self, name: str) -> tuple[Series, str]:
        known = spelled(str(name), self._columns)
        known = known if known in self._columns else spelled(dotted(known), self._columns)
        if known not in self._columns:
            hint = suggest(known, self._columns)
            raise InputError(f"neither the weather nor a series gives '{name}'. {hint}")
        return self._columns[known]

    @cached_property
    def _columns(self) -> dict[str, tuple[Series, str]]:
        found: dict[str, tuple[Series, str]] = {}
        if self._weather:
            site = self._weather.at_site
            found |= {f"weather.{name}": (site, name) for name in site.columns}
        for boundary in self._system.boundaries:
            if boundary.target not in self._wiring.driven:
                found[str(boundary.target)] = boundary.series, boundary.column
        for name, file in self._wiring.files.items():
            on_clock = placed(file, self._weather.weather if self._weather else None, self._clock)
            on_clock.check_covers()
            for column in file.section.columns:
                found[f"{name}.{column}"] = on_clock.series(file.as_written(column)), "value"
        return found
