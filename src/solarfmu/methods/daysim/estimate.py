"""`daysim`: estimates a scenario's performance by event stepping."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from ...component import ZERO_CELSIUS
from ...config.documents import Source
from ...core.constants import DAY, HOUR, JOULES_PER_KWH
from ...core.roles import TERMS
from ...core.series import Series
from ...errors import InputError, warn
from ...results import balance
from ...results.calendar import dates
from ...results.files import csv_text, write_result
from ...scenario.assemble import clock_of, scenario_warnings, signals_for, weather_signals
from ...simulation.loading import load_scenario, with_arguments
from ...weather.signals import WeatherSignals
from .events import Stepper
from .layout import Layout, choice, read_layout, refusal
from .plant import Day
from .reduction import draws_of, left_out, mains_of, plant_of
from .waves import day_length, fit_irradiance, fit_wave

FORMAT = 1
DAY_LENGTH_FACTOR = 0.925  # the middle of the range in §2.4.9


@dataclass(frozen=True, repr=False, eq=False)
class DaysimResult:
    """The result of `daysim`. docs/daysim.md describes the keys and the columns.

    Attributes:
        summary: The totals and the warnings, as in summary.json. Energies are in kWh.
        monthly: The energy balance of each month, in kWh.
        daily: The energy balance of each day in kWh, and the store's temperature at its end in °C.
    """

    summary: dict[str, Any]
    monthly: pd.DataFrame
    daily: pd.DataFrame

    def write(self, folder: str | Path) -> None:
        """Write summary.json, monthly.csv and daily.csv: all of them, or none.

        Args:
            folder: Where to write them. It is created if need be.

        Raises:
            InputError: If a file cannot be written.
        """
        write_result(self, folder, {"daily.csv": csv_text(self.daily)})


def daysim(
    scenario: Source,
    weather: Any = None,
    *,
    days: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    day_length_factor: float = DAY_LENGTH_FACTOR,
) -> DaysimResult:
    """Estimate the performance of a system with a mixed store, from event to event and without FMUs.

    This is the method DAYSIM of Gemmell, Chandrashekar and Vanoli (1986), §2.4 and appendix B.

    Args:
        scenario: A TOML file, a bundled scenario's name, or a dict with a TOML file's structure.
        weather: Weather in place of the scenario's: a file, "greensboro", "sand-point" or "miami". It may
            also be a DataFrame with pvlib's column names, paired with its reader's metadata or with a
            Location.
        days: How many whole days to estimate. The default is the scenario's.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        day_length_factor: The length of each day's irradiance wave, as a share of the time from sunrise to
            sunset. It lies between 0.5 and 1.

    Returns:
        The totals, and the balance of each month and each day.

    Raises:
        InputError: If a file or an argument has a mistake, or the method cannot represent the system.
    """
    if not 0.5 <= day_length_factor <= 1:
        raise InputError(f"the day length factor {day_length_factor} is out of range. Give 0.5 to 1.")
    loaded = load_scenario(scenario, with_arguments(overrides, weather, days=days))
    layout = read_layout(loaded)
    plant, signals = plant_of(layout), weather_signals(loaded)
    if signals is None:
        raise refusal(loaded.location_of("weather.file"), "needs weather. Name a file")
    clock = clock_of(loaded, signals.weather)
    if clock.start % DAY or clock.step * clock.steps % DAY:
        what = "takes whole days, from midnight. Set simulation.start_day and simulation.days"
        raise refusal(loaded.location_of("simulation.days"), what)
    warnings = [*scenario_warnings(loaded, signals.weather, clock), *left_out(layout)]
    if loaded.simulation.summer_time:
        warnings.append("daysim leaves out simulation.summer_time, and draws by standard time all year.")
    for warning in warnings:
        warn(warning)

    midnights = clock.start + DAY * np.arange(clock.step * clock.steps // DAY)
    calendar = pd.DatetimeIndex(dates(midnights, signals.weather.year, signals.weather.typical), name="date")
    stepper, rows = Stepper(plant), []
    plane = signals_for(loaded, layout.collector.name, signals)
    for day in _days(layout, signals, plane, clock.start, calendar, day_length_factor):
        kWh = {f"{term}_kWh": J / JOULES_PER_KWH for term, J in stepper.run_day(day).items()}
        irradiation, T_store = kWh["incident_kWh"] / plant.loop.area, stepper.T_store - ZERO_CELSIUS
        rows.append({"irradiation_kWh_m2": irradiation, **kWh, "T_store_degC": T_store})
    daily = pd.DataFrame(rows, index=calendar)

    energy = {term: float(daily[f"{term}_kWh"].sum()) for term in TERMS}
    summary = {
        "format": FORMAT,
        "solarfmu": __version__,
        "method": "daysim",
        "scenario": loaded.title,
        "weather": loaded.weather_file and loaded.weather_file.name,
        "site": asdict(signals.weather.site),
        "days": len(daily),
        "day_length_factor": day_length_factor,
        "irradiation_kWh_m2": float(daily["irradiation_kWh_m2"].sum()),
        "energy_kWh": energy,
        "solar_fraction": balance.solar_fraction(energy),
        "balance_residual": balance.balance_residual(energy),
        "steps": stepper.steps,
        "warnings": [*signals.weather.warnings, *warnings],
    }
    return DaysimResult(summary, _monthly(daily, calendar), daily)


def _days(
    layout: Layout,
    signals: WeatherSignals,
    plane: Series,
    start: float,
    calendar: pd.DatetimeIndex,
    factor: float,
) -> list[Day]:
    hours = start + HOUR * np.arange(24 * len(calendar) + 1)
    G, load = plane.means(["G_plane"], hours).reshape(-1, 24), layout.load
    T_air, T_mains = signals.at_site.means(["T_air", "T_mains"], hours).T.reshape(2, -1, 24)
    typical = signals.weather.typical
    days = []
    for i, date in enumerate(calendar):
        mains, draws, month = float(T_mains[i].mean()), {}, date.month
        weekday = int(start // DAY + i) % 7 if typical else date.day_of_week  # as a load's FMU counts
        if load:
            if choice(load, "mains") == "monthly" or f"{load.name}.T_mains" not in layout.sources:
                mains = mains_of(load, month)
            draws = draws_of(load, month, weekday + 1, mains)
        length = factor * day_length(signals.weather.site.latitude, date.day_of_year)
        days.append(Day(fit_irradiance(G[i], length), fit_wave(T_air[i]), mains, draws))
    return days


def _monthly(daily: pd.DataFrame, calendar: pd.DatetimeIndex) -> pd.DataFrame:
    years = pd.Index(calendar.year - calendar.year[0] + 1, name="year")
    sums = daily.drop(columns="T_store_degC").groupby([years, pd.Index(calendar.month, name="month")]).sum()
    energies = [{term: row[f"{term}_kWh"] for term in TERMS} for row in sums.to_dict("records")]
    sums["imbalance_kWh"] = [balance.imbalance(energy) for energy in energies]
    sums["solar_fraction"] = np.array([balance.solar_fraction(energy) for energy in energies], float)
    return sums.reset_index("year")
