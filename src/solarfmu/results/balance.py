"""The energy balance, summed from the terms that the components declare."""

from collections.abc import Mapping

import numpy as np

from ..constants import JOULES_PER_KWH
from ..master.run import Recording
from ..master.series import Floats

ENERGY_IN = ("collected", "auxiliary", "gains")
ENERGY_OUT = ("load", "losses", "dumped")
TERMS = ("incident", *ENERGY_IN, *ENERGY_OUT, "stored_change", "parasitic", "unmet")


def energy_by_row(recording: Recording) -> dict[str, Floats]:
    """Each term in each recorded interval, in kWh."""
    seconds = np.diff(recording.times)
    joules = {term: np.zeros(len(seconds)) for term in TERMS}
    for ref, variable in recording.variables.items():
        term, values = variable.role_in("energy"), recording.columns[ref]
        if term == "stored":
            joules["stored_change"] += np.diff(values)
        elif term in joules:
            joules[term] += values[1:] * seconds
    return {term: values / JOULES_PER_KWH for term, values in joules.items()}


def irradiation_by_row(recording: Recording) -> Floats:
    """Irradiation on the collectors' planes, weighted by their areas, in kWh/m²."""
    seconds = np.diff(recording.times)
    incident = {ref.member: ref for ref, v in recording.variables.items() if v.role == "energy:incident"}
    weighted, total_area = np.zeros(len(seconds)), 0.0
    for ref, variable in recording.variables.items():
        irradiance = recording.columns[ref][1:]
        if variable.role == "plane:irradiance" and ref.member in incident and irradiance.sum() > 0:
            area = recording.columns[incident[ref.member]][1:].sum() / irradiance.sum()
            weighted += area * irradiance * seconds
            total_area += area
    return weighted / (total_area or 1.0) / JOULES_PER_KWH


def imbalance(energy: Mapping[str, float]) -> float:
    """Energy in − energy out − stored change."""
    return sum(energy[t] for t in ENERGY_IN) - sum(energy[t] for t in ENERGY_OUT) - energy["stored_change"]


def balance_residual(energy: Mapping[str, float]) -> float:
    """The imbalance over the energy in. If nothing comes in, over what goes out or is stored."""
    scale = sum(energy[term] for term in ENERGY_IN)
    if scale <= 0:
        scale = max(abs(energy[term]) for term in (*ENERGY_IN, *ENERGY_OUT, "stored_change"))
    return imbalance(energy) / scale if scale else 0.0


def solar_fraction(energy: Mapping[str, float]) -> float | None:
    """1 − auxiliary / load, or None where there is no load."""
    return 1 - energy["auxiliary"] / energy["load"] if energy["load"] > 0 else None
