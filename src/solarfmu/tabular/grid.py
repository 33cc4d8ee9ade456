"""An index of the cells of a regular table, so that only the columns that are asked for are converted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_NEWLINE, _MINUS, _POINT, _ZERO = b"\n-.0"
_WIDEST_NUMBER = 15  # characters; so many digits are exact in a float, and one division then rounds correctly


@dataclass(frozen=True, eq=False)
class CellGrid:
    """A table's text as ASCII `codes`. `ends[row, column]` is the position of the separator after a cell."""

    codes: NDArray[np.uint8]
    ends: NDArray[np.intp]

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, row: int) -> list[str]:
        ends = self.ends[row].tolist()
        befores = [self.ends[row - 1, -1] if row % len(self) else -1, *ends[:-1]]
        cells = (self.codes[before + 1 : end] for before, end in zip(befores, ends, strict=True))
        return [cell.tobytes().decode().lstrip(" ") for cell in cells]

    def cells(self, column: int) -> list[str]:
        """A column's text."""
        starts, ends = self._bounds(column)
        lengths = ends + 1 - starts  # with the mark that ends each cell
        positions = np.repeat(ends + 1 - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        text = self.codes[positions].tobytes().decode()
        cells = text[:-1].split(text[-1])
        return [cell.lstrip(" ") for cell in cells] if " " in text else cells

    def plain_numbers(self, column: int) -> NDArray[np.float64] | None:
        """A column's numbers if all are plain decimals such as -12.5, or None if the general reader is
        needed.
        """
        starts, ends = self._bounds(column)
        negative = self.codes[starts] == _MINUS
        starts = starts + negative
        widths = ends - starts
        if widths.max() > _WIDEST_NUMBER:
            return None
        whole = np.zeros(len(self))
        digits, points, decimals = np.zeros((3, len(self)), np.uint8)
        for position in range(widths.max()):
            codes = self.codes[np.minimum(starts + position, ends)]
            is_digit = codes - _ZERO < 10
            whole = whole * (1 + 9 * is_digit.view(np.uint8)) + (codes - _ZERO) * is_digit
            digits += is_digit
            points += codes == _POINT
            decimals += is_digit & (points > 0)
        if np.any((digits == 0) | (points > 1) | (digits + points != widths)):
            return None
        if points.any() and np.all(decimals[points > 0] == 3):
            return None
        values = whole / (10 ** np.arange(_WIDEST_NUMBER))[decimals]
        return np.where(negative, -values, values)

    def _bounds(self, column: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        before = self.ends[:, column - 1] if column else np.append(-1, self.ends[:-1, -1])
        return before + 1, self.ends[:, column].copy()


def as_grid(text: str, separator: str, columns: int) -> CellGrid | None:
    """Index ASCII text without quotes, if each line begins with a digit and has `columns` cells."""
    if separator == " " or not text.isascii() or '"' in text:
        return None
    if not text.endswith("\n") or text.endswith("\n\n"):
        text = text.rstrip("\n") + "\n"
    codes = np.frombuffer(text.encode("ascii"), np.uint8)
    is_end = codes == _NEWLINE
    rows = np.count_nonzero(is_end)
    is_end |= codes == ord(separator)
    if np.count_nonzero(is_end) != rows * columns:
        return None
    ends = np.flatnonzero(is_end).reshape(rows, columns)
    firsts = codes[np.append(0, ends[:-1, -1] + 1)]
    regular = np.all(codes[ends[:, -1]] == _NEWLINE) and np.all(firsts - _ZERO < 10)
    return CellGrid(codes, ends) if regular else None
