"""The energy balance, summed from the terms that the components declare."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from ..core.constants import JOULES_PER_KWH
from ..core.roles import ENERGY_IN, ENERGY_OUT, TERMS
from ..core.series import Floats
from ..core.variable import Variable
from ..master.recording import Recording
from ..master.system import Ref

Amount = TypeVar("Amount", float, Floats)


def energy_by_row(recording: Recording) -> dict[str, Floats]:
    """Each term in each recorded interval, in kWh."""
    joules = _joules_by_row(recording)
    return energy_of(map(recording.variables.__getitem__, joules), joules.values(), 0 * recording.times[1:])


def energy_by_component(recording: Recording) -> dict[str, dict[str, float]]:
    """Each component's share of each term, in kWh."""
    joules: dict[str, dict[Variable, float]] = {}
    for ref, amounts in _joules_by_row(recording).items():
        joules.setdefault(ref.component, {})[recording.variables[ref]] = float(amounts.sum())
    return {component: energy_of(own, own.values()) for component, own in joules.items()}


def _joules_by_row(recording: Recording) -> dict[Ref, Floats]:
    seconds, columns = np.diff(recording.times), recording.columns
    return {
        ref: np.diff(columns[ref]) if variable.role == "energy:stored" else columns[ref][1:] * seconds
        for ref, variable in recording.variables.items()
        if variable.role_in("energy")
    }


def energy_of(variables: Iterable[Variable], joules: Iterable[Amount], zero: Any = 0.0) -> dict[str, Amount]:
    """Sum the terms of the balance in kWh, from the energy in J of each variable that has an energy role."""
    sums = dict.fromkeys(TERMS, zero)
    for variable, amount in zip(variables, joules, strict=True):
        if (term := variable.role_in("energy").replace("stored", "stored_change")) in sums:
            sums[term] = sums[term] + amount
    return {term: amount / JOULES_PER_KWH for term, amount in sums.items()}


def irradiation_by_row(recording: Recording) -> Floats:
    """Irradiation on the collectors' planes, weighted by their areas, in kWh/m²."""
    seconds = np.diff(recording.times)
    incident = {ref.component: ref for ref, v in recording.variables.items() if v.role == "energy:incident"}
    weighted, total_area = np.zeros(len(seconds)), 0.0
    for ref, variable in recording.variables.items():
        irradiance = recording.columns[ref][1:]
        if variable.role == "plane:irradiance" and ref.component in incident and irradiance.sum() > 0:
            area = recording.columns[incident[ref.component]][1:].sum() / irradiance.sum()
            weighted += area * irradiance * seconds
            total_area += area
    return weighted / (total_area or 1.0) / JOULES_PER_KWH


def imbalance(energy: Mapping[str, float]) -> float:
    """Energy in − energy out − stored change."""
    return sum(energy[t] for t in ENERGY_IN) - sum(energy[t] for t in ENERGY_OUT) - energy["stored_change"]


def balance_residual(energy: Mapping[str, float]) -> float:
    """The imbalance as a share of the energy in, or of the largest term if nothing comes in."""
    scale = sum(energy[term] for term in ENERGY_IN)
    if scale <= 0:
        scale = max(abs(energy[term]) for term in (*ENERGY_IN, *ENERGY_OUT, "stored_change"))
    return imbalance(energy) / scale if scale else 0.0


def solar_fraction(energy: Mapping[str, float]) -> float | None:
    """1 − auxiliary / load, or None where there is no load."""
    return 1 - energy["auxiliary"] / energy["load"] if energy["load"] > 0 else None
