"""The weight of the columns of a loop that a store closes.

Each weight is taken less that of a column of REFERENCE density, which cancels round the loop.
"""

from solarfmu.component import Group, input_, state

from ..physics.water import GRAVITY, water_density

REFERENCE = 1000.0  # kg/m³
DENSEST = 277.13  # K


class StoreColumn(Group):
    """A base for such loops. Both inputs come from the store's port or hx that the loop passes through.

    A loop balances its flow against the store as the step before showed it. It calls `see_store` at the end
    of each step, and at the start of the first.
    """

    store_head = input_(0.0, "Pa", "The head of the store's port or hx", min=-1e7, max=1e7)
    store_rise = input_(
        0.0, "m", "Height of the inlet of the store's port or hx above its outlet", min=-100.0, max=100.0
    )

    store_seen = state(False)
    store_weight = state(0.0)  # Pa
    T_store_outlet = state(0.0)


def see_store(column: StoreColumn, T_outlet: float) -> None:
    """Keep the weight of the store's part of the loop, and the temperature that leaves it."""
    reference = REFERENCE * GRAVITY * column.store_rise
    if not column.store_seen and abs(column.store_head - reference) > 0.5 * abs(reference) + 1.0:
        raise ValueError("store_head and store_rise disagree; connect both to the same port or hx of a store")
    column.store_seen, column.T_store_outlet = True, T_outlet
    column.store_weight = column.store_head - reference


def loop_density(T: float) -> float:
    """That of water, which is held below 4 °C, where a real loop has antifreeze or is about to freeze."""
    return water_density(max(T, DENSEST))


def weight_per_metre(T: float) -> float:
    """In Pa/m."""
    return GRAVITY * (loop_density(T) - REFERENCE)
