"""A heat exchanger beside a store, whose cold side circulates by buoyancy: Type 99 of Morrison (2020)."""

from solarfmu.component import (
    Component,
    DrivenOutlet,
    Group,
    Inlet,
    Outlet,
    flow,
    output,
    parameter,
    power,
    specific_heat,
    state,
)

from ..physics.friction import ENTRANCE_AND_EXIT, MeasuredDrop, check_measured_drop, measured_drop, tube_drop
from ..physics.held_fluid import HeldFluid, send
from ..physics.interpolation import interpolate_map, is_increasing
from ..physics.water import water_viscosity
from .buoyancy import StoreColumn, loop_density, see_store, weight_per_metre
from .flow_search import LARGEST_FLOW, FlowSearch, begin_search, narrow

MAX_ROWS, MAX_COLUMNS = 10, 20
NOT_GIVEN = -1.0
SEEPAGE = 1e-9  # kg/s; a flow that never quite stops spares an iterating host a switch


class PumpedSide(Group):
    """The stream that heats the store's water."""

    cp = specific_heat()
    inlet = Inlet()
    outlet = Outlet()


class StoreSide(Group):
    """The store's water, whose flow the sidearm sets."""

    cp = specific_heat()
    inlet = Inlet()
    outlet = DrivenOutlet()


class SidearmHeatExchanger(Component, MeasuredDrop, StoreColumn):
    """A heat exchanger beside a store, with a pumped primary side and a secondary side that buoyancy drives.

    It is Type 99 of Morrison (2020), appendix 13, with the measured curves as parameters. Water leaves a port
    of a PlugFlowStore, rises through the exchanger and goes back by a pipe. Its flow is that at which

        store_head − g (ρ(T_in) elevation + ρ_mean height + ρ(T_out) (store_rise − elevation − height)) = Δp
        Q = ε W_min (T_primary − T_in),  with W = ṁ cp

    ρ_mean is that of water which warms evenly with height. Δp is the measured drop, and that of developing
    laminar or of turbulent flow in the pipes. ε is interpolated over the two flows. Beyond the table's edges,
    their values hold.

    As in ThermosyphonLoop, store_head and T_in in the balance of pressure are those of the step before. The
    flow sets in so steeply with T_primary that a host can fail to settle a pumped loop. So that balance also
    takes T_primary as lower by damping (Q − Q_before) / W_primary, which is 0 in a steady state. Where
    T_primary does not depend on Q, as from a boiler, set damping to 0.

    It holds no heat and loses none. No water flows backwards, nor while the pump stands.
    """

    height = parameter(0.4, "m", "Vertical height of the exchanger", min=0.0, max=100.0)
    elevation = parameter(
        0.0, "m", "Height of the exchanger's bottom above the store's outlet", min=-100.0, max=100.0
    )
    pipe_length = parameter(
        1.5, "m", "Length of both pipes to the store; 0 if dp_values includes them", min=0.0, max=1e4
    )
    pipe_diameter = parameter(0.02, "m", "Inner diameter of the pipes to the store", min=1e-3, max=1.0)
    pipe_bends = parameter(
        2.0, "1", "Number of right-angle bends in the pipes to the store", min=0.0, max=1e4
    )
    damping = parameter(3.0, "1", "Numerical damping of changes in the flow; 0 for none", min=0.0, max=100.0)

    map_rows = parameter(1, "", "Number of primary flows", min=1, max=MAX_ROWS)
    map_columns = parameter(1, "", "Number of secondary flows", min=1, max=MAX_COLUMNS)
    primary_flows = parameter(
        [0.0] * MAX_ROWS, "kg/s", "Rising flows of the rows", min=0.0, max=1e4, count="map_rows"
    )
    secondary_flows = parameter(
        [0.0] * MAX_COLUMNS, "kg/s", "Rising flows of the columns", min=0.0, max=1e4, count="map_columns"
    )
    effectiveness = parameter(
        [[0.75] + [NOT_GIVEN] * (MAX_COLUMNS - 1)] + [[NOT_GIVEN] * MAX_COLUMNS] * (MAX_ROWS - 1),
        "1",
        "Measured ε, on the smaller ṁ cp; −1 if not given",
        min=NOT_GIVEN,
        max=1.0,
        count="map_rows",
    )

    primary = PumpedSide()
    secondary = StoreSide()
    dp_buoyancy = output(0.0, "Pa", "Pressure that drives the secondary flow")
    Q_flow = power("Heat passed from the primary to the secondary side")
    held = HeldFluid()

    assumed = "effectiveness"
    usual = {"height": (0.03, 5.0), "pipe_diameter": (0.005, 0.2), "pipe_length": (0.05, 100.0)}

    search = FlowSearch()
    Q_flow_before = state(0.0)

    def initialize(self) -> None:
        check_measured_drop(self)
        if self.dp_points == 0 and self.pipe_length == 0.0:
            raise ValueError("nothing resists the flow; give dp_flows and dp_values, or a pipe_length")
        rows, columns = self.map_rows, self.map_columns
        if not (is_increasing(self.primary_flows, rows) and is_increasing(self.secondary_flows, columns)):
            raise ValueError("primary_flows and secondary_flows must rise")
        for i in range(rows):
            for j in range(MAX_COLUMNS):
                if (self.effectiveness[i][j] >= 0.0) != (j < columns):
                    raise ValueError(
                        "each row of effectiveness must have one value, 0 or more, for each secondary_flows"
                    )

    def step(self, time: float, dt: float) -> None:
        one, two, search = self.primary, self.secondary, self.search
        one.outlet.m_flow = flow(one.inlet)
        if not self.store_seen:
            see_store(self, two.inlet.forward.T)
        T_in = self.T_store_outlet
        pumping = 1.0 if one.outlet.m_flow > 0.0 else 0.0
        begin_search(search, pumping * SEEPAGE, pumping * LARGEST_FLOW)
        while search.running:
            T_out = T_in + damped_warming(self, search.m_flow)
            self.dp_buoyancy = buoyancy(self, T_in, T_out)
            narrow(search, self.dp_buoyancy - friction(self, search.m_flow, 0.5 * (T_in + T_out)))

        T_cold = send(self.held, flow(two.inlet), two.inlet.forward.T, search.m_flow, two.cp, dt)
        rise = warming_share(self, search.m_flow) * (one.inlet.forward.T - T_cold)
        two.outlet.m_flow, two.outlet.forward.T = search.m_flow, T_cold + rise
        self.Q_flow = self.Q_flow_before = search.m_flow * two.cp * rise
        one.outlet.forward.T = one.inlet.forward.T
        if one.outlet.m_flow > 0.0:
            one.outlet.forward.T -= self.Q_flow / (one.outlet.m_flow * one.cp)
        see_store(self, two.inlet.forward.T)


def damped_warming(hx: SidearmHeatExchanger, m_flow: float) -> float:
    """The rise of this secondary flow as the balance of pressure takes it."""
    one, share = hx.primary, warming_share(hx, m_flow)
    if share == 0.0:
        return 0.0
    W_one, W_two = one.outlet.m_flow * one.cp, m_flow * hx.secondary.cp
    dT = one.inlet.forward.T - hx.T_store_outlet
    return share * (W_one * dT + hx.damping * hx.Q_flow_before) / (W_one + hx.damping * share * W_two)


def warming_share(hx: SidearmHeatExchanger, m_flow: float) -> float:
    """The rise of this secondary flow over the difference between the inlets."""
    one, two = hx.primary, hx.secondary
    pumped = one.outlet.m_flow
    if pumped == 0.0:
        return 0.0
    effectiveness = interpolate_map(
        hx.primary_flows, hx.map_rows, hx.secondary_flows, hx.map_columns, hx.effectiveness, pumped, m_flow
    )
    W_one, W_two = pumped * one.cp, m_flow * two.cp
    return effectiveness * W_one / max(W_one, W_two)


def buoyancy(hx: SidearmHeatExchanger, T_in: float, T_out: float) -> float:
    """The store's weight less the sidearm's, in Pa. That of the exchanger is by Simpson's rule."""
    cold, hot = weight_per_metre(T_in), weight_per_metre(T_out)
    mean = (cold + 4.0 * weight_per_metre(0.5 * (T_in + T_out)) + hot) / 6.0
    above = hx.store_rise - hx.elevation - hx.height
    return hx.store_weight - (cold * hx.elevation + mean * hx.height + hot * above)


def friction(hx: SidearmHeatExchanger, m_flow: float, T: float) -> float:
    """The pressure drop of the secondary side, in Pa."""
    drop = measured_drop(hx, m_flow) if hx.dp_points > 0 else 0.0
    if hx.pipe_length > 0.0:
        rho, mu = loop_density(T), water_viscosity(T)
        drop += tube_drop(
            m_flow, rho, mu, hx.pipe_diameter, hx.pipe_length, hx.pipe_bends, ENTRANCE_AND_EXIT, 0.0
        )
    return drop
