"""A column of equal, fully mixed layers. Index 0 is the top, and heights run from 0 at the bottom to 1."""


def layer_at(height: float, count: int) -> int:
    """The layer that holds a relative height. A boundary belongs to the layer above it."""
    return count - 1 - min(int(height * count + 1e-9), count - 1)


def temperature_at(T: list[float], count: int, height: float) -> float:
    """The temperature at a relative height, linear between the layers' centres."""
    position = min(max((1.0 - height) * count - 0.5, 0.0), count - 1.0)
    upper = int(position)
    return T[upper] + (position - upper) * (T[min(upper + 1, count - 1)] - T[upper])


def matching_layer(T: list[float], count: int, T_in: float, outlet: int) -> int:
    """Where an ideal stratifier lets fluid in: of the two layers round T_in, the one nearer the outlet."""
    layer = outlet
    while layer > 0 and T[layer - 1] < T_in:
        layer -= 1
    if layer == outlet:
        while layer < count - 1 and T[layer + 1] > T_in:
            layer += 1
    return layer


def mix_inversions(T: list[float], count: int) -> None:
    """Mix every layer that is warmer than the one above with it, until the column is stable."""
    bottom = 1
    while bottom < count:
        if T[bottom] > T[bottom - 1]:
            top, total, size = bottom, T[bottom], 1.0
            while True:
                while bottom < count - 1 and T[bottom + 1] * size > total:
                    bottom, total, size = bottom + 1, total + T[bottom + 1], size + 1.0
                if top == 0 or T[top - 1] * size >= total:
                    break
                top, total, size = top - 1, total + T[top - 1], size + 1.0
            for i in range(top, bottom + 1):
                T[i] = total / size
        bottom += 1
