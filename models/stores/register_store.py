"""The register store of the Eindhoven University of Technology."""

from solarfmu.component import output, parameter, temperature_parameter, work

from .stack.readings import take_readings
from .stack.segments import cut, insert, merge
from .stack.step import advance, begin_step, first_readings, set_up
from .stack.variables import Inflow, Port, StackStore
from .store import PORTS

MAX_REGISTERS = 300
SLICES = 20  # a thick register is treated in these slices of the volume, and a sub-step moves one
TRACE = 1e-9  # a smaller content joins the next register


class RegisterStore(StackStore):
    """A store that is discretised in temperature, not in height, and so keeps steep gradients.

    It is the register model in Gemmell, Chandrashekar and Vanoli (1986), §2.3.3. The registers have fixed
    temperatures, evenly spaced from T_highest down to T_lowest, and the variables are their contents. The
    filled registers lie in the store in order, the warmest on top. Inlets float: fluid goes to the register
    of its temperature. An outlet at the top or bottom empties the highest or lowest filled register.

    Water at a temperature T between two registers is shared between them so as to keep its mass and heat:

        to the warmer: (T − T_colder) / (T_warmer − T_colder)

    Conduction, losses, exchangers and heaters change a register's temperature for a sub-step, and its content
    is then shared out by the same rule. So water that is drawn may be up to one spacing warmer or colder
    than any that entered. The first and last register also hold whatever is beyond them, at its true mean
    temperature, so heat is conserved there but stratification is lost.

    The publication gives no rule for sharing. This one spreads the water least for one sub-step, but the
    spread adds up: water whose temperature changes by ΔT in short steps gains a standard deviation of up to
    √(spacing ΔT), which then shows as stratification. More registers lessen it.

    The fittings are those of PlugFlowStore. They go beyond the publication, which has outlets only at the
    ends, no fixed inlets and no heaters. The fluid neither boils nor freezes.
    """

    registers = parameter(101, "", "Number of registers", min=2, max=MAX_REGISTERS)
    T_lowest = temperature_parameter(0.0, "Temperature of the last register")
    T_highest = temperature_parameter(100.0, "Temperature of the first register")

    port = [Port(inflow=Inflow.STRATIFYING) for _ in range(PORTS)]

    content = output([0.0] * MAX_REGISTERS, "1", "Share of the volume in a register", count="registers")

    beyond = work([0.0] * MAX_REGISTERS)  # content × its excess over the register; 0 but at the two ends

    def initialize(self) -> None:
        if self.T_highest < self.T_lowest + 1.0:
            raise ValueError("T_highest must be at least 1 K above T_lowest")
        set_up(self, MAX_REGISTERS if self.dT_start > 0.0 else 1)
        file_in_registers(self)
        first_readings(self)

    def step(self, time: float, dt: float) -> None:
        longest, remaining = begin_step(self, 1.0 / SLICES), dt
        while remaining > 0.0:
            h = min(remaining, longest)
            advance(self, h, dt)
            file_in_registers(self)
            remaining -= h
        take_readings(self)


def file_in_registers(store: RegisterStore) -> None:
    """Share all water out among the registers, and stack the filled ones."""
    stack, last = store.stack, store.registers - 1
    spacing = (store.T_highest - store.T_lowest) / last
    for j in range(last + 1):
        store.content[j] = store.beyond[j] = 0.0
    for i in range(stack.count):
        position = (store.T_highest - stack.T[i]) / spacing
        if position <= 0.0 or position >= last:
            end = 0 if position <= 0.0 else last
            store.content[end] += stack.size[i]
            store.beyond[end] += stack.size[i] * (end - position) * spacing
        else:
            warmer = int(position)
            to_colder = stack.size[i] * (position - warmer)
            store.content[warmer] += stack.size[i] - to_colder
            store.content[warmer + 1] += to_colder
    stack.count = 0
    for j in range(last + 1):
        if store.content[j] > 0.0:
            T = store.T_highest - j * spacing + store.beyond[j] / store.content[j]
            insert(stack, stack.count, store.content[j], T)
            if stack.count > 1 and min(stack.size[stack.count - 2], store.content[j]) < TRACE:
                merge(stack, stack.count - 2)
    for i in range(1, SLICES):
        cut(stack, i / SLICES)
