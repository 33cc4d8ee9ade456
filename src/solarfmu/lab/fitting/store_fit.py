"""Identifies a store by least squares over re-simulations of its FMU.

The node count is a whole number and a height acts through the node that holds it, so those are searched.
The other parameters are fitted by scipy for each node count that is tried.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import lsq_linear

from ...config.keys import dotted
from ...core.progress import Progress, silent
from ...core.series import Floats
from ...errors import InputError, spelled, suggest
from ..documents import Model
from ..sequences.description import TestDescription
from ..sequences.periods import Periods, sequence_warnings
from .evidence import Estimate, Fit
from .least_squares import Objective, Solution, apply_holds, plain_estimate, solve
from .verification import record_of

LOSSES = ("UA_top", "UA_side", "UA_bottom")
NODE_COUNTS = (1, 2, 4, 7, 10, 14, 20, 28, 40, 60, 100, 200)
MOST_SURVEYED = 60  # nodes; above that, heights only move on from where fewer nodes had them
FINER_COUNTS = 20  # where the best of those has neighbours this close, every count between them is tried


def fit_store(test: TestDescription, used: list[Periods], progress: Progress = silent) -> tuple[Model, Fit]:
    """The store that fits the periods best, and the record of the fit."""
    loops = [loop for p in used for loop in p.sequence.loops if loop.running[p.steps].any()]
    passages = list(dict.fromkeys(loop.passage for loop in loops))
    if not passages:
        raise InputError(f"{test.path}: no loop runs in the sequences for fitting. Check the unit of flow.")
    heights = [f"{passage}{end}_height" for passage in passages for end in ("inlet", "outlet")]
    smooth = ["volume", *LOSSES, "conductivity"]
    smooth += [f"{passage}UA" for passage in passages if f"{passage}UA" in test.model.variables]
    smooth += [name for name in also_free(test) if name not in smooth + heights]
    model, fixed = apply_holds(test.model, test.fit.hold, [*smooth, *heights, "nodes"])

    scales = {name: _scale(model, name) for name in smooth if name not in fixed}
    free_heights = [name for name in heights if name not in fixed]
    search = _Search(Objective(used, test.fit.sensor_weight), scales, free_heights, progress)
    best = search.run(model, "nodes" in fixed)
    estimates = search.estimates(best) | {name: plain_estimate(model, name, status="held") for name in fixed}
    ordered = [estimates[name] for name in [*smooth, *heights, "nodes"]]
    ordered.insert(1 + len(LOSSES), _total_loss(best))
    warnings = sequence_warnings(used) + estimate_warnings(ordered)
    if "height" not in model.values:
        warnings.append(f"The store's height is not given. The conductivity holds for {model['height']:g} m.")
    sensed = test.fit.sensor_weight and any(periods.sequence.sensors for periods in used)
    method = f"least squares of the loops' powers{' and the sensors' if sensed else ''}"
    method += f" over {search.objective.runs} re-simulations of the FMU"
    fit = record_of(test, best.model, used, method, best.rms, ordered, warnings, best.covariance_record())
    return best.model, fit


def also_free(test: TestDescription) -> list[str]:
    """The parameters that the description adds to those that are fitted."""
    valid = [v.name for v in test.model.variables.values() if v.causality == "parameter" and v.type == "Real"]
    valid = [name for name in valid if not name.endswith("_start") and not name.startswith("start_")]
    names = [spelled(dotted(name), valid) for name in test.fit.free]
    for name in names:
        if name not in valid:
            raise test.at("fit.free").error(f"'{name}' cannot be fitted. {suggest(name, valid)}")
    return list(dict.fromkeys(names))


def _scale(model: Model, name: str) -> float:
    if name in LOSSES:
        return max(sum(model[loss] for loss in LOSSES), 1.0)
    return abs(model[name]) or (1e4 if model.variables[name].unit == "J/K" else 1.0)


@dataclass
class _Search:
    """Searches the node count and the heights. `tried` holds the best solution for each node count."""

    objective: Objective
    scales: dict[str, float]
    heights: list[str]
    progress: Progress
    tried: dict[int, Solution] = field(default_factory=dict)

    def run(self, model: Model, nodes_held: bool) -> Solution:
        nodes = int(model["nodes"])
        best = self._best_start(self._settle(model, min(nodes, MOST_SURVEYED)), model)
        if nodes_held and nodes > MOST_SURVEYED:
            self.tried.clear()
            return self._settle(best.model, nodes, thorough=True)
        if nodes_held:
            return best
        return self._best_start(self._best_neighbour(self._best_count(best), model), model)

    def _best_start(self, solution: Solution, given: Model) -> Solution:
        """Search on from a solution, from the heights that were given, and with each exchanger turned round.

        Buoyancy spreads an exchanger's heat upwards, so quite different heights can fit almost as well.
        """
        model, nodes = solution.model, int(solution.model["nodes"])
        starts = [{name: given[name] for name in self.heights}] if self.heights else []
        for inlet in self.heights:
            outlet = inlet.replace("inlet", "outlet")
            if inlet.startswith("hx") and outlet != inlet and outlet in self.heights:
                starts.append({inlet: model[outlet], outlet: model[inlet]})
        others = [self._settle(model.changed(start), nodes) for start in starts if nodes <= MOST_SURVEYED]
        best = min([solution, *others], key=lambda found: found.cost)
        return self._settle(best.model, nodes, thorough=True)

    def _best_neighbour(self, solution: Solution, given: Model) -> Solution:
        """Try one node fewer afresh, because a spare node that no heat reaches fits almost as well."""
        nodes = int(solution.model["nodes"]) - 1
        if not 1 <= nodes < MOST_SURVEYED:
            return solution
        start = solution.model.changed({name: given[name] for name in [*self.heights, *self.scales]})
        return min(solution, self._settle(start, nodes, thorough=True), key=lambda found: found.cost)

    def _best_count(self, best: Solution) -> Solution:
        for counts in (NODE_COUNTS, NODE_COUNTS[::-1]):
            rising, start = counts[0] < counts[-1], best.model["nodes"]
            for count in [n for n in counts if (n > start if rising else n < start)]:
                found = self.tried.get(count) or self._settle(best.model, count)
                clearly_better = best.cost > found.tolerated
                best = min(best, found, key=lambda solution: solution.cost)
                if not clearly_better and (rising or found.cost > best.tolerated):
                    break  # more nodes are slower, so they must fit clearly better
        centre = int(best.model["nodes"])
        low = max([n for n in self.tried if n < centre], default=centre)
        high = min([n for n in self.tried if n > centre], default=centre)
        if high - low <= FINER_COUNTS:
            for count in range(low, high):
                if count not in self.tried:
                    self._settle(best.model, count)
        return min(self.tried.values(), key=lambda solution: solution.cost)

    def _settle(self, model: Model, nodes: int, thorough: bool = False) -> Solution:
        """Fit the continuous parameters and move the heights in turn, until the heights stop moving."""
        self.progress("Fitting", len(self.tried), len(NODE_COUNTS) + FINER_COUNTS, "")
        centred = {name: _centre(_layer(model[name], nodes), nodes) for name in self.heights}
        iterations = 30 if thorough else 2
        solution = solve(self.objective, model.changed({"nodes": nodes} | centred), self.scales, iterations)
        for turn in range(10 if thorough else 3):
            moved = self._move_heights(solution, survey=thorough and turn == 0 and nodes <= MOST_SURVEYED)
            if moved is solution.model:
                break
            found = solve(self.objective, moved, self.scales, iterations)
            if found.cost >= solution.cost:
                break
            solution = found
        self.tried[nodes] = min(solution, self.tried.get(nodes, solution), key=lambda found: found.cost)
        return solution

    def _move_heights(self, solution: Solution, survey: bool) -> Model:
        """Move each height layer by layer while the fit improves. `survey` first tries the whole store."""
        model, nodes = solution.model, int(solution.model["nodes"])
        lowest = _cost_after_refit(solution, solution.residuals)
        for name in self.heights:
            here = _layer(model[name], nodes)
            seen, surveyed = {here}, np.linspace(0, nodes - 1, 6 * survey).round().astype(int).tolist()
            pending = [*surveyed, here - 1, here + 1]
            while pending:
                layer = pending.pop(0)
                if layer in seen or not 0 <= layer < nodes:
                    continue
                seen.add(layer)
                trial = model.changed({name: _centre(layer, nodes)})
                cost = _cost_after_refit(solution, self.objective(trial))
                if cost < lowest * (1 - 1e-6):
                    further = min(max(layer + 2 * (layer - here), 0), nodes - 1)
                    pending = [n for n in pending if n in surveyed] + [further, layer - 1, layer + 1]
                    model, lowest, here = trial, cost, layer
        return model

    def estimates(self, best: Solution) -> dict[str, Estimate]:
        """The estimates by name. Each interval covers every node count that fits as well as the best."""
        equals = {n: found for n, found in self.tried.items() if found.cost <= best.tolerated}
        estimates = {}
        for one in best.estimates():
            if one.low is not None and one.high is not None:
                values = [found.model[one.name] for found in equals.values()]
                low, high = best.model.variables[one.name].bounds
                low = max(one.low + min(values) - one.value, low)
                high = min(one.high + max(values) - one.value, high)
                one = one.model_copy(update={"low": low, "high": high})
            estimates[one.name] = one
        for name in self.heights:
            edges = self._height_interval(best, name) + [found.model[name] for found in equals.values()]
            estimates[name] = plain_estimate(best.model, name, unit="1", low=min(edges), high=max(edges))
        fewest = max([n + 1 for n in self.tried if n < min(equals)], default=NODE_COUNTS[0])
        most = min([n - 1 for n in self.tried if n > max(equals)], default=NODE_COUNTS[-1])
        return estimates | {"nodes": Estimate(name="nodes", value=best.model["nodes"], low=fewest, high=most)}

    def _height_interval(self, best: Solution, name: str) -> list[float]:
        """The outer edges of the layers round the best that fit as well, found by doubling and halving."""
        nodes = int(best.model["nodes"])
        allowed = _cost_after_refit(best, best.residuals) + best.tolerated - best.cost
        edges = []
        for outside in (-1, nodes):
            inside = _layer(best.model[name], nodes)
            stride = 1
            while (distance := abs(outside - inside)) > 1:
                middle = inside + min(stride, distance // 2) * (1 if outside > inside else -1)
                stride *= 2
                residuals = self.objective(best.model.changed({name: _centre(middle, nodes)}))
                fits = _cost_after_refit(best, residuals) <= allowed
                inside, outside = (middle, outside) if fits else (inside, middle)
            edges.append(max(inside, outside) / nodes)
        return edges


def _layer(height: float, nodes: int) -> int:
    return min(int(height * nodes + 1e-9), nodes - 1)


def _centre(layer: int, nodes: int) -> float:
    return (layer + 0.5) / nodes


def _cost_after_refit(solution: Solution, residuals: Floats) -> float:
    """The sum of squares that would remain if the smooth parameters were fitted again, to first order."""
    if not solution.free:
        return float(residuals @ residuals)
    scale = np.maximum(np.linalg.norm(solution.jacobian, axis=0), 1e-300)
    room = np.array([solution.model.variables[n].bounds for n in solution.free]).T
    room = (room - [solution.model[name] for name in solution.free]) * scale
    bounds = (room[0], np.maximum(room[1], room[0] + 1e-12))
    return float(2 * lsq_linear(solution.jacobian / scale, -residuals, bounds, method="bvls").cost)


def _total_loss(best: Solution) -> Estimate:
    """The sum of the loss rates, which the data determine much better than each rate alone."""
    total = sum(best.model[name] for name in LOSSES)
    derived = Estimate(name="UA_total", value=total, unit="W/K", status="derived")
    weights = np.array([name in LOSSES for name in best.free])
    if not weights.any():
        return derived
    error = math.sqrt(max(weights @ best.covariance @ weights, 0.0))
    low, high = max(total - best.quantile * error, 0.0), total + best.quantile * error
    return derived.model_copy(update={"standard_error": error, "low": low, "high": high})


def estimate_warnings(estimates: list[Estimate]) -> list[str]:
    """Warnings for the estimates that end at a limit, and for those that the data do not identify."""
    warnings = [
        f"{one.name} ends at its limit of {one.value:g}, so the data favour an unphysical value."
        for one in estimates
        if one.status == "at limit"
    ]
    if vague := ", ".join(one.name for one in estimates if one.status == "fitted" and _is_vague(one)):
        warnings.append(f"The data do not identify {vague}. Add a sequence that does, or hold them.")
    return warnings


def _is_vague(one: Estimate) -> bool:
    """Whether an interval takes in zero, or for a height, half the store."""
    if one.low is None or one.high is None:
        return True
    if one.name.endswith("_height"):
        return one.high - one.low > 0.5
    return one.low <= 0 or (one.t_ratio or 2) < 2
