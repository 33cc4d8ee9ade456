"""The units that FMU variables may have, written as in Modelica, and their FMI definitions."""

import math
import re
from collections import Counter

from ..errors import InputError
from .variable import KELVIN_DIFFERENCE

_SYMBOLS = {
    "1": {},
    "kg": {"kg": 1},
    "m": {"m": 1},
    "s": {"s": 1},
    "K": {"K": 1},
    "A": {"A": 1},
    "mol": {"mol": 1},
    "rad": {"rad": 1},
    "N": {"kg": 1, "m": 1, "s": -2},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "J": {"kg": 1, "m": 2, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
}

# unit: (display unit, factor, offset), where displayed = factor * value + offset
DISPLAY_UNITS = {"K": ("degC", 1.0, -273.15), "rad": ("deg", 180 / math.pi, 0.0)}


def fmi_unit(unit: str) -> str:
    """The name that a declared unit has in the model description."""
    return "K" if unit == KELVIN_DIFFERENCE else unit


def base_exponents(unit: str) -> dict[str, int]:
    """The powers of the SI base units in a unit such as "W/(m2.K)"."""
    above, _, below = fmi_unit(unit).partition("/")
    exponents: Counter[str] = Counter()
    for sign, product in ((1, above), (-1, below.strip("()"))):
        for factor in filter(None, product.split(".")):
            found = re.fullmatch(r"(1|[A-Za-z]+)(-?\d)?", factor)
            if not found or found[1] not in _SYMBOLS:
                fix = f"Build it from {', '.join(_SYMBOLS)}, as in 'W/(m2.K)'."
                raise InputError(f"the unit '{unit}' is not SI as Modelica spells it. {fix}")
            for base, power in _SYMBOLS[found[1]].items():
                exponents[base] += sign * power * int(found[2] or 1)
    return {base: power for base, power in exponents.items() if power}


def displayed(value: float, unit: str) -> tuple[float, str]:
    """A value in the unit in which people read it."""
    name, factor, offset = DISPLAY_UNITS.get(unit, (fmi_unit(unit), 1.0, 0.0))
    return value * factor + offset, "" if name == "1" else name


def as_text(value: float, unit: str) -> str:
    """A value and its display unit, for a message or a page."""
    number, name = displayed(value, unit)
    return f"{round(number, 9) if unit in DISPLAY_UNITS else number:.6g} {name}".strip()
