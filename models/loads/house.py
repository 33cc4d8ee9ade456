"""The heating and cooling demand of a building."""

from solarfmu.component import Component, input_, parameter, power, temperature_input


class House(Component):
    """A building without heat capacity, by its UA: Gemmell et al. (1986), §2.4.8 and eq. B.8.

        heating = UA_heating (T_heating − T_air) − gains
        cooling = UA_cooling (T_air − T_cooling) + gains,  and neither below 0

    The gains are Q_flow_internal, solar_aperture × G, and Q_flow_gain, which can be the loss of a store that
    stands indoors. A UA of 0 means that the house has no such demand.

    The demands are outside the system's balance until a HeatingCircuit or an AbsorptionChiller serves them.
    """

    UA_heating = parameter(200.0, "W/K", "Heat loss rate; 0 for no heating", min=0.0, max=1e8)
    UA_cooling = parameter(0.0, "W/K", "Heat gain rate; 0 for no cooling", min=0.0, max=1e8)
    solar_aperture = parameter(0.0, "m2", "Passive solar gain over the irradiance G", min=0.0, max=1e6)

    T_heating = temperature_input(20.0, "Room temperature that heating holds")
    T_cooling = temperature_input(26.0, "Room temperature that cooling holds")
    T_air = temperature_input(20.0, "Outdoor temperature", weather="T_air")
    G = input_(0.0, "W/m2", "Irradiance for the passive gain", min=-100.0, max=1e5, weather="G_horizontal")
    Q_flow_internal = input_(0.0, "W", "Heat from people and appliances", min=0.0, max=1e9)
    Q_flow_gain = input_(0.0, "W", "Heat from the system, such as a store's loss", min=-1e9, max=1e9)

    Q_flow_heating = power("Heat that the house needs")
    Q_flow_cooling = power("Cooling that the house needs")

    assumed = "UA_heating"
    usual = {"UA_heating": (5.0, 1e8), "UA_cooling": (5.0, 1e8)}

    def step(self, time: float, dt: float) -> None:
        gains = self.Q_flow_internal + self.solar_aperture * self.G + self.Q_flow_gain
        self.Q_flow_heating = self.Q_flow_cooling = 0.0
        if self.UA_heating > 0.0:
            self.Q_flow_heating = max(self.UA_heating * (self.T_heating - self.T_air) - gains, 0.0)
        if self.UA_cooling > 0.0:
            self.Q_flow_cooling = max(self.UA_cooling * (self.T_air - self.T_cooling) + gains, 0.0)
