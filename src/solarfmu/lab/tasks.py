"""`fit` and `verify`: identify a component from a described test, and judge it against measurements."""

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
    """Identify a component's parameters from test data, and verify them on other sequences.

    Sequences with use = "fit" are fitted, and those with use = "verify" judge the result. A collector is
    fitted by the regression of Perers and Bales (2002), eq. 5. A store or a heat pump water heater is fitted
    by least squares over re-simulations of its FMU.

    Args:
        test: The test description: a TOML file, a dict with its structure, "example-collector" or
            "example-store".
        data: The folder of the test's data files, if they are not beside the description. It may also be a
            dict of DataFrames by the names of their sequences.
        hold: Parameters to keep fixed: their names, or a dict of their values.
        free: Further parameters of a store or a heat pump to fit.
        overrides: Settings of the description by dotted name, as in {"fit.refine": True}.
        energy_limit: The largest error in each loop's energy that passes, in per cent.
        power_limit: The largest error in power that passes, in per cent. It does not apply to a heat pump.
        electricity_limit: The largest error in a heat pump's electricity that passes, in per cent.
        sensor_limit: The largest root mean square error at a heat pump's store sensors that passes, in K.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The fitted component, with its estimates and its verification.

    Raises:
        InputError: If a file or an argument has a mistake, or the data cannot identify the parameters.
        BuildError: If an FMU cannot be built.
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

    The errors are those of the Solar Keymark report (Drück and Fischer, 2003, section 1.D.2.3). The report
    sets no limits for them, so the default limits are solarfmu's own.

    Args:
        test: The test description: a TOML file, a dict with its structure, "example-collector" or
            "example-store".
        component: A component file, or the result of `fit`. The default is the description's own component.
        data: The folder of the test's data files, if they are not beside the description. It may also be a
            dict of DataFrames by the names of their sequences.
        sequences: The names of the sequences to use. The default is all those with use = "verify".
        overrides: Settings of the description by dotted name, as in {"filter.average": "5 min"}.
        energy_limit: The largest error in each loop's energy that passes, in per cent.
        power_limit: The largest error in power that passes, in per cent. It does not apply to a heat pump.
        electricity_limit: The largest error in a heat pump's electricity that passes, in per cent.
        sensor_limit: The largest root mean square error at a heat pump's store sensors that passes, in K.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The component with its verification. A component that fails raises no error: see `passed`.

    Raises:
        InputError: If a file or an argument has a mistake, or the test is of another kind of component.
        BuildError: If an FMU cannot be built.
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
