"""The unit of a column: as a user gives it, and as a table states it in a heading or a row of units."""

import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass

from ..core.conversion import conversion
from ..core.series import Floats
from ..core.spellings import standard_spelling
from ..errors import InputError
from .table import Table

_SCALED = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*((?:[^\W\d]|[%°(]).*)?")
RATES = ("W/m2", "W", "kg/s", "m3/s")
_AVERAGING = re.compile(r"(?i)-*|avg|mean|smp|tot|sum|min|max|inst")


@dataclass(frozen=True)
class ColumnConversion:
    """Converts a column to SI units. An `amount`, such as litres per row, is also divided by the row's
    duration.
    """

    factor: float
    offset: float
    amount: bool

    def apply(self, values: Floats, seconds: Floats | float) -> Floats:
        """The values in SI units. An amount becomes a rate over the `seconds` that each row lasts."""
        return values * self.factor / (seconds if self.amount else 1.0) + self.offset

    def agrees(self, other: "ColumnConversion", interval: float) -> bool:
        """Whether the two agree for a row of `interval` seconds, as W/m² and Wh/m² do for an hour."""
        mine, theirs = (c.factor / (interval if c.amount else 1.0) for c in (self, other))
        return math.isclose(mine, theirs, rel_tol=1e-6) and abs(self.offset - other.offset) < 1e-6


def column_conversion(unit: str, wanted: str) -> ColumnConversion:
    """The conversion from a column's unit to the SI unit `wanted`.

    A number before the unit scales the column: with "5 L/min", a cell of 0.5 is 2.5 L/min.
    """
    scaled = _SCALED.fullmatch(unit)
    scale, unit = (float(scaled[1]), scaled[2] or "1") if scaled else (1.0, unit)
    if not math.isfinite(scale):
        raise InputError("the number before the unit is not finite.")
    try:
        factor, offset = conversion(unit, wanted)
        return ColumnConversion(scale * factor, offset, amount=False)
    except InputError as error:
        try:
            return ColumnConversion(scale * conversion(f"({unit})/s", wanted)[0], 0.0, amount=True)
        except InputError:
            raise error from None


def stated_unit(table: Table, name: str, wanted: str) -> tuple[str, ColumnConversion | None]:
    """The unit that a table gives a column, as written, and its conversion if it has one to `wanted`.

    Brackets hold other things too, as in "Air (2 m)". Those count only if they look like a unit.
    """
    heading, below = table.heading(name)
    bracketed = re.findall(r"\[([^\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)", heading)[::-1]
    certain = [cell.strip("[] ") for cell in below[:1] if not _AVERAGING.fullmatch(cell)]
    likely = [text.strip() for pair in bracketed for text in pair if text.strip()]
    stem = re.sub(r"(?i)_(avg|mean|smp|tot)$", "", heading)  # as in Campbell's WS_mph_Avg
    stem = re.sub(r"(?i)[ _]of[ _].*(year|day|week|month)$", "", stem)  # An hour of the year is no year.
    ends = [stem[found.end() :] for found in re.finditer(r"[ _,/]+", stem)]
    ends += [end.replace("_per_", "/").replace("_", "/") for end in ends]
    # At the end of a name, a small letter or a number more often tells sensors apart, as in T_c and G_2m.
    ends = [end for end in ends if (len(end) > 1 or end in "%KFCL") and not _SCALED.fullmatch(end)]
    for text in [*certain, *likely, *below, *ends]:
        if read := _stated_conversion(text, wanted):
            return text, read
    others = [text for text in likely if re.search("[/°]", text) or is_unit(text)]
    return next(iter(certain + others), ""), None


def is_unit(text: str) -> bool:
    """Whether a text is a unit of flow, heat, irradiance or temperature, or is per cent."""
    return text == "%" or any(_stated_conversion(text, wanted) for wanted in (*RATES, "K"))


def _stated_conversion(text: str, wanted: str) -> ColumnConversion | None:
    for unit in _readings(text):
        with suppress(InputError):
            read = column_conversion(unit, wanted)
            if wanted in RATES or not read.amount:  # "Wind (10 m)" is a height
                return read
    return None


def _readings(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    if (meant := standard_spelling(text)) != text:
        return [meant]
    if re.fullmatch(r"[-+.\d ]*", text):
        return []
    return [text, re.sub(r"(?<=[WJh])(?=c?m\^?-2)", " ", text), re.sub(r"(?<=[WJh])(?=c?m2)", "/", text)]
