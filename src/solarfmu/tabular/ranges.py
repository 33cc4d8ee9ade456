"""The one table of the values that each measured quantity can have, and the codes of faulty sensors."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.series import Floats


class PossibleRange(NamedTuple):
    """The lowest and the highest reading of a quantity, in its SI unit, with a margin for sensor errors."""

    unit: str
    low: float = -math.inf
    high: float = math.inf


RANGES = {
    "outdoor air": PossibleRange("K", 183.0, 343.0),
    "dew point": PossibleRange("K", 183.0, 323.0),
    "surroundings": PossibleRange("K", 183.0, 353.15),  # of a store in an attic, and so also any mains water
    "sky": PossibleRange("K", 150.0, 343.0),
    "fluid": PossibleRange("K", 213.15, 873.15),  # also in a stagnating or a concentrating collector
    "global irradiance": PossibleRange("W/m2", -50.0, 1800.0),
    "direct or diffuse irradiance": PossibleRange("W/m2", -50.0, 1500.0),
    "irradiance on a plane": PossibleRange("W/m2", -50.0, 2000.0),
    "long-wave irradiance": PossibleRange("W/m2", 40.0, 700.0),
    "long-wave irradiance on a plane": PossibleRange("W/m2", 0.0, 1000.0),
    "humidity": PossibleRange("1", 0.001, 1.1),
    "wind speed": PossibleRange("m/s", 0.0, 75.0),
    "cloud cover": PossibleRange("", 0.0, 10.0),  # in tenths
    "mass flow": PossibleRange("kg/s", -2e4, 2e4),
    "volume flow": PossibleRange("m3/s", -10.0, 10.0),
    "flow per area": PossibleRange("kg/(m2.s)", -1.0, 1.0),
    "power": PossibleRange("W", -1e10, 1e10),
    "electric power": PossibleRange("W", -100.0, 1e8),
    "power per area": PossibleRange("W/m2", -1e5, 1e5),
    "angle": PossibleRange("rad", -math.pi, math.pi),
    "rotation of a tracker": PossibleRange("rad", -math.pi / 2, math.pi / 2),
}
# The start of the name of an input or a channel, and the quantities that it may be. The first match counts.
_NAMES = {
    ("T_air", "T_ambient", "T_room", "T_mains"): ["surroundings"],
    ("T_dew",): ["dew point"],
    ("T_sky",): ["sky"],
    ("G",): ["irradiance on a plane"],
    ("E",): ["long-wave irradiance on a plane"],
    ("P",): ["electric power"],
    ("power",): ["power per area"],
    ("humidity",): ["humidity"],
    ("wind",): ["wind speed"],
    ("tracker",): ["rotation of a tracker"],
    ("incidence", "longitudinal", "transverse"): ["angle"],
}
_ANY_NAME = ["fluid", "mass flow", "volume flow", "flow per area", "power"]

# What loggers write for a broken sensor: nines, eights or the limit of an integer, perhaps scaled.
_DIGITS = (888, 8888, 999, 9999, 99999, 999999, 9999999, 32767, 32768, 65535, 2**31 - 1, 2**31, 2**32 - 1)
_CODES = [digits / scale for digits in _DIGITS for scale in (1, 10, 100)] + [99, 6999, 7999, 9900]
_OUTLYING = 3.0  # A code is not a reading if it is this many times as large as any reading.


def range_of(name: str, unit: str) -> PossibleRange:
    """The range of an input or a channel with a name such as "T_air". An unknown quantity has no limits."""
    named = (kinds for starts, kinds in _NAMES.items() for s in starts if f"{name}_".startswith(f"{s}_"))
    ranges = (RANGES[kind] for kind in [*next(named, []), *_ANY_NAME])
    return next((possible for possible in ranges if possible.unit == unit), PossibleRange(unit))


def is_code(written: Floats) -> NDArray[np.bool_]:
    """Mark the numbers that loggers use as fault codes, also if they were stored in single precision."""
    with np.errstate(over="ignore"):
        single = written.astype(np.float32)
    return np.asarray(
        np.isin(np.abs(single), np.array(_CODES, np.float32)) | (single == -127) | np.isinf(single)
    )


def fault_codes(written: Floats) -> NDArray[np.bool_]:
    """Mark the fault codes that lie far outside a column's other values.

    9999 W is a possible power, so only the other rows show that it is a code. Numbers up to 100 are too
    common to count.
    """
    codes = is_code(written) & ~((written > 0) & (written <= 100))
    others = written[~codes & ~np.isnan(written)]
    if not codes.any() or not len(others):
        return np.asarray(np.isinf(written))
    low, high = min(others.min(), 0.0), max(others.max(), 0.0)
    return np.asarray(codes & ((written / _OUTLYING < low) | (written / _OUTLYING > high)))


def has_wrong_unit(written: Floats, values: Floats, possible: PossibleRange) -> bool:
    """Whether most of a column is impossible.

    Fault codes and zeros say nothing about the unit. An irradiance or a flow is too high only while it is on.
    """
    counted = ~np.isnan(values) & ~is_code(written)
    too_low, too_high = (
        counted & (written != 0) & out for out in (values < possible.low, values > possible.high)
    )
    while_on = too_high.sum() > 2 and 2 * too_high.sum() > np.sum(counted & (written > 0))
    return bool(while_on or 2 * np.sum(too_low | too_high) > counted.sum())
