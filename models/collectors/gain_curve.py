"""What an absorber gains in one step's weather, as a function of the fluid's temperature.

Every efficiency form is a case of

    q(x) = absorbed − linear x − quadratic x² − quartic x⁴ − radiation (T⁴ − T_sink⁴) − tubes + condensation

in W/m², where x = T − T_sink. Even powers take the sign of their base, so the loss always rises with x.
"""

import math

from solarfmu.component import ZERO_CELSIUS, Group, work

from ..physics.false_position import false_position, far_end
from ..physics.moist_air import condensation_flux

NARROWEST_SECANT = 0.01  # K; on a narrower one, round-off would show
CONVERGED = 1e-13  # of a temperature


class GainCurve(Group):
    """The coefficients of q. Once they are set, `find_stagnation` completes the curve."""

    absorbed = work(0.0)
    T_sink = work(0.0)
    linear = work(0.0)
    quadratic = work(0.0)
    quartic = work(0.0)
    radiation = work(0.0)
    p_vapour = work(0.0)  # Pa; 0 for an absorber that the air does not reach

    # Dewar tubes, per m² of panel
    tube_conduction = work(0.0)  # N K2
    tube_radiation = work(0.0)  # N K3
    tube_resistance = work(0.0)  # from the selective surface to the fluid
    emittance = work(0.0)  # at 0 °C
    emittance_slope = work(0.0)

    plug_flow = work(False)  # whether T is the local temperature, not the mean of an inlet and an outlet
    is_quadratic = work(True)  # whether linear and quadratic are the only losses
    stagnation = work(0.0)  # the x at which q is 0, or 0 if nothing is lost


def gain(curve: GainCurve, T: float) -> float:
    """The steady gain in W/m² of fluid at T."""
    return curve.absorbed - loss(curve, T - curve.T_sink)


def loss(curve: GainCurve, x: float) -> float:
    """The terms of q that depend on the fluid's temperature, in W/m²."""
    lost = (curve.linear + curve.quadratic * abs(x)) * x
    return lost if curve.is_quadratic else lost + further_loss(curve, x)


def further_loss(curve: GainCurve, x: float) -> float:
    """The loss beyond the linear and quadratic terms."""
    T = curve.T_sink + x
    lost = curve.quartic * fourth(x) + curve.radiation * (fourth(T) - fourth(curve.T_sink))
    if curve.tube_conduction > 0.0 or curve.tube_radiation > 0.0:
        lost += tube_loss(curve, surface_temperature(curve, T))[0]
    return lost - condensation(curve, T)


def condensation(curve: GainCurve, T: float) -> float:
    """The latent gain in W/m², for which the linear loss coefficient stands as the convective one."""
    return condensation_flux(curve.linear, curve.p_vapour, T) if curve.p_vapour > 0.0 else 0.0


def fourth(x: float) -> float:
    """x⁴ with the sign of x."""
    return x * x * x * abs(x)


def tube_loss(curve: GainCurve, Ts: float) -> tuple[float, float]:
    """Eqs. 5 and 6 of Morrison (2020) for a surface at Ts, in W/m², and their slope.

    A surface colder than the air keeps the emittance that it has at the air's temperature.
    """
    Ta = curve.T_sink
    emittance = max(curve.emittance + curve.emittance_slope * (max(Ts, Ta) - ZERO_CELSIUS), 0.0)
    black = fourth(Ts) - fourth(Ta)
    slope = 4.0 * emittance * Ts * Ts * abs(Ts)
    if Ts > Ta and emittance > 0.0:
        slope += curve.emittance_slope * black
    return (
        curve.tube_conduction * (Ts - Ta) + curve.tube_radiation * emittance * black,
        curve.tube_conduction + curve.tube_radiation * slope,
    )


def surface_temperature(curve: GainCurve, T: float) -> float:
    """The absorber's temperature over fluid at T: the root of Ts = T + R q, eq. 8, by Newton's method."""
    R, Ts = curve.tube_resistance, T
    if R == 0.0:
        return T
    net_of_header = curve.absorbed - curve.linear * (T - curve.T_sink)
    for _ in range(200):
        lost, slope = tube_loss(curve, Ts)
        change = (T + R * (net_of_header - lost) - Ts) / (1.0 + R * slope)
        Ts += change
        if abs(change) <= CONVERGED * (abs(Ts) + curve.T_sink):
            break
    return Ts


def find_stagnation(curve: GainCurve) -> None:
    """Set `is_quadratic` and `stagnation` from the coefficients."""
    further = curve.quartic + curve.radiation + curve.p_vapour + curve.tube_conduction + curve.tube_radiation
    curve.is_quadratic = further == 0.0
    if not curve.is_quadratic:
        curve.stagnation = root_of_gain(curve)
    elif curve.quadratic == 0.0:
        curve.stagnation = curve.absorbed / curve.linear if curve.linear > 0.0 else 0.0
    else:
        divisor = curve.linear + math.sqrt(curve.linear**2 + 4.0 * curve.quadratic * abs(curve.absorbed))
        curve.stagnation = 2.0 * curve.absorbed / divisor if divisor > 0.0 else 0.0


def root_of_gain(curve: GainCurve) -> float:
    """The x at which q is 0: bracketed by doubling, then found by the Illinois method."""
    a, q_a = 0.0, curve.absorbed - loss(curve, 0.0)
    if q_a == 0.0:
        return 0.0
    b = 32.0 if q_a > 0.0 else -32.0
    q_b = curve.absorbed - loss(curve, b)
    while q_b != 0.0 and (q_a > 0.0) == (q_b > 0.0):
        if abs(b) > 1e12:
            return 0.0
        a, q_a, b = b, q_b, 2.0 * b
        q_b = curve.absorbed - loss(curve, b)
    for _ in range(200):
        if q_b == 0.0 or abs(b - a) <= CONVERGED * (abs(b) + curve.T_sink):
            break
        x = false_position(a, q_a, b, q_b)
        q = curve.absorbed - loss(curve, x)
        a, q_a = far_end(a, q_a, b, q_b, q)
        b, q_b = x, q
    return b


def loss_secant(curve: GainCurve, x: float) -> float:
    """The mean slope of the loss between x and stagnation, in W/(m² K)."""
    y = curve.stagnation
    if x * y >= 0.0:
        slope = curve.linear + curve.quadratic * abs(x + y)
    else:
        slope = curve.linear + curve.quadratic * (x * x + y * y) / abs(x - y)
    if curve.is_quadratic:
        return slope
    middle, half = 0.5 * (x + y), 0.5 * max(abs(x - y), NARROWEST_SECANT)
    rise = further_loss(curve, middle + half) - further_loss(curve, middle - half)
    return max(slope + rise / (2.0 * half), 0.0)
