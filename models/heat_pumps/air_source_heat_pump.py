"""An air-source heat pump for a store's condenser."""

from solarfmu.component import Component, input_, temperature_input

from .air_source import AirSource, begin_running, check_rating, run_compressor


class AirSourceHeatPump(Component, AirSource):
    """An air-source heat pump whose capacity and power follow the temperatures of air and water.

    With `curves`, about the nominal point,

        Q = Q_flow_nominal exp(Q_per_air (T_air − T_air_nominal) + Q_per_water (T_water − T_water_nominal))

    and P likewise. They are extrapolated beyond the temperatures for which they hold, up to e² times the
    nominal value. A `table` is bilinear, and beyond its edges the edge values hold. Both cases count in
    total.time_outside_rating.

    Give Q_flow_condenser to an exchanger of a store, and take that exchanger's T_water_mean. Below T_cut_out
    the compressor stops until the air is 2 K warmer, and `backup` is 1, to enable the store's elements. Over
    the last 2 K below T_water_max it runs less and less, and then stops. Its COP never exceeds Carnot's.

    The system's balance counts the heat from the air as collected and P as auxiliary. The circuit holds no
    heat. Humidity, defrosting and the losses of a start count only as far as the rating includes them.
    """

    signal = input_(1.0, "1", "Share of the step for which the compressor is switched on", min=0.0, max=1.0)
    T_water = temperature_input(45.0, "Water round the condenser")

    assumed = "T_water"

    def initialize(self) -> None:
        check_rating(self)

    def step(self, time: float, dt: float) -> None:
        begin_running(self, dt)
        run_compressor(self, self.signal, self.T_water, dt, dt)
