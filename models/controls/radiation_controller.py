"""A controller that goes by the irradiance."""

from solarfmu.component import (
    Component,
    input_,
    parameter,
    state,
    switch,
    temperature_input,
    temperature_parameter,
)

from ..physics.calendar import DAY


class RadiationController(Component):
    """Runs a pump above a threshold of irradiance, and chooses between two stores.

    The pump runs while G is above G_on, and for stop_delay after that. While G is above G_priority too, the
    heat is for the priority store, until that reaches T_priority_max. It has priority again once it has
    cooled by dead_band. Weaker sunlight is for the other store.

    It does not compare the loop with the stores. A DifferentialController and a Diverter can bypass them
    until the loop is warm. The defaults are those of the Solarhaus Freiburg in Gemmell et al. (1986),
    table 3.5.1 and §4.5.3.
    """

    G_on = parameter(130.0, "W/m2", "Irradiance above which the pump runs", min=0.0, max=2000.0)
    stop_delay = parameter(300.0, "s", "Time for which the pump runs on", min=0.0, max=DAY)
    G_priority = parameter(400.0, "W/m2", "Irradiance above which priority holds", min=0.0, max=2000.0)
    T_priority_max = temperature_parameter(60.0, "Temperature at which the priority store is full")
    dead_band = parameter(
        2.0, "dK", "Fall below T_priority_max after which the store has priority again", min=0.0, max=100.0
    )

    G = input_(0.0, "W/m2", "Irradiance, such as a collector's G_plane", min=-100.0, max=1e5)
    T_priority = temperature_input(20.0, "Temperature of the priority store")

    signal = switch("Share of the step for which the pump runs")
    priority = switch("1 while the heat is for the priority store, else 0")

    run_on = state(0.0)  # seconds
    full = state(False)

    assumed = "G"

    def step(self, time: float, dt: float) -> None:
        bright = self.G_on < self.G
        self.signal = 1.0 if bright else min(self.run_on / dt, 1.0)
        self.run_on = self.stop_delay if bright else max(self.run_on - dt, 0.0)
        self.full = self.T_priority >= self.T_priority_max - (self.dead_band if self.full else 0.0)
        self.priority = 1.0 if bright and self.G_priority < self.G and not self.full else 0.0
