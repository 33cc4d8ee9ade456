"""An external heat exchanger between two circuits."""

from solarfmu.component import Choice, Component, Group, Inlet, Outlet, flow, parameter, power, specific_heat

from ..physics.counterflow import counterflow_effectiveness


class ExchangerModel(Choice):
    """How the effectiveness is found."""

    CONSTANT_EFFECTIVENESS = 1
    COUNTERFLOW = 2


class Side(Group):
    """One of the two streams."""

    cp = specific_heat()
    inlet = Inlet()
    outlet = Outlet()


class HeatExchanger(Component):
    """A heat exchanger with neither capacity nor loss.

        Q = ε W_min (T_primary − T_secondary),  with W = ṁ cp and the temperatures at the inlets

    ε is constant, or that of counterflow, with NTU = UA / W_min and r = W_min / W_max:

        ε = (1 − exp(−NTU (1 − r))) / (1 − r exp(−NTU (1 − r)))
    """

    model = parameter(ExchangerModel.CONSTANT_EFFECTIVENESS, "", "How the effectiveness is found")
    effectiveness = parameter(0.75, "1", "The constant effectiveness", min=0.0, max=1.0)
    UA = parameter(1000.0, "W/K", "Heat transfer rate of the counterflow model", min=0.0, max=1e9)

    primary = Side()
    secondary = Side()
    Q_flow = power("Heat passed from the primary to the secondary side")

    used_if = {"model is constant_effectiveness": "effectiveness", "model is counterflow": "UA"}
    assumed = "effectiveness UA"

    def step(self, time: float, dt: float) -> None:
        one, two = self.primary, self.secondary
        one.outlet.m_flow, two.outlet.m_flow = flow(one.inlet), flow(two.inlet)
        one.outlet.forward.T, two.outlet.forward.T = one.inlet.forward.T, two.inlet.forward.T
        W_one, W_two = one.outlet.m_flow * one.cp, two.outlet.m_flow * two.cp
        W_min, W_max = min(W_one, W_two), max(W_one, W_two)
        self.Q_flow = 0.0
        if W_min > 0.0:
            effectiveness = self.effectiveness
            if self.model == ExchangerModel.COUNTERFLOW:
                effectiveness = counterflow_effectiveness(self.UA / W_min, W_min / W_max)
            self.Q_flow = effectiveness * W_min * (one.inlet.forward.T - two.inlet.forward.T)
            one.outlet.forward.T -= self.Q_flow / W_one
            two.outlet.forward.T += self.Q_flow / W_two
