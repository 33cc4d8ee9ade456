"""A column of fully mixed layers. Index 0 is the top, and heights run from 0 at the bottom to 1.

The layers are equal, except where a function takes their `sizes`.
"""

from collections.abc import Sequence

EQUAL = (1.0,)  # the sizes of equal layers, however many


def size_of(sizes: Sequence[float], i: int) -> float:
    """The last size holds for all further layers. The compiler then leaves EQUAL out of the arithmetic."""
    return sizes[min(i, len(sizes) - 1)]


def layer_at(height: float, count: int) -> int:
    """The layer that holds a relative height. A boundary belongs to the layer above it."""
    return count - 1 - min(int(height * count + 1e-9), count - 1)


def between_layers(height: float, count: int) -> tuple[int, float]:
    """The layer whose centre is above a relative height, and the share of the way from there to the next."""
    position = min(max((1.0 - height) * count - 0.5, 0.0), count - 1.0)
    return int(position), position - int(position)


def temperature_at(T: list[float], count: int, height: float) -> float:
    """The temperature at a relative height, linear between the layers' centres."""
    upper, share = between_layers(height, count)
    return temperature_between(T, count, upper, share)


def temperature_between(T: list[float], count: int, upper: int, share: float) -> float:
    """The same at a place that `between_layers` has found."""
    return T[upper] + share * (T[min(upper + 1, count - 1)] - T[upper])


def sum_of(T: list[float], count: int) -> float:
    """In four runs, whose additions need not wait for each other."""
    a = b = c = d = 0.0
    for i in range(count >> 2):
        a, b, c, d = a + T[4 * i], b + T[4 * i + 1], c + T[4 * i + 2], d + T[4 * i + 3]
    for i in range(count & ~3, count):
        a += T[i]
    return (a + b) + (c + d)


def any_of(values: list[float], count: int) -> bool:
    """Whether any of the first `count` is not 0. In four runs, as `sum_of` is."""
    a = b = c = d = 0.0
    for i in range(count >> 2):
        a, b = a + abs(values[4 * i]), b + abs(values[4 * i + 1])
        c, d = c + abs(values[4 * i + 2]), d + abs(values[4 * i + 3])
    for i in range(count & ~3, count):
        a += abs(values[i])
    return (a + b) + (c + d) > 0.0


def matching_layer(T: list[float], count: int, T_in: float, outlet: int) -> int:
    """Where an ideal stratifier lets fluid in: of the two layers round T_in, the one nearer the outlet."""
    layer = outlet
    while layer > 0 and T[layer - 1] < T_in:
        layer -= 1
    if layer == outlet:
        while layer < count - 1 and T[layer + 1] > T_in:
            layer += 1
    return layer


def mix_inversions(T: list[float], count: int, sizes: Sequence[float] = EQUAL) -> None:
    """Mix every layer that is warmer than the one above with it, until the column is stable."""
    bottom = 1
    while bottom < count:
        if T[bottom] > T[bottom - 1]:
            top, size = bottom, size_of(sizes, bottom)
            total = size * T[bottom]
            while True:
                if bottom < count - 1 and T[bottom + 1] * size > total:
                    bottom = joined = bottom + 1
                elif top > 0 and T[top - 1] * size < total:
                    top = joined = top - 1
                else:
                    break
                size += size_of(sizes, joined)
                total += size_of(sizes, joined) * T[joined]
            for i in range(top, bottom + 1):
                T[i] = total / size
        bottom += 1
