"""Selects the time steps of a sequence that are evaluated, and groups them into averaging periods."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.series import Floats
from ...errors import InputError, spelled, suggest
from .description import TestDescription
from .sequence import Mask, Sequence, read_sequence

LONGEST_STORE_GAP = 300.0  # s


@dataclass(frozen=True)
class Periods:
    """`steps` has a row of step numbers for each period. `left_out` counts the other steps by cause."""

    sequence: Sequence
    steps: NDArray[np.intp]
    left_out: dict[str, int]

    @property
    def length(self) -> float:
        """The length of a period in seconds."""
        return float(self.steps.shape[1] * self.sequence.step)

    def mean(self, values: Floats) -> Floats:
        """The mean in each period of something that has a value for each step."""
        return np.asarray(values[self.steps].mean(axis=1))


def periods_of(test: TestDescription, sequence: Sequence) -> Periods:
    """Cut each unbroken run of steps that pass the filter into whole averaging periods."""
    limits, channels = test.filter, sequence.channels
    settling = round(limits.settling / sequence.step)
    tests = {"not selected": sequence.selected(sequence.section), "gap": sequence.measured}
    if "exclude" in channels:
        tests["excluded"] = channels["exclude"] == 0
    if test.kind == "collector":
        tests["no flow"] = sequence.loops[0].running
    tests["settling"] = _lasted(sequence.measured & tests.get("no flow", True)) > settling
    if test.kind == "collector" and limits.min_irradiance is not None:
        tests["low irradiance"] = channels["G_beam"] + channels["G_diffuse"] >= limits.min_irradiance
    if limits.max_shade is not None:
        tests["shade"] = channels["shade"] <= limits.max_shade

    counted, left_out = np.ones(len(sequence.measured), bool), {}
    for cause, passes in tests.items():
        left_out[cause] = int(np.sum(counted & ~passes))
        counted &= passes
    size = min(max(round(limits.average / sequence.step), 1), len(counted) + 1)
    ends = np.flatnonzero(counted & (_lasted(counted) % size == 0))
    left_out["part of a period"] = int(counted.sum()) - len(ends) * size
    steps = ends[:, None] + np.arange(1 - size, 1)
    return Periods(sequence, steps, {cause: count for cause, count in left_out.items() if count})


def _lasted(mask: Mask) -> NDArray[np.intp]:
    """For each step, the number of consecutive steps up to it in which the mask is true."""
    numbers = np.arange(1, len(mask) + 1)
    return numbers - np.maximum.accumulate(np.where(mask, 0, numbers))


def read_periods(test: TestDescription, names: list[str]) -> list[Periods]:
    """Read the named sequences of a test, and find their averaging periods.

    Raises:
        InputError: A sequence is unknown or cannot be read, or the filter leaves no period of it.
    """
    found = []
    for name in names:
        if (name := spelled(name, test.sequences)) not in test.sequences:
            raise InputError(f"{test.path}: there is no sequence '{name}'. {suggest(name, test.sequences)}")
        periods = periods_of(test, read_sequence(test, name))
        if not len(periods.steps):
            causes = ", ".join(f"{cause}: {count}" for cause, count in periods.left_out.items())
            raise test.at("sequences", name).error(
                f"no step is left to use ({causes}). Check the flow's unit, the selection and [filter]."
            )
        found.append(periods)
    return found


def sequence_warnings(used: list[Periods]) -> list[str]:
    """The warnings about the measured data, each with the name of its sequence."""
    sequences = [periods.sequence for periods in used]
    warnings = [f"{sequence.name}: {warning}" for sequence in sequences for warning in sequence.warnings]
    for sequence in sequences:
        longest = _lasted(~sequence.measured).max() * sequence.step
        if "T_ambient" in sequence.channels and longest > LONGEST_STORE_GAP:
            warnings.append(
                f"{sequence.name}: flows are filled in across a gap of {longest / 60:.0f} min, and the "
                "store's state after the gap depends on them."
            )
    return warnings
