"""An air-source heat pump with its store and its thermostat, as one product."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    Group,
    input_,
    output,
    parameter,
    power,
    state,
    temperature_input,
    work,
)

from ..stores.heater import HEATING_SUBSTEP
from ..stores.plug_flow_store import PlugFlowStore, fill, tidied_substep
from ..stores.stack.exchanger import SPOT, Condensing, reach, spot_at
from ..stores.stack.segments import cut, mean_between
from ..stores.stack.step import advance, begin_step, end_step, run_condenser
from ..stores.store import HEATERS
from ..stores.vessel import depth_of
from .air_source import AirSource, begin_running, check_rating, run_compressor


class Condenser(Condensing):
    """It is spread evenly over the water between two heights."""

    top = parameter(0.5, "1", "Relative height of the condenser's upper end", min=0.0, max=1.0)
    bottom = parameter(0.0, "1", "Relative height of the condenser's lower end", min=0.0, max=1.0)
    UA = parameter(200.0, "W/K", "Heat transfer rate from the refrigerant to the water", min=1.0, max=1e7)

    assumed = "top UA"
    usual = {"UA": (10.0, 1e7)}


class CompressorThermostat(Group):
    """It starts the compressor below T_set − dead_band, and stops it on reaching T_set."""

    height = parameter(0.3, "1", "Relative height of the thermostat's sensor", min=0.0, max=1.0)
    dead_band = parameter(
        10.0, "dK", "Fall below T_set at which the thermostat switches on", min=0.0, max=100.0
    )

    T_set = temperature_input(55.0, "Temperature at which the thermostat switches off")
    enable = input_(1.0, "1", "Share of the step for which the compressor may run", min=0.0, max=1.0)

    T = output(ROOM_TEMPERATURE, "K", "Temperature at the thermostat's sensor")

    assumed = "height dead_band T_set"

    calling = state(False)
    depth = work(0.0)


class HeatPumpWaterHeater(PlugFlowStore):
    """An air-source heat pump water heater: a store, a heat pump on its condenser, and their thermostat.

    The store is a PlugFlowStore, with all its ports, exchangers and elements, and `heat_pump` has the
    equations of AirSourceHeatPump. This is the component that `solarfmu fit heat-pump` identifies.

    The condenser heats the water beside it that is colder than the refrigerant. The heat pump's rating is
    read at the mean of that water. The thermostat acts between sub-steps, which last a minute at most while
    it calls. The elements follow their own thermostats: give them a lower T_set, or set backup_only.
    """

    backup_only = parameter(False, "", "Whether the elements heat only while the heat pump is cut out")
    heat_pump = AirSource()
    condenser = Condenser()
    thermostat = CompressorThermostat()

    P_total = power("All electricity: for the heat pump, running or not, and for the elements")

    def initialize(self) -> None:
        check_rating(self.heat_pump)
        fill(self)
        condenser, vessel = self.condenser, self.vessel
        reach(condenser, depth_of(vessel, condenser.top), depth_of(vessel, condenser.bottom))
        self.thermostat.depth = spot_at(depth_of(vessel, self.thermostat.height))
        if self.thermostat.height < min(condenser.top, condenser.bottom):
            raise ValueError("thermostat.height is below the condenser, where it would never warm")
        read_temperatures(self)
        condenser.T_condensing = condenser.T_water

    def step(self, time: float, dt: float) -> None:
        longest, remaining = begin_step(self, self.max_segment_size), dt
        begin_running(self.heat_pump, dt)
        thermostat, self.condenser.T_condensing = self.thermostat, 0.0
        while remaining > 0.0:
            thermostat.calling = thermostat.T < thermostat.T_set - (
                0.0 if thermostat.calling else thermostat.dead_band
            )
            called = thermostat.enable if thermostat.calling and not self.heat_pump.too_cold else 0.0
            h = tidied_substep(
                self, min(remaining, longest, HEATING_SUBSTEP if called > 0.0 else dt), remaining == dt
            )
            advance(self, h, dt, self.heat_pump.too_cold or not self.backup_only)
            heat(self, called, h, dt)
            read_temperatures(self)
            remaining -= h
        end_step(self, dt)
        self.P_total = self.heat_pump.P + self.heat_pump.P_idle
        for k in range(HEATERS):
            self.P_total += self.heater[k].P


def heat(heater: HeatPumpWaterHeater, called: float, h: float, dt: float) -> None:
    """Let the heat pump run for a share of the sub-step."""
    condenser, stack = heater.condenser, heater.stack
    condenser.Q_flow_condenser = run_compressor(heater.heat_pump, called, condenser.T_water, h, dt)
    if condenser.Q_flow_condenser == 0.0:
        condenser.T_condensing += condenser.T_water * h / dt
        return
    condenser.first = cut(stack, condenser.upper)
    condenser.last, condenser.UA_now = cut(stack, condenser.lower), condenser.UA
    for i in range(condenser.first, condenser.last):
        heater.contact.share[i] = stack.size[i] / (condenser.lower - condenser.upper)
    run_condenser(heater, condenser, h, dt)


def read_temperatures(heater: HeatPumpWaterHeater) -> None:
    """Those by which the heat pump works."""
    condenser, depth = heater.condenser, heater.thermostat.depth
    condenser.T_water = mean_between(heater.stack, condenser.upper, condenser.lower)
    heater.thermostat.T = mean_between(heater.stack, depth, depth + SPOT)
