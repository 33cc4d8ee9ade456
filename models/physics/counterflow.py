"""Heat exchange between two streams in counterflow."""

import math


def counterflow_effectiveness(ntu: float, ratio: float) -> float:
    """Arranged to pass smoothly into NTU / (1 + NTU) as the ratio reaches 1."""
    units = ntu if ratio == 1.0 else -math.expm1(-ntu * (1.0 - ratio)) / (1.0 - ratio)
    return units / (1.0 + ratio * units)
