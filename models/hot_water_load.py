"""Hot water drawn at the taps, and the mains water that replaces it."""

from solarfmu.component import (
    NO_FLOW,
    ROOM_TEMPERATURE,
    Component,
    DrivenOutlet,
    Inlet,
    density,
    output,
    parameter,
    power,
    specific_heat,
    temperature_input,
    work,
)

from .physics.calendar import HOUR, mean_of_pattern

# An assumed household day: a morning and an evening peak, in per cent.
HOUSEHOLD = [0, 0, 0, 0, 0, 0, 6, 14, 10, 5, 3, 3, 6, 5, 2, 2, 3, 6, 10, 10, 8, 5, 2, 0]


class HotWaterLoad(Component):
    """A hot water demand with a daily profile and an optional tempering valve.

    Mains water leaves by the outlet, passes the heaters, and comes back hot by the inlet. The taps take

        ṁ_tap = rho daily_volume (hourly / Σ hourly) weekday monthly / 3600 s

    as a mean over the step. With tempering, water hotter than T_set is mixed with mains water, so that the
    heaters pass only ṁ_tap (T_set − T_mains) / (T_hot − T_mains).

    The heat delivered up to T_set is the load. Heat delivered above it counts as dumped, and what is missing
    from it as unmet. Time 0 is 00:00 on Monday 1 January, and years have 365 days.
    """

    daily_volume = parameter(0.2, "m3", "Volume drawn at the taps in a day", min=0.0, max=1e4)
    hourly = parameter(
        [float(x) for x in HOUSEHOLD], "1", "Weight of each hour, from 00:00", min=0.0, max=1e9
    )
    weekday = parameter([1.0] * 7, "1", "Factor for each day, from Monday", min=0.0, max=100.0)
    monthly = parameter([1.0] * 12, "1", "Factor for each month, from January", min=0.0, max=100.0)
    tempering = parameter(True, "", "Whether a valve mixes hot water down to T_set")
    cp = specific_heat()
    rho = density()

    T_set = temperature_input(45.0, "Temperature wanted at the taps")
    T_mains = temperature_input(15.0, "Temperature of the mains", weather="T_mains")
    inlet = Inlet()
    outlet = DrivenOutlet()

    m_flow_tap = output(0.0, "kg/s", "Flow at the taps", mean=True)
    T_delivered = output(
        ROOM_TEMPERATURE,
        "K",
        "Temperature at the taps, mean over the draw",
        mean=True,
        role="stream:m_flow_tap",
    )
    Q_flow = power("Heat delivered, up to T_set", "load")
    Q_flow_excess = power("Heat delivered above T_set", "dumped")
    Q_flow_unmet = power("Heat missing from T_set", "unmet")

    flow_per_weight = work(0.0)

    def initialize(self) -> None:
        total = 0.0
        for hour in range(24):
            total += self.hourly[hour]
        if total == 0.0:
            raise ValueError("at least one weight in hourly must be above 0")
        self.flow_per_weight = self.rho * self.daily_volume / (total * HOUR)

    def step(self, time: float, dt: float) -> None:
        m_flow = self.flow_per_weight * mean_of_pattern(self.hourly, self.weekday, self.monthly, time, dt)
        self.m_flow_tap = self.outlet.m_flow = m_flow if m_flow > NO_FLOW else 0.0
        self.outlet.forward.T = self.T_mains
        self.T_delivered = T_hot = self.inlet.forward.T
        T_wanted = max(self.T_set, self.T_mains)
        if self.tempering and T_hot > T_wanted:
            self.outlet.m_flow *= (T_wanted - self.T_mains) / (T_hot - self.T_mains)
            self.T_delivered = T_wanted
        W = self.m_flow_tap * self.cp
        self.Q_flow = W * (min(self.T_delivered, T_wanted) - self.T_mains)
        self.Q_flow_excess = W * max(self.T_delivered - T_wanted, 0.0)
        self.Q_flow_unmet = W * max(T_wanted - self.T_delivered, 0.0)
