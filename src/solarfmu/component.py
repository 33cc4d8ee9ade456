"""How a component declares its variables.

A component is a class. Its body declares each variable once, and `initialize` and `step` hold its physics.
The model description, the record in memory, the range checks and the reference page all come from that.

The declaring functions are typed as returning their default, because inside `initialize` and `step` the
attribute is a plain number. A list as the default declares an array of that capacity.

This module is copied into every Python FMU, so it imports the standard library alone.
"""

from dataclasses import replace
from typing import Literal, TypeVar, cast

from .core.declaration import Choice as Choice
from .core.declaration import Field as Field
from .core.declaration import Group as Group
from .core.declaration import Kind as Kind

T = TypeVar("T")


EnergyTerm = Literal[
    "incident",  # sunlight on a collector; outside the balance
    "collected",  # in: heat that a collector gives to its fluid
    "auxiliary",  # in: heat, or compressor work, that is paid for
    "gains",  # in: any other heat, such as a pump's
    "load",  # out: heat that meets a demand
    "losses",  # out: to the surroundings
    "dumped",  # out: thrown away, or delivered beyond the demand
    "parasitic",  # electricity for pumps and controls; outside the balance
    "unmet",  # demand that was not served; outside the balance
]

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
        """Advance from `time` by `dt` seconds with the inputs held constant."""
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
    """A value that is fixed before the run.

    `count` names the integer parameter that says how much of an array is in use. A `role` lets a scenario
    treat the value specially: "fluid:cp", "fluid:density", "plane:tilt" or "plane:azimuth".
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
    """A value that the host may change at every step. `weather` names the signal that feeds it by default.

    `count` names the integer parameter that says how much of an array is in use. A `role` tells a host what
    the value is: "fluid:cross" for the flow that enters by the inlet beside it and leaves by other ports, or
    "heat:T" for an array whose element i flows into the node that has the temperature T[i].
    """
    if weather and role:
        raise TypeError("an input takes either weather or a role")
    role = f"weather:{weather}" if weather else role
    return cast(T, Field("input", default, unit, description, min, max, count, role))


def output(
    default: T, unit: str, description: str, *, mean: bool = False, count: str = "", role: str = ""
) -> T:
    """A result: its value at the step's end, or with `mean` its mean over the step."""
    return cast(T, Field("output", default, unit, description, count=count, role=role, mean=mean))


def switch(description: str) -> float:
    """A control output that jumps between levels. The master holds one that keeps flipping."""
    return cast(float, Field("output", 0.0, "1", description, mean=True, discrete=True))


def power(description: str, term: EnergyTerm | None = None) -> float:
    """A mean power over the step, which counts towards `term` in the system's energy balance."""
    return output(0.0, "W", description, mean=True, role=f"energy:{term}" if term else "")


def stored_energy(description: str, *, in_balance: bool = True) -> float:
    """Heat content at the step's end, above 0 °C."""
    return output(0.0, "J", description, role="energy:stored" if in_balance else "")


def state(default: T, *, count: str = "") -> T:
    """A hidden value that carries over from step to step, and is saved and restored with the FMU's state."""
    return cast(T, Field("state", default, count=count))


def work(default: T) -> T:
    """A hidden value that `initialize` derives from parameters, or that each step writes before it reads."""
    return cast(T, Field("work", default))


def temperature_parameter(celsius: float, description: str) -> float:
    """A temperature parameter in K, with its default given in °C."""
    return parameter(celsius + ZERO_CELSIUS, "K", description, min=T_MIN, max=T_MAX)


def temperature_input(celsius: float, description: str, *, weather: str = "", receives: str = "") -> float:
    """A temperature input in K, with its default given in °C.

    `receives` names the power beside it that flows to this temperature. In Modelica the two form a heat port.
    """
    field = input_(celsius + ZERO_CELSIUS, "K", description, min=T_MIN, max=T_MAX, weather=weather)
    return cast(float, replace(cast(Field, field), receives=receives))


def specific_heat(description: str = "Specific heat of the fluid") -> float:
    """The `cp` of the ports beside and below it. A scenario sets it from the circuit's fluid."""
    return parameter(4180.0, "J/(kg.K)", description, min=100.0, max=2e4, role="fluid:cp")


def density(description: str = "Density of the fluid") -> float:
    """The density that goes with the `cp` beside it."""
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
    """The mass flow at an inlet, with a host's round-off about zero taken as zero."""
    return inlet.m_flow if inlet.m_flow > NO_FLOW else 0.0
