"""A heat exchanger that is spread evenly over some layers of a store."""

import math

from solarfmu.component import ZERO_CELSIUS, parameter, state, work

from ..physics.reversible_ports import (
    ReversibleInlet,
    ReversibleOutlet,
    entering_temperature,
    let_out,
    signed_flow,
)
from .exchanger_rate import Exchanger, ExchangerKind, fit_exchanger, transfer_rate
from .layers import layer_at

MAX_LAYERS = 200


class ImmersedExchanger(Exchanger):
    """It has one node in each layer that it passes."""

    capacity = parameter(0.0, "J/K", "Heat capacity, with the fluid inside", min=0.0, max=1e9)

    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()

    used_if = {"kind is not mantle": "length"}

    T = state([0.0] * MAX_LAYERS, count="held_layers")  # by layer
    held_layers = work(0)  # without a capacity, nothing of T carries over
    T_start = work([0.0] * MAX_LAYERS)
    inlet_layer = work(0)
    outlet_layer = work(0)
    layers = work(0)
    transfers = work(False)  # whether its UA is ever above 0
    # For the present step:
    entry = work(0)  # the layer at which the fluid enters
    direction = work(0)  # 1 downwards, −1 upwards
    T_leaving = work(0.0)  # the mean that the sub-steps sum up
    conductance = work(0.0)  # of one node, in W/K
    active = work(False)  # whether it has flow or capacity


def place_exchanger(
    hx: ImmersedExchanger, T_store: list[float], count: int, diameter: float, height: float
) -> None:
    """Find the exchanger's layers, and start it at their temperatures."""
    if hx.capacity > 0.0 and (hx.kind == ExchangerKind.HEAT_PIPE or hx.kind == ExchangerKind.FALLING_FILM):
        raise ValueError("an hx of the kind heat_pipe or falling_film holds no fluid, so its capacity is 0")
    fit_exchanger(hx, diameter, height * max(abs(hx.inlet_height - hx.outlet_height), 0.02), True)
    hx.inlet_layer, hx.outlet_layer = layer_at(hx.inlet_height, count), layer_at(hx.outlet_height, count)
    hx.transfers = hx.kind != ExchangerKind.MEASURED or hx.UA + hx.UA_slope > 0.0
    hx.layers = abs(hx.outlet_layer - hx.inlet_layer) + 1
    hx.held_layers = max(hx.inlet_layer, hx.outlet_layer) + 1 if hx.capacity > 0.0 else 0
    for i in range(count):
        hx.T[i] = T_store[i]
    orient(hx)
    hx.inlet.backward.T, hx.outlet.forward.T = T_store[hx.inlet_layer], T_store[hx.outlet_layer]


def orient(hx: ImmersedExchanger) -> None:
    """Count the nodes along the flow, which with none is from the inlet."""
    backwards = hx.outlet.m_flow < 0.0
    hx.entry = hx.outlet_layer if backwards else hx.inlet_layer
    hx.direction = 1 if (hx.outlet_layer >= hx.inlet_layer) != backwards else -1


def begin_exchange(hx: ImmersedExchanger) -> None:
    """Pass the flow on, and zero the means."""
    hx.outlet.m_flow, hx.Q_flow = signed_flow(hx.inlet), 0.0
    hx.active = hx.capacity > 0.0 or (hx.outlet.m_flow != 0.0 and hx.transfers)
    if hx.active:
        hx.T_leaving = 0.0
        orient(hx)


def end_exchange(hx: ImmersedExchanger, T_store: list[float]) -> None:
    """Set both ends. One by which nothing leaves shows its node, or with no capacity the water round it."""
    if hx.capacity > 0.0:
        hx.inlet.backward.T, hx.outlet.forward.T = hx.T[hx.inlet_layer], hx.T[hx.outlet_layer]
    else:
        hx.inlet.backward.T, hx.outlet.forward.T = T_store[hx.inlet_layer], T_store[hx.outlet_layer]
    if hx.active:
        let_out(hx.inlet, hx.outlet, hx.T_leaving)
    elif hx.outlet.m_flow != 0.0:
        let_out(hx.inlet, hx.outlet, entering_temperature(hx.inlet, hx.outlet))


def layer_of(hx: ImmersedExchanger, node: int) -> int:
    """The store's layer in which a node lies, the nodes counted along the flow."""
    return hx.entry + node * hx.direction


def node_conductance(hx: ImmersedExchanger, T_store: list[float]) -> float:
    """The conductance that gives a mixed node the effectiveness of plug flow, 1 − exp(−UA/W).

    Above 5 transfer units, where that is 0.993, the conductance stops growing as the flow falls.
    """
    m_flow, total = abs(hx.outlet.m_flow), 0.0
    for node in range(hx.layers):
        total += T_store[layer_of(hx, node)]
    T_in = entering_temperature(hx.inlet, hx.outlet) if m_flow > 0.0 else hx.T[hx.entry]
    T_foot = T_store[max(hx.inlet_layer, hx.outlet_layer)]
    UA, W = transfer_rate(hx, m_flow, T_in, total / hx.layers, T_foot) / hx.layers, m_flow * hx.cp
    return max(UA, W * math.expm1(min(UA / W, 5.0))) if W > 0.0 else UA


def exchange(
    hx: ImmersedExchanger, T_store: list[float], T_next: list[float], scale: float, h: float
) -> tuple[float, float]:
    """Advance the nodes by `h` seconds, implicitly, and add `scale` times each layer's power to `T_next`.

    Returns the temperature that leaves and the total power.
    """
    W, held, UA = abs(hx.outlet.m_flow) * hx.cp, hx.capacity / (hx.layers * h), hx.conductance
    share, one_way = 1.0 / (held + W + UA), hx.kind == ExchangerKind.HEAT_PIPE
    T_up, total = entering_temperature(hx.inlet, hx.outlet), 0.0
    entry, direction = hx.entry, hx.direction  # read once, as the compiler cannot see that they stay
    for node in range(hx.layers):
        i = entry + node * direction
        if one_way and T_up <= T_store[i]:
            continue
        excess = (held * (hx.T[i] - T_store[i]) + W * (T_up - T_store[i])) * share
        T_up = hx.T[i] = T_store[i] + excess
        T_next[i] += scale * UA * excess
        total += UA * excess
    return T_up, total


def heat_content(hx: ImmersedExchanger) -> float:
    """The exchanger's heat above 0 °C, in J."""
    total = 0.0
    for node in range(hx.layers if hx.capacity > 0.0 else 0):
        total += hx.T[layer_of(hx, node)] - ZERO_CELSIUS
    return total * hx.capacity / hx.layers
