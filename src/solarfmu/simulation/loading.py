"""Loads a scenario from any of its sources."""

from collections.abc import Mapping
from typing import Any

from ..config.documents import Source
from ..interop.ssp.read import load_ssp
from ..scenario.load import scenario_of
from ..scenario.model import Scenario
from ..scenario.read.layers import read_settings, scenario_path
from ..scenario.resolve.program import Inputs


def load_scenario(
    source: Source, overrides: Mapping[str, Any] | None = None, inputs: Inputs = ()
) -> Scenario:
    """The scenario in a TOML or .ssp file, of a bundled name or in a dict, with overrides by dotted key."""
    path = scenario_path(source)
    if path.suffix.lower() == ".ssp":
        return load_ssp(path, overrides or {}, inputs)
    return scenario_of(path, read_settings(source, overrides or {}), inputs)


def with_arguments(
    overrides: Mapping[str, Any] | None, weather: Any = None, step: Any = None, days: Any = None
) -> dict[str, Any]:
    """The overrides, with `weather`, `step` and `days` on top of them where those are given."""
    given = {"weather.file": weather, "simulation.step": step, "simulation.days": days}
    return {**(overrides or {}), **{key: value for key, value in given.items() if value is not None}}
