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
    sub_steps: int = 0  # in which the steps were taken


class RowBuffer:
    """Room for all rows of a run. Snapshots and recordings share it, until theirs would be overwritten."""

    def __init__(self, count: int, width: int) -> None:
        self.array = np.empty((count, width))
        self.claimed = 0  # the most rows that one of those has

    def going_on_from(self, count: int) -> "RowBuffer":
        """Rows that begin with `count` of these, and may be written from there."""
        if count >= self.claimed:
            return self
        rows = RowBuffer(*self.array.shape)
        rows.array[:count] = self.array[:count]
        return rows
