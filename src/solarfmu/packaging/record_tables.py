"""Writes the C tables through which the generic FMI layer sees one component's record."""

import math
import struct
from collections.abc import Sequence

from ..component import Component
from ..core.record import default_image, placed_fields
from ..core.variable import Variable
from .hosts import lost_by_openmodelica
from .interface import sample_period, variables_with_offsets

# (offset, size, offset of the count, size of an item). The item size is 0 for a part that is copied whole.
Span = tuple[int, int, int, int]

# Copying a gap this small costs no more than starting another copy.
_BRIDGED_GAP = 8


def component_source(component: type[Component], guid: str) -> str:
    """A C file that defines the `model` of c/model.h for a component."""
    variables = variables_with_offsets(component)
    period = sample_period(len(variables))
    return model_source(guid, variables, period, default_image(component), _changing_spans(component))


def model_source(
    guid: str,
    variables: Sequence[tuple[Variable, int]],
    period: Variable,
    image: bytes,
    spans: Sequence[Span],
) -> str:
    """A C file that defines the `model` for variables at given offsets. `image` holds their defaults."""
    image += bytes(-len(image) % 8)
    held_offset = len(image)
    image += bytes(8 * sum(v.causality == "input" for v, _ in variables)) + struct.pack("<d", period.start)
    words = ",".join(f"{word:#x}u" for (word,) in struct.iter_unpack("<Q", image))
    fragile = lost_by_openmodelica(v for v, _ in variables)
    table = [*variables, (period, len(image) - 8)]
    rows = ",\n".join(
        f"  {{{c_string(v.name)}, {offset}, {v.type.upper()}, {v.causality.upper()}, "
        f"{int(v.name in fragile)}, {_c_range(v)}}}"
        for v, offset in table
    )
    reals = ",".join(str(offset) if v.type == "Real" else "NOWHERE" for v, offset in table)
    ranges = ",".join(f"{{{_c_range(v)}}}" if _is_real_input(v) else "{1, 0}" for v, _ in table)
    return (
        '#include "model.h"\n'
        f"static const uint64_t defaults[] = {{{words}}};\n"
        f"static const Variable variables[] = {{\n{rows}\n}};\n"
        f"static const uint32_t real_offsets[] = {{{reals}}};\n"
        f"static const Range input_ranges[] = {{{ranges}}};\n"
        f"const Model model = {{{c_string(guid)}, defaults, {len(image)}, {held_offset}, "
        f"variables, {len(table)}, real_offsets, input_ranges}};\n"
        "void copy_changing(char *restrict to, const char *restrict from) {\n"
        + "".join(map(_copying, spans))
        + "}\n"
    )


def _copying(span: Span) -> str:
    """The C statement that copies a span. Its sizes are constants, so that the compiler can inline it."""
    offset, size, count_offset, item_size = span
    if item_size:
        return f"  copy_items(to + {offset}, from + {offset}, from + {count_offset}, {item_size}, {size});\n"
    return f"  memcpy(to + {offset}, from + {offset}, {size});\n"


def c_string(text: str) -> str:
    """A C string literal in which no character of `text` is syntax."""
    plain = {byte for byte in range(128) if chr(byte).isalnum() or chr(byte) in " ._-[],{}"}
    return '"' + "".join(chr(byte) if byte in plain else f"\\{byte:03o}" for byte in text.encode()) + '"'


def _is_real_input(variable: Variable) -> bool:
    return variable.type == "Real" and variable.causality == "input"


def _c_range(variable: Variable) -> str:
    """A variable's lowest and highest value, as two C doubles."""
    limits = zip(variable.bounds, ("-DBL_MAX", "DBL_MAX"), strict=True)
    return ", ".join(widest if math.isinf(bound) else float(bound).hex() for bound, widest in limits)


def _changing_spans(component: type[Component]) -> list[Span]:
    """The parts of the record that a step may change."""
    fields = placed_fields(component)
    offsets = {placed.name: placed.offset for placed in fields}
    spans: list[Span] = []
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
