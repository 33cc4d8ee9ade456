"""The weight of the columns of a loop that a store closes.

Each weight is taken less that of a column of REFERENCE density, which cancels round the loop.
"""

from solarfmu.component import Group, input_

from .water import GRAVITY, water_density

REFERENCE = 1000.0  # kg/m³
DENSEST = 277.13  # K


class StoreColumn(Group):
    """A base for such loops. Both inputs come from the store's port or hx that the loop passes through."""

    store_head = input_(0.0, "Pa", "The head of the store's port or hx", min=-1e7, max=1e7)
    store_rise = input_(0.0, "m", "Its rise: the height of its inlet above its outlet", min=-100.0, max=100.0)


def store_weight(column: StoreColumn) -> float:
    """The weight of the store's part of the loop, in Pa."""
    reference = REFERENCE * GRAVITY * column.store_rise
    if abs(column.store_head - reference) > 0.5 * abs(reference) + 1.0:
        raise ValueError("store_head and store_rise disagree; connect both to the same port or hx of a store")
    return column.store_head - reference


def loop_density(T: float) -> float:
    """That of water, which is held below 4 °C, where a real loop has antifreeze or is about to freeze."""
    return water_density(max(T, DENSEST))


def weight_per_metre(T: float) -> float:
    """In Pa/m."""
    return GRAVITY * (loop_density(T) - REFERENCE)
