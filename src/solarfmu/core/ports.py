"""Fluid ports, recognised by their variables' names.

A port is a prefix under which there are `m_flow` and `forward.T`. A passage is a prefix, perhaps empty,
under which there are the ports `inlet` and `outlet`. Where a passage divides or joins, its ports are
numbered, as `outlet[1]` and `outlet[2]`.
"""

import re
from collections.abc import Mapping

from .variable import Variable

FLOW, TEMPERATURE, BACKWARD = "m_flow", "forward.T", "backward.T"


def port_of(name: str) -> str | None:
    """The port that a variable belongs to, judged by its name, or None if it is not a port's."""
    for suffix in (FLOW, TEMPERATURE, BACKWARD):
        if name.endswith(f".{suffix}"):
            return name.removesuffix(f".{suffix}")
    return None


def ports(variables: Mapping[str, Variable], causality: str) -> list[str]:
    """The ports by which fluid enters ("input") or leaves ("output")."""
    names = (name for name, variable in variables.items() if variable.causality == causality)
    prefixes = (name.removesuffix(f".{TEMPERATURE}") for name in names if name.endswith(f".{TEMPERATURE}"))
    return [port for port in prefixes if f"{port}.{FLOW}" in variables]


def passage_of(port: str) -> str:
    """The passage to which a port belongs, with its dot. A port of another name is a passage of its own."""
    return re.sub(r"(?:^|(?<=\.))(?:in|out)let(?:\[\d+\])?$", "", port)


def ends(variables: Mapping[str, Variable], port: str, causality: str) -> list[str]:
    """The ports by which fluid enters ("input") or leaves ("output") the passage of a port."""
    return [other for other in ports(variables, causality) if passage_of(other) == passage_of(port)]


def carrying_flow(variables: Mapping[str, Variable], variable: Variable) -> Variable | None:
    """The mass flow that carries a stream temperature, or None for any other variable."""
    if variable.name.endswith(f".{TEMPERATURE}"):
        return variables.get(f"{port_of(variable.name)}.{FLOW}")
    return variables.get(variable.role_in("stream"))


def fluid_property(variables: Mapping[str, Variable], port: str, name: str) -> Variable | None:
    """The parameter "cp" or "density" of a port's fluid, from the nearest enclosing group with a cp."""
    scope = port
    while scope:
        scope = scope.rpartition(".")[0]
        beside = {
            variable.role_in("fluid"): variable
            for variable in variables.values()
            if variable.role and variable.name.rpartition(".")[0] == scope
        }
        if "cp" in beside:
            return beside.get(name)
    return None
