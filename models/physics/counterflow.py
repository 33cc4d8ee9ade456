"""Heat exchange between two streams in counterflow, or in parallel flow."""

import math


def counterflow_effectiveness(ntu: float, ratio: float) -> float:
    """Arranged to pass smoothly into NTU / (1 + NTU) as the ratio reaches 1."""
    units = ntu if ratio == 1.0 else -math.expm1(-ntu * (1.0 - ratio)) / (1.0 - ratio)
    return units / (1.0 + ratio * units)


def parallel_flow_effectiveness(ntu: float, ratio: float) -> float:
    """That of two streams which enter at the same end."""
    return -math.expm1(-ntu * (1.0 + ratio)) / (1.0 + ratio)
