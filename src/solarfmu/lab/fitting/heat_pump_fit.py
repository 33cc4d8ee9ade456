"""Identifies a heat pump water heater from laboratory days, in two stages.

First the compressor runs when the measured power says that it did, and the store and the rating are fitted by
least squares. Then the thermostat is left to switch by itself, and its settings are searched.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage, optimize

from ...component import ROOM_TEMPERATURE, ZERO_CELSIUS
from ...core.progress import Progress, silent
from ...core.series import Floats
from ..documents import Model
from ..sequences.description import TestDescription
from ..sequences.periods import Periods, sequence_warnings
from ..sequences.sequence import Sequence
from .evidence import Estimate, Fit
from .least_squares import ELEMENT, Objective, Solution, apply_holds, plain_estimate, solve, usual_power
from .replay import simulate_sequence
from .store_fit import also_free, estimate_warnings
from .verification import record_of

AIR_SLOPES = ("heat_pump.Q_per_air", "heat_pump.P_per_air")
THERMOSTAT = ("thermostat.height", "thermostat.T_set", "thermostat.dead_band")
LEAST_AIR_RANGE = 5.0  # K; the air temperature must vary this much for its effect to be fitted
MARGIN = 5.0  # K beyond the tested air and water, up to which the rating is taken to hold
RUNNING = 0.25  # times the usual power, above which the compressor runs
LEAST_COP = 1.3
ALWAYS_CALLING = 373.15  # K
# While the heater is switched as it was measured to be
_FORCED = {"thermostat.height": 1.0, "heater[1].sensor_height": 1.0, "backup_only": 0.0}
PROBE = 4e-3  # the step for derivatives; a smaller one would mistake the merging of segments for a slope


@dataclass(frozen=True)
class _Duty:
    """The share of each step for which the compressor ran, and the power of any element."""

    compressor: Floats
    element: Floats


def fit_heat_pump(
    test: TestDescription, used: list[Periods], progress: Progress = silent
) -> tuple[Model, Fit]:
    """The heater that fits the periods best, and the record of the fit."""
    sequences = [periods.sequence for periods in used]
    usual, warnings = usual_power(sequences), sequence_warnings(used)
    _check(test, sequences, usual)
    duties = [_duty(sequence.channels["P"], usual) for sequence in sequences]
    air = np.concatenate([_air(s)[duty.compressor > 0] for s, duty in zip(sequences, duties, strict=True)])
    model = _first_guess(test, sequences, duties, usual, air)
    scales = _scales(model, sequences[0].loops[0].passage)
    scales |= {n: abs(model[n]) or 1.0 for n in also_free(test) if n not in (*scales, *THERMOSTAT)}
    if any(duty.element.any() for duty in duties) and "heater[1].height" not in test.model.values:
        scales["heater[1].height"] = 1.0
    model, fixed = apply_holds(model, test.fit.hold, [*scales, *THERMOSTAT])
    if np.ptp(np.percentile(air, [5, 95])) < LEAST_AIR_RANGE and not fixed >= set(AIR_SLOPES):
        fixed |= set(AIR_SLOPES)
        warnings.append(
            f"It ran only in air of about {air.mean() - ZERO_CELSIUS:.0f} °C, so its effect is not "
            "identified. Q_per_air and P_per_air stay as they were, and a run warns in other air."
        )

    forced = [_forced(periods, duty) for periods, duty in zip(used, duties, strict=True)]
    # Draws are short. The sensors' whole day counts as much as they do, and no more.
    drawing = np.concatenate([np.any([loop.running for loop in s.loops], axis=0) for s in sequences]).mean()
    objective = Objective(forced, weight := test.fit.sensor_weight * math.sqrt(drawing))
    solution = _best_start(objective, model, {n: s for n, s in scales.items() if n not in fixed}, progress)
    search = _ThermostatSearch(Objective(used, weight), [n for n in THERMOSTAT if n not in fixed])
    progress("Fitting the thermostat", 0, 1, "")
    model = model.changed({name: solution.model[name] for name in solution.free})
    if model["heater[1].sensor_height"] < model["heater[1].height"]:
        model = model.changed({"heater[1].sensor_height": model["heater[1].height"]})
    model = _with_ranges(search.run(model, forced), forced, air, test.model)
    if model["heat_pump.Q_flow_nominal"] < LEAST_COP * model["heat_pump.P_nominal"]:
        warnings.append(
            "The COP comes out near or below 1. An element may have been taken for the compressor, or a unit "
            "is wrong. Add a day on which the compressor runs."
        )

    found = {one.name: one for one in (*solution.estimates(), *search.estimates(model))}
    names = (*scales, *THERMOSTAT)
    estimates = [found.get(name) or plain_estimate(model, name, status="held") for name in names]
    warnings += estimate_warnings([one for one in estimates if "_per_" not in one.name or one.low is None])
    seconds = sum(np.count_nonzero(d.element) * s.step for s, d in zip(sequences, duties, strict=True))
    if minutes := seconds / 60:
        warnings.append(
            f"An element seems to heat for {minutes:.0f} min. The fit takes its measured power, but does not "
            "find its thermostat. Describe it in [component] as heater.1, perhaps with backup_only."
        )
    method = (
        "least squares of draws, sensors and electricity with the compressor switched as measured, and a "
        f"search for the thermostat, over {objective.runs + search.objective.runs} re-simulations of the FMU"
    )
    covariance = solution.covariance_record()
    return model, record_of(test, model, used, method, solution.rms, estimates, warnings, covariance)


def _check(test: TestDescription, sequences: list[Sequence], usual: float) -> None:
    if "volume" not in test.model.values:
        raise test.at("component").error('the volume is missing. Add it, as in volume = "200 L".')
    if not usual:
        raise test.at("columns.P").error("the compressor never runs. Check the column and its unit.")
    if not any(loop.running.any() for sequence in sequences for loop in sequence.loops):
        raise test.at("").error("no water is drawn in the sequences for fitting. Check the unit of flow.")
    if not (test.fit.sensor_weight and all(sequence.sensors for sequence in sequences)):
        raise test.at("sensors").error(
            "the heat pump's capacity shows only in the store's temperatures. Describe its sensors."
        )
    if test.model["heat_pump.performance"] != test.model.variables["heat_pump.performance"].start:
        raise test.at("component").error("the fit finds curves. Remove heat_pump.performance.")


def _whole_celsius(T: float) -> float:
    return round(T - ZERO_CELSIUS) + ZERO_CELSIUS


def _air(sequence: Sequence) -> Floats:
    return sequence.channels.get("T_air", sequence.channels["T_ambient"])


def _duty(P: Floats, usual: float) -> _Duty:
    """Tell from the measured power when the compressor and an element ran.

    In a step in which the compressor starts or stops, its share is the power over that of the adjacent step.
    """
    element = P > ELEMENT * usual
    plain = np.where(element, 0.0, P)
    runs = plain > RUNNING * usual
    whole = ndimage.binary_erosion(runs, border_value=1)
    share = np.where(whole, 1.0, runs * plain / np.maximum(ndimage.maximum_filter1d(plain, 3), 1e-9))
    # The compressor is taken to go on under an element if it runs on both sides of it.
    edges = np.flatnonzero(~element)
    both = np.interp(np.arange(len(P)), edges, runs[edges]) == 1
    return _Duty(np.where(element, both, share), np.where(element, P - both * usual, 0.0))


def _forced(periods: Periods, duty: _Duty) -> Periods:
    """The sequence with the inputs that switch the heater as it was measured to."""
    calling = np.full_like(duty.element, ALWAYS_CALLING)
    inputs = {"thermostat.enable": duty.compressor, "thermostat.T_set": calling}
    inputs |= {"heater[1].Q_flow_max": duty.element, "heater[1].T_set": calling}
    inputs |= {"heater[2].Q_flow_max": 0 * calling}
    return replace(periods, sequence=replace(periods.sequence, channels=periods.sequence.channels | inputs))


def _first_guess(
    test: TestDescription, sequences: list[Sequence], duties: list[_Duty], usual: float, air: Floats
) -> Model:
    """The model with a starting value for each parameter that the description leaves open.

    The stand-by power is the mean power while nothing runs.
    """
    model, port = test.model, sequences[0].loops[0].passage
    is_idle = np.concatenate([(duty.compressor == 0) & (duty.element == 0) for duty in duties])
    idle = np.concatenate([sequence.channels["P"] for sequence in sequences])[is_idle]
    guess = {
        "heat_pump.T_air_nominal": _whole_celsius(np.clip(ROOM_TEMPERATURE, air.min(), air.max())),
        "heat_pump.P_nominal": usual,
        "heat_pump.Q_flow_nominal": 3 * usual,
        "heat_pump.P_standby": max(float(idle.mean()), 0.0) if len(idle) else 0.0,
        "heat_pump.T_cut_out": min(model["heat_pump.T_cut_out"], float(air.min()) - 3.0),
        "UA": 2.0,
        "conductivity": 1.0,
    }
    if f"{port}inflow" in model.variables:
        guess |= {f"{port}inflow": model.option(f"{port}inflow", "mixing"), f"{port}inlet_height": 0.15}
    return Model(model.component, guess | dict(model.values))


def _scales(model: Model, port: str) -> dict[str, float]:
    """The parameters of the first stage, and a typical magnitude of each."""
    rating = {f"heat_pump.{name}": model[f"heat_pump.{name}"] for name in ("Q_flow_nominal", "P_nominal")}
    rating |= dict.fromkeys(("heat_pump.Q_per_water", "heat_pump.P_per_water", *AIR_SLOPES), 0.1)
    heights = dict.fromkeys((f"{port}inlet_height", "condenser.top", "condenser.bottom"), 1.0)
    return rating | heights | {"condenser.UA": 200.0, "UA": 2.0, "conductivity": 2.0}


def _best_start(objective: Objective, model: Model, scales: dict[str, float], progress: Progress) -> Solution:
    """The best of three fits. The search is local, so it also starts from a low and a high condenser."""
    tops = [model["condenser.top"], *[0.25, 0.8] * ("condenser.top" in scales)]
    found = []
    for i, top in enumerate(tops):
        progress("Fitting", i, len(tops), "")
        start = model.changed({"condenser.top": top, **_FORCED})
        found.append(solve(objective, start, scales, probe=PROBE))
    return min(found, key=lambda solution: solution.cost)


def _with_ranges(model: Model, forced: list[Periods], air: Floats, given: Model) -> Model:
    """The model with the ranges of air and water temperature for which its rating holds."""
    runs = [simulate_sequence(model, p.sequence, ["condenser.T_water", "heat_pump.running"]) for p in forced]
    water = np.concatenate([T[running > 0] for T, running in runs])
    ranges = {}
    for name, values in (("air", air), ("water", water)):
        ranges[f"heat_pump.T_{name}_lowest"] = _whole_celsius(values.min()) - MARGIN
        ranges[f"heat_pump.T_{name}_highest"] = _whole_celsius(values.max()) + MARGIN
    return model.changed({name: value for name, value in ranges.items() if name not in given.values})


class _ThermostatSearch:
    """Searches the thermostat's settings.

    Switching makes the sum of squares jump, so a grid comes first, and then Nelder and Mead's method.
    """

    def __init__(self, objective: Objective, free: list[str]) -> None:
        self.objective, self.free = objective, free
        self._tried: dict[tuple[float, ...], float] = {}

    def run(self, model: Model, forced: list[Periods]) -> Model:
        if not self.free:
            return model
        lowest = min(model["condenser.top"], model["condenser.bottom"])
        grid = np.linspace(min(lowest + 0.02, 1.0), max(lowest, 0.9), 12).tolist()
        for height in grid if THERMOSTAT[0] in self.free else [model[THERMOSTAT[0]]]:
            T_set = self._at_stops(model.changed({THERMOSTAT[0]: height}), forced)
            for more, band in itertools.product((-0.5, 0.0), (1.5, 3.0, 5.0, 8.0, 12.0, 16.0, 20.0, 25.0)):
                settings = dict(zip(THERMOSTAT, (height, T_set + more, band), strict=True))
                self._cost(model, [settings[name] for name in self.free])
        bounds = dict(zip(THERMOSTAT, [(lowest, 1.0), (283.15, ALWAYS_CALLING), (0.0, 60.0)], strict=True))
        strides = dict(zip(THERMOSTAT, (0.04, 0.5, 1.5), strict=True))
        limits = [bounds[name] for name in self.free]

        def cost(x: Floats) -> float:
            return self._cost(model, x.tolist())

        for start in sorted(self._tried, key=self._tried.__getitem__)[:3]:
            simplex = np.vstack([start, start + np.diag([strides[name] for name in self.free])])
            options: Any = {"initial_simplex": simplex, "maxfev": 60}
            optimize.minimize(cost, start, method="Nelder-Mead", bounds=limits, options=options)
        return model.changed(dict(zip(self.free, min(self._tried, key=self._tried.__getitem__), strict=True)))

    def estimates(self, best: Model) -> list[Estimate]:
        """The settings found. Each interval covers all the settings tried that fit as well as the best."""
        residuals = self.objective(best)
        tolerated = Solution(self.objective, best, self.free, residuals, np.zeros((0, 0))).tolerated
        equals = np.array([point for point, cost in self._tried.items() if cost <= tolerated])
        return [
            plain_estimate(best, name, low=values.min(), high=values.max())
            for name, values in zip(self.free, equals.T, strict=False)
        ]

    def _cost(self, model: Model, point: list[float]) -> float:
        if tuple(point) not in self._tried:
            residuals = self.objective(model.changed(dict(zip(self.free, point, strict=True))))
            self._tried[tuple(point)] = float(residuals @ residuals)
        return self._tried[tuple(point)]

    @staticmethod
    def _at_stops(model: Model, forced: list[Periods]) -> float:
        """What the thermostat would have read when the compressor stopped, or else at its hottest."""
        runs = [simulate_sequence(model, p.sequence, ["thermostat.T", "heat_pump.running"]) for p in forced]
        stops = np.concatenate([T[:-1][(running[:-1] > 0) & (running[1:] == 0)] for T, running in runs])
        return float(np.median(stops) if len(stops) else max(T.max() for T, _ in runs))
