"""Writes the C tables through which the generic FMI layer sees one component's record."""

import math
import struct

from ..component import Component
from ..record import default_image, placed_fields
from .interface import variables_with_offsets

# Copying a gap this small costs less than starting another copy.
_BRIDGED_GAP = 128


def model_source(component: type[Component], guid: str) -> str:
    """A C file that defines the `model` of c/model.h."""
    variables = variables_with_offsets(component)
    image = default_image(component)
    image += bytes(-len(image) % 8)
    words = ",".join(f"{word:#x}u" for (word,) in struct.iter_unpack("<Q", image))
    rows = ",\n".join(
        f"  {{{c_string(v.name)}, {offset}, {v.type.upper()}, {v.causality.upper()}, "
        f"{_bound(v.min, '-DBL_MAX')}, {_bound(v.max, 'DBL_MAX')}}}"
        for v, offset in variables
    )
    spans = _changing_spans(component)
    span_rows = ",\n".join("  {{{}, {}, {}, {}}}".format(*span) for span in spans)
    return (
        '#include "model.h"\n'
        f"static const uint64_t defaults[] = {{{words}}};\n"
        f"static const Variable variables[] = {{\n{rows}\n}};\n"
        f"static const Span spans[] = {{\n{span_rows}\n}};\n"
        f"const Model model = {{{c_string(guid)}, defaults, {len(image)}, "
        f"variables, {len(variables)}, spans, {len(spans)}}};\n"
    )


def c_string(text: str) -> str:
    """A C string literal in which no character of `text` is syntax."""
    plain = {byte for byte in range(128) if chr(byte).isalnum() or chr(byte) in " ._-[],{}"}
    return '"' + "".join(chr(byte) if byte in plain else f"\\{byte:03o}" for byte in text.encode()) + '"'


def _bound(value: float | None, otherwise: str) -> str:
    return otherwise if value is None or math.isinf(value) else float(value).hex()


def _changing_spans(component: type[Component]) -> list[tuple[int, int, int, int]]:
    """(offset, size, offset of the count, size of an item) of each part that a step may change.

    The item size is 0 for a part that is always copied whole.
    """
    fields = placed_fields(component)
    offsets = {placed.name: placed.offset for placed in fields}
    spans: list[tuple[int, int, int, int]] = []
    for placed in fields:
        if placed.field.kind not in ("input", "output", "state"):
            continue
        if placed.count:
            item = placed.size // len(placed.field.default)
            spans.append((placed.offset, placed.size, offsets[placed.count], item))
        elif spans and not spans[-1][3] and placed.offset - sum(spans[-1][:2]) <= _BRIDGED_GAP:
            spans[-1] = (spans[-1][0], placed.offset + placed.size - spans[-1][0], 0, 0)
        else:
            spans.append((placed.offset, placed.size, 0, 0))
    return spans
