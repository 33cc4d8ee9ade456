"""Reads one table as weather, as an input series or as test data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from solarfmu.config.sections import read_section
from solarfmu.config.settings import flatten
from solarfmu.lab.sequences.description import load_description
from solarfmu.lab.sequences.sequence import read_sequence
from solarfmu.packaging.catalog import bundled_components
from solarfmu.packaging.interface import variables_of
from solarfmu.scenario.sections import WeatherSection
from solarfmu.scenario.series import read_series
from solarfmu.scenario.series.placing import AlignedSeries
from solarfmu.scenario.series.warnings import series_warnings
from solarfmu.tabular.in_memory import InMemory
from solarfmu.weather.data import Weather, WeatherSite
from solarfmu.weather.readers import read_weather

STEP = pd.Timedelta("30 min")
G = 100.0 + np.arange(96)  # the irradiance tells the rows apart
RUN_OFFSET = -5  # hours, of the weather that the series runs with
COLLECTOR = variables_of(bundled_components()["Collector"])


@dataclass
class Reading:
    """The irradiance of each step, the UTC time at which the first step begins, and the warnings."""

    start: pd.Timestamp
    G: np.ndarray
    warnings: list[str]
    gaps: int = 0

    def says(self, words):
        return any(words in warning for warning in self.warnings)


def unit_of_G(keys):
    return "J/m2" if keys.get("cumulative") else "W/m2"


def as_weather(file, time, keys, folder, first):
    keys = keys | ({"units": {"ghi": "J/m2", "dhi": "J/m2"}} if keys.get("cumulative") else {})
    columns = {"ghi": "G", "dni": "dni", "dhi": "G", "T_air": "T"}
    given = {"file": file, "latitude": "0 deg", "longitude": "15 deg", "columns": columns, "stamp": "start"}
    settings = flatten({"weather": given | keys | ({"time": time} if time else {})}, folder / "s.toml")
    description = read_section(WeatherSection, settings, "weather").description()
    weather = read_weather(folder / "t.csv", description, file if isinstance(file, InMemory) else None)
    start = pd.Timestamp(weather.year, 1, 1) + pd.Timedelta(
        weather.start - weather.site.utc_offset * 3600, "s"
    )
    return Reading(start, weather.columns["ghi"], list(weather.warnings))


def aligned_series(file, keys, folder, year, start, end):
    settings = flatten({"series": {"s": {"file": file} | keys}}, folder / "s.toml")
    weather = Weather(WeatherSite("", 0, -75, 0, RUN_OFFSET), year, 0, 3600, {}, typical=False)
    return AlignedSeries(read_series(settings, "s"), weather, start, end)


def as_series(file, time, keys, folder, first):
    """The series is sampled in a run in another zone, from the time at which its first row should land."""
    start = (first - pd.Timestamp(first.year, 1, 1)).total_seconds() + RUN_OFFSET * 3600
    edges = start + STEP.seconds * np.arange(len(G) + 1.0)
    keys = keys | {"columns": {"G": unit_of_G(keys)}} | ({"time": time} if time else {})
    aligned = aligned_series(file, keys, folder, first.year, edges[0], edges[-1])
    aligned.check_covers()
    series = aligned.series(aligned.file.values("G", COLLECTOR["weather.G_beam"]))
    return Reading(first, series.means(["value"], edges)[:, 0], series_warnings(aligned))


def as_test_data(file, time, keys, folder, first):
    columns = {name: {"column": "T", "unit": "degC"} for name in ("T_in", "T_out", "T_air")}
    columns |= {name: {"column": "G", "unit": unit_of_G(keys)} for name in ("G", "G_diffuse")}
    columns |= {"flow": {"column": "dni", "unit": "kg/h"}, "incidence": {"column": "T", "unit": "deg"}}
    test = {
        "format": 1,
        "component": {"type": "Collector", "gross_area": 2},
        "data": keys,
        "columns": columns | ({"time": {"column": time}} if time else {}),
        "sequences": {"a": {"file": file, "use": "fit"}},
    }
    sequence = read_sequence(load_description(test, folder), "a")
    start = pd.Timestamp(sequence.start, unit="s")
    return Reading(start, sequence.channels["G_diffuse"], sequence.warnings, sequence.gaps)


def assert_lands(reading, first="2023-06-10"):
    assert (reading.start, list(reading.G)) == (pd.Timestamp(first), pytest.approx(G))
