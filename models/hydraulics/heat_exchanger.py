"""An external heat exchanger between two circuits."""

from solarfmu.component import Choice, Component, Group, parameter, power, specific_heat

from ..physics.counterflow import counterflow_effectiveness, parallel_flow_effectiveness
from ..physics.reversible_ports import (
    ReversibleInlet,
    ReversibleOutlet,
    entering_temperature,
    let_out,
    pass_through,
    signed_flow,
)


class ExchangerModel(Choice):
    """How the effectiveness is found."""

    CONSTANT_EFFECTIVENESS = 1
    COUNTERFLOW = 2


class Side(Group):
    """One of the two streams."""

    cp = specific_heat()
    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()


class HeatExchanger(Component):
    """A heat exchanger with neither capacity nor loss.

        Q = ε W_min (T_primary − T_secondary),  with W = |ṁ| cp and the temperatures that enter

    ε is constant, or that of counterflow, with NTU = UA / W_min and r = W_min / W_max:

        ε = (1 − exp(−NTU (1 − r))) / (1 − r exp(−NTU (1 − r)))

    Either flow may reverse. If only one does, the counterflow model is in parallel flow:

        ε = (1 − exp(−NTU (1 + r))) / (1 + r)

    A constant ε holds in any direction. At a port by which fluid enters, the unused leaving temperature is
    the temperature given at that side's other port.
    """

    model = parameter(ExchangerModel.CONSTANT_EFFECTIVENESS, "", "How the effectiveness is found")
    effectiveness = parameter(0.75, "1", "The constant effectiveness", min=0.0, max=1.0)
    UA = parameter(1000.0, "W/K", "Heat transfer rate of the counterflow model", min=0.0, max=1e9)

    primary = Side()
    secondary = Side()
    Q_flow = power("Heat passed from the primary to the secondary side")

    used_if = {"model is constant_effectiveness": "effectiveness", "model is counterflow": "UA"}
    assumed = "effectiveness UA"
    usual = {"effectiveness": (0.1, 1.0), "UA": (10.0, 1e9)}

    def step(self, time: float, dt: float) -> None:
        one, two = self.primary, self.secondary
        one.outlet.m_flow, two.outlet.m_flow = signed_flow(one.inlet), signed_flow(two.inlet)
        pass_through(one.inlet, one.outlet)
        pass_through(two.inlet, two.outlet)
        W_one, W_two = abs(one.outlet.m_flow) * one.cp, abs(two.outlet.m_flow) * two.cp
        W_min, W_max = min(W_one, W_two), max(W_one, W_two)
        self.Q_flow = 0.0
        if W_min > 0.0:
            effectiveness = self.effectiveness
            if self.model == ExchangerModel.COUNTERFLOW:
                if (one.outlet.m_flow > 0.0) == (two.outlet.m_flow > 0.0):
                    effectiveness = counterflow_effectiveness(self.UA / W_min, W_min / W_max)
                else:
                    effectiveness = parallel_flow_effectiveness(self.UA / W_min, W_min / W_max)
            T_one = entering_temperature(one.inlet, one.outlet)
            T_two = entering_temperature(two.inlet, two.outlet)
            self.Q_flow = effectiveness * W_min * (T_one - T_two)
            let_out(one.inlet, one.outlet, T_one - self.Q_flow / W_one)
            let_out(two.inlet, two.outlet, T_two + self.Q_flow / W_two)
