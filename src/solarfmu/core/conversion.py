"""Conversions between units as people write them, such as "W/m2K" or "gpm", found by pint."""

import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Any

from ..errors import InputError, suggest
from ..storage.cache import cached_value
from .spellings import SYMBOLS, standard_spelling
from .units import fmi_unit
from .variable import KELVIN_DIFFERENCE

_FACTOR = r"\(*\s*(?:1|[A-Za-z_µμ°%]+(?:(?:\^|\*\*)?-?\d)?)\s*\)*"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*[*/.·]\s*|(?<=[\s)])){_FACTOR}){{0,7}}")
# The factors that are written with nothing between them, as in J/kgK and kg/hm2.
_RUN_ON = r"(?:^[WJ]|kg|min|mm|hr|ft|deg[CF]|°[CF]|[mhsKCF])(?:-?\d)?"
_SUGGESTED = (*SYMBOLS, "m2", "m3", "kg/h", "kg/s")
_GLUED = re.compile(_RUN_ON)


@lru_cache(maxsize=1024)
def conversion(source: str, target: str) -> tuple[float, float]:
    """The factor and offset that turn a value in one unit into the other."""
    if source == target:
        return 1.0, 0.0
    return cached_value(partial(_in_any_spelling, source, target), source, target)  # pint starts slowly


def _in_any_spelling(source: str, target: str) -> tuple[float, float]:
    if re.search(r"/.*mK", source):  # per metre and kelvin, never per millikelvin
        source = source.replace("mK", "m.K")
    try:
        return _conversion(source, target)
    except InputError:
        by_word = re.sub(r"°?[A-Za-z]+", lambda word: standard_spelling(word[0]), source)
        for spelling in (standard_spelling(source), by_word, *map(_as_on_datasheets, (source, by_word))):
            with suppress(InputError):
                return _conversion(spelling, target)
        raise


def _as_on_datasheets(unit: str) -> str:
    """Respell a unit such as W/m2K or Btu/hr-ft2-F, in which every factor after a slash divides."""
    if unit.count("(") != unit.count(")") or re.match(r"\s*[-−]\s*[^-−\s]", unit):  # "-" alone means none
        return unit
    above, *below = unicodedata.normalize("NFKC", unit).replace("^", "").split("/")
    sides = []
    for side in (above, " ".join(below)):
        words = re.findall(r"[^\s()*.·⋅-]+(?:-\d)?", side.replace("° ", "°").replace("−", "-"))
        glued = [_GLUED.findall(word) if re.fullmatch(f"({_RUN_ON})+", word) else [word] for word in words]
        factors = [re.sub(r"^[^\d-]+", lambda s: standard_spelling(s[0]), f) for w in glued for f in w]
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
        raise InputError(f"the unit '{unit}' is not known. {suggest(unit, _SUGGESTED)}{hint}") from error


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
