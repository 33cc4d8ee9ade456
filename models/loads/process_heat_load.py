"""Industrial process heat from a closed circuit."""

from solarfmu.component import T_MAX, input_, parameter, temperature_parameter, work

from ..physics.calendar import HOUR, Calendar, clock_time, mean_of_pattern
from .heat_user import Auxiliary, HeatUser, opening, take_heat

SHIFT = [0.0] * 6 + [1.0] * 9 + [0.0] * 9


class ProcessHeatLoad(HeatUser):
    """A process that takes heat at T_supply and returns its water at T_return: Gemmell et al. (1986), §2.2.4.

        Q = Q_flow_demand + daily_energy × (hourly / Σ hourly) × weekday × monthly / 3600 s
        ṁ = Q / (cp (max(T_in, T_supply) − T_return))

    So hotter water is throttled. Colder water gives what it has above T_return, and a series heater adds the
    rest, which without a heater is unmet. With a parallel heater, the store is used only above T_supply.
    For a process that uses up its water, take a HotWaterLoad.

    The default is a shift from 06:00 to 15:00 on weekdays. Time 0 is 00:00 on 1 January, which is a Monday
    unless `calendar` names a year.
    """

    daily_energy = parameter(3.6e8, "J", "Heat needed in a day whose factors are 1", min=0.0, max=1e14)
    hourly = parameter(SHIFT, "1", "Weight of each hour, from 00:00", min=0.0, max=1e9)
    weekday = parameter([1.0] * 5 + [0.0] * 2, "1", "Factor for each day, from Monday", min=0.0, max=100.0)
    monthly = parameter([1.0] * 12, "1", "Factor for each month, from January", min=0.0, max=100.0)
    T_supply = temperature_parameter(80.0, "Temperature that the process needs")
    T_return = temperature_parameter(60.0, "Temperature at which the water returns from the process")
    calendar = Calendar()

    Q_flow_demand = input_(0.0, "W", "Heat needed besides the pattern, as from a file", min=0.0, max=1e9)

    used_if = {"daily_energy is not 0": "hourly weekday monthly"}
    assumed = "daily_energy T_supply T_return"
    usual = {"daily_energy": (1e5, 1e14)}

    weights = work(0.0)

    def initialize(self) -> None:
        if self.T_supply <= self.T_return:
            raise ValueError("T_supply must be above T_return")
        self.weights = 0.0
        for hour in range(24):
            self.weights += self.hourly[hour]
        if self.weights == 0.0:
            raise ValueError("at least one weight in hourly must be above 0")

    def step(self, time: float, dt: float) -> None:
        time = clock_time(self.calendar, time)
        weight = mean_of_pattern(self.hourly, self.weekday, self.monthly, time, dt, self.calendar.year)
        demand = self.Q_flow_demand + self.daily_energy * weight / (self.weights * HOUR)
        m_flow = demand / (self.cp * (max(self.inlet.forward.T, self.T_supply) - self.T_return))
        parallel = self.auxiliary == Auxiliary.PARALLEL
        usable = (
            opening(self, self.T_supply, T_MAX) if parallel else opening(self, self.T_return, self.T_supply)
        )
        take_heat(self, usable * m_flow, self.T_return, demand, demand, dt)
