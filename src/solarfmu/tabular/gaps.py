"""Fills the gaps in a column, which are NaN, as the key `gaps` says."""

import numpy as np
from numpy.typing import NDArray

from ..core.series import Floats


def filled(values: Floats, gaps: str | None, *, stops: bool = False, otherwise: float = np.nan) -> Floats:
    """Fill the gaps in a column of evenly spaced rows.

    Args:
        values: The column, with NaN in its gaps.
        gaps: None interpolates linearly. "hold" and "zero" continue the last value.
        stops: Whether the quantity can stop, as a flow or an irradiance can. "zero" then fills in 0.
        otherwise: The value for a column that has no value at all.
    """
    known = np.flatnonzero(~np.isnan(values))
    if len(known) in (0, len(values)):
        return values if len(known) else np.full(len(values), otherwise)
    if gaps is None:
        return np.asarray(np.interp(np.arange(len(values)), known, values[known]))
    return np.nan_to_num(values) if gaps == "zero" and stops else values[held_rows(values)]


def held_rows(values: Floats) -> NDArray[np.intp]:
    """For each row, the latest row that has a value. A gap at the start takes the first such row."""
    known = ~np.isnan(values)
    return np.maximum.accumulate(np.where(known, np.arange(len(values)), np.argmax(known)))
