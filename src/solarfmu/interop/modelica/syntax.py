"""Values, types and text as Modelica writes them, and the templates that use these."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from ...core.templates import render_template
from ...core.units import DISPLAY_UNITS, fmi_unit
from ...core.variable import Variable
from ...packaging.documentation.page import paragraphs
from ...packaging.modelica_names import identifier, unused
from .wrapper import Named, Wrapper

PACKAGE = "SolarFMU"
FOLDER = Path(__file__).parent  # of templates/ and c/
_HUGE = 1e300
# An enumeration's literal may not be named as one of its attributes.
_ATTRIBUTES = ("quantity", "min", "max", "start", "fixed")


def render(template: str, **context: Any) -> str:
    """Render a file of templates/, with this module's functions as filters."""
    of_values = (number, vector, literals, type_name, literal, value_of, as_number, attributes)
    of_text = (quoted, paragraphs, identifier)
    return render_template(f"interop/modelica/templates/{template}", of_values + of_text, **context)


def quoted(text: str) -> str:
    """A string literal in which no character of `text` is syntax."""
    return '"' + re.sub(r'(["\\])', r"\\\1", re.sub(r"[\x00-\x09\x0b-\x1f]", " ", text)) + '"'


def number(value: float) -> str:
    """A number as an exact literal, except that round-off from a unit conversion is removed."""
    value = float(min(max(value, -_HUGE), _HUGE))
    return f"{value:.15g}" if f"{value:.15g}" == f"{value:.12g}" else repr(value)


def vector(items: Iterable[Any], empty: str = "") -> str:
    """An array of expressions, or of lists of them. Modelica has no literal for an `empty` one."""
    texts = [vector(item) if isinstance(item, list | tuple) else str(item) for item in items]
    return "{" + ", ".join(texts) + "}" if texts else empty


def literals(variable: Variable) -> dict[int, str]:
    """The names of a choice's options, by their numbers in the FMU."""
    taken = set(_ATTRIBUTES)
    return {value: unused(identifier(name), taken) for name, value in variable.choices}


def type_name(variable: Variable, model: Wrapper) -> str:
    """A built-in type, or the full name of an enumeration."""
    if variable.choices:
        return f"{PACKAGE}.Types.{model.name}.{identifier(variable.choice_type)}"
    return variable.type


def literal(variable: Variable, value: float, model: Wrapper) -> str:
    """One value of a variable."""
    if variable.choices:
        return f"{type_name(variable, model)}.{literals(variable)[int(value)]}"
    return str(bool(value)).lower() if variable.type == "Boolean" else number(value)


def value_of(item: Named, model: Wrapper, given: Mapping[str, float]) -> str:
    """The literal of a scalar or an array, from given values or else defaults. An array ends at its count."""
    texts = [literal(v, given.get(v.name, v.start), model) for v in item.elements]
    if not item.shape:
        return texts[0]
    count = model.variables.get(item.variable.count)
    length = int(given.get(count.name, count.start)) if count else item.shape[0]
    if len(item.shape) == 1:
        return vector(texts[:length], "fill(0.0, 0)")
    width = item.shape[1]
    return vector((texts[i * width : (i + 1) * width] for i in range(length)), "fill(0.0, 0, 0)")


def as_number(variable: Variable, expression: str) -> str:
    """An expression of a variable's type, as the number that the FMU takes."""
    if variable.choices:
        numbers = list(literals(variable))
        in_order = numbers == list(range(1, len(numbers) + 1))
        position = f"Integer({expression})"
        return position if in_order else f"{PACKAGE}.Internal.element({vector(numbers)}, {position})"
    return f"(if {expression} then 1 else 0)" if variable.type == "Boolean" else expression


def modifiers(model: Wrapper, values: Mapping[str, float], left_out: Collection[str]) -> dict[str, str]:
    """The values of those parameters that are given, by their names. A count follows from its array."""
    return {
        item.name: value_of(item, model, values)
        for item in model.parameters
        if any(v.name in values for v in item.elements) and item.path not in (*left_out, *model.counted)
    }


def attributes(item: Named, *, bounded: bool = False, start: str = "") -> str:
    """The modification that gives a unit, a start value if there is one, and with `bounded` a range."""
    v, found = item.variable, {"start": start}
    if v.type == "Real" and v.unit:
        found["final unit"] = quoted(fmi_unit(v.unit))
        found["displayUnit"] = quoted(DISPLAY_UNITS[v.unit][0]) if v.unit in DISPLAY_UNITS else ""
    for name, bound in (("min", v.min), ("max", v.max)) if bounded and not v.choices else ():
        found[name] = number(bound) if bound is not None and math.isfinite(bound) else ""
    each = "each " * bool(item.shape)
    listed = ", ".join(f"{each}{name}={text}" for name, text in found.items() if text)
    return f"({listed})" if listed else ""
