"""Exponential decay, for the inner loops in which a call of the C library would cost more than the rest."""

import math


def decayed(x: float) -> float:
    """1 − exp(−x) for x ≥ 0. Below 0.01, seven terms of its series give it to round-off."""
    if x >= 0.01:
        return -math.expm1(-x)
    square = x * x
    high = (1.0 / 120.0 - x * (1.0 / 720.0)) + square * (1.0 / 5040.0)
    return x - square * ((0.5 - x * (1.0 / 6.0)) + square * (1.0 / 24.0 - x * high))
