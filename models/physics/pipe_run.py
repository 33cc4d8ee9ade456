"""A run of pipe as one node, given by its loss rate and its heat capacity."""

from .flow_path import exponential_weight, relax


def pass_pipe(
    T: float, T_in: float, W: float, C: float, UA: float, T_ambient: float, h: float
) -> tuple[float, float, float]:
    """Its temperature after `h` seconds, the mean at its outlet, and its mean loss. W is ṁ cp.

    The steady state is that of plug flow.
    """
    w = exponential_weight(W, UA)
    T_end, T_out = relax(T, T_in, W, C, UA * (T_ambient - T - w * (T_in - T)), UA, w, h)
    return T_end, T_out, UA * (T_out + w * (T_in - T_out) - T_ambient)
