"""A pipe of a thermosyphon loop, through which a flow is first tried and then let pass."""

import math

from solarfmu.component import ZERO_CELSIUS, Group, parameter, state, work

from ..hydraulics.pipe_run import pass_nodes
from .buoyancy import weight_per_metre

MAX_NODES = 20


class LoopPipe(Group):
    """Its nodes are numbered in the forward direction, and it rises or falls evenly."""

    length = parameter(3.0, "m", "Length", min=0.01, max=1e4)
    diameter = parameter(0.02, "m", "Inner diameter", min=1e-3, max=1.0)
    bends = parameter(2.0, "1", "Number of right-angle bends, or their equivalent", min=0.0, max=1e4)
    U = parameter(0.2, "W/(m.K)", "Heat loss rate per length", min=0.0, max=1e3)
    wall_capacity = parameter(0.0, "J/(m.K)", "Heat capacity of the wall per length", min=0.0, max=1e7)
    nodes = parameter(4, "", "Nodes along the flow", min=1, max=MAX_NODES)

    usual = {"diameter": (0.005, 0.2), "length": (0.05, 200.0), "U": (0.01, 20.0)}

    T = state([0.0] * MAX_NODES, count="nodes")
    node_capacity = work(0.0)

    # What the last trial gave:
    T_trial = work([0.0] * MAX_NODES)
    T_mean = work(0.0)
    loss = work(0.0)  # W


def fill_pipe(pipe: LoopPipe, rho_cp: float, T: float) -> None:
    """Set the capacity and the temperature."""
    fluid = rho_cp * 0.25 * math.pi * pipe.diameter * pipe.diameter
    pipe.node_capacity = (fluid + pipe.wall_capacity) * pipe.length / pipe.nodes
    for i in range(pipe.nodes):
        pipe.T[i] = T


def try_pipe(pipe: LoopPipe, T_in: float, W: float, T_ambient: float, steady: bool, dt: float) -> float:
    """The mean temperature that leaves in `dt` with ṁ cp = W, which is negative in reverse."""
    count, total = pipe.nodes, 0.0
    C, UA = 0.0 if steady else pipe.node_capacity, pipe.U * pipe.length / count
    T_out, pipe.loss = pass_nodes(pipe.T, pipe.T_trial, count, T_in, W, C, UA, T_ambient, dt)
    for i in range(count):
        total += pipe.T_trial[i]
    pipe.T_mean = total / count
    return T_out


def pipe_weight(pipe: LoopPipe) -> float:
    """The weight of the fluid in the last trial, in Pa per metre of height."""
    total = 0.0
    for i in range(pipe.nodes):
        total += weight_per_metre(pipe.T_trial[i])
    return total / pipe.nodes


def accept_trial(pipe: LoopPipe) -> None:
    """Make the last trial the pipe's state."""
    for i in range(pipe.nodes):
        pipe.T[i] = pipe.T_trial[i]


def heat_in_pipe(pipe: LoopPipe) -> float:
    """Above 0 °C, in J."""
    total = 0.0
    for i in range(pipe.nodes):
        total += pipe.T[i] - ZERO_CELSIUS
    return pipe.node_capacity * total
