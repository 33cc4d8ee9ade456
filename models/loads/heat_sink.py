"""A load without limit."""

from solarfmu.component import Component, Inlet, Outlet, flow, power, specific_heat, temperature_input


class HeatSink(Component):
    """Returns its flow at a set temperature, as a district heating main or a test rig's thermostat does.

        Q = ṁ cp (T_in − T_set)

    Q counts as load. It is negative while the fluid arrives colder than T_set.
    """

    cp = specific_heat()

    T_set = temperature_input(50.0, "Temperature at which the fluid leaves")
    inlet = Inlet()
    outlet = Outlet()

    Q_flow = power("Heat taken from the fluid", "load")

    assumed = "T_set"

    def step(self, time: float, dt: float) -> None:
        self.outlet.m_flow, self.outlet.forward.T = flow(self.inlet), self.T_set
        self.Q_flow = self.outlet.m_flow * self.cp * (self.inlet.forward.T - self.T_set)
