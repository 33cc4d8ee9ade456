"""NREL's typical meteorological years, which Meteonorm and others write too.

pvlib's reader for TMY2 fails on Meteonorm's station numbers and flags. That for TMY3 fails on a file that a
spreadsheet has saved, and takes a third as long as SAM does for a whole simulation.
"""

import csv
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.numbers import column_numbers
from ...tabular.table import Table, parse_table
from ..data import WeatherSite
from ..rows import CLOUD_NAMES, COLUMN_NAMES, WeatherRows, fixed_columns, numbered_lines, table_columns

# Meteonorm runs the station's number into its name, and keeps to no columns.
TMY2_HEADER = (
    r" *\d{1,6}(?P<name>.*?)(?P<zone>[-+]?\d\d?(?:\.\d+)?) +(?P<north>[NS]) *(\d\d?) +(\d\d?) +"
    r"(?P<east>[EW]) *(\d{1,3}) +(\d\d?) +(?P<altitude>-?\d+)"
)
_TMY2_ROW = re.compile(r" ?(\d{8}.{133})")
# Our column: its first character from 0 after the leading blank, the one after its last, and its divisor
_TMY2_DATE = {"year": (0, 2, 1), "month": (2, 4, 1), "day": (4, 6, 1), "hour": (6, 8, 1)}
_TMY2 = {
    "ghi": (16, 20, 1),
    "dni": (22, 26, 1),
    "dhi": (28, 32, 1),
    "cloud": (62, 64, 1),
    "T_air": (66, 70, 10),
    "T_dew": (72, 76, 10),
    "humidity": (78, 81, 1),
    "wind_speed": (94, 97, 10),
}

_TMY3_DATE, _TMY3_TIME = "Date (MM/DD/YYYY)", "Time (HH:MM)"


def read_tmy2(text: str, path: Path) -> WeatherRows:
    """Read a line about the site, and then rows of fixed width."""
    lines = numbered_lines(text)
    headers = ((number, re.match(TMY2_HEADER, line, re.IGNORECASE)) for number, line in lines.items())
    first, header = next((number, found) for number, found in headers if found)
    rows = {}
    for number in (number for number in lines if number > first):
        if not (row := _TMY2_ROW.match(lines[number])):
            raise InputError(f"{path}, line {number}: this is not a whole row of TMY2. Get a fresh copy.")
        rows[number] = row[1]
    year, month, day, hour = fixed_columns(rows.values(), _TMY2_DATE).values()
    dates = (year - 50) % 100 + 1950, month, day, hour * HOUR
    columns = fixed_columns(rows.values(), _TMY2)
    return WeatherRows(_tmy2_site(header), list(rows), dates, columns, typical=True)


def _tmy2_site(header: re.Match[str]) -> WeatherSite:
    latitude = (int(header[4]) + int(header[5]) / 60) * (1 if header["north"] in "Nn" else -1)
    longitude = (int(header[7]) + int(header[8]) / 60) * (1 if header["east"] in "Ee" else -1)
    name = re.sub(r" +[A-Z]{2}$", "", header["name"].strip())  # without the state
    return WeatherSite(name, latitude, longitude, float(header["altitude"]), float(header["zone"]))


def read_tmy3(text: str, path: Path) -> WeatherRows:
    """Read a line about the site, and then a table."""
    table = parse_table(text, path, [_TMY3_DATE, _TMY3_TIME], short_rows=True)
    year, month, day = _parsed(table, _TMY3_DATE, _tmy3_date, "03/31/1988").T
    (seconds,) = _parsed(table, _TMY3_TIME, _tmy3_clock, "14:00").T
    columns = table_columns(table, COLUMN_NAMES | CLOUD_NAMES, text_as_gap=True)
    return WeatherRows(tmy3_site(table), table.lines, (year, month, day, seconds), columns)


def tmy3_site(table: Table) -> WeatherSite:
    """The site in the line above a table's header."""
    for line in reversed(table.preamble):
        cells = next(csv.reader([line], delimiter=table.separator, skipinitialspace=True), [])
        numbers, _ = column_numbers(cells[3:7])
        if len(numbers) == 4 and not np.isnan(numbers[:3]).any():
            zone, latitude, longitude, altitude = numbers.tolist()
            return WeatherSite(cells[1].strip(), latitude, longitude, altitude, zone)
    raise InputError(
        f"{table.path}, line {table.header_line}: no line above gives the station's number, name, state, "
        "time zone, latitude, longitude and altitude. Put it back."
    )


def _tmy3_date(cell: str) -> tuple[int, ...] | None:
    """The year, month and day in a cell. The month comes first, whatever separator a spreadsheet has used."""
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
        raise InputError(f"{table.location(cells.index(cell), name)}: write '{cell[:40]}' as in {example}.")
    return np.array(numbers)[np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))]
