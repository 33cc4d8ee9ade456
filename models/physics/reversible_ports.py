"""Fluid ports through which the flow may reverse, named as the Modelica IBPSA library's FMI connectors.

A negative m_flow enters by the outlet at outlet.backward.T, and leaves by the inlet at inlet.backward.T.
"""

from solarfmu.component import NO_FLOW, Entering, Group, Leaving, input_, output


class ReversibleInlet(Group):
    """Where fluid enters, or leaves if m_flow is negative."""

    m_flow = input_(0.0, "kg/s", "Mass flow in; negative in reverse", min=-1e4, max=1e4)
    forward = Entering()
    backward = Leaving()


class ReversibleOutlet(Group):
    """Where fluid leaves, or enters if m_flow is negative."""

    m_flow = output(0.0, "kg/s", "Mass flow out; negative in reverse", mean=True)
    forward = Leaving()
    backward = Entering()


def signed_flow(inlet: ReversibleInlet) -> float:
    """The mass flow at an inlet, with a host's round-off about zero taken as zero."""
    return inlet.m_flow if abs(inlet.m_flow) > NO_FLOW else 0.0


def entering_temperature(inlet: ReversibleInlet, outlet: ReversibleOutlet) -> float:
    """The temperature of the fluid that enters, by whichever end."""
    return outlet.backward.T if inlet.m_flow < -NO_FLOW else inlet.forward.T


def pass_through(inlet: ReversibleInlet, outlet: ReversibleOutlet) -> None:
    """Let each end show what enters at the other, as in a passage that holds no fluid."""
    outlet.forward.T, inlet.backward.T = inlet.forward.T, outlet.backward.T


def let_out(inlet: ReversibleInlet, outlet: ReversibleOutlet, T: float) -> None:
    """Set the temperature at the end by which the fluid leaves. With no flow, that is the outlet."""
    if inlet.m_flow < -NO_FLOW:
        inlet.backward.T = T
    else:
        outlet.forward.T = T
