"""Finds the header and the rows of a table in a text file, and reads its columns."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, suggest
from .dates import Times, column_times
from .grid import CellGrid, as_grid
from .numbers import as_number, as_reading, column_numbers
from .text import read_text

_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 200  # lines
_SAMPLE = 1000  # rows
_UNIT_ROWS = 2  # loggers put the units under the names, and some the kind of averaging under those
_SCALED_UNIT = re.compile(r"\s*[\d.]+ ?(°[CF]|deg ?[CF]|[A-Za-z]+/[A-Za-z]\S*)\s*")  # such as 0.1 °C
_SUMMARY = re.compile(r"(?i)\s*((grand )?totals?|sum|summe|gesamt|mean|average|min(imum)?|max(imum)?)\W*")
_GROUPED = re.compile(r"\s*[-+−]?[1-9]\d{0,2}[.,]\d{3}\s*")


@dataclass(frozen=True)
class Table:
    """The cells of a file as text. `lines` holds each row's line number, and `preamble` the lines above the
    header.
    """

    path: Path
    preamble: list[str]
    header_line: int
    names: list[str]
    rows: list[list[str]] | CellGrid
    lines: list[int]
    separator: str = ""
    unit_rows: list[list[str]] = field(default_factory=list)
    counted: str = "line"  # what `lines` counts
    warnings: Sequence[str] = ()  # of lines that were left out

    def has(self, name: str) -> bool:
        """Whether there is such a column. Case and surrounding blanks don't matter."""
        return _folded(name) in self._folded_names

    def cells(self, name: str, most: int | None = None) -> list[str]:
        """A column's text, or that of its first rows."""
        column = self._column(name)
        if isinstance(self.rows, CellGrid):
            return replace(self.rows, ends=self.rows.ends[:most]).cells(column)
        return [row[column] for row in self.rows[:most]]

    def heading(self, name: str) -> tuple[str, list[str]]:
        """A column's name as the file writes it, and its cells in the rows of units."""
        column = self._column(name)
        return self.names[column], [row[column].strip() for row in self.unit_rows if column < len(row)]

    def numbers(self, name: str, *, gaps: bool = False, text_as_gap: bool = False) -> NDArray[np.float64]:
        """A column's numbers. With `gaps`, an empty cell is NaN, and with `text_as_gap` so is other text.

        With either, a value may be infinite.
        """
        values = self._parsed(name, text_as_gap)
        for row in () if gaps or text_as_gap else np.flatnonzero(~np.isfinite(values))[:1]:
            fault = (
                "there is no value. Add one" if np.isnan(values[row]) else "'inf' is not a number. Correct it"
            )
            raise InputError(f"{self.location(row, name)}: {fault}.")
        return values

    def _parsed(self, name: str, text_as_gap: bool) -> NDArray[np.float64]:
        """A column's numbers, with NaN for each empty cell."""
        plain = self.rows.plain_numbers(self._column(name)) if isinstance(self.rows, CellGrid) else None
        if plain is not None:
            return plain
        cells = self.cells(name)
        joined = "".join(cells)
        if re.search("[^-+.,0-9eE ]", joined):  # The marks in a word such as n.a. are no decimal marks.
            cells = [cell if re.search(r"\d", cell) or as_number(cell) is None else "" for cell in cells]
            joined = "".join(cells)
        if "," in joined and "." in joined:
            cells = _without_thousands(cells)
            joined = "".join(cells)
        if "," in joined and "." in joined:
            comma, point = (next(i for i, cell in enumerate(cells) if mark in cell) for mark in ",.")
            raise InputError(
                f"{self.location(max(comma, point), name)}: the column has both commas and points, as in "
                f"'{cells[comma][:40]}' and '{cells[point][:40]}'. Use one decimal mark and no other."
            )
        for mark in filter(joined.__contains__, ",."):
            self._refuse_thousands(name, cells, mark)
        values, text = column_numbers(cells)
        if text and not text_as_gap:
            row = text[0]
            raise InputError(f"{self.location(row, name)}: '{cells[row][:40]}' is not a number. Correct it.")
        return values

    def times(self, *names: str, pattern: str | None = None) -> Times:
        """The times in one column, or in several: date and clock, or year, month, day, hour and minute."""
        cells = [" ".join(row) for row in zip(*map(self.cells, names), strict=True)]
        return column_times(cells, lambda row: self.location(row, names[0]), pattern)

    def dtype_kind(self, name: str) -> str:
        """The numpy kind of a DataFrame's column, such as "M" for dates. A file's columns hold text."""
        return "U"

    def location(self, row: int, name: str) -> str:
        """A cell's file, line and column, for a message."""
        return f"{self.path}, {self.counted} {self.lines[row]}, column '{name}'"

    @cached_property
    def _folded_names(self) -> list[str]:
        return list(map(_folded, self.names))

    def _column(self, name: str) -> int:
        folded = _folded(name)
        found = [i for i, other in enumerate(self._folded_names) if other == folded]
        found = [i for i in found if self.names[i] == name] or found
        where = f"{self.path}, line {self.header_line}" if self.header_line else self.path
        if not found:
            raise InputError(f"{where}: there is no column '{name}'. {suggest(name, self.names)}")
        if len(found) > 1:
            raise InputError(f"{where}: there are {len(found)} columns '{name}'. Rename all but one.")
        return found[0]

    def doubtful_thousands(self, name: str) -> list[int]:
        """The rows of cells such as 1,250, if nothing shows that their mark is the decimal one.

        A comma usually is between semicolons, and a point elsewhere, unless the column also has cells as 750.
        """
        marked = [cell for cell in self.cells(name, _SAMPLE) if re.search("[,.]", cell)]
        if not (self.separator and marked and all(map(_GROUPED.fullmatch, marked))):
            return []
        mark, cells = "," if "," in marked[0] else ".", self.cells(name)
        rows = [row for row, cell in enumerate(cells) if mark in cell]
        if mark in self._decimal_marks or not all(_GROUPED.fullmatch(cells[row]) for row in rows):
            return []
        is_usual = (mark == ",") == (self.separator == ";")
        return [] if is_usual and not any(re.fullmatch(r"\s*\d{3}\s*", cell) for cell in cells) else rows

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that cells in the first rows show to be decimal."""
        sample = (cell for row in range(min(len(self.rows), _SAMPLE)) for cell in self.rows[row])
        numbers = (cell for cell in sample if as_number(cell) is not None and not _GROUPED.fullmatch(cell))
        return {sign for cell in numbers for sign in ",." if sign in cell}

    def _refuse_thousands(self, name: str, cells: list[str], mark: str) -> None:
        """Refuse a cell such as 1,250 if the rest of the file suggests that its mark separates thousands."""
        if not all(_GROUPED.fullmatch(cell) for cell in cells if mark in cell):
            return
        other, decimals = "." if mark == "," else ",", self._decimal_marks
        if mark not in decimals and (other in decimals or mark == self.separator):
            row = next(i for i, cell in enumerate(cells) if mark in cell)
            raise InputError(
                f"{self.location(row, name)}: '{cells[row]}' may have a thousands separator or a decimal "
                "mark. Save the file without thousands separators."
            )


def read_table(path: Path, expected: Sequence[str]) -> Table:
    """Read a table from a file.

    Blank rows, rows that begin with # and repeats of the header are left out. So are lines without numbers at
    the end. Rows of units under the header are kept apart from the data.

    Args:
        path: The file.
        expected: Names of columns. The header is the first line that has all of them.

    Raises:
        InputError: The file cannot be read, a column is missing, or a row has the wrong number of cells.
    """
    return parse_table(read_text(path), path, expected)


def parse_table(
    text: str, path: Path, expected: Sequence[str], *, short_rows: bool = False, is_log: bool = False
) -> Table:
    """As `read_table`, for text that is already read. With `short_rows`, a row may lack its last cells.

    A log may end in rows of totals or within a line. These are left out, and the table has a warning of each.
    """
    head = text.split("\n", _HEADER_WITHIN + 1)
    start, separator, header = _find_header(head, path, expected)
    names = [name.strip() for name in header]
    while names and not names[-1]:
        names.pop()
    body = text[sum(map(len, head[: start + 1])) + start + 1 :]
    # A header that begins with a digit could be repeated among the rows without the grid's noticing.
    if not head[start][:1].isdigit() and (grid := as_grid(body, separator, len(names))):
        lines = list(range(start + 2, start + 2 + len(grid)))
        return Table(path, head[:start], start + 1, names, grid, lines, separator)
    rows, lines, units = _rows_under(header, start + 1, body, separator, path)
    warnings: list[str] = []
    while is_log and len(rows) > 1 and _SUMMARY.fullmatch(rows[-1][0]):
        warnings.append(
            f"{path.name}: line {lines.pop()} is left out, since it begins with '{rows.pop()[0]}'."
        )
    if is_log and len(rows) > 2 and len(rows[-1]) < len(names) and not text.endswith("\n"):
        warnings.append(f"{path.name}: line {lines.pop()} is left out, since the file ends within it.")
        rows.pop()
    for row, number in zip(rows, lines, strict=True):
        if short_rows:
            row += [""] * (len(names) - len(row))
        if len(row) != len(names) and (len(row) < len(names) or any(map(str.strip, row[len(names) :]))):
            commas = separator == "," and len(row) > len(names)
            fix = "With decimal commas, separate cells by semicolons." if commas else "Give it as many."
            counts = f"the row has {len(row)} cells and the header {len(names)}"
            raise InputError(f"{path}, line {number}: {counts}. {fix}")
    return Table(path, head[:start], start + 1, names, rows, lines, separator, units, warnings=warnings)


def parse_bare_table(text: str, path: Path, names: Sequence[str]) -> Table | None:
    """Read a text that has no header, with `names` for its columns. Returns None if it has a header."""
    lines = [line.strip() for line in text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]]
    lines = [line for line in lines if line.strip(",;") and not _is_comment(re.split("[,;\t]", line)[0])]
    words = {
        word
        for line in lines
        for word in re.findall(r"(?!(?<=\d)[eETZ])[^-+−\d\s.,;:|/\"'’][^\s,;|\"]*", line)
    }
    if not lines or any(as_reading(word) is None for word in words):
        return None
    for separator in _SEPARATORS if len(names) > 1 else (" ",):
        if len(next(csv.reader(lines[:1], delimiter=separator, skipinitialspace=True))) == len(names):
            break
    rows, numbers, _ = _rows_under([], 0, text, separator, path)
    for row, number in zip(rows, numbers, strict=True):
        if len(row) != len(names) or re.search(r"[;\t|]|,.*[,.]|\..*,", row[0].strip()):
            raise InputError(
                f"{path}, line {number}: there is no header, and the row's cells are not just "
                f"{', '.join(names)}. Name every column, in order, or add a header."
            )
    return Table(path, [], 0, list(names), rows, numbers, separator)


def _rows_under(
    header: list[str], header_line: int, text: str, separator: str, path: Path
) -> tuple[list[list[str]], list[int], list[list[str]]]:
    """The rows of data in the text under a header, the line of each, and the rows of units."""
    body = [line.strip() for line in text.split("\n")] if separator == " " else text.split("\n")
    reader = csv.reader([*body, ""], delimiter=separator, skipinitialspace=True)
    rows, numbers = [], []
    number = header_line + 1  # of the line on which the next row begins
    try:
        for row in reader:
            # pandas writes an empty cell of a single column as "".
            is_filled = any(map(str.strip, row)) or (
                len(header) < 2 and row == [""] and '"' in body[reader.line_num - 1]
            )
            if is_filled and not _is_comment(row[0]) and row != header:
                if reader.line_num > len(body):
                    raise csv.Error
                rows.append(row)
                numbers.append(number)
            number = header_line + 1 + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: a quote is never closed. Close it.") from error
    units = []
    for _ in range(_UNIT_ROWS if header else 0):
        if rows and _is_words(rows[0]):
            units.append(rows.pop(0))
            del numbers[0]
    while rows and _is_words(rows[-1]) and not _is_like(rows[-1], rows[0]):
        del rows[-1], numbers[-1]
    if not rows:
        raise InputError(f"{path}, line {header_line}: there are no rows under the header. Add them.")
    return rows, numbers, units


def _without_thousands(cells: list[str]) -> list[str]:
    """Remove the thousands separator that a cell such as 1,250.5 shows, if all other cells agree with it."""
    for group, decimal in (",.", ".,"):
        grouped = re.compile(rf"\s*[-+−]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{decimal}]\d*)?\s*")
        marked = [cell for cell in cells if group in cell]
        if all(map(grouped.fullmatch, marked)) and any(decimal in cell for cell in marked):
            return [cell.replace(group, "") for cell in cells]
    return cells


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and as_number(cell) is None


def _is_like(row: list[str], first: list[str]) -> bool:
    """Whether a row without numbers has as many cells as the first row, and a time stamp or only gaps."""
    is_timed = any(re.search(r"\d:\d\d", cell) for cell in row)
    return row is not first and len(row) == len(first) and (is_timed or None not in map(as_number, row))


def _is_words(row: list[str]) -> bool:
    """Whether a row is text, such as a row of units, and not data. A dash counts as "no unit"."""
    numeric = any(re.match(r"\s*[-+−]?[.,]?\d", cell) and not _SCALED_UNIT.fullmatch(cell) for cell in row)
    numeric = numeric or any(re.search(r"\d \d\d?:\d\d", cell) for cell in row[:1])  # as in May 4 10:00
    return not numeric and any(as_reading(cell) is None or cell.strip() == "-" for cell in row)


def _rows_follow(lines: list[str]) -> bool:
    """Whether numbers come next, perhaps after a blank line or a row of units in brackets."""
    rest = (line.strip() for line in lines)
    return bool(re.match(r"[-+.]?\d", next((line for line in rest if line[:1] not in "[("), "")))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _find_header(lines: list[str], path: Path, expected: Sequence[str]) -> tuple[int, str, list[str]]:
    """The line and separator that give the most expected names, or failing that, the most cells of text."""
    wanted = set(map(_folded, expected))
    best: tuple[tuple[int, int], int, str, list[str]] = ((-1, 0), 0, ",", [])
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in _SEPARATORS:
            stripped = line[:100_000].lstrip("# ").rstrip(" ")
            cells = next(csv.reader([stripped], delimiter=separator, skipinitialspace=True), [])
            found = len(wanted & set(map(_folded, cells)))
            if separator == " " and (found < len(wanted) or re.search("[\t;,|]", line)):
                continue
            if separator == " " and not _rows_follow(lines[number + 1 : number + 4]):
                continue  # a sentence that happens to hold the names
            score = (found, sum(bool(re.match(r"\s*[^\W\d]", cell)) for cell in cells))
            if score > best[0]:
                best = (score, number, separator, cells)
        if wanted and best[0][0] == len(wanted):
            break
    _, number, separator, names = best
    for name in expected:
        if _folded(name) not in map(_folded, names):
            hint = suggest(name, filter(None, map(str.strip, names)))
            raise InputError(f"{path}, line {number + 1}: there is no column '{name}'. {hint}")
    return number, separator, names
