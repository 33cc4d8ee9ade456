"""Numbers with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .text import read_text

NUMBER = re.compile(r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?")
_NUMBERS = re.compile(r"[-+−]?[.,]?\d(?:[-+−\d.,; \t]|(?<=[\d.])[eEdD])*")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type
_MISSING = {
    *(
        "",
        "-",
        "--",
        "---",
        "----",
        "–",
        "—",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "-nan",
        "null",
        "none",
        "<na>",
        "nat",
    ),
    *("unavailable", "unknown"),  # Home Assistant
    *("#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!"),  # spreadsheets
}
_INFINITE = re.compile(r"(?i)\s*([-+−]?)(?:inf|infinity|∞)\s*")
_GROUP_MARKS = " \xa0\u2009\u202f'’"
# A number whose thousands are set off by a blank or an apostrophe, as in 1 002,1
_GROUPED = rf"[-+−]?[1-9]\d{{0,2}}(?:[{_GROUP_MARKS}]\d{{3}})+(?:[.,]\d*)?"
_UNGROUPED = str.maketrans("", "", _GROUP_MARKS)


def as_number(cell: str) -> float | None:
    """A cell's number, NaN if it says that there is none, or None if it is other text."""
    cell = cell.translate(_FULL_WIDTH).strip().casefold()
    cell = cell.translate(_UNGROUPED) if re.fullmatch(_GROUPED, cell) else cell
    if NUMBER.fullmatch(cell):
        number = float(cell.replace(",", ".").replace("−", "-").replace("d", "e"))
        return number if math.isfinite(number) else None
    return math.nan if cell in _MISSING else None


def as_reading(cell: str) -> float | None:
    """As `as_number`, but a logger's INF for a sensor that is out of range is infinite."""
    if (number := as_number(cell)) is None and (found := _INFINITE.fullmatch(cell)):
        return -math.inf if found[1] in ("-", "−") else math.inf
    return number


def column_numbers(cells: Sequence[str]) -> tuple[NDArray[np.float64], list[int]]:
    """The numbers in a column, NaN where there is none, and the positions of cells that are other text."""
    with suppress(ValueError):
        values = np.array([cell.replace(",", ".") for cell in cells], dtype=float)
        if not np.isinf(values).any() and "_" not in "".join(cells):
            return values, []
    read = [as_reading(cell) for cell in cells]
    return np.array(read, dtype=float), [i for i, number in enumerate(read) if number is None]


def read_number_rows(path: Path, *, gaps: bool = False) -> list[tuple[int, list[float]]]:
    """Read a file of numbers that has no column names.

    Blanks, tabs, semicolons or commas separate the numbers. Text before the first row, after a row's numbers,
    and in lines that begin with #, * or ! is a comment.

    Args:
        path: The file.
        gaps: Whether a cell other than the first of its row may be empty. It is then read as NaN.

    Returns:
        The line number and the numbers of each row.

    Raises:
        InputError: The file has no rows, a cell is not a number, or the decimal marks are mixed.
    """
    return parse_number_rows(read_text(path), path, gaps=gaps)


def parse_number_rows(text: str, path: Path, *, gaps: bool = False) -> list[tuple[int, list[float]]]:
    """As `read_number_rows`, for text that is already read."""
    if gaps:
        text = re.sub(r"(?i)#N/A", "NaN", text)
        text = "\n".join(map(_without_groups, text.split("\n")))
    lines = [_uncommented(line) for line in text.split("\n")]
    data = "\n".join(found[0] for line in lines if (found := _NUMBERS.match(line)))
    # A comma is a decimal mark if something else separates the numbers, and none has a point.
    separated_otherwise = re.search(r"\d(?:[ \t]+|[ \t]*;[ \t]*)[-+−]?[\d,]", data)
    decimal_comma = separated_otherwise and not re.search(r"\d\.\d|,[ \t]|,\d*,", data)
    has_commas = re.search(r"\d,\d", data)
    separators = r"\s*;\s*|\s+" if decimal_comma else r"\s*[;,]\s*|\s+"
    rows: list[tuple[int, list[float]]] = []
    for number, line in enumerate(lines, 1):
        with_gaps = gaps and NUMBER.match(line)
        cells = [cell for cell in re.split(separators, line) if cell or with_gaps]
        values = [as_reading(cell) if with_gaps or NUMBER.fullmatch(cell) else None for cell in cells]
        count = values.index(None) if None in values else len(values)
        stray = count < len(cells) and (count == 0 or re.match(r"[-+.]?\d", cells[count]))
        where = f"{path}, line {number}"
        if stray and (rows or (count and _NUMBERS.match(lines[min(number, len(lines) - 1)]))):
            raise InputError(f"{where}: '{cells[count][:40]}' is not a number. Correct it.")
        if stray or not count:
            continue
        empty_cell = r"(?:^|; *);.*\d" if decimal_comma else r"(?:^;|[;,] *[;,])[ ;,]*[-+−.]?\d"
        if not with_gaps and re.search(empty_cell, line):
            raise InputError(f"{where}: a cell is empty. Fill it in.")
        if re.search(r"\d[;\t]", line) and re.search(r"\d\.\d", line) and has_commas:
            raise InputError(f"{where}: there are both decimal commas and points. Use one decimal mark.")
        rows.append((number, [value for value in values[:count] if value is not None]))
    if not rows:
        raise InputError(f"{path}: there are no rows of numbers. Check the path.")
    return rows


def _without_groups(line: str) -> str:
    """Remove thousands separators. A plain blank is one only in a cell between semicolons, tabs or quotes."""
    line = re.sub(rf"(?<=\d)[{_GROUP_MARKS[1:]}](?=\d{{3}}(?!\d))", "", line)
    if " " not in line or not re.search('[;\t"]', line):
        return line
    return re.sub(rf'(?<![^;\t"]) *{_GROUPED} *(?![^;\t"])', lambda cell: cell[0].replace(" ", ""), line)


def _uncommented(line: str) -> str:
    """A line without its comment and quotes. A comma inside a quoted number is its decimal mark."""
    line = re.sub(r'"([-+−]?\d*),(\d+(?:[eE][-+]?\d+)?)"', r"\1.\2", re.split(r"[#*!]", line)[0])
    return line.replace('"', " ").strip()
