"""Multiple linear regression of eq. 5 of Perers and Bales (2002).

The equation is linear in eta0_b, in a1 to a6, and in the products of eta0_b with Kd and with b0 or each
value of Kb. A held parameter's term moves to the measured side, or into the term of eta0_b.
"""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from ...core.constants import STEFAN_BOLTZMANN
from ...core.progress import Progress, silent
from ...core.series import Floats
from ...core.units import as_text
from ...errors import InputError
from ..documents import Model, reference_area
from ..sequences.description import TestDescription
from ..sequences.periods import Periods, sequence_warnings
from ..sequences.sequence import Mask
from .evidence import Covariance, Estimate, Fit
from .least_squares import (
    Objective,
    apply_holds,
    covariance_record,
    estimate,
    indistinct,
    plain_estimate,
    solve,
    student,
)
from .replay import measured_powers, simulate_sequence
from .verification import compare, record_of

PARAMETERS = ("eta0_b", "b0", "Kd", "a1", "a2", "a3", "a4", "a5", "a6")
OPTIONAL = ("a3", "a4", "a6")  # the paper makes the others mandatory
LEAST_T_RATIO = 2.0
NODES = 10  # with fewer, the FMU's capacity lies noticeably nearer the outlet than that of eq. 5
TRIAL_ITERATIONS = 4
MUCH_BETTER = 0.2  # the share of the error in power that refining must save, and a point at least
SUNNY = 50.0  # W/m² of beam irradiance, from which a period tells something of the beam modifier
LEAST_PER_BIN = 3  # sunny periods
_NOT_IN_EQUATION_5 = ("efficiency", "diffuse", "a7", "a8", "hx_effectiveness")
_SCALES = {"a1": 3.0, "a2": 0.02, "a5": 1e4, "a6": 0.02}


@dataclass(frozen=True)
class Regression:
    """The parameters that were free in one regression."""

    estimates: dict[str, Estimate]
    rms: float  # W/m²
    covariance: Covariance | None = None


def fit_collector(
    test: TestDescription, used: list[Periods], progress: Progress = silent
) -> tuple[Model, Fit]:
    """The collector that fits the periods best, and the record of the fit."""
    if test.fit.free:
        raise InputError(f"{test.path}: fit.free is for stores. Remove it: every term of eq. 5 is tried.")
    warnings = sequence_warnings(used)
    model, fixed = apply_holds(_of_equation_5(test.model, warnings), test.fit.hold, list(PARAMETERS))
    model, modifiers = _choose_modifier(test, model, used, "b0" in fixed, warnings)
    by_sequence = [_terms(test, model, periods, modifiers) for periods in used]
    terms = {name: np.concatenate([own[name] for own in by_sequence]) for name in by_sequence[0]}
    output = terms.pop("output")
    free = [name for name in terms if name not in fixed]

    settled = {name: plain_estimate(model, name, status="held") for name in PARAMETERS if name in fixed}
    while True:
        model = model.changed({name: found.value for name, found in settled.items()})
        regression, refused = _attempt(model, terms, output, free, warnings)
        if refused is None:
            break
        settled[refused.name] = refused
        free.remove(refused.name)
    model = model.changed({name: found.value for name, found in regression.estimates.items()})
    estimates, rms = regression.estimates, regression.rms * reference_area(model)
    covariance = regression.covariance
    method = "multiple linear regression of eq. 5 of Perers and Bales (2002)"
    progress("Refining", 0, 1, "")
    objective, scales = Objective(used), {name: _SCALES.get(name, 1.0) for name in free}
    solution = solve(objective, model, scales, 30 if test.fit.refine else TRIAL_ITERATIONS)
    if test.fit.refine:
        model, estimates, rms = solution.model, {one.name: one for one in solution.estimates()}, solution.rms
        covariance = solution.covariance_record()
        method += ", refined by least squares over re-simulations of the FMU"
    else:
        warnings += _on_refining(used, model, solution.model)
    names = dict.fromkeys(["eta0_b", *["b0"] * ("b0" in fixed), *terms])
    ordered = [(settled | estimates)[name] for name in names]
    warnings += _estimate_warnings(model, ordered)
    return model, record_of(test, model, used, method, rms, ordered, warnings, covariance)


def _on_refining(used: list[Periods], regressed: Model, refined: Model) -> list[str]:
    """A warning if re-simulation fits much better. Eq. 5 has no transport delay, unlike a large field."""
    comparisons = (compare(model, used, [])[0] for model in (regressed, refined))
    before, after = (fmean(one.power_error_percent for one in own) for own in comparisons)
    if after > (1 - MUCH_BETTER) * before or before - after < 1:
        return []
    return [
        "Re-simulation fits much better than this regression: a short trial takes the error in power from "
        f"{before:.1f} % to {after:.1f} %, and a5 from {regressed['a5']:.0f} to {refined['a5']:.0f} "
        "J/(m² K). Fit again with --refine."
    ]


def _of_equation_5(model: Model, warnings: list[str]) -> Model:
    """The model without the settings that would make it another equation."""
    foreign = [name for name in _NOT_IN_EQUATION_5 if model[name] != model.variables[name].start]
    if foreign:
        warnings.append(f"Eq. 5 has no {', '.join(foreign)}. The fit leaves out what [component] says of it.")
    values = {name: value for name, value in model.values.items() if name not in foreign}
    return Model(model.component, {"nodes": max(min(NODES, 100 // model["in_series"]), 1)} | values)


def _choose_modifier(
    test: TestDescription, model: Model, used: list[Periods], b0_held: bool, warnings: list[str]
) -> tuple[Model, list[str]]:
    """The model with the form of beam modifier that is asked for, and the modifier's free parameters."""
    if test.fit.modifier == "held":
        if not {"b0", "optics"} & set(model.values) or model.choice("optics") == "none":
            raise InputError(f"{test.path}: the modifier is held. Give b0 or a table in [component].")
        return model, []
    values = {name: value for name, value in model.values.items() if not name.startswith(("Kb_", "map_"))}
    model = Model(model.component, values)
    if test.fit.modifier == "b0":
        return model.changed({"optics": model.option("optics", "b0")}), [] if b0_held else ["b0"]
    if b0_held:
        raise InputError("b0 is held, but the modifier is fitted by bins. Choose one of the two.")
    sunlit = [p.mean(p.sequence.channels["incidence"])[_sunny(p) & _usable(test, p)] for p in used]
    angles = np.concatenate(sunlit)
    bins, counts = np.unique(np.round(angles / test.fit.bin), return_counts=True)
    centres = [float(n * test.fit.bin) for n in bins[counts >= LEAST_PER_BIN] if n * test.fit.bin < 1.56]
    if len(centres) < 2:
        raise InputError(f"{test.path}: the sun shines in fewer than two angle bins. Hold the modifier.")
    if centres[0] > math.radians(21):
        warnings.append(
            f"The smallest angle of incidence with data is about {math.degrees(centres[0]):.0f}°. "
            "Kb is taken as 1 there, so eta0_b holds for that angle."
        )
    table = {f"Kb_angles[{i}]": angle for i, angle in enumerate(centres, 1)} | {"Kb_values[1]": 1.0}
    model = model.changed({"optics": model.option("optics", "table"), "Kb_points": len(centres)} | table)
    return model, [f"Kb_values[{i}]" for i in range(2, len(centres) + 1)]


def _sunny(periods: Periods) -> Mask:
    return np.asarray(periods.mean(periods.sequence.channels["G_beam"]) > SUNNY)


def _usable(test: TestDescription, periods: Periods) -> Mask:
    """Which periods the regression may use. Eq. 4 does not hold for sunlight at grazing angles."""
    grazing = periods.sequence.channels["incidence"][periods.steps].max(axis=1) > test.filter.max_incidence
    return np.asarray(~(grazing & _sunny(periods)))


def _terms(test: TestDescription, model: Model, periods: Periods, modifiers: list[str]) -> dict[str, Floats]:
    """The measured output in W/m², and what multiplies each coefficient, as means over the periods."""
    sequence = periods.sequence
    loop, weather = sequence.loops[0], sequence.channels
    G_b, G_d, T_a = weather["G_beam"], weather["G_diffuse"], weather["T_air"]
    T_m = (loop.T_in + loop.T_out) / 2
    u = weather["wind_speed"] - model["wind_reference"] if "wind_speed" in weather else np.zeros_like(T_a)
    if modifiers == ["b0"]:
        cosine = np.cos(np.minimum(weather["incidence"], min(test.filter.max_incidence, 1.5)))
        beam = {"eta0_b": G_b, "b0": -G_b * (1 / cosine - 1)}  # eq. 4
    else:
        # A table is linear in its values, so the FMU's own optics give each one's term.
        bare = model.changed(dict.fromkeys(modifiers, 0.0))
        beam = {"eta0_b": _modified_beam(bare, periods)}
        for name in modifiers:
            beam[name] = _modified_beam(bare.changed({name: 1.0}), periods) - beam["eta0_b"]
    terms = {
        "output": measured_powers(sequence)[0] / reference_area(model),
        **beam,
        "Kd": G_d,
        "a1": -(T_m - T_a),
        "a2": -(T_m - T_a) * np.abs(T_m - T_a),
        "a3": -u * (T_m - T_a),
        "a4": weather.get("E_longwave", STEFAN_BOLTZMANN * T_a**4) - STEFAN_BOLTZMANN * T_a**4,
        "a5": -_derivative(T_m, periods),
        "a6": -u * (G_b + G_d),
    }
    usable = _usable(test, periods)
    return {name: periods.mean(values)[usable] for name, values in terms.items()}


def _derivative(values: Floats, periods: Periods) -> Floats:
    """Central differences, or beside a gap or a stop of the pump, one-sided ones."""
    sequence = periods.sequence
    valid = sequence.measured & sequence.loops[0].running
    known = valid[1:] & valid[:-1]
    slopes = np.where(known, np.diff(values) / sequence.step, 0.0)
    return np.asarray(np.convolve(slopes, [1, 1]) / np.maximum(np.convolve(known * 1.0, [1, 1]), 1))


def _modified_beam(model: Model, periods: Periods) -> Floats:
    """Kb G_b in each step."""
    optical = model.changed({"eta0_b": 1.0, "Kd": 0.0, "a4": 0.0, "a6": 0.0})
    (absorbed,) = simulate_sequence(optical, periods.sequence, ["Q_flow_absorbed"])
    return np.asarray(absorbed / reference_area(model))


def _is_modifier(name: str) -> bool:
    return name in ("b0", "Kd") or name.startswith("Kb_")


def _columns(
    model: Model, terms: dict[str, Floats], output: Floats, free: list[str]
) -> tuple[dict[str, Floats], Floats]:
    """The regressors of the free coefficients, and what they must explain."""
    terms = dict(terms)
    for name in [name for name in terms if _is_modifier(name) and name not in free]:
        terms["eta0_b"] = terms["eta0_b"] + model[name] * terms.pop(name)
    for name in [name for name in terms if name not in free]:
        output = output - model[name] * terms.pop(name)
    return terms, output


def _regress(model: Model, columns: dict[str, Floats], output: Floats) -> Regression:
    """Ordinary least squares. A modifier is a ratio of two coefficients, and its error follows from both."""
    names = list(columns)
    X = np.array(list(columns.values())).reshape(len(names), len(output)).T
    scale = np.linalg.norm(X, axis=0)
    inverse = np.linalg.pinv(X / scale) / scale[:, None]
    coefficients = inverse @ output
    residuals, freedom = output - X @ coefficients, len(output) - len(names)
    covariance = inverse @ inverse.T * (residuals @ residuals / freedom)
    eta0 = coefficients[names.index("eta0_b")] if "eta0_b" in names else model["eta0_b"]
    if eta0 <= 0:
        raise InputError(
            f"eta0_b comes out as {eta0:.3g}, which is unphysical: the output does not rise with irradiance. "
            "Check that inlet and outlet are not swapped."
        )
    estimates, gradients = {}, np.eye(len(names))
    for name, value, gradient in zip(names, coefficients, gradients, strict=True):
        if _is_modifier(name):
            value = value / eta0
            gradient[:] = (gradient - value * (np.array(names) == "eta0_b")) / eta0
        error = math.sqrt(max(gradient @ covariance @ gradient, 0.0))
        estimates[name] = estimate(model.variables[name], float(value), error, student(freedom))
    transformed = gradients @ covariance @ gradients.T
    record = covariance_record(list(estimates.values()), transformed, student(freedom))
    return Regression(estimates, math.sqrt(np.mean(residuals**2)), record)


def _attempt(
    model: Model, terms: dict[str, Floats], output: Floats, free: list[str], warnings: list[str]
) -> tuple[Regression, Estimate | None]:
    """Run one regression. Returns it, and any parameter that must be dropped or fixed at its limit."""
    columns, rest = _columns(model, terms, output, free)
    if len(rest) < len([name for name in free if np.any(columns[name])]) + 3:
        raise InputError(
            f"{len(rest)} periods are too few for {len(free)} parameters. Add data, average over a shorter "
            "time, or hold some parameters."
        )
    blind = indistinct(columns)
    for name in filter(blind.__contains__, OPTIONAL):
        return Regression({}, 0.0), plain_estimate(model, name, value=0.0, status="dropped")
    if blind:
        raise InputError(
            f"the data cannot identify {', '.join(blind)}: the conditions behind them do not vary, or vary "
            f"together. Add other conditions, or hold one, as in --hold {blind[-1]}=VALUE."
        )
    regression = _regress(model, columns, rest)
    found = regression.estimates
    ratios = {name: found[name].t_ratio or math.inf for name in OPTIONAL if name in found}
    if ratios and min(ratios.values()) < LEAST_T_RATIO:
        name = min(ratios, key=ratios.__getitem__)
        if ratios[name] < -LEAST_T_RATIO:
            warnings.append(f"{_outcome(found[name])}, which is unphysical. It is dropped.")
        return regression, plain_estimate(model, name, value=0.0, status="dropped")
    nearest = {n: float(np.clip(one.value, *model.variables[n].bounds)) for n, one in found.items()}
    outside = [name for name in found if nearest[name] != found[name].value]
    if not outside:
        return regression, None
    name = max(outside, key=lambda n: abs(nearest[n] - found[n].value) / (found[n].standard_error or 1))
    warnings.append(
        f"{_outcome(found[name])}, which is unphysical. The fit is repeated with it at its limit of "
        f"{nearest[name]:g}. Check the data, or hold it at a known value."
    )
    return regression, plain_estimate(model, name, value=nearest[name], status="at limit")


def _outcome(found: Estimate) -> str:
    value = as_text(float(f"{found.value:.3g}"), found.unit)
    return f"{found.name} comes out as {value} (T-ratio {found.t_ratio or 0:.1f})"


def _estimate_warnings(model: Model, estimates: list[Estimate]) -> list[str]:
    warnings = [
        f"{_outcome(found)}, so the data do not identify it. Widen the conditions, or hold it."
        for found in estimates
        if found.status == "fitted" and found.standard_error != 0 and (found.t_ratio or 0) < LEAST_T_RATIO
    ]
    warnings += [
        f"{found.name} ends at its limit of {found.value:g}: the data ask for an unphysical value."
        for found in estimates
        if found.status == "at limit" and found.standard_error
    ]
    if (eta0 := model["eta0_b"]) > 1:
        warnings.append(f"eta0_b is {eta0:.3f}, and above 1 is unphysical. Check the area and the flow.")
    return warnings
