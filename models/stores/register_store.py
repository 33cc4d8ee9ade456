"""The register store of the Eindhoven University of Technology."""

from solarfmu.component import output, parameter, temperature_parameter

from .stack.segments import cut, merge
from .stack.step import advance, begin_step, end_step, first_readings, next_substep, set_up
from .stack.variables import Inflow, Port, StackStore
from .store import PORTS

MAX_REGISTERS = 300
SLICES = 20  # a thick register is treated in these slices of the volume, and a sub-step moves one
TRACE = 1e-9  # a smaller content joins the next register
CROWDED = 340  # segments; this leaves room for one more sub-step


class RegisterStore(StackStore):
    """A store that is discretised in temperature, not in height, and so keeps steep gradients.

    It is the register model in Gemmell, Chandrashekar and Vanoli (1986), §2.3.3. The registers are evenly
    spaced from T_highest down to T_lowest, and the variables are their contents. The filled registers lie in
    the store in order, the warmest on top. Inlets float: fluid goes to the register of its temperature. An
    outlet at the top or bottom empties the highest or lowest filled register.

    The publication gives no rule for water between two registers. Here, before each step, all water goes to
    the nearest register and mixes with what is there, and each register keeps its true mean temperature. A
    thick register does so in each twentieth of the volume, as losses and heaters reach only a part of it. So
    heat is conserved, only water within one spacing is mixed, and a uniform store stays uniform. The first
    and last register also hold whatever is beyond them, so a steep gradient is lost there.

    The fittings are those of PlugFlowStore. They go beyond the publication, which has outlets only at the
    ends, no fixed inlets and no heaters. The fluid neither boils nor freezes.
    """

    registers = parameter(101, "", "Number of registers", min=2, max=MAX_REGISTERS)
    T_lowest = temperature_parameter(0.0, "Temperature of the last register")
    T_highest = temperature_parameter(100.0, "Temperature of the first register")

    port = [Port(inflow=Inflow.STRATIFYING) for _ in range(PORTS)]

    content = output([0.0] * MAX_REGISTERS, "1", "Share of the volume in a register", count="registers")
    time_beyond = output(
        0.0,
        "s",
        "Time with water below T_lowest or above T_highest, which the end registers mix",
        role="summary:warning",
    )

    def initialize(self) -> None:
        if self.T_highest < self.T_lowest + 1.0:
            raise ValueError("T_highest must be at least 1 K above T_lowest")
        set_up(self, MAX_REGISTERS if self.dT_start > 0.0 or self.start_points > 0 else 1)
        file_in_registers(self)
        first_readings(self)
        read_contents(self)

    def step(self, time: float, dt: float) -> None:
        # Filing before the inputs are read keeps the outputs continuous in them.
        longest, remaining = begin_step(self, 1.0 / SLICES), dt
        while remaining > 0.0:
            if remaining == dt or self.stack.count > CROWDED:
                file_in_registers(self)
            h = next_substep(self, min(remaining, longest))
            advance(self, h, dt)
            remaining -= h
        end_step(self, dt)
        read_contents(self)
        if position_of(self, self.T_top) < -0.5 or position_of(self, self.T_bottom) > self.registers - 0.5:
            self.time_beyond += dt


def position_of(store: RegisterStore, T: float) -> float:
    """By how many spacings a temperature is below the first register's."""
    return (store.T_highest - T) * (store.registers - 1) / (store.T_highest - store.T_lowest)


def register_of(store: RegisterStore, T: float) -> int:
    """The nearest."""
    return int(min(max(position_of(store, T), 0.0), store.registers - 1.0) + 0.5)


def file_in_registers(store: RegisterStore) -> None:
    """Cut the stack into its slices, and mix the water of each register within each."""
    stack, first = store.stack, 0
    for n in range(1, SLICES + 1):
        last = cut(stack, n / SLICES)
        for i in range(last - 2, first - 1, -1):
            alike = register_of(store, stack.T[i]) == register_of(store, stack.T[i + 1])
            if alike or min(stack.size[i], stack.size[i + 1]) < TRACE:
                merge(stack, i)
                last -= 1
        first = last


def read_contents(store: RegisterStore) -> None:
    """Set the output `content`."""
    for j in range(store.registers):
        store.content[j] = 0.0
    for i in range(store.stack.count):
        store.content[register_of(store, store.stack.T[i])] += store.stack.size[i]
