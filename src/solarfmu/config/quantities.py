"""Quantities as people write them, such as "300 L" or "60 degC", turned into SI numbers."""

import math
import numbers
import re
from typing import Any

from ..core.conversion import conversion
from ..core.units import fmi_unit
from ..core.variable import KELVIN_DIFFERENCE
from ..errors import InputError, reworded
from ..tabular.in_memory import as_written

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_EXAMPLES = {"K": "degC", KELVIN_DIFFERENCE: "K", "rad": "deg"}


class Si(float):
    """A number that is known to be in SI, and so needs no unit even as a temperature or an angle."""


def to_si(value: Any, unit: str) -> float:
    """The value in `unit`. A bare number is taken as it is, but refused for temperatures and angles."""
    value = as_written(value)
    if unit == "s" and (clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", str(value))):
        return int(clock[1]) * 3600.0 + int(clock[2]) * 60 + int(clock[3] or 0)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        too_large = isinstance(value, int) and value.bit_length() > 1000
        number, written = math.inf if too_large else float(value), ""
    elif isinstance(value, str) and (found := _QUANTITY.fullmatch(value.replace("−", "-"))):
        number, written = float(found[1]), found[2]
    else:
        example = _example(1, unit)
        raise InputError(f"{value!r} is not a quantity. Write a number and a unit, as in {example}.")
    if not math.isfinite(number):
        raise InputError(f"{value!r} is not a finite number. Write one, as in {_example(1, unit)}.")
    if re.match(r",\d", written):
        raise InputError(f"{value!r} has a comma. Write decimals with a point, and no thousands separator.")
    if not written:
        if unit in _EXAMPLES and not isinstance(value, Si):
            units = " or ".join(dict.fromkeys([_EXAMPLES[unit], fmi_unit(unit)]))
            raise InputError(f"a temperature or an angle needs its unit. Add the one that is meant: {units}.")
        return number
    # The fix gives no example, since this number would be another quantity in another unit.
    fix = "Leave the unit out." if unit in ("", "1") else f"Convert it to {_EXAMPLES.get(unit, unit)}."
    with reworded(after=f" {fix}"):
        factor, offset = conversion(written, unit)
    return number * factor + offset


def _example(number: float, unit: str) -> str:
    return f"{number:g}" if unit in ("", "1") else f'"{number:g} {_EXAMPLES.get(unit, unit)}"'
