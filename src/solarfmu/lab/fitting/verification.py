"""The acceptance criteria of the Solar Keymark report (Drück and Fischer, 2003, section 1.D.2.3)."""

import hashlib
from dataclasses import dataclass

import numpy as np

from ... import __version__
from ...core.constants import JOULES_PER_KWH
from ...core.series import Floats
from ...errors import InputError
from ..documents import Model, reference_area, written
from ..sequences.description import TestDescription
from ..sequences.periods import Periods, sequence_warnings
from .evidence import (
    Comparison,
    Covariance,
    Estimate,
    Fit,
    Limits,
    LoopError,
    SensorError,
    Verification,
    source_of,
)
from .excerpts import excerpts_of, recurs
from .meters import meter_balance
from .replay import Prediction, measured_powers, predict

LARGEST_IMBALANCE = 2.0  # per cent, that passes without a warning
OTHER_SIZE = 0.15  # an effective volume differs less than this from the nominal one
TWO_WAY = 0.1  # the share of a loop's heat that must go the other way for both ways to be reported


@dataclass(frozen=True)
class Replay:
    """A sequence's measured and predicted values. `measured` has a row for each loop, of its powers."""

    periods: Periods
    measured: Floats
    predicted: Prediction


def energy_error(predicted: Floats, measured: Floats) -> float:
    """εQ of one loop in per cent, from powers over equal periods."""
    return float(100 * (predicted.sum() - measured.sum()) / measured.sum())


def power_error(predicted: Floats, measured: Floats) -> float:
    """εP in per cent, from a row of powers for each loop. The transfer time cancels.

    The mean power is that of magnitudes, or a store's charge and discharge would cancel in it.
    """
    return float(100 * np.abs(predicted - measured).sum() / np.abs(measured).sum())


def parameter_digest(model: Model) -> str:
    """A digest of the model's values as a component file holds them, to tell if they were edited."""
    values = sorted(f"{name}={written(value, model.variables[name])}" for name, value in model.values.items())
    return hashlib.sha256("\n".join([model.component.__name__, *values]).encode()).hexdigest()[:16]


def verify(
    test: TestDescription,
    model: Model,
    used: list[Periods],
    fit: Fit | None = None,
    limits: Limits | None = None,
) -> tuple[Verification, list[Replay]]:
    """Re-simulate sequences and judge each. `fit` tells which data the model was fitted on."""
    if model.component is not test.model.component:
        raise InputError(
            f"{test.path} tests a {test.model.component.__name__}, but the component is a "
            f"{model.component.__name__}. Give files that belong together."
        )
    warnings = sequence_warnings(used) + [text for periods in used for text in _seen_before(periods, fit)]
    if test.kind == "collector":
        area, tested = reference_area(model), reference_area(test.model)
        if not np.isclose(area, tested):
            warnings.append(f"The component has {area:g} m², but the test had {tested:g} m².")
    sized = "volume" in test.model.values and not all(periods.sequence.section.volume for periods in used)
    if sized and abs(model["volume"] / test.model["volume"] - 1) > OTHER_SIZE:
        warnings.append(
            f"The component has {1000 * model['volume']:.0f} L, but the test had "
            f"{1000 * test.model['volume']:.0f} L. For another size, give each sequence its volume."
        )
    comparisons, replays = compare(model, used, warnings)
    for one in (one for one in comparisons if not (one.loops or one.electricity)):
        raise InputError(f"the sequence {one.name} transfers no heat. Check its flows and its selection.")
    limits = limits or Limits.for_kind(test.kind)
    verification = Verification(
        **limits.model_dump(),
        parameters=parameter_digest(model),
        passed=not any(check.failed for one in comparisons for check in limits.checks(one)),
        warnings=warnings,
        sequences=comparisons,
    )
    return verification, replays


def compare(model: Model, used: list[Periods], warnings: list[str]) -> tuple[list[Comparison], list[Replay]]:
    """Re-simulate sequences, and find their errors."""
    replays = [Replay(p, measured_powers(p.sequence), predict(model, p.sequence)) for p in used]
    return [_compare(model, replay, warnings) for replay in replays], replays


def _energies(name: str, predicted: Floats, measured: Floats, seconds: float) -> LoopError:
    return LoopError(
        name=name,
        measured_kWh=measured.sum() * seconds / JOULES_PER_KWH,
        predicted_kWh=predicted.sum() * seconds / JOULES_PER_KWH,
        energy_error_percent=energy_error(predicted, measured),
    )


def _compare(model: Model, replay: Replay, warnings: list[str]) -> Comparison:
    periods, sequence = replay.periods, replay.periods.sequence
    measured = np.array([periods.mean(row) for row in replay.measured])
    predicted = np.array([periods.mean(row) for row in replay.predicted.powers])
    loops = []
    for loop, P_m, P_p in zip(sequence.loops, measured, predicted, strict=True):
        if not P_m.sum():
            continue
        loops.append(_energies(loop.name, P_p, P_m, periods.length))
        if min(P_m[P_m > 0].sum(), -P_m[P_m < 0].sum()) > TWO_WAY * np.abs(P_m).sum():
            gain, loss = (energy_error(P_p[way], P_m[way]) for way in (P_m > 0, P_m < 0))
            warnings.append(
                f"{sequence.name}: the {loop.name} loop moves heat both ways, so εQ compares the net heat. "
                f"It is {gain:+.1f} % for the positive power alone, and {loss:+.1f} % for the negative."
            )
    electricity, sensors = None, []
    P = replay.predicted.electricity
    if P is not None and (metered := periods.mean(sequence.channels["P"])).sum():
        electricity = _energies("electricity", periods.mean(P), metered, periods.length)
    for sensor, T in zip(sequence.sensors, replay.predicted.sensors, strict=True):
        if len(errors := (T - sensor.T)[periods.steps][sensor.known[periods.steps]]):
            rms, mean = float(np.sqrt(np.mean(errors**2))), float(errors.mean())
            sensors.append(SensorError(name=sensor.name, height=sensor.height, rms_K=rms, mean_K=mean))
    meters = meter_balance(model, periods) if model.component.__name__ == "MultiportStore" else None
    if meters and abs(meters.imbalance_percent or 0.0) > LARGEST_IMBALANCE:
        warnings.append(
            f"{sequence.name}: the meters themselves leave {meters.imbalance_percent:+.1f} % of its heat "
            "unaccounted for. No model can close that."
        )
    if volume := sequence.section.volume:
        warnings.append(f"{sequence.name}: it is simulated with its own volume of {1000 * volume:g} L.")
    return Comparison(
        **source_of(periods).model_dump(),
        power_error_percent=power_error(predicted, measured) if loops else 0.0,
        loops=loops,
        electricity=electricity,
        sensors=sensors,
        meters=meters,
    )


def record_of(
    test: TestDescription,
    model: Model,
    used: list[Periods],
    method: str,
    rms: float,
    estimates: list[Estimate],
    warnings: list[str],
    covariance: Covariance | None,
) -> Fit:
    """The record of a fit, with how well its model meets the sequences that it was fitted on."""
    warnings, limits = list(warnings), Limits.for_kind(test.kind)
    comparisons = compare(model, used, warnings)[0]
    for one in comparisons:
        if misses := [str(check) for check in limits.checks(one) if check.failed]:
            warnings.append(f"{one.name}: the fit misses its own sequence, by {' and '.join(misses)}.")
    given = {one.name: test.model.values.get(one.name) for one in estimates if one.status != "held"}
    return Fit(
        method=method,
        solarfmu=__version__,
        rms_residual_W=rms,
        warnings=warnings,
        estimates=[one.model_copy(update={"given": given.get(one.name)}) for one in estimates],
        sequences=list(comparisons),
        covariance=covariance,
        excerpts_K=[excerpt for periods in used for excerpt in excerpts_of(periods)],
    )


def _seen_before(periods: Periods, fit: Fit | None) -> list[str]:
    sequence = periods.sequence
    seen = np.zeros(len(sequence.measured), bool)
    for source in fit.sequences if fit else []:
        if source.sha256 == sequence.sha256 or source.fingerprint == sequence.fingerprint:
            seen |= sequence.selected(source.selection)
    if share := seen[periods.steps].mean():
        part = f"{share:.0%}"
    elif fit and any(recurs(excerpt, periods) for excerpt in fit.excerpts_K):
        part = "a part"
    else:
        return []
    return [f"{sequence.name}: {part} of it was also used for fitting, so it is no independent check."]
