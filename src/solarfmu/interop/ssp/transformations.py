"""What becomes of a value on its way through mappings and connections (SSP 2.0, sections 4.5.2 and 5.3.2)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lxml import etree

from ...core.conversion import conversion
from ...core.variable import KELVIN_DIFFERENCE, Variable
from ...errors import InputError
from ...master.units import Scale
from .structure import Element, Unit, find_all, number, required

TRUTH = {"true": True, "1": True, "false": False, "0": False}


class Leg(NamedTuple):
    """A Connection, a MappingEntry or neither, and the unit at its end."""

    element: Element | None
    unit: Unit | None


def scale_along(unit: Unit | None, legs: Sequence[Leg], target: Variable) -> Scale:
    """The scale from a value in `unit` to the last leg's end. A connector with no unit keeps the last."""
    scale = Scale()
    for element, wanted in legs:
        if element is not None and TRUTH.get(element.get("suppressUnitConversion", "")):
            unit = None
        if unit and wanted:
            step = unit[1].then(Scale(*conversion(unit[0], wanted[0]))).then(wanted[1].inverse())
            scale = scale.then(Scale(step.factor) if target.unit == KELVIN_DIFFERENCE else step)
        for linear in find_all(element, "ssc:LinearTransformation") if element is not None else ():
            scale = scale.then(Scale(number(linear.get("factor", "1")), number(linear.get("offset", "0"))))
        unit = wanted or unit
    if not all(map(math.isfinite, scale)):
        raise InputError("the transformation needs finite numbers. Correct it.")
    return scale


def is_transformed(legs: Sequence[Leg]) -> bool:
    """Whether anything but a conversion of units lies on the way."""
    children = (child for element, _ in legs if element is not None for child in element.iterfind("*"))
    return any(etree.QName(child).localname.endswith("Transformation") for child in children)


def tables_along(legs: Sequence[Leg]) -> list[dict[str, str]]:
    """The mapping transformations of Booleans, Integers and enumerations, with truth values as 0 and 1."""
    return [
        {_plain(required(row, "source")): _plain(required(row, "target")) for row in table.iterfind("*")}
        for element, _ in legs
        for kind in ("Boolean", "Integer", "Enumeration")
        for table in (find_all(element, f"ssc:{kind}MappingTransformation") if element is not None else ())
    ]


def looked_up(text: str, legs: Sequence[Leg]) -> str:
    """Apply the legs' mappings to a value. A value that a mapping does not list stays as it is."""
    for table in tables_along(legs):
        text = table.get(_plain(text), text)
    return text


def _plain(text: str) -> str:
    return {"true": "1", "false": "0"}.get(text, text)
