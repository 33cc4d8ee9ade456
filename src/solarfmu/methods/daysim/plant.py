"""The mixed-store system as the method sees it. Units are SI, and W stands for ṁ cp."""

import math
from dataclasses import dataclass, field

from ...core.series import Floats


@dataclass(frozen=True)
class CollectorLoop:
    """FR_tau_alpha and FR_UL hold at the flow W. `W_exchanger` is ε W_min, or W without an exchanger."""

    area: float
    FR_tau_alpha: float
    FR_UL: float
    W: float
    W_exchanger: float
    UA_pipes: float = 0.0
    capacity: float = 0.0  # per m², which only delays the pump's start
    dT_on: float = 0.0
    P_pumps: float = 0.0
    T_start: float = 293.15

    @property
    def exchanger_factor(self) -> float:
        """F'R / FR, by eq. B.2."""
        return 1 / (1 + self.FR_UL * self.area / self.W * (self.W / self.W_exchanger - 1))


@dataclass(frozen=True)
class Store:
    """A mixed store. At T_max a relief valve dumps the surplus. Without `relief`, it is not collected."""

    capacity: float
    UA: float
    T_ambient: float
    T_start: float
    T_max: float = math.inf
    relief: bool = True


@dataclass(frozen=True)
class SpaceHeating:
    """A house of one UA, and an emitter that gives W_emitter (T_supply − T_room) at the full flow W.

    The store is left alone from when it falls to T_store_min until it is `dead_band` warmer. An `efficiency`
    of None means that there is no auxiliary heater.
    """

    UA: float
    T_heating: float
    T_room: float
    W: float
    W_emitter: float
    series: bool
    Q_flow_internal: float = 0.0
    store_indoors: bool = False
    T_store_min: float = 0.0
    dead_band: float = 2.0
    efficiency: float | None = 1.0


@dataclass(frozen=True)
class HotWater:
    """Taps with a tempering valve, behind a series heater, or none if `efficiency` is None."""

    T_set: float
    efficiency: float | None = 1.0


@dataclass(frozen=True)
class Plant:
    """The whole system."""

    loop: CollectorLoop
    store: Store
    heating: SpaceHeating | None = None
    hot_water: HotWater | None = None


@dataclass(frozen=True)
class Day:
    """The waves of irradiance and air temperature, and the m cp of each draw by its time from midnight."""

    G: Floats
    T_air: Floats
    T_mains: float = 288.15
    draws: dict[float, float] = field(default_factory=dict)
