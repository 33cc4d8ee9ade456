"""The acceptance criteria of the Solar Keymark report (Drück and Fischer, 2003, section 1.D.2.3)."""

import hashlib
from dataclasses import dataclass

import numpy as np

from ...constants import JOULES_PER_KWH
from ...errors import InputError
from ...master.series import Floats
from ..documents import Model, reference_area, written
from ..sequences.description import Description
from ..sequences.periods import Periods, notes_on
from .evidence import ENERGY_LIMIT, POWER_LIMIT, Comparison, Fit, LoopError, Verification, source_of
from .replay import measured_powers, predicted_powers

TWO_WAY = 0.1  # the share of a loop's heat that must go the other way for both ways to be reported


@dataclass(frozen=True)
class Replay:
    """A row for each loop, with a value for each step."""

    periods: Periods
    measured: Floats
    predicted: Floats
    T_out: Floats


def energy_error(predicted: Floats, measured: Floats) -> float:
    """εQ of one loop in per cent, from powers over equal periods."""
    return float(100 * (predicted.sum() - measured.sum()) / measured.sum())


def power_error(predicted: Floats, measured: Floats) -> float:
    """εP in per cent, from a row of powers for each loop. The transfer time cancels.

    The mean power is that of magnitudes, or a store's charge and discharge would cancel in it.
    """
    return float(100 * np.abs(predicted - measured).sum() / np.abs(measured).sum())


def parameter_digest(model: Model) -> str:
    """Tells whether a verification is of these values, as a component file holds them."""
    values = sorted(f"{name}={written(value, model.variables[name])}" for name, value in model.values.items())
    return hashlib.sha256("\n".join([model.component.__name__, *values]).encode()).hexdigest()[:16]


def verify(
    test: Description,
    model: Model,
    used: list[Periods],
    fit: Fit | None = None,
    energy_limit: float = ENERGY_LIMIT,
    power_limit: float = POWER_LIMIT,
) -> tuple[Verification, list[Replay]]:
    """Re-simulate sequences and judge each. `fit` tells which data the model has seen before."""
    if model.component is not test.model.component:
        raise InputError(
            f"{test.path} tests a {test.model.component.__name__}, but the component is a "
            f"{model.component.__name__}. Give files that belong together."
        )
    warnings = notes_on(used) + [note for periods in used for note in _seen_before(periods, fit)]
    if test.kind == "collector" and not np.isclose(reference_area(model), reference_area(test.model)):
        warnings.append(
            f"The component has {reference_area(model):g} m², "
            f"but the test had {reference_area(test.model):g} m²."
        )
    replays = [Replay(p, measured_powers(p.sequence), *predicted_powers(model, p.sequence)) for p in used]
    comparisons = [_compare(replay, warnings) for replay in replays]
    passed = all(
        one.power_error_percent <= power_limit
        and all(abs(loop.energy_error_percent) <= energy_limit for loop in one.loops)
        for one in comparisons
    )
    verification = Verification(
        parameters=parameter_digest(model),
        energy_limit_percent=energy_limit,
        power_limit_percent=power_limit,
        passed=passed,
        warnings=warnings,
        sequences=comparisons,
    )
    return verification, replays


def _compare(replay: Replay, warnings: list[str]) -> Comparison:
    periods, sequence = replay.periods, replay.periods.sequence
    measured, predicted = (
        np.array([periods.mean(row) for row in rows]) for rows in (replay.measured, replay.predicted)
    )
    loops = []
    for loop, P_m, P_p in zip(sequence.loops, measured, predicted, strict=True):
        if not P_m.sum():
            continue
        loops.append(
            LoopError(
                name=loop.name,
                measured_kWh=P_m.sum() * periods.length / JOULES_PER_KWH,
                predicted_kWh=P_p.sum() * periods.length / JOULES_PER_KWH,
                energy_error_percent=energy_error(P_p, P_m),
            )
        )
        if min(P_m[P_m > 0].sum(), -P_m[P_m < 0].sum()) > TWO_WAY * np.abs(P_m).sum():
            gain, loss = (energy_error(P_p[way], P_m[way]) for way in (P_m > 0, P_m < 0))
            warnings.append(
                f"{sequence.name}: the {loop.name} loop moves heat both ways, and εQ is that of the "
                f"difference. It is {gain:+.1f} % for the positive power and {loss:+.1f} % for the negative."
            )
    if not loops:
        raise InputError(
            f"the sequence {sequence.name} transfers no heat. Check its flows and its selection."
        )
    return Comparison(
        **source_of(periods).model_dump(), power_error_percent=power_error(predicted, measured), loops=loops
    )


def _seen_before(periods: Periods, fit: Fit | None) -> list[str]:
    sequence = periods.sequence
    seen = np.zeros(len(sequence.measured), bool)
    for source in fit.sequences if fit else []:
        if source.sha256 == sequence.sha256 or source.fingerprint == sequence.fingerprint:
            seen |= sequence.selected(source.selection)
    if not seen[periods.steps].any():
        return []
    share = seen[periods.steps].mean()
    return [f"{sequence.name}: {share:.0%} of it was also used for fitting, so it is no independent check."]
