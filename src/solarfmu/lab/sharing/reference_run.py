"""The reference run inside a component file's FMU: inputs that exercise all of the model, and its outputs."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...core.series import Floats
from ..documents import Model, reference_area
from ..fitting.replay import run_fmu

STEP, STEPS = 300.0, 144
TOLERANCE = 1e-9  # of an output's largest magnitude; platforms differ in the last digits of exp and cos

# By unit. Other inputs keep their defaults.
_RANGES = {
    "K": (283.0, 343.0),
    "kg/s": (-0.02, 0.06),
    "W/m2": (0.0, 500.0),
    "rad": (0.0, 1.55),
    "m/s": (0.0, 6.0),
}


def reference_run(model: Model, folder: Path) -> str:
    """The run of an unpacked FMU with its defaults, as CSV. A row is a step, timed at its end."""
    inputs: dict[str, Floats] = {}
    size = reference_area(model) / 2 if "reference_area" in model.variables else 1.0
    for variable in model.variables.values():
        # Cross flows must sum to 0, and heat by layer would add hundreds of columns of zeros.
        is_left = variable.role == "fluid:cross" or variable.role_in("heat")
        if variable.causality == "input" and variable.type == "Real" and not is_left:
            # Each input swings with a period of its own, so that they meet in many combinations.
            wave = 0.5 - 0.5 * np.cos(np.arange(STEPS) / (3.0 + 1.37 * len(inputs) % 11) + len(inputs))
            low, high = _RANGES.get(variable.unit, (variable.start, variable.start))
            low, high = (0.0, 1.0) if (variable.min, variable.max) == (0, 1) else (low, high)
            scale = size if variable.unit == "kg/s" else 1
            values = np.maximum(low + (high - low) * wave, min(high, 0.0)) * scale
            inputs[variable.name] = np.clip(values.round(4), variable.min, variable.max)
    in_use = (v for v in model.variables.values() if not v.is_beyond_count(model.__getitem__))
    outputs = [variable.name for variable in in_use if variable.causality == "output"]
    times = (np.arange(STEPS) + 1) * STEP
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["time", *inputs, *outputs])
    recorded = run_fmu(folder, {}, inputs, STEP, outputs, STEPS)
    writer.writerows(np.vstack([times, *inputs.values(), recorded]).T.tolist())
    return text.getvalue()


def deviations(
    folder: Path, inputs: Mapping[str, Floats], outputs: Mapping[str, Floats], step: float
) -> dict[str, float]:
    """How far each output of a replay lies from its record, relative to the record's largest magnitude."""
    steps = len(next(iter(outputs.values())))
    replayed = run_fmu(folder, {}, inputs, step, list(outputs), steps)
    return {
        name: float(np.nan_to_num(np.abs(new - old), nan=np.inf).max() / max(np.abs(old).max(), 1.0))
        for (name, old), new in zip(outputs.items(), replayed, strict=True)
    }
