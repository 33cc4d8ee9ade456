"""A run of pipe as one node or several, given by its loss rate and its heat capacity."""

from ..physics.flow_path import exponential_weight, relax, response

LONGEST_SUBSTEP = 360.0  # s, where one node feeds another


def pass_pipe(
    T: float, T_in: float, W: float, C: float, UA: float, T_ambient: float, h: float
) -> tuple[float, float, float]:
    """Its temperature after `h` seconds, the mean at its outlet, and its mean loss. W is ṁ cp.

    The steady state is that of plug flow.
    """
    w = exponential_weight(W, UA)
    T_end, T_out = relax(T, T_in, W, C, UA * (T_ambient - T - w * (T_in - T)), UA, w, h)
    return T_end, T_out, UA * (T_out + w * (T_in - T_out) - T_ambient)


def pass_nodes(
    T: list[float],
    T_next: list[float],
    count: int,
    T_in: float,
    W: float,
    C: float,
    UA: float,
    T_ambient: float,
    h: float,
) -> tuple[float, float]:
    """The same for equal nodes in series, each with C and UA. A negative W enters at the last of them.

    Their temperatures go from T to T_next, which may be T itself. Returns the mean temperature that leaves,
    and the mean loss.
    """
    rate = abs(W)
    w = exponential_weight(rate, UA)
    at_end, in_mean = response(rate + UA * (1.0 - w), C, h)
    T_up, excess = T_in, 0.0
    for n in range(count):
        i = n if W >= 0.0 else count - 1 - n
        gain = (rate - UA * w) * (T_up - T[i]) + UA * (T_ambient - T[i])
        T_next[i], T_out = T[i] + gain * at_end, T[i] + gain * in_mean
        excess += T_out + w * (T_up - T_out) - T_ambient
        T_up = T_out
    return T_up, UA * excess
