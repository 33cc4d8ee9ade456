"""How the uncertainty of fitted components carries into a rating, by seeded sampling."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag

from ..config.settings import Setting
from ..core.series import Floats
from ..errors import InputError
from ..lab.fitting.evidence import Covariance, Estimate
from ..lab.sharing.component_file import ComponentFile, read_component_file
from ..scenario.model import Scenario
from .request import told_apart

SAMPLES, MOST_SAMPLES = 32, 10_000
NORMAL_QUANTILE = 1.959964
LEFT_OUT = (
    "The interval covers only the scatter of the fitted parameters. It leaves out the calibration of the "
    "test's sensors, errors of the models themselves, all values that were not fitted, and the weather. A "
    "regression's is too narrow if its residuals are correlated, as they are in field data."
)


@dataclass(frozen=True)
class Parameter:
    """A fitted parameter, and the components that take its value from one component file."""

    file: Path
    estimate: Estimate
    components: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.components[0]}.{self.estimate.name}"


@dataclass(frozen=True)
class Interval:
    """A 95 % interval, and the parameter that explains the largest `share` of the variance."""

    low: float
    high: float
    parameter: str
    share: float


def component_files(scenario: Scenario) -> dict[Path, ComponentFile]:
    """The component files from which a scenario's components take their values."""
    locations = (setting.location for setting in scenario.settings.values())
    paths = dict.fromkeys(one.file for one in locations if one.file and one.key == "component.type")
    return {path: read_component_file(path) for path in paths}


@dataclass(frozen=True)
class Sampler:
    """Random draws of a scenario's fitted parameters. `warnings` tell what it cannot sample properly."""

    scenario: Scenario
    samples: int = SAMPLES
    seed: int = 0
    idle: tuple[str, ...] = ()  # parameters that have no effect on this rating
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, number, most in (("samples", self.samples, MOST_SAMPLES), ("seed", self.seed, 2**63)):
            if not isinstance(number, int) or not 0 <= number <= most:
                raise InputError(f"{name} cannot be {number!r}. Give a whole number from 0 to {most:,}.")

    def __len__(self) -> int:
        return len(self._shifts)

    @property
    def parameters(self) -> list[Parameter]:
        """The parameters that are sampled."""
        return self._spread[0]

    def shifted(self, scenario: Scenario, sample: int) -> Scenario:
        """The scenario with one draw of its fitted parameters, clipped to their ranges."""
        values = {name: dict(component.values) for name, component in scenario.components.items()}
        for parameter, shift in zip(self.parameters, self._shifts[sample], strict=True):
            for name in parameter.components:
                v = scenario.components[name].variables[parameter.estimate.name]
                old = values[name][v.name]
                values[name][v.name] = Setting(float(np.clip(old.value + shift, v.min, v.max)), old.location)
        components = {name: replace(one, values=values[name]) for name, one in scenario.components.items()}
        return replace(scenario, components=components)

    def interval(self, value: float, sampled: Sequence[float]) -> Interval:
        """The 95 % interval round `value`, the result with the fitted parameters, from each draw's result."""
        deviations = np.array(sampled) - value
        spread = float(np.sqrt(np.mean(deviations**2)))
        shares = (deviations @ self._shifts) ** 2 / np.sum(self._shifts**2, axis=0)
        most = int(np.argmax(shares))
        share = float(shares[most] / (len(self) * spread**2)) if spread else 0.0
        half = NORMAL_QUANTILE * spread
        return Interval(value - half, value + half, str(self.parameters[most]) if spread else "", share)

    @cached_property
    def _shifts(self) -> Floats:
        """The draws, as shifts from the fitted values.

        They come in opposite pairs and have the covariance exactly, so a few of them give a steady interval.
        """
        parameters, covariance = self._spread
        if not parameters:
            return np.zeros((0, 0))
        pairs = max(-(-self.samples // 2), len(parameters))
        drawn = np.random.default_rng(self.seed).standard_normal((pairs, len(parameters)))
        errors = np.sqrt(np.diag(covariance))
        variances, axes = np.linalg.eigh(covariance / np.outer(errors, errors))
        uncorrelated = np.sqrt(pairs) * np.linalg.qr(drawn)[0]
        shifts = uncorrelated * np.sqrt(np.maximum(variances, 0.0)) @ axes.T * errors
        return np.vstack([shifts, -shifts])

    @cached_property
    def _spread(self) -> tuple[list[Parameter], Floats]:
        parameters, blocks = [], []
        for path, file in component_files(self.scenario).items() if self.samples else ():
            found, block = self._of_file(path, file)
            parameters += found
            blocks += [block] if found else []
        return parameters, np.asarray(block_diag(*blocks)) if blocks else np.zeros((0, 0))

    def _of_file(self, path: Path, file: ComponentFile) -> tuple[list[Parameter], Floats]:
        """The parameters that one file gives, and their covariance.

        A fit on few data has Student's wider interval, so its errors are scaled up to match.
        """
        if not file.fit:
            return [], np.zeros((0, 0))
        fitted = {one.name: one for one in file.fit.estimates if one.status in ("fitted", "at limit")}
        covariance = file.fit.covariance
        if covariance is None and (names := [name for name, one in fitted.items() if one.standard_error]):
            independent = np.eye(len(names)).tolist()
            covariance = Covariance(parameters=names, correlation=independent, quantile=NORMAL_QUANTILE)
            self.warnings.append(
                f"{path.name} keeps no covariance, so its parameters are taken as independent. The interval "
                "may then be several times too wide, or too narrow. Fit it again."
            )
        found = {}
        for i, name in enumerate(covariance.parameters if covariance else []):
            given = {n: one.values[name] for n, one in self.scenario.components.items() if name in one.values}
            components = [n for n, setting in given.items() if setting.location.file == path]
            if components and name in fitted and fitted[name].standard_error:
                found[i] = Parameter(path, fitted[name], tuple(components))
        sampled = {*self.idle, *(one.estimate.name for one in found.values())}
        if rest := [name for name, one in fitted.items() if name not in sampled and one.status == "fitted"]:
            self.warnings.append(
                f"{path.name}: the interval leaves out {', '.join(rest)}, which the scenario overrules, or "
                "for which the fit has no standard error."
            )
        if not covariance or not found:
            return [], np.zeros((0, 0))
        errors = np.array([one.estimate.standard_error for one in found.values()])
        errors = errors * covariance.quantile / NORMAL_QUANTILE
        correlation = np.array(covariance.correlation)[np.ix_(list(found), list(found))]
        return list(found.values()), correlation * np.outer(errors, errors)


def evidence_warnings(scenario: Scenario) -> list[str]:
    """A warning for each gap in the evidence of the scenario's component files."""
    warnings = []
    files = component_files(scenario)
    names = told_apart(files)
    for path, file in files.items():
        verification = file.verification
        faults = {
            "its data are synthetic": file.about.synthetic,
            "it has not been verified against measurements": verification is None,
            "it has failed its verification": verification is not None and not verification.passed,
            "parameters were changed after its verification": file.edited,
        }
        warnings += [f"{names[path]}: {words}." for words, holds in faults.items() if holds]
    return warnings
