"""Look-up in tables that are array parameters."""


def is_increasing(x: list[float], count: int) -> bool:
    """Whether the first `count` values rise strictly."""
    rising = True
    for i in range(1, count):
        rising = rising and x[i] > x[i - 1]
    return rising


def interpolate(x: list[float], y: list[float], count: int, at: float) -> float:
    """Linear interpolation in the first `count` points. Beyond the ends, the end values hold."""
    if at <= x[0]:
        return y[0]
    for i in range(1, count):
        if at <= x[i]:
            return y[i - 1] + (y[i] - y[i - 1]) * (at - x[i - 1]) / (x[i] - x[i - 1])
    return y[count - 1]
