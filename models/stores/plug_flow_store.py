"""The plug flow store: Type 138 of Morrison (2020), and the stratified store of WATSUN."""

import math

from solarfmu.component import parameter

from .stack.segments import tidy
from .stack.step import advance, begin_step, end_step, first_readings, next_substep, set_up
from .stack.variables import StackStore

CROWDED = 250  # segments; this leaves room for one more sub-step and for splitting


class PlugFlowStore(StackStore):
    """A vertical or horizontal store of segments that move with the flow and don't mix.

    It is Type 138 of Morrison (2020), §5, and the stratified store of WATSUN in Gemmell, Chandrashekar and
    Vanoli (1986), §2.2.3. What enters is a new segment, and as much leaves at the outlet. So each segment has
    no term for the flow:

        C dT/dt = Σ k_e A/Δz (T_neighbour − T) + UA_hx (T_hx − T) − UA_loss (T − T_ambient) + Q_heater
        k_e     = (k_water A_water + k_wall A_wall) / A_water                                   (eq. 10)

    A segment that is warmer than the one above mixes with it. Relative heights run from 0 at the bottom to 1.

    A port's inflow is `fixed` (it enters at its height: mode 1, and WATSUN's T-E dependent), `stratifying`
    (it finds its level: mode 2, and T-E independent) or `mixing` (it stirs the water below its inlet: the
    cold inlet of mode 7). WATSUN's third strategy is fully_mixed. An exchanger's kind is `heat_pipe` (mode
    3), `wrap_around` (4), `coil` (5), `mantle` (6), `measured` (8) or `falling_film`. Exchangers hold no
    heat. A heat pipe and a horizontal mantle only heat water that is colder than their inlet, but a reverse
    flow that climbs such a mantle cools the water between its connections.

    The flow in a port or exchanger may reverse. Its `head` is g ∫ ρ(T) dz from its outlet up to its inlet,
    with the density of water. A heat pump gives its heat as Q_flow_condenser, and reads T_condensing. Only
    water that is colder than that is heated. The heat is not in the store's balance terms, so the heat pump
    declares where it comes from.

    Before each step, segments above max_segment_size are split (§2.15), and the most alike are merged until
    max_segments remain. A sub-step moves at most max_segment_size, but lasts at least 15 s. While a heater
    cycles, it lasts a minute at most. A sensor reads the mean of 2 % of the volume. The dump valve opens at
    the first step that begins above T_open (§5.4). The fluid neither boils nor freezes.
    """

    fully_mixed = parameter(False, "", "Whether the store is kept at one temperature")
    max_segment_size = parameter(0.05, "1", "Largest segment, as a share of the volume", min=0.01, max=1.0)
    max_segments = parameter(
        50, "", "Number of segments above which they are merged, as far as their size allows", min=2, max=200
    )

    def initialize(self) -> None:
        fill(self)

    def step(self, time: float, dt: float) -> None:
        longest, remaining = begin_step(self, self.max_segment_size), dt
        while remaining > 0.0:
            h = tidied_substep(self, min(remaining, longest), remaining == dt)
            advance(self, h, dt)
            remaining -= h
        end_step(self, dt)


def fill(store: PlugFlowStore) -> None:
    """Set the store up, with its water at the start."""
    store.stirred = store.fully_mixed
    set_up(store, max(math.ceil(1.0 / store.max_segment_size), store.max_segments // 2))
    first_readings(store)


def tidied_substep(store: PlugFlowStore, longest: float, first: bool) -> float:
    """The next sub-step. Merging before the `first` keeps the outputs continuous in the inputs."""
    if first or store.stack.count > CROWDED:
        tidy(store.stack, store.max_segment_size, store.max_segments)
    return next_substep(store, longest)
