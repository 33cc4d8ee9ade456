"""How a stack store is set up and advanced. Section numbers are those of Morrison (2020)."""

import math

from ...physics.fluid_limits import watch
from ...physics.reversible_ports import entering_temperature, signed_flow
from ..heater import (
    LONGEST_SUBSTEP,
    check_heater,
    clear_heater,
    cool_by_flue,
    count_heat,
    is_in_use,
    longest_substep,
    maintenance_UA,
    plan_substep,
    thermostat_heat,
    time_off,
)
from ..store import EXCHANGERS, HEATERS, PORTS, SENSORS, check_start, start_temperature
from ..vessel import depth_of, drop_at, set_conduction, set_losses, shape_vessel, spread_loss
from .exchanger import (
    LEAST_UA,
    SPOT,
    Condensing,
    StackExchanger,
    condense,
    is_active,
    pass_fluid,
    place_in_stack,
    spot_at,
    touch,
)
from .readings import take_readings
from .segments import conduct, cut, insert, lose_heat, mean_between, mix_inverted, push, shortfall, stir
from .variables import BANDS, Inflow, Orientation, StackStore

SHORTEST_SUBSTEP = 15.0  # s; the method is stable at any, so this only bounds the work
SHORTEST_EXCHANGE = 5.0  # s; the same for the steps of an exchanger within a sub-step
CLOSING_BAND = 0.1  # K above T_close, over which water comes to count as too hot


def set_up(store: StackStore, segments: int) -> None:
    """Check the parameters, place the fittings, and fill the stack with equal segments."""
    vessel = store.vessel
    store.capacity = store.volume * store.rho * store.cp
    shape_vessel(vessel, store.volume, store.height, store.orientation == Orientation.VERTICAL)
    set_conduction(vessel, store.conductivity, store.wall_conductance)
    UA_gas = maintenance_UA(store.heater[0]) + maintenance_UA(store.heater[1])
    if UA_gas > 0.0 and store.UA > 0.0:
        raise ValueError("UA and a heater's maintenance_rate both give the heat loss; keep one")
    if UA_gas + store.UA > 0.0:
        spread_loss(vessel, UA_gas + store.UA, store.insulation_ratio)
    else:
        set_losses(vessel, store.UA_top, store.UA_side, store.UA_bottom)
    if store.dump.fitted and store.dump.T_close > store.dump.T_open:
        raise ValueError("dump.T_close must not be above dump.T_open")
    place_fittings(store)
    check_start(store)
    store.stack.count = 0
    for i in range(segments):
        high = 1.0 - drop_at(vessel, i / segments) / store.height
        low = 1.0 - drop_at(vessel, (i + 1) / segments) / store.height
        insert(store.stack, i, 1.0 / segments, start_temperature(store, i, segments, low, high))
    settle(store)


def place_fittings(store: StackStore) -> None:
    """Turn every relative height into a depth."""
    vessel = store.vessel
    for k in range(PORTS):
        port = store.port[k]
        if port.inflow == Inflow.MIXING and port.outlet_height < port.inlet_height:
            raise ValueError("a port whose inflow is mixing needs its outlet_height above its inlet_height")
        port.inlet_depth = depth_of(vessel, port.inlet_height)
        port.outlet_depth = depth_of(vessel, port.outlet_height)
        port.rise = store.height * (port.inlet_height - port.outlet_height)
    for k in range(EXCHANGERS):
        place_in_stack(store.hx[k], vessel)
    for k in range(HEATERS):
        check_heater(store.heater[k])
        store.heater_depth[k] = 1.0 if store.stirred else max(depth_of(vessel, store.heater[k].height), SPOT)
        spot = spot_at(depth_of(vessel, store.heater[k].sensor_height))
        store.thermostat_depth[k] = min(spot, store.heater_depth[k] - SPOT)
    for k in range(SENSORS):
        store.sensor_depth[k] = spot_at(depth_of(vessel, store.sensor[k].height))
    for i in range(store.nodes + 1):
        store.layer_depth[i] = depth_of(vessel, 1.0 - i / store.nodes)


def first_readings(store: StackStore) -> None:
    """Set the outputs before the first step."""
    take_readings(store)
    for k in range(PORTS):
        store.port[k].head = store.port[k].head_at_end


def begin_step(store: StackStore, turnover: float) -> float:
    """Pass the flows on and zero the means. Returns the sub-step in which the ports move `turnover`."""
    total = 0.0
    for k in range(PORTS):
        port = store.port[k]
        port.outlet.m_flow = signed_flow(port.inlet)
        port.T_leaving = port.Q_flow = 0.0
        total += abs(port.outlet.m_flow)
    for k in range(EXCHANGERS):
        hx = store.hx[k]
        hx.outlet.m_flow = signed_flow(hx.inlet)
        hx.T_leaving = hx.Q_flow = hx.head = hx.UA_effective = hx.T_condensing = hx.T_water_mean = 0.0
    for k in range(HEATERS):
        clear_heater(store.heater[k])
    for k in range(BANDS):
        store.delivery.below[k].V_flow = store.delivery.below[k].Q_flow = 0.0
    store.delivery.V_flow = store.delivery.Q_flow = 0.0
    store.Q_flow_loss = store.dump.m_flow = store.dump.Q_flow = 0.0
    if store.dump.fitted and store.T_top > store.dump.T_open:  # §5.4: decided once in a step
        store.dump.left = overheated(store)
    moved = turnover * store.volume * store.rho
    return max(moved / total, SHORTEST_SUBSTEP) if total * LONGEST_SUBSTEP > moved else LONGEST_SUBSTEP


def next_substep(store: StackStore, longest: float) -> float:
    """No longer than its thermostats allow."""
    for k in range(HEATERS):
        longest = min(longest, longest_substep(store.heater[k]))
    return longest


def advance(store: StackStore, h: float, dt: float, supplied: bool = True) -> None:
    """One sub-step of `h` seconds in a step of `dt`. The heaters have power only if they are `supplied`."""
    for k in range(HEATERS):
        if is_in_use(store.heater[k]):
            store.heater[k].T_before, store.heater[k].needed_before = heater_demand(store, k)
    if store.dump.fitted:
        run_dump_valve(store, h, dt)
    lost = lose_heat(store.stack, store.vessel, store.T_ambient, h / store.capacity)
    store.Q_flow_loss += lost * store.capacity / dt
    settle(store)
    run_ports(store, h, dt)
    if store.vessel.conducts:  # after the ports, or an exchanger would find their thin plugs as they came in
        conduct(store.stack, store.vessel, h / store.capacity)
    for k in range(EXCHANGERS):
        if is_active(store.hx[k]):
            run_exchanger(store, store.hx[k], h, dt)
    powered = most = h if supplied else 0.0
    for k in range(HEATERS - 1, -1, -1):  # §5.3: the lower element has priority
        if is_in_use(store.heater[k]):
            off = run_heater(store, k, powered, h, dt)
            powered = min(off, most) if store.interlocked else most


def end_step(store: StackStore, dt: float) -> None:
    """Set the outputs after the last sub-step."""
    take_readings(store)
    watch(store.limits, store.T_bottom, store.T_top, dt)


def settle(store: StackStore) -> None:
    """Let buoyancy act, or mix a store that is kept mixed."""
    if store.stirred:
        stir(store.stack, 0, 0.0, 0.0)
    else:
        mix_inverted(store.stack)


def run_ports(store: StackStore, h: float, dt: float) -> None:
    """Push each port's plug through the stack. In a mixed store all flows pass together."""
    stack, per_flow = store.stack, h / (store.volume * store.rho)
    T_mixed = total = 0.0
    for k in range(PORTS if store.stirred else 0):
        port = store.port[k]
        total += abs(port.outlet.m_flow)
        T_mixed += abs(port.outlet.m_flow) * entering_temperature(port.inlet, port.outlet)
    if total > 0.0:
        T_mixed = stir(stack, 0, total * per_flow, T_mixed / total)
    for k in range(PORTS):
        port = store.port[k]
        m_flow = abs(port.outlet.m_flow)
        if m_flow == 0.0:
            continue
        T_plug = T_in = entering_temperature(port.inlet, port.outlet)
        size, inlet, outlet, inflow = m_flow * per_flow, port.inlet_depth, port.outlet_depth, port.inflow
        if port.outlet.m_flow < 0.0:  # the outlet is a plain opening
            inlet, outlet, inflow = outlet, inlet, Inflow.FIXED
        if store.stirred:
            T_plug, inlet, outlet, inflow = T_mixed, 0.0, 0.0, Inflow.FIXED
        elif inflow == Inflow.MIXING:
            T_plug = stir(stack, cut(stack, inlet), size, T_in)
        T_out = push(stack, size, T_plug, inlet, outlet, inflow == Inflow.STRATIFYING)
        port.T_leaving += T_out * h / dt
        port.Q_flow += m_flow * store.cp * (T_in - T_out) * h / dt
        if k == store.delivery.port - 1 and port.outlet.m_flow > 0.0:
            count_delivery(store, T_in, dt)
        settle(store)


def count_delivery(store: StackStore, T_in: float, dt: float) -> None:
    """Sort the pieces that have just left into the bands of §5.5."""
    stack, delivery = store.stack, store.delivery
    for i in range(stack.pieces):
        V_flow = stack.piece_size[i] * store.volume / dt
        Q_flow = V_flow * store.rho * store.cp * (stack.piece_T[i] - T_in)
        delivery.V_flow += V_flow
        delivery.Q_flow += Q_flow
        for k in range(BANDS):
            if stack.piece_T[i] < delivery.below[k].T_limit:
                delivery.below[k].V_flow += V_flow
                delivery.below[k].Q_flow += Q_flow


def run_exchanger(store: StackStore, hx: StackExchanger, h: float, dt: float) -> None:
    """Heun's method with buoyancy in each stage, in steps of at most half the time constant of its water."""
    stack, contact = store.stack, store.contact
    pace, time_constant = touch(hx, stack, store.vessel, contact), store.capacity * (hx.lower - hx.upper)
    T_water = mean_between(stack, hx.upper, hx.lower)
    longest = max(0.5 * time_constant / pace, SHORTEST_EXCHANGE) if pace > 1e-9 else h
    remaining = h if hx.outlet.m_flow != 0.0 else 0.0
    while remaining > 0.0:
        part = min(remaining, longest)
        for i in range(stack.count):
            contact.T_before[i] = stack.T[i]
        for _ in range(2):
            pass_fluid(hx, stack, contact, part / store.capacity, 0.5 * part / dt)
            settle(store)
        for i in range(stack.count):
            stack.T[i] = 0.5 * (stack.T[i] + contact.T_before[i])
        remaining -= part
    if hx.Q_flow_condenser > 0.0:
        run_condenser(store, hx, h, dt)
        hx.Q_flow += hx.Q_flow_condenser * h / dt
    hx.T_water_mean += 0.5 * (T_water + mean_between(stack, hx.upper, hx.lower)) * h / dt
    if hx.Q_flow_condenser == 0.0:
        hx.T_condensing = hx.T_water_mean
    hx.UA_effective += hx.UA_now * h / dt


def run_condenser(store: StackStore, hx: Condensing, h: float, dt: float) -> None:
    """In steps of a twentieth of the time constant of its water, between which the warmed water rises."""
    time_constant = store.capacity * (hx.lower - hx.upper) / max(hx.UA_now, LEAST_UA)
    longest, remaining = max(0.05 * time_constant, SHORTEST_EXCHANGE), h
    while remaining > 0.0:
        part = min(remaining, longest)
        hx.T_condensing += condense(hx, store.stack, store.contact, part / store.capacity) * part / dt
        settle(store)
        remaining -= part


def heater_demand(store: StackStore, k: int) -> tuple[float, float]:
    """A thermostat's reading, and the joules that bring all water above its heater to T_set."""
    T_sensed = mean_between(store.stack, store.thermostat_depth[k], store.thermostat_depth[k] + SPOT)
    return T_sensed, store.capacity * shortfall(store.stack, store.heater_depth[k], store.heater[k].T_set)


def run_heater(store: StackStore, k: int, powered: float, h: float, dt: float) -> float:
    """Let a heater with power for `powered` seconds act on the sub-step. Returns how long it was off."""
    stack, heater = store.stack, store.heater[k]
    depth = store.heater_depth[k]
    above = cut(stack, depth)
    T_sensed, needed = heater_demand(store, k)
    given = thermostat_heat(heater, T_sensed, needed, store.capacity * depth, powered)
    plan_substep(heater, T_sensed, given, h)
    if given > 0.0:
        stack.T[above - 1] += given / (store.capacity * stack.size[above - 1])
        settle(store)
    off, flue = time_off(heater, given, h), 0.0
    if heater.UA_flue > 0.0:
        flue = cool_by_flue(heater, stack.T, stack.size, above, store.capacity, store.T_ambient, off)
        settle(store)
    count_heat(heater, given, flue, dt)
    return off


def overheated(store: StackStore) -> float:
    """The share of the volume to dump before the top is down to T_close."""
    stack, valve, hot = store.stack, store.dump, 0.0
    if store.stirred and stack.T[0] > valve.T_close > valve.T_mains:
        return math.log((stack.T[0] - valve.T_mains) / (valve.T_close - valve.T_mains))
    for i in range(stack.count):
        hot += stack.size[i] * min(max((stack.T[i] - valve.T_close) / CLOSING_BAND, 0.0), 1.0)
    return hot


def run_dump_valve(store: StackStore, h: float, dt: float) -> None:
    """Dump the water that was above T_close when the valve opened, at the valve's flow."""
    stack, valve, mass = store.stack, store.dump, store.volume * store.rho
    if valve.left > 0.0:
        valve.left = min(valve.left, overheated(store))
    size = min(valve.left, valve.m_flow_max * h / mass)
    valve.left -= size
    if size > 0.0:
        if store.stirred:
            T_out = stir(stack, 0, size, valve.T_mains)
        else:
            T_out = push(stack, size, valve.T_mains, 1.0, 0.0, False)
            settle(store)
        valve.m_flow += size * mass / dt
        valve.Q_flow += size * store.capacity * (T_out - valve.T_mains) / dt
