"""A heat pump with a solar-boosted evaporator: Type 137 of Morrison (2020)."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    Component,
    Group,
    input_,
    output,
    parameter,
    power,
    state,
    temperature_input,
)

from ..physics.false_position import false_position, far_end
from .compressor import Compressor, check_compressor, is_in_map, operating_point
from .evaporator import (
    Evaporator,
    dry_gain,
    expose_evaporator,
    gainless_temperature,
    latent_gain,
    prepare_evaporator,
)
from .operating_limits import highest_temperature, permitted_share

CONVERGED = 1e-11  # K
MARGIN = 20.0  # K from the map's highest condensing temperature to the default of T_sink_max


class Totals(Group):
    """The figures of the whole run so far."""

    COP = output(0.0, "1", "Condenser heat over compressor energy, since the start", role="summary:figure")
    solar_share = output(
        0.0, "1", "Sunlight's share of the evaporator's heat, since the start", role="summary:figure"
    )
    sensible_share = output(
        0.0,
        "1",
        "Share of the evaporator's heat from air and long-wave radiation, since the start",
        role="summary:figure",
    )
    latent_share = output(
        0.0, "1", "Condensation's share of the evaporator's heat, since the start", role="summary:figure"
    )
    time_running = output(0.0, "s", "Time for which the compressor has run", role="summary:figure")
    time_outside_map = output(
        0.0, "s", "Time for which it was called on outside its map", role="summary:warning"
    )
    time_too_hot = output(
        0.0, "s", "Time for which T_sink_max kept the compressor from running", role="summary:warning_only"
    )

    electricity = state(0.0)  # these are J
    evaporator = state(0.0)
    solar = state(0.0)
    sensible = state(0.0)
    latent = state(0.0)


class SolarHeatPump(Component, Evaporator):
    """A direct-expansion heat pump whose evaporator is an unglazed panel: Morrison (2020), §8.

    The compressor's power P and its capacity are bilinear in a map over the evaporating and condensing
    temperatures Te and Tc. The default map is table 6. In each step Te and Tc are the root of

        capacity     = area (eta0_b (G + G_L) − h (Te − T_air) + q_latent)                  (eqs. 14 and 23)
        Tc           = T_sink + R_condenser (capacity + P)                                  (eq. 24)
        q_latent     = 0.0163 K/Pa h (p(T_dew) − p(Te)), below the dew point                (eq. 20)
        h            = a1 + a3 wind_speed

    On a store, give Q_flow_condenser to one of its exchangers, take that exchanger's T_condensing as T_sink,
    and leave R_condenser at 0. Without one, T_sink is the water's temperature and R_condenser is 1 / UA.

    G_L is the net long-wave gain at the air's temperature. With sky = dew_point it is

        G_L = (ε − 1) σ T_air⁴ (1 − cloud_cover) (1 + cos tilt) / 2                         (eq. 17)
        ε   = 0.711 + 0.56 (T_dew / 100 °C) + 0.73 (T_dew / 100 °C)²                        (eq. 15)

    A wrapped panel takes the weather on the horizontal, so its tilt is 0, and its azimuth is the direction
    that the wall behind it faces. It has F_sky of the horizontal's G_L, and

        G = B_St / π + D_h F_sky + ground_reflectance G_h F_ground + wall_reflectance G_v F_wall    (eq. 21)

    The map is never extrapolated. If the panel cannot supply the compressor's capacity at the lowest Te, the
    compressor cycles there, as on a low-pressure switch. Beyond the other edges, the edge values hold. Both
    count in outside_map. Over the last 2 K below T_sink_max the compressor runs less and less, and then
    stops. The refrigerant and the panel hold no heat. Frost and rain are not modelled.

    The system's balance counts the evaporator's heat as collected and P as auxiliary. The three shares add up
    to 1. The sensible one is negative while the sun holds the panel above the air's temperature.
    """

    compressor = Compressor()
    R_condenser = parameter(0.0, "K/W", "Resistance from the refrigerant to T_sink", min=0.0, max=1.0)
    T_sink_max = highest_temperature("T_sink", MARGIN)

    signal = input_(1.0, "1", "Share of the step for which the compressor is switched on", min=0.0, max=1.0)
    T_sink = temperature_input(45.0, "Temperature behind R_condenser: a store's T_condensing, or the water's")

    # "stream" has a recorded mean weighted by that output, so that idle time doesn't count.
    T_evaporating = output(ROOM_TEMPERATURE, "K", "Te; when off, the air's", mean=True, role="stream:running")
    T_condensing = output(ROOM_TEMPERATURE, "K", "Tc; when off, T_sink", mean=True, role="stream:running")
    COP = output(0.0, "1", "Q_flow_condenser over P; 0 when idle", mean=True, role="stream:P")
    running = output(0.0, "1", "Share of the step for which the compressor runs", mean=True)
    outside_map = output(
        0.0, "1", "Share of the step for which the compressor is called on outside its map", mean=True
    )
    P = power("Electricity for the compressor", "auxiliary")
    Q_flow_condenser = power("Heat given off in the condenser")
    Q_flow_evaporator = power("Heat taken up in the evaporator", "collected")
    Q_flow_solar = power("Heat that the evaporator takes from sunlight")
    Q_flow_sensible = power("The part from the air, net of long-wave radiation")
    Q_flow_latent = power("The part from condensation")
    G_plane = output(0.0, "W/m2", "Irradiance on the panel, G", mean=True, role="plane:irradiance")
    Q_flow_incident = power("Sunlight on the panel, also when off", "incident")
    total = Totals()

    usual = {"R_condenser": (0.0, 0.1)}

    def initialize(self) -> None:
        check_compressor(self.compressor)
        prepare_evaporator(self)

    def step(self, time: float, dt: float) -> None:
        expose_evaporator(self)
        x, T_lowest = self.exposure, self.compressor.T_evaporating[0]
        self.G_plane, self.Q_flow_incident = x.G, self.area * x.G
        T_rated = self.compressor.T_condensing[self.compressor.columns - 1]
        signal = self.signal * permitted_share(self.T_sink, self.T_sink_max, T_rated, MARGIN)
        self.total.time_too_hot += (self.signal - signal) * dt
        starved = signal > 0.0 and surplus(self, T_lowest) < 0.0
        Te = T_lowest if starved or signal == 0.0 else evaporating_temperature(self)
        Tc, P, capacity = operating_point(self.compressor, Te, self.T_sink, self.R_condenser)

        self.running = signal
        if starved:
            self.running *= max(panel_gain(self, Te), 0.0) / capacity
        self.outside_map = 0.0 if is_in_map(self.compressor, Te, Tc) and not starved else signal
        self.T_evaporating = Te if signal > 0.0 else x.T_air
        self.T_condensing = Tc if signal > 0.0 else self.T_sink
        self.P, self.Q_flow_evaporator = self.running * P, self.running * capacity
        self.Q_flow_condenser = self.Q_flow_evaporator + self.P  # eq. 24
        self.COP = (capacity + P) / P if self.running > 0.0 else 0.0

        active_area = signal * self.area if self.running > 0.0 else 0.0
        self.Q_flow_solar = active_area * x.solar
        self.Q_flow_sensible = active_area * (x.longwave - x.h * (Te - x.T_air))
        self.Q_flow_latent = active_area * latent_gain(x, Te)
        add_to_totals(self, dt)


def panel_gain(hp: SolarHeatPump, Te: float) -> float:
    """Q_u + Q_e of eq. 23, in W."""
    return hp.area * (dry_gain(hp.exposure, Te) + latent_gain(hp.exposure, Te))


def surplus(hp: SolarHeatPump, Te: float) -> float:
    """What the panel gains beyond what the compressor takes, in W."""
    return panel_gain(hp, Te) - operating_point(hp.compressor, Te, hp.T_sink, hp.R_condenser)[2]


def evaporating_temperature(hp: SolarHeatPump) -> float:
    """The root of eq. 23 above the map's lowest Te, by the Illinois method."""
    a, b = hp.compressor.T_evaporating[0], gainless_temperature(hp.exposure)
    at_a, at_b = surplus(hp, a), surplus(hp, b)
    for _ in range(200):
        if at_b == 0.0 or abs(b - a) <= CONVERGED:
            break
        Te = false_position(a, at_a, b, at_b)
        if Te == b:
            break
        here = surplus(hp, Te)
        a, at_a = far_end(a, at_a, b, at_b, here)
        b, at_b = Te, here
    return b


def add_to_totals(hp: SolarHeatPump, dt: float) -> None:
    """Count a step towards the figures of the whole run."""
    total = hp.total
    total.time_running += hp.running * dt
    total.time_outside_map += hp.outside_map * dt
    total.electricity += hp.P * dt
    total.evaporator += hp.Q_flow_evaporator * dt
    total.solar += hp.Q_flow_solar * dt
    total.sensible += hp.Q_flow_sensible * dt
    total.latent += hp.Q_flow_latent * dt
    if total.electricity > 0.0 and total.evaporator > 0.0:
        total.COP = 1.0 + total.evaporator / total.electricity
        total.solar_share = total.solar / total.evaporator
        total.sensible_share = total.sensible / total.evaporator
        total.latent_share = total.latent / total.evaporator
