"""A compressor from its rating map: §8.1 of Morrison (2020)."""

from solarfmu.component import T_MAX, T_MIN, ZERO_CELSIUS, Group, parameter

from ..physics.interpolation import is_increasing, locate
from .operating_limits import beats_carnot

MAX_TEMPERATURES, MAX_POINTS = 20, 400

# Table 6. Each line is one evaporating temperature.
EVAPORATING, CONDENSING = (-15, -5, 5, 15, 30), (30, 45, 60, 70)
POWER = (
    *(380, 450, 525, 620),
    *(390, 470, 560, 670),
    *(380, 470, 590, 690),
    *(340, 450, 600, 700),
    *(270, 380, 560, 670),
)
CAPACITY = (
    *(590, 500, 420, 340),
    *(975, 830, 650, 550),
    *(1510, 1300, 1030, 850),
    *(2250, 1900, 1530, 1220),
    *(3300, 2900, 2700, 2070),
)


class Compressor(Group):
    """Power and capacity over a grid of saturation temperatures, with the condensing one varying faster."""

    rows = parameter(5, "", "Number of evaporating temperatures", min=2, max=MAX_TEMPERATURES)
    columns = parameter(4, "", "Number of condensing temperatures", min=2, max=MAX_TEMPERATURES)
    points = parameter(20, "", "Number of values in P and in capacity", min=4, max=MAX_POINTS)
    T_evaporating = parameter(
        [ZERO_CELSIUS + x for x in EVAPORATING] + [ZERO_CELSIUS] * (MAX_TEMPERATURES - len(EVAPORATING)),
        "K",
        "Rising evaporating temperatures",
        min=T_MIN,
        max=T_MAX,
        count="rows",
    )
    T_condensing = parameter(
        [ZERO_CELSIUS + x for x in CONDENSING] + [ZERO_CELSIUS] * (MAX_TEMPERATURES - len(CONDENSING)),
        "K",
        "Rising condensing temperatures",
        min=T_MIN,
        max=T_MAX,
        count="columns",
    )
    P = parameter(
        [float(x) for x in POWER] + [0.0] * (MAX_POINTS - len(POWER)),
        "W",
        "Electric power, row by row",
        min=0.0,
        max=1e8,
        count="points",
    )
    capacity = parameter(
        [float(x) for x in CAPACITY] + [0.0] * (MAX_POINTS - len(CAPACITY)),
        "W",
        "Heat taken from the evaporator, row by row",
        min=0.0,
        max=1e8,
        count="points",
    )

    usual = {"P": (20.0, 1e8), "capacity": (20.0, 1e8)}


def check_compressor(c: Compressor) -> None:
    """Refuse a map whose values don't fit its temperatures."""
    if not (is_increasing(c.T_evaporating, c.rows) and is_increasing(c.T_condensing, c.columns)):
        raise ValueError("compressor.T_evaporating and compressor.T_condensing must rise")
    if c.points != c.rows * c.columns:
        raise ValueError("compressor.P and compressor.capacity need a value for each pair of temperatures")
    for k in range(c.points):
        if c.P[k] == 0.0 or c.capacity[k] == 0.0:
            raise ValueError("each value of compressor.P and compressor.capacity must be above 0")
        Te, Tc = c.T_evaporating[k // c.columns], c.T_condensing[k % c.columns]
        if beats_carnot(c.capacity[k] + c.P[k], c.P[k], Te, Tc):
            raise ValueError("compressor.capacity and compressor.P give a COP above Carnot's; both are in W")
        if k >= c.columns and c.capacity[k] < c.capacity[k - c.columns]:
            raise ValueError(
                "compressor.capacity must not fall as T_evaporating rises; check the order of the values"
            )


def operating_point(c: Compressor, Te: float, T_sink: float, R: float) -> tuple[float, float, float]:
    """The condensing temperature, the power and the capacity at the evaporating temperature Te.

    Eq. 24 is Tc = T_sink + R (capacity + power). Both are linear in Tc between two columns of the map, so
    its root is exact. Beyond the map's edges, the edge values hold.
    """
    i, k, share = locate(c.T_evaporating, c.rows, Te)
    P = capacity = shortfall = 0.0
    for j in range(c.columns):
        P_before, capacity_before, shortfall_before = P, capacity, shortfall
        colder, warmer = i * c.columns + j, k * c.columns + j
        P = c.P[colder] + share * (c.P[warmer] - c.P[colder])
        capacity = c.capacity[colder] + share * (c.capacity[warmer] - c.capacity[colder])
        shortfall = T_sink + R * (capacity + P) - c.T_condensing[j]
        if shortfall <= 0.0:
            if j > 0:
                back = shortfall / (shortfall - shortfall_before)
                P += back * (P_before - P)
                capacity += back * (capacity_before - capacity)
            break
    return T_sink + R * (capacity + P), P, capacity


def is_in_map(c: Compressor, Te: float, Tc: float) -> bool:
    """Whether the map covers a pair of temperatures, to within round-off."""
    return (
        c.T_evaporating[0] - 1e-6 <= Te <= c.T_evaporating[c.rows - 1] + 1e-6
        and c.T_condensing[0] - 1e-6 <= Tc <= c.T_condensing[c.columns - 1] + 1e-6
    )
