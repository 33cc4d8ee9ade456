"""How a component declares its variables.

A component is a class. Its body declares each variable once, and `initialize` and `step` hold its physics.
The model description, the record in memory, the range checks and the reference page all come from that.

The declaring functions are typed as returning their default, because inside `initialize` and `step` the
attribute is a plain number. A list as the default declares an array of that capacity.

This module is copied into every Python FMU, so it imports no library but the standard one.
"""

from dataclasses import replace
from typing import TypeVar, cast

from .core.declaration import Choice as Choice
from .core.declaration import Field as Field
from .core.declaration import Group as Group
from .core.declaration import Kind as Kind

T = TypeVar("T")


EnergyTerm = str  # the name of one of the roles "energy:...", such as "losses"

ZERO_CELSIUS = 273.15
ROOM_TEMPERATURE = 293.15
T_MIN, T_MAX = 100.0, 3000.0
NO_FLOW = 1e-11  # kg/s; a flow below this is zero


class Component(Group):
    """Base of everything that becomes an FMU.

    To refuse a set of parameters or a step, raise `ValueError` with a constant message.
    """

    def initialize(self) -> None:
        """Set the state and the outputs from the parameters. Inputs hold their defaults here."""

    def step(self, time: float, dt: float) -> None:
        """Advance the state and set the outputs, with the inputs held constant.

        Args:
            time: The time at the start of the step, in s.
            dt: The length of the step, in s.
        """
        raise NotImplementedError


def parameter(
    default: T,
    unit: str,
    description: str,
    *,
    min: float | None = None,
    max: float | None = None,
    count: str = "",
    role: str = "",
) -> T:
    """Declare a value that is fixed before the run.

    Args:
        default: The default value, which also gives the type. A list declares an array of that size.
        unit: The SI unit as Modelica spells it, such as "W/(m2.K)". Write "1" for none, and "dK" for a
            temperature difference.
        description: One line for the model description and the reference page.
        min: The lowest value that is accepted.
        max: The highest value that is accepted.
        count: For an array, the name of the integer parameter that says how many elements are in use.
        role: What the variable is for, such as "plane:tilt". The manual lists the roles.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return cast(T, Field("parameter", default, unit, description, min, max, count, role))


def input_(
    default: T,
    unit: str,
    description: str,
    *,
    min: float | None = None,
    max: float | None = None,
    weather: str = "",
    count: str = "",
    role: str = "",
) -> T:
    """Declare a value that the host may change at every step.

    Args:
        default: The default value, which also gives the type. A list declares an array of that size.
        unit: The SI unit as Modelica spells it, such as "W/(m2.K)". Write "1" for none, and "dK" for a
            temperature difference.
        description: One line for the model description and the reference page.
        min: The lowest value that is accepted.
        max: The highest value that is accepted.
        weather: The weather signal that a scenario connects to the input by default, such as "T_air".
        count: For an array, the name of the integer parameter that says how many elements are in use.
        role: What the variable is for, such as "plane:tilt". The manual lists the roles.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    if weather and role:
        raise TypeError("an input takes either weather or a role")
    role = f"weather:{weather}" if weather else role
    return cast(T, Field("input", default, unit, description, min, max, count, role))


def output(
    default: T, unit: str, description: str, *, mean: bool = False, count: str = "", role: str = ""
) -> T:
    """Declare a result of the step.

    Args:
        default: The default value, which also gives the type. A list declares an array of that size.
        unit: The SI unit as Modelica spells it, such as "W/(m2.K)". Write "1" for none, and "dK" for a
            temperature difference.
        description: One line for the model description and the reference page.
        mean: Whether the value is the mean over the step, rather than the value at its end.
        count: For an array, the name of the integer parameter that says how many elements are in use.
        role: What the variable is for, such as "plane:tilt". The manual lists the roles.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return cast(T, Field("output", default, unit, description, count=count, role=role, mean=mean))


def switch(description: str) -> float:
    """Declare a controller's signal, which jumps between levels.

    The master freezes a signal that chatters within a sub-step.

    Args:
        description: One line for the model description and the reference page.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return cast(float, Field("output", 0.0, "1", description, mean=True, discrete=True))


def power(description: str, term: EnergyTerm | None = None) -> float:
    """Declare a mean power over the step, in W.

    Args:
        description: One line for the model description and the reference page.
        term: The term of the energy balance, such as "collected" or "losses". Without one, the power
            is only reported.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return output(0.0, "W", description, mean=True, role=f"energy:{term}" if term else "")


def stored_energy(description: str, *, in_balance: bool = True) -> float:
    """Declare the heat content above 0 °C at the end of the step, in J.

    Args:
        description: One line for the model description and the reference page.
        in_balance: Whether its change counts in the system's energy balance.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return output(0.0, "J", description, role="energy:stored" if in_balance else "")


def state(default: T, *, count: str = "") -> T:
    """Declare a hidden value that carries over from step to step. A rollback restores it.

    Args:
        default: The default value, which also gives the type. A list declares an array of that size.
        count: For an array, the name of the integer parameter that says how many elements are in use.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return cast(T, Field("state", default, count=count))


def work(default: T) -> T:
    """Declare a hidden value that a rollback does not restore.

    Use it for what `initialize` derives from the parameters, or for what each step writes before it reads.

    Args:
        default: The default value, which also gives the type. A list declares an array of that size.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return cast(T, Field("work", default))


def temperature_parameter(celsius: float, description: str) -> float:
    """Declare a temperature parameter, in K.

    Args:
        celsius: The default value in °C.
        description: One line for the model description and the reference page.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return parameter(celsius + ZERO_CELSIUS, "K", description, min=T_MIN, max=T_MAX)


def temperature_input(celsius: float, description: str, *, weather: str = "", receives: str = "") -> float:
    """Declare a temperature input, in K.

    Args:
        celsius: The default value in °C.
        description: One line for the model description and the reference page.
        weather: The weather signal that a scenario connects to the input by default, such as "T_air".
        receives: The name of the power beside it that flows to this temperature. In Modelica, the two
            form a heat port.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    field = input_(celsius + ZERO_CELSIUS, "K", description, min=T_MIN, max=T_MAX, weather=weather)
    return cast(float, replace(cast(Field, field), receives=receives))


def specific_heat(description: str = "Specific heat of the fluid") -> float:
    """Declare the specific heat of the fluid in the ports of this group and of the groups inside it.

    A scenario sets it from the circuit's fluid.

    Args:
        description: One line for the model description and the reference page.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return parameter(4180.0, "J/(kg.K)", description, min=100.0, max=2e4, role="fluid:cp")


def density(description: str = "Density of the fluid") -> float:
    """Declare the density of the fluid whose specific heat is declared in the same group.

    Args:
        description: One line for the model description and the reference page.

    Returns:
        The declaration, to assign to a name in the class body.
    """
    return parameter(1000.0, "kg/m3", description, min=0.1, max=2e4, role="fluid:density")


class Entering(Group):
    """What the entering fluid carries."""

    T = temperature_input(20.0, "Temperature of the entering fluid")


class Leaving(Group):
    """What the leaving fluid carries."""

    T = output(ROOM_TEMPERATURE, "K", "Temperature of the leaving fluid, mean over the step", mean=True)


class Inlet(Group):
    """Where fluid enters. The names are those of the Modelica IBPSA library's FMI connectors."""

    m_flow = input_(0.0, "kg/s", "Mass flow in", min=-1e-6, max=1e4)
    forward = Entering()


class Outlet(Group):
    """Where the fluid that entered leaves again."""

    m_flow = output(0.0, "kg/s", "Mass flow out", mean=True)
    forward = Leaving()


class DrivenOutlet(Group):
    """The outlet of the one component that sets the flow round its circuit."""

    m_flow = output(0.0, "kg/s", "Mass flow out", mean=True, role="fluid:driver")
    forward = Leaving()


def flow(inlet: Inlet) -> float:
    """Read the mass flow at an inlet, ignoring a host's round-off about zero.

    Args:
        inlet: The port.

    Returns:
        The flow in kg/s, which is never negative.
    """
    return inlet.m_flow if inlet.m_flow > NO_FLOW else 0.0
