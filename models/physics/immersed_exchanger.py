"""A heat exchanger that is spread evenly over some layers of a store."""

import math

from solarfmu.component import (
    ZERO_CELSIUS,
    Group,
    Inlet,
    Outlet,
    flow,
    parameter,
    power,
    specific_heat,
    state,
    work,
)

from .layers import layer_at

MAX_LAYERS = 200


class ImmersedExchanger(Group):
    """It has one node in each layer that it passes."""

    inlet_height = parameter(0.4, "1", "Relative height of the inlet", min=0.0, max=1.0)
    outlet_height = parameter(0.0, "1", "Relative height of the outlet", min=0.0, max=1.0)
    UA = parameter(500.0, "W/K", "Heat transfer rate in the nominal conditions", min=0.0, max=1e7)
    capacity = parameter(0.0, "J/K", "Heat capacity, with the fluid inside", min=0.0, max=1e9)
    cp = specific_heat("Specific heat of the fluid in the exchanger")
    m_flow_nominal = parameter(0.05, "kg/s", "Flow at which UA holds", min=1e-6, max=1e4)
    dT_nominal = parameter(10.0, "dK", "Inlet less store temperature at which UA holds", min=0.1, max=200.0)
    T_nominal = parameter(
        313.15, "K", "Mean of inlet and store temperature at which UA holds", min=274.15, max=573.15
    )
    flow_exponent = parameter(0.0, "1", "Exponent of UA's dependence on flow", min=0.0, max=1.0)
    dT_exponent = parameter(0.0, "1", "Exponent of UA's dependence on that difference", min=0.0, max=1.0)
    T_exponent = parameter(0.0, "1", "Exponent of UA's dependence on that mean, in °C", min=0.0, max=2.0)

    inlet = Inlet()
    outlet = Outlet()
    Q_flow = power("Heat given to the store")

    T = state([0.0] * MAX_LAYERS, count="nodes")  # by layer
    T_start = work([0.0] * MAX_LAYERS)
    entry = work(0)  # the layer of the inlet
    direction = work(0)  # 1 downwards, −1 upwards
    length = work(0)  # in layers
    conductance = work(0.0)  # of one node, in W/K
    active = work(False)  # whether it has flow or capacity


def place_exchanger(hx: ImmersedExchanger, T_store: list[float], count: int) -> None:
    """Find the exchanger's layers, and start it at their temperatures."""
    hx.entry, leaving = layer_at(hx.inlet_height, count), layer_at(hx.outlet_height, count)
    hx.direction = 1 if leaving >= hx.entry else -1
    hx.length = abs(leaving - hx.entry) + 1
    for i in range(count):
        hx.T[i] = T_store[i]
    hx.outlet.forward.T = T_store[leaving]


def layer_of(hx: ImmersedExchanger, node: int) -> int:
    """The store's layer in which a node lies, the nodes counted along the flow."""
    return hx.entry + node * hx.direction


def transfer_rate(hx: ImmersedExchanger, T_store: list[float]) -> float:
    """UA (ṁ/ṁ_nominal)^b1 (ΔT/ΔT_nominal)^b2 (ϑ/ϑ_nominal)^b3.

    The floors (1 % of the flow, 0.1 K and 1 °C) keep an idle exchanger in touch with the store.
    """
    UA = hx.UA
    if hx.flow_exponent > 0.0:
        UA *= math.pow(max(flow(hx.inlet) / hx.m_flow_nominal, 0.01), hx.flow_exponent)
    if hx.dT_exponent > 0.0 or hx.T_exponent > 0.0:
        T_around = 0.0
        for node in range(hx.length):
            T_around += T_store[layer_of(hx, node)] / hx.length
        T_in = hx.inlet.forward.T if flow(hx.inlet) > 0.0 else hx.T[hx.entry]
        celsius = max(0.5 * (T_in + T_around) - ZERO_CELSIUS, 1.0)
        UA *= math.pow(max(abs(T_in - T_around), 0.1) / hx.dT_nominal, hx.dT_exponent)
        UA *= math.pow(celsius / (hx.T_nominal - ZERO_CELSIUS), hx.T_exponent)
    return UA


def node_conductance(UA: float, W: float) -> float:
    """The conductance that gives a mixed node the effectiveness of plug flow, 1 − exp(−UA/W).

    Above 5 transfer units, where that is 0.993, the conductance stops growing as the flow falls.
    """
    return max(UA, W * math.expm1(min(UA / W, 5.0))) if W > 0.0 else UA


def exchange(hx: ImmersedExchanger, T_store: list[float], heat: list[float], h: float) -> tuple[float, float]:
    """Advance the nodes by `h` seconds, implicitly, and add the power given to each layer to `heat`.

    Returns the outlet temperature and the total power.
    """
    W, held, UA = flow(hx.inlet) * hx.cp, hx.capacity / (hx.length * h), hx.conductance
    share = 1.0 / (held + W + UA)
    T_up, total = hx.inlet.forward.T, 0.0
    for node in range(hx.length):
        i = layer_of(hx, node)
        excess = (held * (hx.T[i] - T_store[i]) + W * (T_up - T_store[i])) * share
        T_up = hx.T[i] = T_store[i] + excess
        heat[i] += UA * excess
        total += UA * excess
    return T_up, total


def heat_content(hx: ImmersedExchanger) -> float:
    """The exchanger's heat above 0 °C, in J."""
    total = 0.0
    for node in range(hx.length if hx.capacity > 0.0 else 0):
        total += hx.T[layer_of(hx, node)] - ZERO_CELSIUS
    return total * hx.capacity / hx.length
