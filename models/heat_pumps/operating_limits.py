"""What no heat pump passes: Carnot's COP, and the temperature at which its high-pressure switch stops it."""

from solarfmu.component import T_MAX, T_MIN, ZERO_CELSIUS, parameter

BAND = 2.0  # K below the highest temperature, over which the compressor cycles more and more
LEAST_RATED = ZERO_CELSIUS + 65.0  # a rating may well end below what the heat pump reaches


def highest_temperature(what: str, margin: float) -> float:
    """Declare the temperature at which the compressor stops. Its default lies a margin above the rating."""
    default = f"if not set, {margin:g} K above the higher of the hottest rated one and 65 °C"
    return parameter(T_MIN, "K", f"{what} at which the compressor stops; {default}", min=T_MIN, max=T_MAX)


def permitted_share(T: float, T_max: float, T_rated: float, margin: float) -> float:
    """The share of the time for which the compressor may run. It is continuous in T, so loops converge."""
    highest = T_max if T_max > T_MIN else max(T_rated, LEAST_RATED) + margin
    return min(max((highest - T) / BAND, 0.0), 1.0)


def beats_carnot(Q_flow: float, P: float, T_source: float, T_sink: float) -> bool:
    """Whether a heating capacity is more than a reversible heat pump gets from the power P."""
    return Q_flow * (T_sink - T_source) > P * T_sink
