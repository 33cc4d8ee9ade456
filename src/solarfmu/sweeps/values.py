"""The values of a sweep as text: lists and ranges, and the numbers that they stand for."""

import re
from collections.abc import Sequence
from typing import Any

from ..core.conversion import conversion
from ..errors import InputError
from .grid import MOST_CASES, too_many

_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*((?:[^\W\d]|[%°(]|1/).*)?")
_RANGE = re.compile(rf"({_NUMBER})\s*([^:]*?)\s*\.\.\s*({_NUMBER})\s*([^:]*?)\s*(?::\s*(.*))?")
_TOKEN = re.compile(r""""[^"]*"|(?<!\w)'[^']*'|.""", re.DOTALL)


def split_values(text: str) -> list[str]:
    """The items between commas that are outside quotes and brackets, with ranges written out."""
    items, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            items.append("")
        else:
            items[-1] += token
    if not all(item.strip() for item in items):
        raise InputError("a value is empty. Put one comma between values, and none at the end.")
    values: list[str] = []
    for item in items:
        values += _written_out(item.strip())
        if len(values) > MOST_CASES:
            raise too_many("there are too many values")
    # "200,300L" would be 200 m³ and 300 L, and "1,5m" two heights.
    quantities = [found for value in values if (found := _QUANTITY.fullmatch(value))]
    bare = next((found for found in quantities if not found[2] and float(found[1])), None)
    if bare and (unit := next((found[2] for found in quantities if found[2]), None)):
        raise InputError(
            f"{bare[1]} has no unit, and others have. Give each its own, as in {bare[1]}{unit}, "
            "and write decimals with a point."
        )
    return values


def as_numbers(values: Sequence[Any]) -> tuple[list[float], str] | None:
    """The values in the unit of the first that has one, or None unless all are quantities of one kind."""
    found = [match for value in values if (match := _QUANTITY.fullmatch(str(value).strip()))]
    if len(found) < len(values):
        return None
    unit = next((match[2] for match in found if match[2]), "")
    numbers = []
    try:
        conversion(f"({unit or 1})", unit)  # refuses what only looks like a unit, as in "2019_tmy.epw"
        for match in found:
            written = match[2] or ("" if float(match[1]) else unit)
            factor, offset = conversion(written, unit)
            numbers.append(float(match[1]) * factor + offset)
    except InputError:
        return None
    return numbers, unit


def _written_out(item: str) -> list[str]:
    found = _RANGE.fullmatch(item)
    if not found:
        return [item]
    first, first_unit, last, unit, count = found.groups()
    if first_unit not in ("", unit) or not re.fullmatch(r"[0-9]{1,18}", count or "") or int(count) < 2:
        raise InputError(
            f"'{item}' is not a range. Write FIRST..LAST:COUNT, with one unit and a count of 2 or more, "
            "as in 100L..500L:5."
        )
    if int(count) > MOST_CASES:
        raise too_many(f"the range has {int(count):,} values")
    shares = (i / (int(count) - 1) for i in range(int(count)))
    return [f"{float(first) * (1 - s) + float(last) * s:.10g} {unit}".strip() for s in shares]
