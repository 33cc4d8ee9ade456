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


def mean_of_curve(x: list[float], y: list[float], count: int, low: float, high: float) -> float:
    """The exact mean of `interpolate` from `low` up to `high`."""
    integral, left = 0.0, low
    for i in range(count + 1):
        right = min(x[i], high) if i < count else high
        if right > left:
            integral += (right - left) * interpolate(x, y, count, 0.5 * (left + right))
            left = right
    return integral / (high - low)


def locate(x: list[float], count: int, at: float) -> tuple[int, int, float]:
    """The points on either side of `at`, and the share of the second. Beyond the ends, both are the end."""
    if at <= x[0]:
        return 0, 0, 0.0
    for i in range(1, count):
        if at <= x[i]:
            return i - 1, i, (at - x[i - 1]) / (x[i] - x[i - 1])
    return count - 1, count - 1, 0.0


def interpolate_map(
    x: list[float], rows: int, y: list[float], columns: int, z: list[list[float]], at_x: float, at_y: float
) -> float:
    """Bilinear interpolation in z, which has a row for each x. Beyond the edges, the edge values hold."""
    i, k, down = locate(x, rows, at_x)
    j, m, across = locate(y, columns, at_y)
    first = z[i][j] + across * (z[i][m] - z[i][j])
    second = z[k][j] + across * (z[k][m] - z[k][j])
    return first + down * (second - first)
