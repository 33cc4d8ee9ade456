"""The warnings that a model gives when one of its FMU's outputs leaves 0."""

import re

from ...component import ZERO_CELSIUS
from .syntax import quoted
from .wrapper import Named, Wrapper

_LIMITS = {
    "frost": ("freezing", "below", "Frost is not modelled. Protect it, or for an antifreeze set"),
    "boiling": ("boiling", "above", "Steam is not modelled. Limit its temperature, or for its pressure set"),
}


def warning_of(item: Named, model: Wrapper, value: str) -> str:
    """The Modelica expression of an output's warning, or "" if it has none. `value` is that of its value."""
    v = item.variable
    if v.role_in("limit") in _LIMITS:
        kind, side, advice = _LIMITS[v.role_in("limit")]
        scope = item.path.rpartition(".")[0]
        for point in model.parameters:
            if point.variable.role == f"limit:{kind}_point" and point.path.rpartition(".")[0] == scope:
                celsius = f"String({point.name} - {ZERO_CELSIUS}, significantDigits=4)"
                beginning = f": its fluid is {side} its {kind} point of "
                return f"{quoted(beginning)} + {celsius} + {quoted(f' °C. {advice} {point.name}.')}"
    elif v.role_in("summary") not in ("warning", "warning_only"):
        return ""
    if v.unit == "s":
        beginning, ending = f"{v.description}:", f" s so far. The output {item.name} shows how that goes on."
    elif stated := re.fullmatch(r"(.*), in (\S+)", v.description):  # as a whole number has no unit of its own
        beginning, ending = f"{stated[1]}:", f" {stated[2]}."
    else:
        beginning, ending = f"{v.description}:", f" {v.unit}." if v.unit not in ("", "1") else "."
    return f"{quoted(f': {beginning} ')} + String({value}, significantDigits=4) + {quoted(ending)}"
