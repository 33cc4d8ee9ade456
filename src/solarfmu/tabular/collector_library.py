"""The library of SRCC-rated collectors that comes with SAM, as "SRCC Collectors.csv"."""

import math
import re
from pathlib import Path
from typing import Any

from ..errors import InputError, suggest
from .numbers import as_number
from .table import read_table

_NUMBERS = ("Area", "FRta", "FRUL", "IAM", "Test Flow Rate", "Test Fluid")
_WATER_CP, _GLYCOL_CP = 4180.0, 3800.0  # J/(kg K), for the test fluids 0 and 1


def library_entry(text: str) -> tuple[str, str] | None:
    """The file and the name in "FILE.csv:NAME", if a text has that form."""
    found = re.fullmatch(r"(?is)(.+?\.csv)(?::(.*))?", text)
    return (found[1], found[2] or "") if found else None


def _flow_factor(loss_ratio: float) -> float:
    """FR / F', from FR UL over the capacity rate. It is the intercept of an absorber that takes all light."""
    return 1.0 if loss_ratio <= 0 else 0.0 if loss_ratio >= 1 else -loss_ratio / math.log1p(-loss_ratio)


def library_collector(path: Path, name: str) -> dict[str, Any]:
    """The settings of a Collector. `name` is its name, its SRCC number, or words that only its name holds."""
    table = read_table(path, ["Name", "SRCC Number", *_NUMBERS])
    names = [" ".join(cell.split()) for cell in table.cells("Name")]
    numbers = [" ".join(cell.split()) for cell in table.cells("SRCC Number")]
    cells = list(zip(*map(table.cells, _NUMBERS), strict=True))
    rows = [i for i, one in enumerate(names) if one not in ("Units", "[0]")]
    wanted = " ".join(name.split()).casefold()
    found = [i for i in rows if wanted in (names[i].casefold(), numbers[i].casefold())]
    found = found or [i for i in rows if wanted and wanted in names[i].casefold()]
    if not found:
        hint = suggest(name, [names[i] for i in rows]) if wanted else "Name one, as in FILE.csv:NAME."
        raise InputError(f"{path} has no collector '{name}'. {hint}")
    if len({cells[i] for i in found}) > 1:
        listed = "; ".join(f"{names[i]} ({numbers[i]})" for i in found[:6]) + "; ..." * (len(found) > 6)
        matches = f"{len(found)} collectors match '{name}'"
        raise InputError(f"{path}: {matches}: {listed}. Give one's name or number.")
    values = []
    for column, cell in zip(_NUMBERS, cells[found[0]], strict=True):
        if (number := as_number(cell)) is None or number != number or (column == "Area" and number <= 0):
            raise InputError(f"{table.location(found[0], column)}: '{cell[:40]}' will not do. Correct it.")
        values.append(number)
    area, FR_tau_alpha, FR_UL, b0, flow, glycol = values
    W = flow / area * (_GLYCOL_CP if glycol else _WATER_CP) or math.inf
    if FR_tau_alpha > _flow_factor(FR_UL / W):
        raise InputError(
            f"{table.location(found[0], 'Test Flow Rate')}: at {flow:g} kg/s through {area:g} m², an FRta of "
            f"{FR_tau_alpha:g} and an FRUL of {FR_UL:g} would need more than all the light. Take the test "
            "flow of the whole collector from its certificate, and correct this entry."
        )
    collector = {"type": "Collector", "gross_area": area, "efficiency": "linear", "diffuse": "integrated"}
    collector |= {"FR_tau_alpha": FR_tau_alpha, "FR_UL": FR_UL, "b0": b0}
    collector |= {"test_flow": flow / area} if flow else {}
    return collector | ({"test_cp": _GLYCOL_CP} if glycol else {})
