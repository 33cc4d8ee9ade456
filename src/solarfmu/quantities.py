"""Quantities as people write them, such as "300 L" or "60 degC", turned into SI numbers by pint."""

import datetime
import math
import numbers
import re
import sys
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Any

from .errors import InputError, suggest
from .kept import kept
from .units import fmi_unit
from .variable import KELVIN_DIFFERENCE

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_FACTOR = r"\(*\s*(?:1|[A-Za-z_µμ°%]+(?:(?:\^|\*\*)?-?\d)?)\s*\)*"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*[*/.·]\s*|(?<=[\s)])){_FACTOR}){{0,7}}")
_EXAMPLES = {"K": "degC", KELVIN_DIFFERENCE: "K", "rad": "deg"}
_COMMON = (
    "degC",
    "degF",
    "K",
    "deg",
    "L",
    "m",
    "mm",
    "m2",
    "m3",
    "kg/h",
    "kg/s",
    "W",
    "kW",
    "kWh",
    "min",
    "h",
)
# Symbols that are recognised in any letter case. Not mW or MJ, where the case is the prefix.
_SYMBOLS = {
    symbol.lower(): symbol
    for symbol in "degC degF °C °F K deg rad L m mm cm km kg s min h W kW Wh kWh J kJ".split()  # noqa: SIM905
}
# What datasheets write, where pint would read something else or nothing. A gallon is the US one.
_SHORT = {
    "c": "degC",
    "f": "degF",
    "gpm": "gal/min",
    "gph": "gal/h",
    "lpm": "L/min",
    "lph": "L/h",
    "btuh": "Btu/h",
}
# The factors that are written with nothing between them, as in J/kgK and kg/hm2.
_RUN_ON = r"(?:^[WJ]|kg|min|mm|hr|ft|deg[CF]|°[CF]|[mhsKCF])(?:-?\d)?"
_GLUED = re.compile(_RUN_ON)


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
        raise InputError(
            f"{value!r} is not a quantity. Write a number and a unit, as in {_example(1, unit)}."
        )
    if not math.isfinite(number):
        raise InputError(f"{value!r} is not a finite number. Write one, as in {_example(1, unit)}.")
    if re.match(r",\d", written):
        raise InputError(f"{value!r} has a comma. Write decimals with a point, and no thousands separator.")
    if not written:
        if unit in _EXAMPLES and not isinstance(value, Si):
            units = " or ".join(dict.fromkeys([_EXAMPLES[unit], fmi_unit(unit)]))
            raise InputError(f"a temperature or an angle needs its unit. Add the one that is meant: {units}.")
        return number
    try:
        factor, offset = conversion(written, unit)
    except InputError as error:
        # Not with this number, which would be another quantity in another unit.
        mend = "Leave the unit out." if unit in ("", "1") else f"Convert it to {_EXAMPLES.get(unit, unit)}."
        raise InputError(f"{error} {mend}") from error
    return number * factor + offset


def as_written(value: Any) -> Any:
    """A timedelta, or a quantity of any pint registry, as a scenario would write it. Others stay as is."""
    numpy, pint = sys.modules.get("numpy"), sys.modules.get("pint")  # no value is of one not yet imported
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.15g} s"
    if numpy and isinstance(value, numpy.timedelta64):
        return f"{value / numpy.timedelta64(1, 's'):.15g} s"
    if pint and isinstance(value, pint.Quantity):
        numbers, unit = value.magnitude, format(value.units, "C").replace("dimensionless", "1")
        numbers = numbers.tolist() if hasattr(numbers, "tolist") else numbers
        return {"values": numbers, "unit": unit} if isinstance(numbers, list) else f"{numbers} {unit}"
    return value


@lru_cache(maxsize=1024)
def conversion(source: str, target: str) -> tuple[float, float]:
    """The factor and offset that turn a value in one unit into the other."""
    if source == target:
        return 1.0, 0.0
    return kept(partial(_in_any_spelling, source, target), "conversion", source, target)  # pint starts slowly


def _in_any_spelling(source: str, target: str) -> tuple[float, float]:
    if re.search(r"/.*mK", source):  # per metre and kelvin, never per millikelvin
        source = source.replace("mK", "m.K")
    try:
        return _conversion(source, target)
    except InputError:
        in_its_case = re.sub(r"°?[A-Za-z]+", lambda s: _SYMBOLS.get(s[0].lower(), s[0]), source)
        for spelling in (in_its_case, _as_on_datasheets(source), _as_on_datasheets(in_its_case)):
            with suppress(InputError):
                return _conversion(spelling, target)
        raise


def _as_on_datasheets(unit: str) -> str:
    """All after the first slash divides, with or without signs between the factors: W/m2K, Btu/hr-ft2-F."""
    if unit.count("(") != unit.count(")") or re.match(r"\s*[-−]\s*[^-−\s]", unit):  # "-" alone means none
        return unit
    above, *below = unicodedata.normalize("NFKC", unit).replace("^", "").split("/")
    sides = []
    for side in (above, " ".join(below)):
        words = re.findall(r"[^\s()*.·⋅-]+(?:-\d)?", side.replace("° ", "°").replace("−", "-"))
        glued = [_GLUED.findall(word) if re.fullmatch(f"({_RUN_ON})+", word) else [word] for word in words]
        factors = [re.sub(r"^[^\d-]+", lambda s: _SHORT.get(s[0].lower(), s[0]), f) for w in glued for f in w]
        sides.append("*".join(factors))
    return f"{sides[0]}/({sides[1]})" if below else sides[0]


def _conversion(source: str, target: str) -> tuple[float, float]:
    import pint

    registry = _registry()
    given, wanted = _parse(fmi_unit(source)), _parse(fmi_unit(target))
    try:
        # To pint an angle is a pure number.
        if registry.get_root_units(given)[1] != registry.get_root_units(wanted)[1]:
            raise pint.DimensionalityError(given, wanted)
        zero, one = registry.Quantity(0.0, given), registry.Quantity(1.0, given)
        offset = float(zero.to(wanted).magnitude)
        factor = float((one - zero).to((zero.to(wanted) - zero.to(wanted)).units).magnitude)
    except pint.PintError as error:
        name = "a pure number" if target in ("", "1") else fmi_unit(target)
        raise InputError(f"the unit '{fmi_unit(source)}' does not convert to {name}.") from error
    return factor, 0.0 if KELVIN_DIFFERENCE in (source, target) else offset


def _parse(unit: str) -> Any:
    text = unicodedata.normalize("NFKC", unit).replace("° ", "°") or "1"
    try:
        # pint evaluates arithmetic, so it is given only names, products and one-digit powers.
        if len(text) > 60 or not _UNIT.fullmatch(text):
            raise ValueError(text)
        text = re.sub(r"(?<=[A-Za-z])(-?\d)", r"**\1", text.replace(".", "*").replace("·", "*"))
        return _registry().parse_units("dimensionless" if text == "1" else text)
    except Exception as error:  # pint's parser raises errors of many kinds
        hint = "" if text.replace("°", "").isascii() else " If it looks garbled, save the file as UTF-8."
        raise InputError(f"the unit '{unit}' is not known. {suggest(unit, _COMMON)}{hint}") from error


def _example(number: float, unit: str) -> str:
    return f"{number:g}" if unit in ("", "1") else f'"{number:g} {_EXAMPLES.get(unit, unit)}"'


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
