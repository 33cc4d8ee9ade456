"""A stratified store with direct ports, immersed heat exchangers and heaters."""

import math

from solarfmu.component import ROOM_TEMPERATURE, ZERO_CELSIUS, input_, output, parameter, stored_energy, work

from ..physics.fluid_limits import watch
from .direct_ports import Port, add_cross_heat, is_stratifying, pass_flows, place_port, report_port
from .heater import (
    LONGEST_SUBSTEP,
    Heater,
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
from .immersed_exchanger import (
    MAX_LAYERS,
    ImmersedExchanger,
    begin_exchange,
    end_exchange,
    exchange,
    heat_content,
    node_conductance,
    place_exchanger,
)
from .layers import (
    EQUAL,
    any_of,
    between_layers,
    layer_at,
    matching_layer,
    mix_inversions,
    sum_of,
    temperature_between,
)
from .store import EXCHANGERS, HEATERS, PORTS, SENSORS, Store, check_start, start_temperature
from .vessel import split_loss

MOST_SUBSTEPS = 1e7
# The share of a node's content that a sub-step may replace. The method is stable up to 1, but there odd
# and even nodes drift apart, and the inversions that result mix the store.
TURNOVER = 0.5


class MultiportStore(Store):
    """A stratified store of fully mixed nodes, of the kind that EN 12977-3 tests identify.

    Node 1 is at the top. Relative heights run from 0 at the bottom to 1 at the top. For each node,

        C dT/dt = Σ ṁ cp (T_entering − T) + λ A/Δz (T_above − 2 T + T_below)
                  + Σ UA_hx (T_hx − T) − UA_loss (T − T_ambient) + Q_heater + Q_flow_layer

    The flow between two nodes is the net flow of all ports. A node that becomes warmer than the one above
    mixes with it. A `measured` exchanger's heat transfer rate is

        UA (ṁ / m_flow_nominal)^flow_exponent (ΔT / dT_nominal)^dT_exponent (ϑ / T_nominal)^T_exponent

    where ΔT is the difference, and ϑ the mean in °C, of its inlet and the store round it. For the other
    kinds, among them the mantle and the falling film of Type 160 in Morrison (2020), it follows from their
    size, with free convection in the store. A heater with an efficiency and a maintenance rate is the gas
    burner of §9 there.

    The flow in a port or exchanger may reverse. Only an inlet stratifies: water that enters by an outlet does
    so at its height, and water that leaves by an inlet leaves from inlet_height. Water may also enter by one
    port and leave by others, as in a buffer that decouples two circuits:

        outlet.m_flow = inlet.m_flow − m_flow_cross,  with Σ m_flow_cross = 0 over the ports

    A port's Q_flow is the heat of the water that enters by it, less the heat with which that water leaves.
    What crosses to other ports counts as leaving at the mean temperature of all that crosses. Q_flow_layer is
    not in the store's balance terms, so its source declares where it comes from.

    The solver is Heun's method, in sub-steps that pass no more than half a node's content through it. So heat
    is conserved, and without a heater or Q_flow_layer no node leaves the range of the initial, entering and
    ambient temperatures. While a heater cycles, a sub-step lasts a minute at most. The fluid neither boils
    nor freezes.
    """

    height = parameter(1.5, "m", "Inner height", min=0.05, max=100.0)
    nodes = parameter(20, "", "Number of nodes", min=1, max=MAX_LAYERS)
    conductivity = parameter(1.0, "W/(m.K)", "Effective vertical conductivity", min=0.0, max=1e3)

    port = [Port() for _ in range(PORTS)]
    hx = [ImmersedExchanger() for _ in range(EXCHANGERS)]
    Q_flow_layer = input_(
        [0.0] * MAX_LAYERS,
        "W",
        "Heat from outside into a node, from the top down",
        min=-1e9,
        max=1e9,
        count="nodes",
        role="heat:T",
    )

    T = output(
        [ROOM_TEMPERATURE] * MAX_LAYERS, "K", "Node temperature", count="nodes", role="profile:top_down"
    )
    E_stored = stored_energy("Heat in the store and its exchangers")

    usual = {"volume / height^3": (1e-3, 25.0), "conductivity": (0.05, 50.0)}

    node_capacity = work(0.0)
    UA_each = work(0.0)
    UA_lid = work(0.0)
    UA_floor = work(0.0)
    UA_node = work([0.0] * MAX_LAYERS)
    # A node gains UA_node (T_ambient − T) + from_above (T_above − T) + from_below (T_below − T), and what
    # enters it by ports. The coefficients follow from the ports' `entering`, `W_in` and `W_out`, and last
    # while those do.
    from_above = work([0.0] * MAX_LAYERS)
    from_below = work([0.0] * MAX_LAYERS)
    surplus = work([0.0] * MAX_LAYERS)  # ṁ cp that enters by ports, less what leaves by them
    coupling = work([0.0] * MAX_LAYERS)  # the sum of a node's conductances, but for the exchangers'
    largest_coupling = work(0.0)
    routed = work(False)  # whether the coefficients are up to date
    stratifying = work(False)  # whether any port's inflow looks for its level
    with_exchangers = work([0.0] * MAX_LAYERS)
    flowing = work([0] * PORTS)  # the ports that take water in by their inlets
    flow_count = work(0)
    backflowing = work([0] * PORTS)  # those that take it in by their outlets
    backflow_count = work(0)
    sensor_layer = work([0] * SENSORS)  # a sensor lies this share of the way from a layer to the next
    sensor_share = work([0.0] * SENSORS)
    T_first = work([0.0] * MAX_LAYERS)  # after the first of Heun's two stages
    T_over_step = work([0.0] * MAX_LAYERS)  # the mean that the sub-steps sum up
    exchanging = work(False)  # whether any exchanger is active
    heated = work(False)  # whether any node has a Q_flow_layer

    def initialize(self) -> None:
        check_start(self)
        n = self.nodes
        self.node_capacity = self.volume * self.rho * self.cp / n
        diameter = math.sqrt(4.0 * self.volume / (math.pi * self.height))
        UA_top, UA_side, UA_bottom = self.UA_top, self.UA_side, self.UA_bottom
        UA_gas = maintenance_UA(self.heater[0]) + maintenance_UA(self.heater[1])
        if UA_gas > 0.0:
            UA_top, UA_side, UA_bottom = split_loss(UA_gas, diameter, self.height, 1.0)
        self.UA_lid, self.UA_each, self.UA_floor = UA_top, UA_side / n, UA_bottom
        for i in range(n):
            self.T[i] = start_temperature(self, i, n, 1.0 - (i + 1) / n, 1.0 - i / n)
            self.UA_node[i] = self.UA_each
        self.UA_node[0] += UA_top
        self.UA_node[n - 1] += UA_bottom
        for k in range(PORTS):
            place_port(self.port[k], self.T, n)
        for k in range(EXCHANGERS):
            place_exchanger(self.hx[k], self.T, n, diameter, self.height)
        for k in range(HEATERS):
            check_heater(self.heater[k])
        for k in range(SENSORS):
            self.sensor_layer[k], self.sensor_share[k] = between_layers(self.sensor[k].height, n)
        route_flows(self)
        read_sensors(self)

    def step(self, time: float, dt: float) -> None:
        crossing = pass_flows(self.port)
        take_flows(self)
        clear_means(self)
        remaining, stable, varying = dt, 0.0, self.exchanging or self.stratifying
        while remaining > 0.0:
            if varying or remaining == dt:
                stable = set_coefficients(self)
            if stable * MOST_SUBSTEPS < dt:
                raise ValueError("the flows, UA or conductivity are too large for nodes of this volume")
            h = min(remaining, stable)
            for k in range(HEATERS):
                heater = self.heater[k]
                if is_in_use(heater):
                    h = min(h, longest_substep(heater))
                    heater.T_before, heater.needed_before = heater_demand(self, heater)
            advance(self, h, dt)
            mix_inversions(self.T, self.nodes)
            powered = h
            for n in range(HEATERS):
                heater = self.heater[HEATERS - 1 - n if self.interlocked else n]
                if is_in_use(heater):
                    off = run_heater(self, heater, powered, h, dt)
                    powered = off if self.interlocked else h
            remaining -= h
        self.Q_flow_loss = heat_loss(self)
        for k in range(PORTS):
            report_port(self.port[k], self.T, self.T_over_step, self.cp)
        if crossing:
            add_cross_heat(self.port, self.cp)
        for k in range(EXCHANGERS):
            end_exchange(self.hx[k], self.T)
        read_sensors(self)
        watch(self.limits, self.T[self.nodes - 1], self.T[0], dt)


def clear_means(store: MultiportStore) -> None:
    """Zero the means that the sub-steps sum up, and see which sources of heat this step has."""
    for i in range(store.nodes):
        store.T_over_step[i] = 0.0
    store.heated, store.exchanging = any_of(store.Q_flow_layer, store.nodes), False
    for k in range(EXCHANGERS):
        begin_exchange(store.hx[k])
        store.exchanging = store.exchanging or store.hx[k].active
    for k in range(HEATERS):
        clear_heater(store.heater[k])


def take_flows(store: MultiportStore) -> None:
    """See whether the ports' flows have changed, and whether any looks for its level."""
    changed = stratifying = False
    for k in range(PORTS):
        port = store.port[k]
        W_in, W_out = port.m_flow_in * store.cp, port.outlet.m_flow * store.cp
        if W_in != port.W_in or W_out != port.W_out:
            port.W_in, port.W_out, port.entering, changed = W_in, W_out, port.inlet_layer, True
        stratifying = stratifying or is_stratifying(port)
    store.stratifying, store.routed = stratifying, store.routed and not changed


def set_coefficients(store: MultiportStore) -> float:
    """Route the flows for the present temperatures. Returns the longest sub-step that they allow."""
    n = store.nodes
    for k in range(PORTS if store.stratifying else 0):
        port = store.port[k]
        if is_stratifying(port):
            entering = matching_layer(store.T, n, port.inlet.forward.T, port.outlet_layer)
            if entering != port.entering:
                port.entering, store.routed = entering, False
    if not store.routed:
        route_flows(store)
    largest = store.largest_coupling
    for i in range(n if store.exchanging else 0):
        store.with_exchangers[i] = store.coupling[i]
    for k in range(EXCHANGERS if store.exchanging else 0):
        hx = store.hx[k]
        if hx.active:
            hx.conductance = node_conductance(hx, store.T)
            coupling = hx.conductance
            if hx.capacity == 0.0:  # it gives no more than its flow brings, however large its UA
                coupling = min(coupling, 2.0 * abs(hx.outlet.m_flow) * hx.cp)
            top = min(hx.inlet_layer, hx.outlet_layer)
            for i in range(top, top + hx.layers):
                store.with_exchangers[i] += coupling
                largest = max(largest, store.with_exchangers[i])
    return TURNOVER * store.node_capacity / largest


def route_flows(store: MultiportStore) -> None:
    """Set the coefficients from the ports' flows."""
    n, store.flow_count, store.backflow_count = store.nodes, 0, 0
    for i in range(n):
        store.coupling[i], store.surplus[i] = store.UA_node[i], 0.0
    for k in range(PORTS):
        port = store.port[k]
        if port.W_in > 0.0:
            store.flowing[store.flow_count] = k
            store.flow_count += 1
            store.coupling[port.entering] += port.W_in
        if port.W_out < 0.0:
            store.backflowing[store.backflow_count] = k
            store.backflow_count += 1
            store.coupling[port.outlet_layer] -= port.W_out
        if port.W_in != 0.0 or port.W_out != 0.0:
            store.surplus[port.entering] += port.W_in
            store.surplus[port.outlet_layer] -= port.W_out
    conduction = store.conductivity * store.volume * n / (store.height * store.height)
    largest = TURNOVER * store.node_capacity / LONGEST_SUBSTEP
    downwards = from_above = 0.0
    for i in range(n):
        downwards += store.surplus[i]
        down = max(downwards, 0.0)
        from_below = conduction + (down - downwards) if i < n - 1 else 0.0
        store.from_above[i], store.from_below[i] = from_above, from_below
        store.coupling[i] += from_above + from_below
        largest = max(largest, store.coupling[i])
        from_above = conduction + down
    store.largest_coupling, store.routed = largest, True


def advance(store: MultiportStore, h: float, dt: float) -> None:
    """Heun's method: the mean of the start and of two Euler steps from it.

    Buoyancy acts between the two, or the second would find a coil in water that has long since risen.
    An exchanger takes its implicit step from the start both times, so that a quick one settles at once.
    """
    n, scale, weight = store.nodes, h / store.node_capacity, 0.5 * h / dt
    for k in range(EXCHANGERS if store.exchanging else 0):
        for i in range(n if store.hx[k].active and store.hx[k].capacity > 0.0 else 0):
            store.hx[k].T_start[i] = store.hx[k].T[i]
    first_stage(store, scale)
    run_exchangers(store, store.T, store.T_first, scale, h, weight)
    mix_inversions(store.T_first, n)
    for k in range(EXCHANGERS if store.exchanging else 0):
        hx = store.hx[k]
        for i in range(n if hx.active and hx.capacity > 0.0 else 0):
            hx.T[i], hx.T_start[i] = hx.T_start[i], hx.T[i]
    second_stage(store, scale, weight)
    run_exchangers(store, store.T_first, store.T, 0.5 * scale, h, weight)
    for k in range(EXCHANGERS if store.exchanging else 0):
        hx = store.hx[k]
        for i in range(n if hx.active and hx.capacity > 0.0 else 0):
            hx.T[i] = 0.5 * (hx.T[i] + hx.T_start[i])


def first_stage(store: MultiportStore, scale: float) -> None:
    """An Euler step from T to T_first, in which a watt gives `scale` kelvins."""
    T, last, T_ambient = store.T, store.nodes - 1, store.T_ambient
    store.T_first[0] = T[0] + scale * gain(store, 0, T[0], T[0], T[min(1, last)], T_ambient)
    for i in range(1, last):
        store.T_first[i] = T[i] + scale * gain(store, i, T[i - 1], T[i], T[i + 1], T_ambient)
    if last > 0:
        store.T_first[last] = T[last] + scale * gain(store, last, T[last - 1], T[last], T[last], T_ambient)
    run_sources(store, store.T, store.T_first, scale)


def second_stage(store: MultiportStore, scale: float, weight: float) -> None:
    """An Euler step from T_first, whose end is averaged into T at once."""
    T, last, T_ambient = store.T_first, store.nodes - 1, store.T_ambient
    finish_node(store, 0, scale * gain(store, 0, T[0], T[0], T[min(1, last)], T_ambient), weight)
    for i in range(1, last):
        finish_node(store, i, scale * gain(store, i, T[i - 1], T[i], T[i + 1], T_ambient), weight)
    if last > 0:
        finish_node(store, last, scale * gain(store, last, T[last - 1], T[last], T[last], T_ambient), weight)
    run_sources(store, store.T_first, store.T, 0.5 * scale)


def finish_node(store: MultiportStore, i: int, rise: float, weight: float) -> None:
    both = store.T[i] + store.T_first[i]
    store.T_over_step[i] += weight * both
    store.T[i] = 0.5 * (both + rise)


def run_sources(store: MultiportStore, T: list[float], T_next: list[float], scale: float) -> None:
    """Add the heat that enters by the ports and as Q_flow_layer to T_next."""
    for k in range(store.flow_count):
        port = store.port[store.flowing[k]]
        T_next[port.entering] += scale * port.W_in * (port.inlet.forward.T - T[port.entering])
    for k in range(store.backflow_count):
        port = store.port[store.backflowing[k]]
        T_next[port.outlet_layer] -= scale * port.W_out * (port.outlet.backward.T - T[port.outlet_layer])
    for i in range(store.nodes if store.heated else 0):
        T_next[i] += scale * store.Q_flow_layer[i]


def run_exchangers(
    store: MultiportStore, T: list[float], T_next: list[float], scale: float, h: float, weight: float
) -> None:
    """Add the exchangers' heat to T_next. Their outputs count towards their means with `weight`."""
    for k in range(EXCHANGERS if store.exchanging else 0):
        hx = store.hx[k]
        if hx.active:
            T_out, given = exchange(hx, T, T_next, scale, h)
            hx.T_leaving += weight * T_out
            hx.Q_flow += weight * given


def gain(store: MultiportStore, i: int, above: float, here: float, below: float, T_ambient: float) -> float:
    """The heat that a node gains from its neighbours and the surroundings, in W."""
    neighbours = store.from_above[i] * (above - here) + store.from_below[i] * (below - here)
    return store.UA_node[i] * (T_ambient - here) + neighbours


def heat_loss(store: MultiportStore) -> float:
    """The mean over the step. All nodes lose alike, and the two at the ends something more."""
    n, T = store.nodes, store.T_over_step
    lost = store.UA_each * (sum_of(T, n) - n * store.T_ambient)
    return lost + store.UA_lid * (T[0] - store.T_ambient) + store.UA_floor * (T[n - 1] - store.T_ambient)


def heater_demand(store: MultiportStore, heater: Heater) -> tuple[float, float]:
    """Its thermostat's reading, and the joules that bring all nodes from the heater up to T_set."""
    needed = 0.0
    for i in range(layer_at(heater.height, store.nodes) + 1):
        needed += store.node_capacity * max(heater.T_set - store.T[i], 0.0)
    return store.T[layer_at(heater.sensor_height, store.nodes)], needed


def run_heater(store: MultiportStore, heater: Heater, powered: float, h: float, dt: float) -> float:
    """Let a heater with power for `powered` seconds act on the sub-step. Returns how long it was off."""
    layer = layer_at(heater.height, store.nodes)
    T_sensed, needed = heater_demand(store, heater)
    given = thermostat_heat(heater, T_sensed, needed, store.node_capacity * (layer + 1), powered)
    plan_substep(heater, T_sensed, given, h)
    if given > 0.0:
        store.T[layer] += given / store.node_capacity
        mix_inversions(store.T, store.nodes)
    off, flue = time_off(heater, given, h), 0.0
    if heater.UA_flue > 0.0:
        flue = cool_by_flue(heater, store.T, EQUAL, layer + 1, store.node_capacity, store.T_ambient, off)
        mix_inversions(store.T, store.nodes)
    count_heat(heater, given, flue, dt)
    return off


def read_sensors(store: MultiportStore) -> None:
    """Set the outputs that describe the store at this instant."""
    n, T = store.nodes, store.T
    total = sum_of(T, n)
    store.T_mean = total / n
    store.E_stored = (total - n * ZERO_CELSIUS) * store.node_capacity
    for k in range(EXCHANGERS):
        if store.hx[k].capacity > 0.0:
            store.E_stored += heat_content(store.hx[k])
    for k in range(SENSORS):
        store.sensor[k].T = temperature_between(T, n, store.sensor_layer[k], store.sensor_share[k])
