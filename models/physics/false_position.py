"""The Illinois method, which finds a root and keeps it bracketed. `b` is the newest estimate."""


def false_position(a: float, at_a: float, b: float, at_b: float) -> float:
    """Where the straight line through the bracket's ends is 0."""
    return b - (b - a) * (at_b / (at_b - at_a))


def far_end(a: float, at_a: float, b: float, at_b: float, at_new: float) -> tuple[float, float]:
    """The end that stays when a new estimate replaces `b`, and its value, halved if it has stayed before."""
    if (at_new > 0.0) == (at_b > 0.0):
        return a, 0.5 * at_a
    return b, at_b
