"""The outputs that describe a stack store at an instant: sensors, profile, heads and heat content."""

from solarfmu.component import ZERO_CELSIUS

from ...physics.water import GRAVITY, water_density
from ..store import EXCHANGERS, PORTS, SENSORS
from ..vessel import CELLS, drop_at
from .exchanger import SPOT, is_active, spot_at
from .variables import StackStore


def take_readings(store: StackStore) -> None:
    """Close a step. An end of a passage by which nothing leaves shows the water beside it."""
    sum_downwards(store)
    total = store.heat_above[store.stack.count]
    store.E_stored = store.capacity * total
    store.T_mean = ZERO_CELSIUS + total
    store.T_top, store.T_bottom = mean_over(store, 0.0, SPOT), mean_over(store, 1.0 - SPOT, 1.0)
    heat_above = 0.0
    for i in range(store.nodes):
        upper, lower = store.layer_depth[i], store.layer_depth[i + 1]
        heat = heat_down_to(store, lower)
        store.T[i], heat_above = ZERO_CELSIUS + (heat - heat_above) / (lower - upper), heat
    for k in range(SENSORS):
        store.sensor[k].T = mean_over(store, store.sensor_depth[k], store.sensor_depth[k] + SPOT)
    for k in range(PORTS):
        port = store.port[k]
        m_flow = port.outlet.m_flow
        port.outlet.forward.T = port.T_leaving if m_flow > 0.0 else beside(store, port.outlet_depth)
        port.inlet.backward.T = port.T_leaving if m_flow < 0.0 else beside(store, port.inlet_depth)
        head = pressure_at(store, port.outlet_depth) - pressure_at(store, port.inlet_depth)
        port.head, port.head_at_end = 0.5 * (port.head_at_end + head), head
    for k in range(EXCHANGERS):
        hx = store.hx[k]
        m_flow = hx.outlet.m_flow
        hx.outlet.forward.T = hx.T_leaving if m_flow > 0.0 else beside(store, hx.outlet_depth)
        hx.inlet.backward.T = hx.T_leaving if m_flow < 0.0 else beside(store, hx.inlet_depth)
        hx.T_water = mean_over(store, hx.upper, hx.lower)
        if m_flow == 0.0:
            hx.head = pressure_at(store, hx.outlet_depth) - pressure_at(store, hx.inlet_depth)
        if not is_active(hx):
            hx.T_condensing = hx.T_water_mean = hx.T_water


def sum_downwards(store: StackStore) -> None:
    """Fill the running totals from which the readings are taken."""
    stack = store.stack
    edge = heat = pressure = drop_above = 0.0
    store.edge[0] = store.heat_above[0] = store.pressure[0] = 0.0
    for i in range(stack.count):
        size, T = stack.size[i], stack.T[i]
        edge += size
        heat += size * (T - ZERO_CELSIUS)
        drop = drop_at(store.vessel, edge)
        pressure += GRAVITY * water_density(T) * (drop - drop_above)
        store.edge[i + 1], store.heat_above[i + 1], store.pressure[i + 1] = edge, heat, pressure
        drop_above = drop


def segment_at(store: StackStore, depth: float) -> int:
    """The segment that holds a depth."""
    last, cell = store.stack.count - 1, int(min(max(depth, 0.0), 1.0) * CELLS)
    i = min(store.stack.last_found[cell], last)
    while i > 0 and store.edge[i] > depth:
        i -= 1
    while i < last and store.edge[i + 1] <= depth:
        i += 1
    store.stack.last_found[cell] = i
    return i


def heat_down_to(store: StackStore, depth: float) -> float:
    """The sum of size × °C above a depth."""
    i = segment_at(store, depth)
    return store.heat_above[i] + (depth - store.edge[i]) * (store.stack.T[i] - ZERO_CELSIUS)


def mean_over(store: StackStore, upper: float, lower: float) -> float:
    """The mean temperature between two depths."""
    return ZERO_CELSIUS + (heat_down_to(store, lower) - heat_down_to(store, upper)) / (lower - upper)


def beside(store: StackStore, depth: float) -> float:
    """The temperature of the water beside a connection."""
    if depth <= 0.0 or depth >= 1.0:
        return store.T_top if depth <= 0.0 else store.T_bottom
    return mean_over(store, spot_at(depth), spot_at(depth) + SPOT)


def pressure_at(store: StackStore, depth: float) -> float:
    """The weight of the water above a depth, in Pa."""
    if depth <= 0.0 or depth >= 1.0:
        return store.pressure[0 if depth <= 0.0 else store.stack.count]
    i = segment_at(store, depth)
    inside = drop_at(store.vessel, depth) - drop_at(store.vessel, store.edge[i])
    return store.pressure[i] + GRAVITY * water_density(store.stack.T[i]) * inside
