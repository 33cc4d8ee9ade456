"""The variables of a store whose water is a stack of segments."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    ZERO_CELSIUS,
    Choice,
    Group,
    output,
    parameter,
    power,
    state,
    stored_energy,
    temperature_input,
    temperature_parameter,
    work,
)

from ...physics.reversible_ports import ReversibleInlet, ReversibleOutlet
from ..store import EXCHANGERS, HEATERS, PORTS, SENSORS, Store
from ..vessel import Vessel
from .exchanger import Contact, StackExchanger
from .segments import MAX_SEGMENTS, Stack

BANDS, MAX_NODES = 2, 200


class Orientation(Choice):
    """How the axis of the cylinder lies."""

    VERTICAL = 1
    HORIZONTAL = 2


class Inflow(Choice):
    """Where the fluid of a port enters."""

    FIXED = 1
    STRATIFYING = 2
    MIXING = 3


class Port(Group):
    """An inlet and an outlet with the same flow, through which the store's own fluid passes."""

    inlet_height = parameter(0.0, "1", "Relative height of the inlet", min=0.0, max=1.0)
    outlet_height = parameter(1.0, "1", "Relative height of the outlet", min=0.0, max=1.0)
    inflow = parameter(
        Inflow.FIXED,
        "",
        "Entry at inlet_height, at the fluid's own level, or stirring all below inlet_height",
    )

    inlet = ReversibleInlet()
    outlet = ReversibleOutlet()
    Q_flow = power("Heat that the flow gives to the store")
    head = output(0.0, "Pa", "Hydrostatic pressure at the outlet less that at the inlet", mean=True)
    rise = output(0.0, "m", "Height of the inlet above the outlet")

    head_at_end = state(0.0)
    inlet_depth = work(0.0)
    outlet_depth = work(0.0)
    T_leaving = work(0.0)  # the mean over the step


class DumpValve(Group):
    """It lets water out at the top, and mains water in at the bottom (§5.2)."""

    fitted = parameter(False, "", "Whether the store has a dump valve")
    T_open = temperature_parameter(95.0, "Temperature at the store's top above which the dump valve opens")
    T_close = temperature_parameter(90.0, "Temperature at which the dump valve closes again")
    m_flow_max = parameter(1.0 / 60.0, "kg/s", "Flow while the dump valve is open", min=1e-6, max=1e4)

    T_mains = temperature_input(
        15.0, "Temperature of the mains water that replaces the dumped water", weather="T_mains"
    )

    m_flow = output(0.0, "kg/s", "Flow dumped", mean=True)
    Q_flow = power("Heat dumped, above T_mains", "dumped")

    used_if = {"fitted is true": "T_open T_close m_flow_max T_mains"}

    left = state(0.0)  # the share of the volume that it has yet to dump


class Band(Group):
    """The part of the draw that is too cool."""

    T_limit = temperature_parameter(45.0, "Temperature below which water counts here")
    V_flow = output(0.0, "m3/s", "Volume drawn below T_limit", mean=True)
    Q_flow = power("Heat drawn below T_limit")


class Delivery(Group):
    """The quality of the hot water, by the classes of AS 2813 (§5.5)."""

    port = parameter(1, "", "Number of the port by which hot water is drawn", min=1, max=PORTS)
    V_flow = output(0.0, "m3/s", "Volume drawn", mean=True)
    Q_flow = power("Heat drawn, above the temperature of the inlet")
    below = [Band(T_limit=ZERO_CELSIUS + 45.0), Band(T_limit=ZERO_CELSIUS + 57.0)]


class StackStore(Store):
    """What PlugFlowStore and RegisterStore share. Section numbers are those of Morrison (2020)."""

    height = parameter(1.5, "m", "Inner height; for a horizontal store, its diameter", min=0.05, max=100.0)
    orientation = parameter(Orientation.VERTICAL, "", "Direction of the cylinder's axis")
    nodes = parameter(20, "", "Number of layers of equal height in the output T", min=1, max=MAX_NODES)
    UA = parameter(
        0.0,
        "W/K",
        "Overall heat loss rate; above 0 it replaces UA_top, UA_side and UA_bottom",
        min=0.0,
        max=1e6,
    )
    insulation_ratio = parameter(
        1.0, "1", "With UA: insulation at the top over that at the side, or underside", min=0.01, max=100.0
    )
    conductivity = parameter(0.6, "W/(m.K)", "Conductivity of the fluid", min=0.0, max=1e3)
    wall_conductance = parameter(0.0, "W/K", "Thickness times conductivity of the wall", min=0.0, max=1e3)

    port = [Port() for _ in range(PORTS)]
    hx = [StackExchanger() for _ in range(EXCHANGERS)]
    dump = DumpValve()
    delivery = Delivery()

    T = output(
        [ROOM_TEMPERATURE] * MAX_NODES, "K", "Layer temperature", count="nodes", role="profile:top_down"
    )
    T_top = output(ROOM_TEMPERATURE, "K", "Temperature at the top")
    T_bottom = output(ROOM_TEMPERATURE, "K", "Temperature at the bottom")
    E_stored = stored_energy("Heat in the store")

    used_if = {
        "UA is 0": "UA_top UA_side UA_bottom",
        "UA is not 0; heater[1].maintenance_rate is not 0; heater[2].maintenance_rate is not 0": (
            "insulation_ratio"
        ),
    }
    usual = {
        "volume / height^3": (1e-3, 25.0),
        "UA / volume": (0.005, 150.0),
        "conductivity": (0.05, 50.0),
        "wall_conductance": (0.0, 5.0),
    }
    zero_means = {"UA": "UA_top, UA_side and UA_bottom give the loss. For no loss, set those to 0"}

    stack = Stack()
    vessel = Vessel()
    contact = Contact()
    capacity = work(0.0)  # J/K
    stirred = work(False)  # whether the whole store is kept mixed
    heater_depth = work([0.0] * HEATERS)
    thermostat_depth = work([0.0] * HEATERS)  # this and sensor_depth are the top of the spot that is read
    sensor_depth = work([0.0] * SENSORS)
    layer_depth = work([0.0] * (MAX_NODES + 1))
    # At the top of each segment: its depth, and the sums over all above of size × °C and of ρ g dz.
    edge = work([0.0] * (MAX_SEGMENTS + 1))
    heat_above = work([0.0] * (MAX_SEGMENTS + 1))
    pressure = work([0.0] * (MAX_SEGMENTS + 1))
