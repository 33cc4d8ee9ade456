"""NREL's typical meteorological years.

pvlib reads TMY2. Its reader for TMY3 fails on a file that a spreadsheet has saved, and takes a third as long
as SAM does for a whole simulation, so TMY3 is read as any other table.
"""

import csv
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..constants import HOUR
from ..errors import InputError
from ..tabular.numbers import column_numbers
from ..tabular.table import Table, parse_table
from .data import Site
from .rows import Rows, check_dates, frame_columns, in_our_units, table_columns

TMY2_HEADER = r" *\d{5} .* [NS] +\d+ +\d+ [EW] +\d+ +\d+ "
_TMY2_ROW = re.compile(r" ?(\d{8}.{133})")
# Our column: its name in pvlib
_TMY2 = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "cloud": "OpqCld"}
_TMY2_IN_TENTHS = {"T_air": "DryBulb", "T_dew": "DewPoint", "wind_speed": "Wspd"}

_TMY3_DATE, _TMY3_TIME = "Date (MM/DD/YYYY)", "Time (HH:MM)"
# Our column: the names that it has in files
_TMY3 = {
    "ghi": ("GHI (W/m^2)",),
    "dni": ("DNI (W/m^2)",),
    "dhi": ("DHI (W/m^2)",),
    "cloud": ("OpqCld (tenths)",),
    "T_air": ("Dry-bulb (C)",),
    "T_dew": ("Dew-point (C)",),
    "wind_speed": ("Wspd (m/s)",),
}


def read_tmy2(text: str, path: Path) -> Rows:
    """A line about the site, and then rows of fixed width."""
    from pvlib.iotools import read_tmy2

    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    first = next(number for number, line in lines.items() if re.match(TMY2_HEADER, line, re.IGNORECASE))
    rows = {}
    for number in (number for number in lines if number > first):
        if not (row := _TMY2_ROW.match(lines[number])):
            raise InputError(f"{path}, line {number}: this is not a whole row of TMY2. Get a fresh copy.")
        rows[number] = row[1]
    month, day = (np.array([int(row[at : at + 2]) for row in rows.values()], int) for at in (2, 4))
    check_dates(month, day, list(rows), path)
    # pvlib wants a path, and splits the header at spaces, so that a name of two words trips it.
    words = lines[first].split()
    header = " ".join([words[0], "-", "-", *words[-8:]]).upper()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "weather.tm2")
        copy.write_text("\n ".join([header, *rows.values()]), encoding="ascii")
        frame, meta = read_tmy2(copy)
    columns = frame_columns(frame, _TMY2)
    columns |= {name: tenths / 10 for name, tenths in frame_columns(frame, _TMY2_IN_TENTHS).items()}
    site = Site(" ".join(words[1:-9]), *(float(meta[k]) for k in ("latitude", "longitude", "altitude", "TZ")))
    return Rows(
        site, list(rows), frame["year"] + 1900, month, day, frame["hour"] * HOUR, in_our_units(columns)
    )


def read_tmy3(text: str, path: Path) -> Rows:
    """A line about the site, and then a table."""
    table = parse_table(text, path, [_TMY3_DATE, _TMY3_TIME], short_rows=True)
    year, month, day = _parsed(table, _TMY3_DATE, _tmy3_date, "03/31/1988").T
    (seconds,) = _parsed(table, _TMY3_TIME, _tmy3_clock, "14:00").T
    columns = table_columns(table, _TMY3, text_as_gap=True)
    return Rows(_tmy3_site(table), table.lines, year, month, day, seconds, columns)


def _tmy3_site(table: Table) -> Site:
    for line in reversed(table.preamble):
        cells = next(csv.reader([line], delimiter=table.separator, skipinitialspace=True), [])
        numbers, _ = column_numbers(cells[3:7])
        if len(numbers) == 4 and not np.isnan(numbers[:3]).any():
            zone, latitude, longitude, altitude = numbers.tolist()
            return Site(cells[1].strip(), latitude, longitude, altitude, zone)
    raise InputError(
        f"{table.path}, line {table.header_line}: no line above gives the station's number, name, state, "
        "time zone, latitude, longitude and altitude. Put it back."
    )


def _tmy3_date(cell: str) -> tuple[int, ...] | None:
    """Year, month and day. The heading says that the month is first, whatever a spreadsheet put between."""
    if found := re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)", cell):
        return tuple(map(int, found.groups()))
    if found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})", cell):
        month, day, year = map(int, found.groups())
        return year if year > 99 else (year - 50) % 100 + 1950, month, day
    return None


def _tmy3_clock(cell: str) -> tuple[int, ...] | None:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::00)?", cell)
    return (int(found[1]) * 3600 + int(found[2]) * 60,) if found else None


def _parsed(
    table: Table, name: str, parse: Callable[[str], tuple[int, ...] | None], example: str
) -> NDArray[np.intp]:
    """The numbers that `parse` finds in each cell of a column. It sees each distinct cell once."""
    cells = table.cells(name)
    distinct = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    numbers = [parse(cell.strip()) for cell in distinct]
    if None in numbers:
        cell = list(distinct)[numbers.index(None)]
        raise InputError(f"{table.place(cells.index(cell), name)}: write '{cell[:40]}' as in {example}.")
    return np.array(numbers)[np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))]
