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
    """Read the mass flow at an inlet, with a host's round-off about zero taken as zero.

    Args:
        inlet: The passage's inlet.

    Returns:
        The mass flow in kg/s, which is negative in reverse.
    """
    return inlet.m_flow if abs(inlet.m_flow) > NO_FLOW else 0.0


def entering_temperature(inlet: ReversibleInlet, outlet: ReversibleOutlet) -> float:
    """Read the temperature of the fluid that enters a passage, by whichever end.

    Args:
        inlet: The passage's inlet.
        outlet: The passage's outlet, by which a reverse flow enters.

    Returns:
        The temperature in K.
    """
    return outlet.backward.T if inlet.m_flow < -NO_FLOW else inlet.forward.T


def pass_through(inlet: ReversibleInlet, outlet: ReversibleOutlet) -> None:
    """Set each end's leaving temperature to what enters at the other, as in a passage that holds no fluid.

    Args:
        inlet: The passage's inlet, whose backward temperature is set.
        outlet: The passage's outlet, whose forward temperature is set.
    """
    outlet.forward.T, inlet.backward.T = inlet.forward.T, outlet.backward.T


def let_out(inlet: ReversibleInlet, outlet: ReversibleOutlet, T: float) -> None:
    """Set the temperature at the end by which the fluid leaves. With no flow, that is the outlet.

    Args:
        inlet: The passage's inlet, by which a reverse flow leaves.
        outlet: The passage's outlet.
        T: The temperature of the leaving fluid, in K.
    """
    if inlet.m_flow < -NO_FLOW:
        inlet.backward.T = T
    else:
        outlet.forward.T = T
