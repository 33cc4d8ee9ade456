"""Space heating from a store: the emitter, its pump, the auxiliary heater and their control."""

import math

from solarfmu.component import (
    ROOM_TEMPERATURE,
    T_MAX,
    Choice,
    input_,
    output,
    parameter,
    power,
    temperature_input,
    temperature_parameter,
)

from ..physics.counterflow import counterflow_effectiveness
from ..physics.pump_duty import PumpDuty, count_duty
from .heat_user import Auxiliary, HeatUser, opening, take_heat

MOST_ITERATIONS, PRECISION = 60, 1e-14
SMALLEST_DEMAND = 1e-6  # W


class Emitter(Choice):
    """What gives the heat to the room."""

    AIR_HEATER = 1
    RADIATOR = 2


class SupplyControl(Choice):
    """How a series heater is run: controls I, II and III of Gemmell et al. (1986), §4.3.0."""

    FIXED_FLOW = 1
    HEATING_CURVE = 2
    FIXED_TEMPERATURE = 3


class HeatingCircuit(HeatUser):
    """Serves a heating demand from a store, through an air heater or a radiator.

    With W = ṁ cp and θ the water's excess over the room, the emitter gives

        air_heater   Q = ε min(W, W_air) θ_supply,  with the ε of counterflow
        radiator     Q = W (θ_supply − θ_return),  from W dθ/dx = −UA θ (θ / dT_nominal)^(exponent − 1)

    The pump gives the flow that meets the demand, up to m_flow_max. A series heater raises the supply to

        fixed_flow          what the demand needs at m_flow_max                  (control I)
        heating_curve       T_room + curve_slope (T_room − T_air)                (control II)
        fixed_temperature   T_supply_set                                         (control III)

    of Gemmell et al. (1986), §4.3.0, but not above T_supply_max. The water bypasses the store if the store is
    colder than the return. A parallel heater leaves the water alone and gives the room what is missing.
    The store is not used below T_store_min. For a dead band, connect `enable` to a Thermostat.

    Nothing here holds heat. The pump takes P_nominal (ṁ / m_flow_max)^power_exponent.
    """

    emitter = parameter(Emitter.AIR_HEATER, "", "What gives the heat to the room")
    UA = parameter(300.0, "W/K", "Heat transfer rate; for a radiator, at dT_nominal", min=1e-3, max=1e8)
    W_air = parameter(0.0, "W/K", "air_heater: ṁ cp of the air; 0 for unlimited", min=0.0, max=1e9)
    exponent = parameter(1.3, "1", "radiator: exponent of its output", min=1.0, max=2.0)
    dT_nominal = parameter(50.0, "dK", "radiator: excess over the room at which UA holds", min=1.0, max=200.0)
    control = parameter(SupplyControl.FIXED_FLOW, "", "How a series heater is run")
    curve_slope = parameter(1.5, "1", "heating_curve: rise of the supply per K of cold", min=0.0, max=20.0)
    T_supply_set = temperature_parameter(70.0, "fixed_temperature: the supply temperature")
    T_supply_max = temperature_parameter(95.0, "Highest temperature that a series heater gives")
    T_store_min = temperature_parameter(0.0, "Inlet temperature below which the store is not used")
    m_flow_max = parameter(0.1, "kg/s", "Greatest flow through the emitter", min=1e-6, max=1e4)
    P_nominal = parameter(0.0, "W", "Electric power of the pump at m_flow_max", min=0.0, max=1e7)
    power_exponent = parameter(1.0, "1", "1 for on-off control, up to 3 for speed control", min=1.0, max=3.0)

    Q_flow_demand = input_(0.0, "W", "Heat that the room needs", min=0.0, max=1e9)
    T_room = temperature_input(20.0, "Temperature of the room", receives="Q_flow")
    T_air = temperature_input(20.0, "Outdoor temperature, for the heating curve", weather="T_air")

    m_flow_emitter = output(0.0, "kg/s", "Flow through the emitter", mean=True)
    T_supply = output(
        ROOM_TEMPERATURE, "K", "Temperature that enters the emitter", mean=True, role="stream:m_flow_emitter"
    )
    P = power("Electric power of the pump", "parasitic")
    duty = PumpDuty()

    used_if = {
        "emitter is air_heater": "W_air",
        "emitter is radiator": "exponent dT_nominal",
        "auxiliary is series": "control curve_slope T_supply_set T_supply_max",
        "control is heating_curve": "curve_slope T_air",
        "control is fixed_temperature": "T_supply_set",
    }
    assumed = "UA Q_flow_demand"
    usual = {"UA": (5.0, 1e8), "UA / m_flow_max": (20.0, 1e5)}
    zero_means = {"W_air": "the air's flow has no limit"}

    def step(self, time: float, dt: float) -> None:
        demand = self.Q_flow_demand if self.Q_flow_demand > SMALLEST_DEMAND else 0.0
        series, stored = self.auxiliary == Auxiliary.SERIES, self.inlet.forward.T - self.T_room
        excess = max(stored, boosted_excess(self, demand)) if series else stored

        W = emitted = 0.0
        T_return = self.T_room
        if demand > 0.0 and excess > 0.0:
            W = rate_for(self, demand, excess)
            emitted = min(emission(self, W, excess), demand)
            T_return += excess - emitted / W
        self.T_supply = self.T_room + excess
        usable = opening(self, T_return, self.T_supply) if series else opening(self, self.T_room, T_MAX)
        usable = min(usable, opening(self, self.T_store_min, T_MAX))
        self.m_flow_emitter = W / self.cp * (1.0 if series else usable)
        self.P = self.P_nominal * (self.m_flow_emitter / self.m_flow_max) ** self.power_exponent
        count_duty(self.duty, self.m_flow_emitter > 0.0, dt)
        take_heat(self, usable * W / self.cp, T_return, emitted if series else demand, demand, dt)


def emission(c: HeatingCircuit, W: float, excess: float) -> float:
    """The emitter's output, for water that enters `excess` above the room with ṁ cp = W."""
    if c.emitter == Emitter.AIR_HEATER and c.W_air > 0.0:
        W_min, W_max = min(W, c.W_air), max(W, c.W_air)
        return counterflow_effectiveness(c.UA / W_min, W_min / W_max) * W_min * excess
    units, m = c.UA / W, c.exponent - 1.0
    if c.emitter == Emitter.RADIATOR and m > 0.0:
        units = math.log1p(m * units * (excess / c.dT_nominal) ** m) / m
    return -W * excess * math.expm1(-units)


def rate_for(c: HeatingCircuit, demand: float, excess: float) -> float:
    """The ṁ cp that meets the demand, or the greatest. The secant method nears it from below."""
    W_max = c.m_flow_max * c.cp
    if emission(c, W_max, excess) <= demand:
        return W_max
    W_before, Q_before, W = 0.0, 0.0, demand / excess
    for _ in range(MOST_ITERATIONS):
        Q = emission(c, W, excess)
        if demand - Q <= PRECISION * demand or Q_before >= Q:
            break
        W_before, Q_before, W = W, Q, W + (demand - Q) * (W - W_before) / (Q - Q_before)
    return min(W, W_max)


def boosted_excess(c: HeatingCircuit, demand: float) -> float:
    """The excess over the room to which a series heater raises the supply."""
    highest = c.T_supply_max - c.T_room
    if c.control == SupplyControl.HEATING_CURVE:
        return min(c.curve_slope * (c.T_room - c.T_air), highest)
    if c.control == SupplyControl.FIXED_TEMPERATURE:
        return min(c.T_supply_set - c.T_room, highest)
    if demand == 0.0:
        return 0.0
    # The output goes with a power of the excess between 1 and the exponent, so this converges.
    W, order = c.m_flow_max * c.cp, c.exponent if c.emitter == Emitter.RADIATOR else 1.0
    excess = demand / W
    for _ in range(MOST_ITERATIONS):
        shortfall = demand / emission(c, W, excess)
        if abs(shortfall - 1.0) <= PRECISION:
            break
        excess *= shortfall ** (1.0 / order)
    return min(excess, highest)
