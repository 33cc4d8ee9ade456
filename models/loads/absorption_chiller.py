"""A chiller that is driven by hot water."""

from solarfmu.component import (
    T_MAX,
    T_MIN,
    ZERO_CELSIUS,
    input_,
    output,
    parameter,
    power,
    temperature_input,
    temperature_parameter,
)

from ..physics.interpolation import interpolate_map, is_increasing
from .heat_user import Auxiliary, HeatUser, opening, take_heat

POINTS = 10
WARMEST_CHILLED = ZERO_CELSIUS + 18.0  # as for chilled ceilings

# Assumed for a single-effect lithium bromide machine: a row for each hot water temperature, and a column for
# each temperature of the cooling water.
HOT_WATER, COOLING_WATER = (75.0, 80.0, 85.0, 90.0, 95.0), (24.0, 29.0, 32.0)
COP = ((0.72, 0.62, 0.45), (0.74, 0.69, 0.58), (0.73, 0.71, 0.65), (0.71, 0.70, 0.67), (0.68, 0.68, 0.66))
CAPACITY = ((0.8, 0.5, 0.3), (1.0, 0.75, 0.5), (1.15, 0.9, 0.7), (1.25, 1.0, 0.85), (1.3, 1.1, 0.95))


def _axis(celsius: tuple[float, ...]) -> list[float]:
    return [ZERO_CELSIUS + T for T in celsius] + [ZERO_CELSIUS] * (POINTS - len(celsius))


def _table(rows: tuple[tuple[float, ...], ...]) -> list[list[float]]:
    return [[*row] + [1.0] * (POINTS - len(row)) for row in (*rows, *[()] * (POINTS - len(rows)))]


class AbsorptionChiller(HeatUser):
    """An absorption chiller from tables of its COP and capacity: Gemmell et al. (1986), §2.4.8.

    Both are bilinear in the temperatures of the hot water and the cooling water, and keep their edge values
    beyond the tables. The chiller runs for the share of the step that the demand needs, and takes

        Q = cooling / COP

    from hot water, which it needs at T_min or above. A series heater raises colder water to T_min, and the
    water bypasses the store while the store is colder than the return. A parallel heater drives the chiller
    at T_min instead of the store. There is no loss on starting.

    In the system's balance the load is Q, the heat that drives the chiller, and not the cooling. The default
    tables are assumed for a single-effect lithium bromide machine, and describe no real product.
    """

    Q_flow_nominal = parameter(10_500.0, "W", "Cooling at a capacity of 1", min=1.0, max=1e9)
    m_flow_nominal = parameter(0.7, "kg/s", "Flow of hot water while the chiller runs", min=1e-6, max=1e4)
    P_nominal = parameter(
        0.0, "W", "Electric power of pumps and fans while the chiller runs", min=0.0, max=1e7
    )
    T_min = temperature_parameter(77.0, "Lowest temperature of the hot water")
    rows = parameter(len(HOT_WATER), "", "Number of hot water temperatures", min=1, max=POINTS)
    columns = parameter(len(COOLING_WATER), "", "Number of cooling water temperatures", min=1, max=POINTS)
    map_hot = parameter(_axis(HOT_WATER), "K", "Hot water of each row", min=T_MIN, max=T_MAX, count="rows")
    map_cooling = parameter(
        _axis(COOLING_WATER), "K", "Cooling water of each column", min=T_MIN, max=T_MAX, count="columns"
    )
    COP_map = parameter(_table(COP), "1", "Cooling over driving heat", min=0.01, max=3.0)
    capacity_map = parameter(_table(CAPACITY), "1", "Cooling over Q_flow_nominal", min=1e-3, max=10.0)

    Q_flow_demand = input_(0.0, "W", "Cooling that is needed", min=0.0, max=1e9)
    T_cooling_water = temperature_input(29.0, "Temperature of the water that enters the condenser")

    running = output(0.0, "1", "Share of the step for which the chiller runs", mean=True)
    Q_flow_cooling = power("Cooling delivered")
    Q_flow_rejected = power("Heat given to the cooling water")
    P = power("Electric power of pumps and fans", "parasitic")

    assumed = "Q_flow_nominal Q_flow_demand"
    usual = {
        "Q_flow_nominal": (500.0, 1e9),
        "COP_map": (0.1, 1.9),
        "capacity_map": (0.05, 3.0),
        "P_nominal / Q_flow_nominal": (0.0, 0.5),
    }

    def initialize(self) -> None:
        if not (is_increasing(self.map_hot, self.rows) and is_increasing(self.map_cooling, self.columns)):
            raise ValueError("map_hot and map_cooling must rise from each value to the next")
        W = self.m_flow_nominal * self.cp
        for i in range(self.rows):
            for j in range(self.columns):
                drop = self.Q_flow_nominal * self.capacity_map[i][j] / self.COP_map[i][j] / W
                if drop >= self.map_hot[i] - self.map_cooling[j]:
                    raise ValueError("m_flow_nominal is too small to carry the driving heat")
                engine, lift = (
                    1.0 - self.map_cooling[j] / self.map_hot[i],
                    self.map_cooling[j] - WARMEST_CHILLED,
                )
                if self.COP_map[i][j] * lift > engine * WARMEST_CHILLED:
                    raise ValueError("a value of COP_map is above that of a reversible chiller")

    def step(self, time: float, dt: float) -> None:
        T_in = self.inlet.forward.T
        T_hot = max(T_in, self.T_min)
        COP = look_up(self, self.COP_map, T_hot)
        capacity = self.Q_flow_nominal * look_up(self, self.capacity_map, T_hot)
        running = min(self.Q_flow_demand / capacity, 1.0)
        T_return = T_hot - capacity / (COP * self.m_flow_nominal * self.cp)
        series = self.auxiliary == Auxiliary.SERIES
        usable = opening(self, T_return, T_hot) if series else opening(self, self.T_min, T_MAX)
        m_flow = usable * running * self.m_flow_nominal
        take_heat(self, m_flow, T_return, running * capacity / COP, self.Q_flow_demand / COP, dt)
        self.Q_flow_cooling = COP * self.Q_flow
        self.Q_flow_rejected = self.Q_flow + self.Q_flow_cooling
        self.running = self.Q_flow_cooling / capacity
        self.P = self.running * self.P_nominal


def look_up(c: AbsorptionChiller, table: list[list[float]], T_hot: float) -> float:
    """A table's value at the present temperature of the cooling water."""
    return interpolate_map(c.map_hot, c.rows, c.map_cooling, c.columns, table, T_hot, c.T_cooling_water)
