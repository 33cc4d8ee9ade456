"""The units of any tool's FMU, as SI units and the scales that lead to them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar, cast

from ..core.conversion import conversion
from ..core.spellings import standard_spelling
from ..core.units import DISPLAY_UNITS, base_exponents
from ..core.variable import KELVIN_DIFFERENCE
from ..errors import InputError

_BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
_NAMED = ("W", "J", "Pa", "N", "W/m2", "W/K", "J/K", "J/(kg.K)", "W/(m.K)", "W/(m2.K)")

T = TypeVar("T", bound=Any)


class Scale(NamedTuple):
    """y = factor * x + offset"""

    factor: float = 1.0
    offset: float = 0.0

    def of(self, value: T) -> T:
        """Apply the scale to a number or an array."""
        return value if self == (1.0, 0.0) else cast(T, self.factor * value + self.offset)

    def inverse(self) -> "Scale":
        """The scale that undoes this one."""
        return Scale(1 / self.factor, -self.offset / self.factor + 0.0)

    def then(self, other: "Scale") -> "Scale":
        """This scale followed by another."""
        return Scale(other.factor * self.factor, other.of(self.offset))


def si_form(name: str, base_unit: Mapping[Any, Any]) -> tuple[str, Scale]:
    """A unit's SI unit and the scale to that, from the attributes of its BaseUnit element.

    A unit that is not defined stays as it is, and is known by its name alone. Where a definition leaves out
    what the name plainly says, the name counts: OpenModelica gives degC no offset and rad/s no angle, and
    measures degF in candela.
    """
    exponents = {base: power for base in _BASES if (power := int(base_unit.get(base, 0)))}
    scale = Scale(float(base_unit.get("factor", 1)), float(base_unit.get("offset", 0)))
    if not scale.factor:
        raise ValueError(f"the unit '{name}' has the factor 0")
    if not exponents and scale == Scale():
        for unit, (shown, factor, offset) in DISPLAY_UNITS.items():
            if name == shown:
                return unit, Scale(factor, offset).inverse()
        return name, scale
    if "degF" in name and "K" not in exponents:
        exponents = {"K" if base == "cd" else base: power for base, power in exponents.items()}
    if exponents == {"K": 1} and (known := _temperature(name)):
        return "K", known
    if name == "deg" and not exponents:
        return "rad", scale
    with suppress(InputError):
        named = base_exponents(name)
        if exponents in (named, {base: power for base, power in named.items() if base != "rad"}):
            return name, scale
    unit = _si_name(exponents)
    if scale == Scale():
        with suppress(InputError):
            factor = conversion(name, unit)[0]
            scale = scale if math.isclose(factor, 1.0) else Scale(factor)
    return unit, scale


def as_difference(unit: str, scale: Scale) -> tuple[str, Scale]:
    """The SI form for a variable that is a relative quantity, which takes no offset."""
    if known := _temperature(unit):
        unit, scale = "K", known
    return KELVIN_DIFFERENCE if unit == "K" else unit, Scale(scale.factor)


def _temperature(name: str) -> Scale | None:
    """The scale to kelvin, if the name is that of another temperature scale."""
    unit = standard_spelling(name)
    return Scale(*conversion(unit, "K")) if unit in ("degC", "degF", "degR") else None


def _si_name(exponents: Mapping[str, int]) -> str:
    for candidate in _NAMED:
        if base_exponents(candidate) == exponents:
            return candidate
    above, below = (
        [base + str(abs(n)) * (abs(n) > 1) for base, n in exponents.items() if n * sign > 0]
        for sign in (1, -1)
    )
    divisor = "" if not below else f"/{below[0]}" if len(below) == 1 else f"/({'.'.join(below)})"
    return (".".join(above) or "1") + divisor
