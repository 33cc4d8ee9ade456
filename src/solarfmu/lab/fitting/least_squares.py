"""Least squares over re-simulations of an FMU, and the confidence intervals of the result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize, stats

from ...config.keys import dotted
from ...config.values import variable_value
from ...core.series import Floats
from ...core.variable import Variable
from ...errors import InputError, reworded, spelled, suggest
from ..documents import Model
from ..sequences.periods import Periods
from ..sequences.sequence import Mask, Sequence
from .evidence import Covariance, Estimate
from .replay import measured_powers, predict

CONFIDENCE = 0.95
DISTURBED_RUNS = 20
BLOCK = 300.0  # s
ELECTRIC_KELVIN = 0.1
ELEMENT = 2.5  # times a compressor's power, above which an element is taken to heat
INDISTINCT = 1e-5  # a sensitivity that differs less than this from a mix of the others is no different


class Objective:
    """The residuals of a model, in W: predicted less measured power, for each loop and period with flow.

    A sensor's error is weighted like an outlet's error at the loops' mean ṁ cp, and all sensors together
    weigh as much as one loop. A heat pump's electricity weighs as much as one loop too, where the share
    ELECTRIC_KELVIN of its usual power counts as 1 K. Both are multiplied by `sensor_weight`.
    """

    def __init__(self, used: list[Periods], sensor_weight: float = 1.0) -> None:
        self.used, self.sensor_weight, self.runs = used, sensor_weight, 0
        self.measured = [measured_powers(periods.sequence) for periods in used]
        rates = [(loop.m_flow * loop.cp)[loop.running] for periods in used for loop in periods.sequence.loops]
        self._per_kelvin = float(np.concatenate(rates).mean())
        self.usual_power = usual_power([periods.sequence for periods in used])

    def __call__(self, model: Model) -> Floats:
        self.runs += 1
        residuals = []
        for periods, measured in zip(self.used, self.measured, strict=True):
            sequence, predicted = periods.sequence, predict(model, periods.sequence)
            for loop, error in zip(sequence.loops, predicted.powers - measured, strict=True):
                residuals.append(periods.mean(error)[loop.running[periods.steps].any(axis=1)])
            weight = self.sensor_weight * self._per_kelvin / math.sqrt(max(len(sequence.sensors), 1))
            for sensor, T in zip(sequence.sensors, predicted.sensors, strict=True) if weight else ():
                residuals.append(weight * _in_blocks(periods, (T - sensor.T) * sensor.known))
            if predicted.electricity is not None:
                error = predicted.electricity - sequence.channels["P"]
                kelvins = error / (ELECTRIC_KELVIN * self.usual_power)
                residuals.append(self.sensor_weight * self._per_kelvin * _in_blocks(periods, kelvins))
        return np.concatenate(residuals)

    def disturbed(self, random: np.random.Generator) -> "Objective":
        """A copy with as much random noise added to the flows and inlet temperatures as they show."""

        def shaken(values: Floats, running: Mask) -> Floats:
            bends = np.diff(values, 2)[running[:-2] & running[1:-1] & running[2:]]
            noise = np.median(np.abs(bends)) / (0.6745 * np.sqrt(6)) if len(bends) else 0.0
            return np.asarray(np.maximum(values + running * random.normal(0, noise, len(values)), 0.0))

        used = []
        for periods in self.used:
            loops = [
                replace(loop, m_flow=shaken(loop.m_flow, loop.running), T_in=shaken(loop.T_in, loop.running))
                for loop in periods.sequence.loops
            ]
            used.append(replace(periods, sequence=replace(periods.sequence, loops=loops)))
        return Objective(used, self.sensor_weight)


def _in_blocks(periods: Periods, errors: Floats) -> Floats:
    """Reduce errors to one for each BLOCK, which weighs as much as all the periods in it."""
    means, size = periods.mean(errors), math.ceil(BLOCK / periods.length)
    return np.asarray(np.add.reduceat(means, np.arange(0, len(means), size)) / math.sqrt(size))


def usual_power(sequences: list[Sequence]) -> float:
    """The compressor's usual power in W: the median without stand-by and elements, or 0 if it never ran."""
    powers = np.concatenate([sequence.channels.get("P", np.zeros(1)) for sequence in sequences])
    running = powers[powers > max(0.03 * powers.max(), 30.0)]
    if not len(running):
        return 0.0
    return float(np.median(running[running < ELEMENT * np.percentile(running, 10)]))


@dataclass(frozen=True)
class Solution:
    """A model whose `free` parameters are at their best, with the residuals and their derivatives there."""

    objective: Objective
    model: Model
    free: list[str]
    residuals: Floats
    jacobian: Floats

    @property
    def cost(self) -> float:
        """The sum of squares."""
        return float(self.residuals @ self.residuals)

    @property
    def rms(self) -> float:
        """The root mean square of the residuals."""
        return math.sqrt(self.cost / len(self.residuals))

    @property
    def persistence(self) -> float:
        """How many successive residuals are worth one independent one, from their lag-1 correlation."""
        r = self.residuals
        correlation = min(max(float(r[1:] @ r[:-1]) / max(self.cost, 1e-300), 0.0), 1 - 1e-9)
        return min((1 + correlation) / (1 - correlation), max(len(r) / (len(self.free) + 2), 1.0))

    @property
    def quantile(self) -> float:
        """Student's t for the confidence interval."""
        return student(len(self.residuals) / self.persistence - len(self.free))

    @property
    def tolerated(self) -> float:
        """The highest sum of squares that lies within the confidence interval."""
        return self.cost * (1 + self.quantile**2 * self.persistence / len(self.residuals))

    @cached_property
    def covariance(self) -> Floats:
        """The parameters' covariance: White's estimate times the persistence, plus the effect of input noise.

        The component remembers noise on its inputs for hours, so that noise shifts the parameters but hardly
        shows in the residuals. Its effect is found by re-simulating with more of it.
        """
        scale = np.maximum(np.linalg.norm(self.jacobian, axis=0), 1e-300)
        inverse = np.linalg.pinv(self.jacobian / scale, rcond=1e-12) / scale[:, None]
        influence, random = inverse * self.residuals, np.random.default_rng(0)
        disturbed = [self.objective.disturbed(random)(self.model) for _ in range(DISTURBED_RUNS)]
        shifts = inverse @ (np.array(disturbed) - self.residuals).T
        return np.asarray(influence @ influence.T * self.persistence + shifts @ shifts.T / DISTURBED_RUNS)

    def covariance_record(self) -> Covariance | None:
        """The covariance as the component file holds it."""
        return covariance_record(self.estimates(), self.covariance, self.quantile)

    def estimates(self) -> list[Estimate]:
        """The free parameters' estimates. One that the data cannot tell from the others has no interval."""
        blind = indistinct(dict(zip(self.free, self.jacobian.T, strict=True)))
        errors, variables = np.sqrt(np.diag(self.covariance)), self.model.variables
        return [
            estimate(variables[name], self.model[name], None if name in blind else error, self.quantile)
            for name, error in zip(self.free, errors, strict=True)
        ]


def covariance_record(estimates: list[Estimate], matrix: Floats, quantile: float) -> Covariance | None:
    """The covariance of some estimates as a component file holds it, or None if none has an error."""
    known = [i for i, one in enumerate(estimates) if one.standard_error]
    errors = np.sqrt(np.diag(matrix)[known])
    correlation = (matrix[np.ix_(known, known)] / np.outer(errors, errors)).tolist()
    names = [estimates[i].name for i in known]
    return Covariance(parameters=names, correlation=correlation, quantile=quantile) if known else None


def student(freedom: float) -> float:
    """The number of standard errors that a confidence interval reaches to each side."""
    return float(stats.t.ppf(0.5 + CONFIDENCE / 2, max(freedom, 1.0)))


def estimate(variable: Variable, value: float, error: float | None, quantile: float) -> Estimate:
    """A fitted value with its interval."""
    if error is None:
        return Estimate(name=variable.name, value=value, unit=variable.unit)
    low, high = variable.bounds
    return Estimate(
        name=variable.name,
        value=value,
        unit=variable.unit,
        status="at limit" if 0 <= min(value - low, high - value) < 1e-3 * error else "fitted",
        standard_error=error,
        low=max(value - quantile * error, low),
        high=min(value + quantile * error, high),
    )


def plain_estimate(model: Model, name: str, **fields: Any) -> Estimate:
    """The model's value of a parameter, with no standard error. `fields` are further fields of Estimate."""
    defaults = {"name": name, "value": model[name], "unit": model.variables[name].unit}
    return Estimate.model_validate(defaults | fields)


def indistinct(columns: Mapping[str, Floats]) -> list[str]:
    """The columns that are zero, or a mix of the others."""
    if not columns:
        return []
    matrix = np.column_stack(list(columns.values()))
    matrix = matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    found = []
    for i, name in enumerate(columns):
        others = np.delete(matrix, i, axis=1)
        if np.linalg.norm(matrix[:, i] - others @ np.linalg.lstsq(others, matrix[:, i])[0]) < INDISTINCT:
            found.append(name)
    return found


def solve(
    objective: Objective, model: Model, scales: Mapping[str, float], iterations: int = 30, probe: float = 1e-4
) -> Solution:
    """Fit the parameters that `scales` names. It gives a typical magnitude of each.

    Derivatives are taken over the share `probe` of that magnitude.
    """
    names, scale = list(scales), np.array(list(scales.values()))
    if not names:
        residuals = objective(model)
        return Solution(objective, model, [], residuals, np.zeros((len(residuals), 0)))
    low, high = np.array([model.variables[name].bounds for name in names]).T

    def at(x: Floats) -> Model:  # x is 1 at zero, so that scipy's relative steps never vanish
        return model.changed(dict(zip(names, np.clip((x - 1) * scale, low, high).tolist(), strict=True)))

    def residuals_at(x: Floats) -> Floats:
        return objective(at(x))

    result = optimize.least_squares(
        residuals_at,
        np.clip([model[name] for name in names], low, high) / scale + 1,
        bounds=(low / scale + 1, high / scale + 1),
        method="dogbox",
        diff_step=np.full(len(names), probe),
        ftol=1e-5,
        xtol=1e-5,
        max_nfev=iterations,
    )
    return Solution(objective, at(result.x), names, result.fun, np.asarray(result.jac) / scale)


def apply_holds(model: Model, holds: list[str], valid: list[str]) -> tuple[Model, set[str]]:
    """Read holds such as "a2" and "a2=0.009". Without a value, the description must give one."""
    names = set()
    for text in holds:
        name, equals, value = (part.strip() for part in text.partition("="))
        name = spelled(dotted(name), valid)
        if name not in valid:
            raise InputError(f"cannot hold '{name}', which is not fitted. {suggest(name, valid)}")
        if equals:
            with reworded(f"cannot hold {text}: "):
                model = model.changed({name: variable_value(value, model.variables[name])})
        elif name not in model.values:
            fix = f"Write {name}=VALUE, or give it in [component]."
            raise InputError(f"{name} is held, but has no value. {fix}")
        names.add(name)
    return model, names
