"""`fit` and `verify`: from the description of a test to an assessed component."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..config.documents import Source
from ..core.progress import Progress, silent
from ..errors import EvidenceWarning, InputError, warn
from ..packaging.build import build_all, fmu
from ..tabular.in_memory import InMemory, taken
from .assessment import Assessment
from .fitting import verification
from .fitting.collector_fit import fit_collector
from .fitting.evidence import ELECTRICITY_LIMIT, ENERGY_LIMIT, POWER_LIMIT, SENSOR_LIMIT, Limits
from .fitting.heat_pump_fit import fit_heat_pump
from .fitting.store_fit import fit_store
from .sequences.description import TestDescription, load_description
from .sequences.periods import read_periods
from .sharing.component_file import ComponentFile, read_component_file

# The folder of a test's files, or DataFrames in their place by the names of their sequences.
Data = str | os.PathLike[str] | Mapping[str, Any] | None

_FITS = {"collector": fit_collector, "store": fit_store, "heat-pump": fit_heat_pump}


def fit(
    test: Source | TestDescription,
    data: Data = None,
    *,
    hold: Sequence[str] | Mapping[str, Any] = (),
    free: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    energy_limit: float = ENERGY_LIMIT,
    power_limit: float = POWER_LIMIT,
    electricity_limit: float = ELECTRICITY_LIMIT,
    sensor_limit: float = SENSOR_LIMIT,
    progress: Progress = silent,
) -> Assessment:
    """Identify a component from the sequences to "fit", and judge it on those to "verify".

    Args:
        test: A test description: a TOML file, a dict with its structure, "example-collector" or
            "example-store".
        data: The folder of its files, if they are not beside it. Or DataFrames, by the names of sequences.
        hold: Parameters that are not fitted: their names, or a dict of their values.
        free: More parameters of a store or a heat pump to fit.
        overrides: Settings of the description by dotted name, as in {"fit.refine": True}.
        energy_limit, power_limit: The largest errors that pass, in per cent.
        electricity_limit, sensor_limit: Those of a heat pump in place of `power_limit`, in per cent and K.
        progress: As for `simulate`.
    """
    test = _described(test, data, overrides)
    limits = _limits(test, energy_limit, power_limit, electricity_limit, sensor_limit)
    if not test.used_for("fit"):
        raise InputError(f'{test.path}: no sequence has use = "fit". Mark some.')
    held = [f"{name}={taken(value)}" for name, value in hold.items()] if isinstance(hold, Mapping) else hold
    lists = {"hold": test.fit.hold + _listed(held), "free": test.fit.free + _listed(free)}
    test = replace(test, fit=test.fit.model_copy(update=lists))
    fitting, verifying = (read_periods(test, test.used_for(use)) for use in ("fit", "verify"))
    build_all([fmu(test.model.component)], progress)
    model, fitted = _FITS[test.kind](test, fitting, progress)
    verified, replays = (
        verification.verify(test, model, verifying, fitted, limits) if verifying else (None, [])
    )
    assessment = Assessment(ComponentFile(model, test.about, test.site, fitted, verified), test, replays)
    for warning in assessment.warnings:
        warn(warning, EvidenceWarning)
    return assessment


def verify(
    test: Source | TestDescription,
    component: str | os.PathLike[str] | Assessment | None = None,
    data: Data = None,
    *,
    sequences: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    energy_limit: float = ENERGY_LIMIT,
    power_limit: float = POWER_LIMIT,
    electricity_limit: float = ELECTRICITY_LIMIT,
    sensor_limit: float = SENSOR_LIMIT,
    progress: Progress = silent,
) -> Assessment:
    """Re-simulate test sequences, and judge a component by its errors in energy and power.

    Args:
        component: A component file, or what `fit` gave. By default, the description's own component.
        sequences: Which to use. By default, all with use = "verify".
        test, data, overrides, the limits, progress: As for `fit`.
    """
    test = _described(test, data, overrides)
    limits = _limits(test, energy_limit, power_limit, electricity_limit, sensor_limit)
    if isinstance(component, Assessment):
        file = component.file
    elif component:
        file = read_component_file(Path(component))
    else:
        file = ComponentFile(test.model, test.about, test.site)
    names = list(dict.fromkeys(_listed(sequences) or test.used_for("verify")))
    if not names:
        raise InputError(f'{test.path}: no sequence has use = "verify". Mark some, or name those to use.')
    used = read_periods(test, names)
    build_all([fmu(test.model.component)], progress)
    verified, replays = verification.verify(test, file.model, used, file.fit, limits)
    about = file.about.model_copy(update={"synthetic": file.about.synthetic or test.about.synthetic})
    for warning in verified.warnings:
        warn(warning, EvidenceWarning)
    return Assessment(replace(file, about=about, verification=verified), test, replays)


def _limits(test: TestDescription, *limits: float) -> Limits:
    for limit in limits:
        if not (isinstance(limit, int | float) and 0 < limit < math.inf):
            raise InputError(f"{limit!r} is no limit. Give a positive number.")
    return Limits.for_kind(test.kind, *limits)


def _described(
    test: Source | TestDescription, data: Data, overrides: Mapping[str, Any] | None
) -> TestDescription:
    if isinstance(test, TestDescription):
        return test
    if data is None or isinstance(data, str | os.PathLike):
        return load_description(test, None if data is None else Path(data), overrides)
    frames = taken(data)
    if not isinstance(frames, dict) or not all(isinstance(frame, InMemory) for frame in frames.values()):
        raise InputError('give the data as a folder, or as DataFrames by sequence, as in {"day1": frame}.')
    return load_description(test, None, overrides, frames)


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
