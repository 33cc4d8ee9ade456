"""What it takes for all of `math` to compile, on every platform, into calls of the C library alone."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

# All that compiled physics may call.
C_LIBRARY = {
    *("acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil", "cos", "cosh", "erf"),
    *("erfc", "exp", "exp2", "expm1", "fabs", "floor", "fma", "fmod", "frexp", "hypot", "ldexp", "lgamma"),
    *("log", "log10", "log1p", "log2", "memcpy", "memmove", "memset", "nextafter", "pow", "remainder"),
    *("rint", "round", "sin", "sinh", "sqrt", "tan", "tanh", "tgamma", "trunc"),
}
# numba calls helpers of its own for these, and on Windows a name that no other platform has.
C_NAMES = {"numba_gamma": "tgamma", "numba_frexp": "frexp", "numba_ldexp": "ldexp", "_hypot": "hypot"}

_LARGEST, _SMALLEST_NORMAL = 2**63 - 1, 2.0**-1022


def complete_math(options: Mapping[str, Any]) -> None:
    """Teach numba the functions of this Python's `math` that it lacks, compiled with these options."""
    from numba import float64, types
    from numba.extending import intrinsic, overload, register_jitable

    def teach(name: str, function: Callable[..., Any], takes: Any = object) -> None:
        def choose(*kinds: Any, **_: Any) -> Any:
            return function if all(isinstance(kind, takes) for kind in kinds) else None

        if hasattr(math, name):
            overload(getattr(math, name), dict(options), strict=False)(choose)

    cbrt, fma, fmod, remainder = (
        types.ExternalFunction(name, float64(*[float64] * count))
        for name, count in (("cbrt", 1), ("fma", 3), ("fmod", 2), ("remainder", 2))
    )
    teach("cbrt", lambda x: cbrt(x))
    teach("fma", lambda x, y, z: fma(x, y, z))
    teach("fmod", lambda x, y: fmod(x, y))
    teach("remainder", lambda x, y: remainder(x, y))
    teach("fmax", lambda x, y: y if math.isnan(x) or y > x else x)
    teach("fmin", lambda x, y: y if math.isnan(x) or y < x else x)
    teach("isnormal", lambda x: _SMALLEST_NORMAL <= abs(x) < math.inf)
    teach("issubnormal", lambda x: 0 < abs(x) < _SMALLEST_NORMAL)
    teach("signbit", lambda x: math.copysign(1.0, float(x)) < 0)
    teach("log", lambda x, base: math.log(x) / math.log(base))
    teach("hypot", lambda x, y, z: math.hypot(math.hypot(x, y), z))
    register_jitable(**options)(_times)
    for function in _OF_REALS:
        teach(function.__name__, function)
    for function in _OF_WHOLE_NUMBERS:
        teach(function.__name__, function, types.Integer | types.NoneType | types.Omitted | None)

    @intrinsic  # type: ignore[untyped-decorator]
    def as_reals(_: Any, mixed: Any) -> Any:
        reals = types.UniTuple(float64, len(mixed))
        return reals(mixed), lambda context, builder, _, given: context.cast(builder, given[0], mixed, reals)

    @overload(_alike, dict(options), strict=False)  # type: ignore[untyped-decorator]
    def alike(numbers: Any) -> Any:
        is_mixed = isinstance(numbers, types.Tuple)
        return (lambda numbers: as_reals(numbers)) if is_mixed else (lambda numbers: numbers)


def _alike(numbers: Sequence[float]) -> Sequence[float]:
    """Compiled, a tuple of reals and whole numbers becomes one of reals, since only that can be indexed."""
    return numbers


def _times(a: int, b: int) -> int:
    if b and a > _LARGEST // b:
        raise OverflowError("a whole number has grown beyond 64 bits")
    return a * b


def comb(n: int, k: int) -> int:
    if n < 0 or k < 0:
        raise ValueError("math.comb takes no negative number")
    result = int(k <= n)
    for i in range(1, min(k, n - k) + 1):
        common = math.gcd(result, i)
        result = _times(result // common, (n - i + 1) // (i // common))
    return result


def perm(n: int, k: int | None = None) -> int:
    taken = n if k is None else k
    if n < 0 or taken < 0:
        raise ValueError("math.perm and math.factorial take no negative number")
    if taken > n:
        return 0
    result = 1
    for i in range(taken):
        result = _times(result, n - i)
    return result


def factorial(n: int) -> int:
    return math.perm(n)


def lcm(a: int, b: int) -> int:
    return _times(abs(a) // math.gcd(a, b), abs(b)) if a and b else 0


def isqrt(n: int) -> int:
    if n < 0:
        raise ValueError("math.isqrt takes no negative number")
    root = int(math.sqrt(n)) + 1  # never too small, though the double is rounded
    while root and root > n // root:
        root -= 1
    return root


def modf(x: float) -> tuple[float, float]:
    part = math.copysign(0.0, x) if math.isinf(x) else math.fmod(x, 1.0)
    return part, math.copysign(x - part, x)


def ulp(x: float) -> float:
    size = math.fabs(x)
    above = math.nextafter(size, math.inf)
    return above - size if above < math.inf else size if math.isinf(x) else size - math.nextafter(size, 0.0)


def isclose(a: float, b: float, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    return a == b or (math.isfinite(a - b) and abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol))


def fsum(numbers: Sequence[float]) -> float:
    """Compensated as by Neumaier (1974), since an exact sum would need memory."""
    total = lost = 0.0
    for x in _alike(numbers):
        after = total + x
        lost += (total - after) + x if abs(total) >= abs(x) else (x - after) + total
        total = after
    return total + lost if math.isfinite(total) else total


def prod(numbers: Sequence[float], start: float = 1) -> float:
    for x in _alike(numbers):
        start *= x
    return start


def sumprod(p: Sequence[float], q: Sequence[float]) -> float:
    if len(p) != len(q):
        raise ValueError("math.sumprod takes two sequences of one length")
    total = 0.0
    for i in range(len(p)):
        total += _alike(p)[i] * _alike(q)[i]
    return total


def dist(p: Sequence[float], q: Sequence[float]) -> float:
    if len(p) != len(q):
        raise ValueError("math.dist takes two sequences of one length")
    length = 0.0
    for i in range(len(p)):
        length = math.hypot(length, float(_alike(p)[i] - _alike(q)[i]))
    return length


_OF_WHOLE_NUMBERS: Sequence[Callable[..., Any]] = (comb, perm, factorial, lcm, isqrt)
_OF_REALS: Sequence[Callable[..., Any]] = (modf, ulp, isclose, fsum, prod, sumprod, dist)
