"""The rows that a run records."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..core.series import Floats
from ..core.variable import Variable
from .system import Ref


@dataclass(frozen=True)
class Recording:
    """Row 0 holds the initial values. Each later row holds the means over, or the values at the end of, the
    interval that ends at its time. `warnings` are what the user should be told of the run."""

    times: Floats
    columns: Mapping[Ref, Floats]
    variables: Mapping[Ref, Variable]
    steps: int
    unconverged_steps: int
    warnings: tuple[str, ...] = ()
    sub_steps: int = 0  # the total number of sub-steps in all steps


class RowBuffer:
    """Room for all rows of a run. Snapshots and recordings share it, until a restore needs a copy."""

    def __init__(self, count: int, width: int) -> None:
        self.array = np.empty((count, width))
        self.claimed = 0  # the most rows that any snapshot or recording uses

    def going_on_from(self, count: int) -> "RowBuffer":
        """A buffer with the same first `count` rows, in which the later rows may be overwritten."""
        if count >= self.claimed:
            return self
        rows = RowBuffer(*self.array.shape)
        rows.array[:count] = self.array[:count]
        return rows
