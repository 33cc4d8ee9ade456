"""The variables that every stratified store has, however it divides its water."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    T_MAX,
    T_MIN,
    Component,
    density,
    output,
    parameter,
    power,
    specific_heat,
    temperature_input,
    temperature_parameter,
)

from ..physics.fluid_limits import FluidLimits
from ..physics.interpolation import is_increasing, mean_of_curve
from .heater import Heater
from .sensor import Sensor

PORTS, EXCHANGERS, HEATERS, SENSORS = 6, 4, 2, 10
MAX_POINTS = 32


class Store(Component):
    """A base for stores. Each adds its shape, its ports and its exchangers."""

    volume = parameter(0.3, "m3", "Volume of the fluid", min=1e-3, max=1e6)
    cp = specific_heat("Specific heat of the fluid in the store and its ports")
    rho = density()
    UA_top = parameter(0.25, "W/K", "Heat loss rate through the top", min=0.0, max=1e6)
    UA_side = parameter(1.75, "W/K", "Heat loss rate through the side", min=0.0, max=1e6)
    UA_bottom = parameter(0.25, "W/K", "Heat loss rate through the bottom", min=0.0, max=1e6)
    interlocked = parameter(False, "", "Whether heater[1] is cut off while heater[2] heats")
    T_start = temperature_parameter(20.0, "Initial mean temperature")
    dT_start = parameter(0.0, "dK", "Initial rise from the bottom to the top", min=0.0, max=150.0)
    start_points = parameter(
        0, "", "Number of points of an initial profile; 0 for none", min=0, max=MAX_POINTS
    )
    start_heights = parameter(
        [0.0] * MAX_POINTS, "1", "Their rising relative heights", min=0.0, max=1.0, count="start_points"
    )
    start_temperatures = parameter(
        [T_MIN] * MAX_POINTS,
        "K",
        "Initial temperatures at start_heights; linear between them, and constant beyond",
        min=T_MIN,
        max=T_MAX,
        count="start_points",
    )

    T_ambient = temperature_input(20.0, "Temperature round the store", receives="Q_flow_loss")

    heater = [Heater() for _ in range(HEATERS)]
    sensor = [Sensor(height=(SENSORS - 0.5 - i) / SENSORS) for i in range(SENSORS)]

    T_mean = output(ROOM_TEMPERATURE, "K", "Mean temperature")
    Q_flow_loss = power("Heat lost to the surroundings", "losses")
    limits = FluidLimits()

    used_if = {
        "start_points is 0": "T_start dT_start",
        "heater[1].maintenance_rate is 0": "UA_top UA_side UA_bottom",
        "heater[2].maintenance_rate is 0": "UA_top UA_side UA_bottom",
        "heater[2].Q_flow_max is not 0": "interlocked",
    }
    assumed = "volume UA_top UA_side UA_bottom T_ambient"
    usual = {
        "UA_top / volume": (0.0, 150.0),
        "UA_side / volume": (0.0, 150.0),
        "UA_bottom / volume": (0.0, 150.0),
        "rho": (600.0, 2500.0),
        "cp": (700.0, 4500.0),
    }


def check_start(store: Store) -> None:
    """Refuse a profile that is incomplete or upside down."""
    for i in range(store.start_points):
        if store.start_temperatures[i] == T_MIN:
            raise ValueError("each of start_heights needs its value in start_temperatures")
    if not is_increasing(store.start_heights, store.start_points):
        raise ValueError("start_temperatures need start_heights that rise, from the bottom to the top")


def start_temperature(store: Store, i: int, count: int, low: float, high: float) -> float:
    """That of one of `count` equal parts, from the top, which lies between two relative heights."""
    if store.start_points == 0:
        return store.T_start + store.dT_start * (0.5 - (i + 0.5) / count)
    return mean_of_curve(store.start_heights, store.start_temperatures, store.start_points, low, high)
