"""A fluid's property against its temperature, from a table that may hold several concentrations."""

import csv
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .numbers import as_number, parse_number_rows
from .text import read_text

Points = NDArray[np.float64]  # a row of °C, and one of values


def read_property(path: Path, concentration: float | None = None) -> Points:
    """Read a fluid's property against its temperature.

    A table with several concentrations names each in its header: either above a pair of columns of °C and
    value, or above one column of values, with °C in the first column.

    Args:
        path: The file.
        concentration: In per cent. The property is interpolated linearly between two concentrations.

    Returns:
        A row of temperatures in °C, and a row of values.

    Raises:
        InputError: The table is malformed, or does not cover the concentration.
    """
    text = read_text(path)
    curves = _by_concentration(text, path)
    if not curves:
        if concentration is not None:
            raise InputError(
                f"{path.name} has no header that names concentrations. Remove the concentration."
            )
        rows = parse_number_rows(text, path)
        for line, _ in (row for row in rows if len(row[1]) != 2):
            raise InputError(f"{path.name}, line {line}: give a temperature in °C and one value.")
        return np.array(sorted(row for _, row in rows)).T
    known = sorted(curves)
    if concentration is None or not known[0] - 1e-9 <= concentration <= known[-1] + 1e-9:
        raise InputError(
            f"{path.name} holds the concentrations {', '.join(f'{one:g}' for one in known)} %. Give one "
            f'within them, as in concentration = "{known[len(known) // 2]:g} %".'
        )
    weights = [np.interp(concentration, known, unit) for unit in np.eye(len(known))]
    near = [(weight, curves[one]) for weight, one in zip(weights, known, strict=True) if weight > 1e-9]
    celsius = np.unique(np.concatenate([points[0] for _, points in near]))
    return np.array([celsius, sum(weight * np.interp(celsius, *points) for weight, points in near)])


def _by_concentration(text: str, path: Path) -> dict[float, Points]:
    """The curve of each concentration, or no curves if the first line names fewer than two."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()[:1] not in ("", "#")]
    separator = next((mark for mark in "\t;," if lines and mark in lines[0][1]), " ")
    cells = csv.reader((line.strip(" \r") for _, line in lines), delimiter=separator, skipinitialspace=True)
    (_, header), *rows = list(zip((n for n, _ in lines), cells, strict=False)) or [(0, [])]
    matches = enumerate(re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(?:%.*)?", cell) for cell in header)
    named = {column: float(found[1].replace(",", ".")) for column, found in matches if found}
    paired = all(column % 2 == 0 for column in named)
    if len(named) < 2 or not (paired or 0 not in named):
        return {}
    while rows and not any(re.match(r"\s*[-+−]?[.,]?\d", cell) for cell in rows[0][1]):
        del rows[0]  # the columns' names or units
    table = np.full((len(rows), max(named) + 2), np.nan)
    for i, (line, row) in enumerate(rows):
        for column, cell in enumerate(row[: table.shape[1]]):
            if (number := as_number(cell)) is None:
                raise InputError(f"{path}, line {line}: '{cell[:40]}' is not a number. Correct it.")
            table[i, column] = number
    curves = {}
    for column, concentration in named.items():
        points = table[:, [column, column + 1] if paired else [0, column]]
        points = points[~np.isnan(points).any(axis=1)]
        if not len(points) or concentration in curves:
            raise InputError(
                f"{path}: {concentration:g} % has no values, or is named twice. Correct the header."
            )
        curves[concentration] = points[np.argsort(points[:, 0])].T
    return curves
