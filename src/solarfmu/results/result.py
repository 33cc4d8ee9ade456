"""The result of a run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..core.units import displayed
from ..master.recording import Recording
from ..master.system import Clock, Ref
from ..scenario.assemble import scenario_warnings
from ..scenario.model import Scenario
from ..weather.signals import SITE_SIGNALS, WeatherSignals
from . import balance
from .calendar import run_dates
from .contents import column_name
from .files import write_result
from .laws import imbalance_warnings, sunlight_warnings
from .limits import limit_warnings, limits_of
from .pumps import pumps_of

FORMAT = 1
_RECORDED_WEATHER = ("T_air", "T_mains", "G_horizontal")


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The result of a simulation.

    docs/results.md describes the keys of `summary`, and the columns of `monthly` and `timeseries`.

    Attributes:
        scenario: The scenario that was simulated, with its overrides applied.
        runtime: "native" or "python".
        clock: The start and the step of the run in seconds, and its number of steps.
        weather: The weather signals, or None if the scenario has no weather.
        recording: The recorded outputs in SI units, from which all the tables are computed.
    """

    scenario: Scenario
    runtime: str
    clock: Clock
    weather: WeatherSignals | None
    recording: Recording

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.title!r}: solar fraction {self.summary['solar_fraction']}>"

    def _repr_html_(self) -> str:
        from .report import summary_html

        return summary_html(self)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The totals and the warnings of the run, as in summary.json. Energies are in kWh."""
        energy = self._totals
        file, weather = self.scenario.weather_file, self.weather.weather if self.weather else None
        return {
            "format": FORMAT,
            "solarfmu": __version__,
            "scenario": self.scenario.title,
            "weather": file.name if file else None,
            "site": asdict(weather.site) if weather else None,
            "runtime": self.runtime,
            "step_s": self.clock.step,
            "days": self.clock.step * self.clock.steps / DAY,
            "irradiation_kWh_m2": float(self._irradiation.sum()),
            "energy_kWh": energy,
            "solar_fraction": balance.solar_fraction(energy),
            "balance_residual": balance.balance_residual(energy),
            "steps": self.recording.steps,
            "pieces": self.recording.sub_steps,
            "unconverged_steps": self.recording.unconverged_steps,
            "figures": {str(ref): value for ref, value in self._end_values("figure", "warning").items()},
            "limits": limits_of(self.recording),
            "pumps": pumps_of(self.recording),
            "warnings": [
                *(weather.warnings if weather else ()),
                *scenario_warnings(self.scenario, weather, self.clock),
                *self.recording.warnings,
                *self.component_warnings,
            ],
        }

    @property
    def component_figures(self) -> list[str]:
        """A line of text for each figure that a component reports for the whole run, such as a COP."""
        return [self._in_words(ref, value) for ref, value in self._end_values("figure").items()]

    @property
    def component_warnings(self) -> list[str]:
        """A line of text for each limit of its model that a component passed, such as freezing."""
        values = self._end_values("warning", "warning_only")
        own = [self._in_words(ref, value) for ref, value in values.items() if value]
        limits = limit_warnings(limits_of(self.recording), self.scenario.components)
        laws = (
            *imbalance_warnings(self.scenario, self._totals),
            *sunlight_warnings(self.recording, self.weather),
        )
        return [*limits, *own, *laws]

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """The energy balance of each calendar month in kWh, in the order simulated."""
        months = run_dates(self.recording.times[:-1], self.weather).astype("datetime64[M]").astype(int)
        distinct, firsts = np.unique(months, return_index=True)
        sums = {term: np.add.reduceat(values, firsts) for term, values in self._energy.items()}
        balances = [{term: float(sums[term][i]) for term in sums} for i in range(len(firsts))]
        columns = {
            "year": distinct // 12 - distinct[0] // 12 + 1,
            "irradiation_kWh_m2": np.add.reduceat(self._irradiation, firsts),
            **{f"{term}_kWh": values for term, values in sums.items()},
            "imbalance_kWh": [balance.imbalance(energy) for energy in balances],
            "solar_fraction": np.array([balance.solar_fraction(energy) for energy in balances], float),
        }
        return pd.DataFrame(columns, index=pd.Index(distinct % 12 + 1, name="month"))

    @cached_property
    def timeseries(self) -> pd.DataFrame:
        """The recorded outputs, stamped with the end of each interval and named "variable (unit)"."""
        times = self.recording.times
        raw: list[tuple[str, str, Any]] = []
        if self.weather:
            means = self.weather.at_site.means(_RECORDED_WEATHER, times).T
            for name, values in zip(_RECORDED_WEATHER, means, strict=True):
                raw.append((f"weather.{name}", SITE_SIGNALS[name], values))
        for ref, variable in self.recording.variables.items():
            if not variable.role.startswith(("limit:", "pump:", "summary:warning_only")):
                raw.append((str(ref), variable.unit, self.recording.columns[ref][1:]))
        columns: dict[str, Any] = {"time_s": times[1:]}
        for name, unit, values in raw:
            columns[column_name(name, unit)] = displayed(values, unit)[0]
        return pd.DataFrame(columns, index=pd.DatetimeIndex(run_dates(times[1:], self.weather), name="time"))

    @cached_property
    def charts(self) -> dict[str, Any]:
        """Plotly figures by name: "energy", "balance", "temperatures" and "stratification of STORE"."""
        from .report import plotly_figures

        return plotly_figures(self)

    def write(self, folder: str | Path) -> None:
        """Write summary.json, monthly.csv, timeseries.csv and report.html: all of them, or none.

        Args:
            folder: Where to write them. It is created if need be.

        Raises:
            InputError: If a file cannot be written.
        """
        from .report import report_html
        from .timeseries_csv import timeseries_csv

        series, report = timeseries_csv(self.timeseries), report_html(self)
        write_result(self, folder, {"timeseries.csv": series, "report.html": report})

    @cached_property
    def _energy(self) -> Mapping[str, Floats]:
        return balance.energy_by_row(self.recording)

    @property
    def _totals(self) -> dict[str, float]:
        return {term: float(values.sum()) for term, values in self._energy.items()}

    @cached_property
    def _irradiation(self) -> Floats:
        return balance.irradiation_by_row(self.recording)

    def _end_values(self, *roles: str) -> dict[Ref, float]:
        refs = (ref for ref, v in self.recording.variables.items() if v.role_in("summary") in roles)
        return {ref: float(self.recording.columns[ref][-1]) for ref in refs}

    def _in_words(self, ref: Ref, value: float) -> str:
        variable = self.recording.variables[ref]
        shown, unit = (value / HOUR, "h") if variable.unit == "s" else displayed(value, variable.unit)
        return f"{ref.component}: {variable.description}: {shown:.4g} {unit}".strip()
