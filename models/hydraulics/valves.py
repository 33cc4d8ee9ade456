"""Where a circuit divides and joins, and where it lets off heat."""

from solarfmu.component import (
    Choice,
    Component,
    Inlet,
    Outlet,
    flow,
    input_,
    output,
    parameter,
    power,
    specific_heat,
    temperature_input,
    temperature_parameter,
)

MIXER_INLETS = 4


class DiverterControl(Choice):
    """What sets the share of each outlet."""

    SIGNAL = 1
    THERMOSTATIC = 2


class Diverter(Component):
    """A three-way valve that divides a flow. The share s leaves by outlet[2], and the rest by outlet[1].

    s is either the signal, or set by a thermostat. In a thermostatic valve, outlet[1] leads through a source
    that delivers T_source, and outlet[2] bypasses it. The two streams then mix to T_set, if possible:

        s = (T_source − T_set) / (T_source − T_in),  within 0 and 1

    That tempers a hot source, or a cold one. Where source and inlet are alike, all goes through the source.
    """

    control = parameter(DiverterControl.SIGNAL, "", "What sets the share of each outlet")
    cp = specific_heat()

    signal = input_(0.0, "1", "signal: share of the flow that leaves by outlet[2]", min=0.0, max=1.0)
    T_set = temperature_input(45.0, "thermostatic: temperature wanted where the branches meet")
    T_source = temperature_input(20.0, "thermostatic: temperature at the end of the branch of outlet[1]")
    inlet = Inlet()
    outlet = [Outlet(), Outlet()]

    share = output(0.0, "1", "Share of the flow that leaves by outlet[2]", mean=True)

    used_if = {"control is signal": "signal", "control is thermostatic": "T_set T_source"}
    assumed = "signal T_set T_source"

    def step(self, time: float, dt: float) -> None:
        T_in, m_flow = self.inlet.forward.T, flow(self.inlet)
        self.share = self.signal
        if self.control == DiverterControl.THERMOSTATIC:
            span = self.T_source - T_in
            self.share = min(max((self.T_source - self.T_set) / span, 0.0), 1.0) if span != 0.0 else 0.0
        self.outlet[1].m_flow = self.share * m_flow
        self.outlet[0].m_flow = (1.0 - self.share) * m_flow
        self.outlet[0].forward.T = self.outlet[1].forward.T = T_in


class Mixer(Component):
    """A tee in which up to four flows of one fluid join.

        ṁ = Σ ṁ_i        T = Σ ṁ_i T_i / ṁ

    With no flow, the outlet shows the temperature at inlet[1].
    """

    cp = specific_heat()

    inlet = [Inlet() for _ in range(MIXER_INLETS)]
    outlet = Outlet()

    def step(self, time: float, dt: float) -> None:
        T_first = self.inlet[0].forward.T
        m_flow = excess = 0.0
        for i in range(MIXER_INLETS):
            m_flow += flow(self.inlet[i])
            excess += flow(self.inlet[i]) * (self.inlet[i].forward.T - T_first)
        self.outlet.m_flow = m_flow
        self.outlet.forward.T = T_first + excess / m_flow if m_flow > 0.0 else T_first


class PressureRelief(Component):
    """A relief valve that boils off the heat above T_max: Gemmell et al. (1986), §2.4.7.

        Q = opening ṁ cp (T_in − T_max), and never below 0

    By default the valve is always open, and limits the stream to T_max. With a store's temperature as
    T_check, the valve opens as that rises from T_max − band to T_max. The stream may then be hotter than
    T_max for as long as the store can take its heat.
    The steam is reported, but not taken from the flow.
    """

    T_max = temperature_parameter(100.0, "Boiling point at the valve's opening pressure")
    band = parameter(2.0, "dK", "Rise of T_check over which the valve opens", min=0.01, max=100.0)
    latent_heat = parameter(2.257e6, "J/kg", "Heat of evaporation", min=1e3, max=1e8)
    cp = specific_heat()

    T_check = temperature_input(2000.0, "Temperature that must reach T_max too, such as a store's")
    inlet = Inlet()
    outlet = Outlet()

    Q_flow = power("Heat let off", "dumped")
    m_flow_steam = output(0.0, "kg/s", "Flow of steam that carries the heat let off", mean=True)

    usual = {"latent_heat": (5e5, 3e6)}

    def step(self, time: float, dt: float) -> None:
        opening = min(max(1.0 + (self.T_check - self.T_max) / self.band, 0.0), 1.0)
        fall = opening * max(self.inlet.forward.T - self.T_max, 0.0)
        self.outlet.m_flow = flow(self.inlet)
        self.outlet.forward.T = self.inlet.forward.T - fall
        self.Q_flow = self.outlet.m_flow * self.cp * fall
        self.m_flow_steam = self.Q_flow / self.latent_heat
