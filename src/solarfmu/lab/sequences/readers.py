"""Reads the rows of a data file, in a Keymark layout or a logger's own, into SI channels."""

import datetime
import re
import zoneinfo
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...config.location import SourceLocation
from ...core.constants import DAY
from ...core.conversion import conversion
from ...core.series import Floats
from ...errors import InputError, suggest
from ...tabular.in_memory import INDEX, InMemory
from ...tabular.numbers import read_number_rows
from ...tabular.table import Table, read_table
from ...tabular.units import ColumnConversion, stated_unit
from .description import KEYMARK_LOOPS, Column, TestDescription

NOT_MEASURED = 9999.0
FLOW_UNITS = ("kg/s", "m3/s", "kg/(m2.s)")

# The columns in order, by tables 1.C.4.1 and 1.S.3.1 of the report. Those without a name are not used:
# the mean temperature and its derivative follow from the inlet and outlet. The report's longitudinal
# plane is the east-west one, which for the Collector is transverse.
KEYMARK_COLUMNS = {
    "collector": [
        ("time", "s"),
        *((name, "W/m2") for name in ("G", "G_beam", "G_diffuse", "E_longwave")),
        *((name, "degC") for name in ("T_air", "T_in", "T_out", "")),
        ("flow", "kg/(m2.h)"),
        ("power", "W/m2"),
        *((name, "deg") for name in ("incidence", "transverse", "longitudinal")),
        ("wind_speed", "m/s"),
        ("", "K/s"),
    ],
    "store": [
        ("time", "h"),
        ("T_ambient", "degC"),
        *(
            column
            for loop in KEYMARK_LOOPS
            for column in [(f"{loop}.T_in", "degC"), (f"{loop}.T_out", "degC"), (f"{loop}.flow", "m3/s")]
            + [("", "")] * (loop != "tap")
        ),
    ],
}

# By the first part of a channel's own name: its SI unit and the range in which a reading is believed.
_QUANTITIES = {
    "T": ("K", 213.15, 673.15),
    "G": ("W/m2", -50.0, 2000.0),
    "E": ("W/m2", 0.0, 1000.0),
    "power": ("W/m2", -1e5, 1e5),
    "P": ("W", -100.0, 1e8),
    "humidity": ("1", 0.0, 1.1),
    "tracker": ("rad", -np.pi / 2, np.pi / 2),
    "wind": ("m/s", 0.0, 100.0),
    "incidence": ("rad", -np.pi, np.pi),
    "longitudinal": ("rad", -np.pi, np.pi),
    "transverse": ("rad", -np.pi, np.pi),
    "exclude": ("1", -np.inf, np.inf),
}


@dataclass(frozen=True)
class Channel:
    """SI values, which are NaN where there is no reading or where it is `implausible`."""

    values: Floats
    unit: str
    implausible: NDArray[np.bool_]


@dataclass(frozen=True)
class LoggedRows:
    """A file's rows in its own order. With dates, `seconds` count from 1970.

    `clock` is each row's date as written, or without dates its time as if 1970 began with the first day.
    """

    lines: list[int]
    seconds: Floats
    clock: NDArray[np.datetime64]
    dated: bool
    utc: bool
    channels: dict[str, Channel]
    warnings: tuple[str, ...] = ()


def read_rows(test: TestDescription, path: Path, data: InMemory | None = None) -> LoggedRows:
    """The rows of one of the description's files, or of the `data` that messages call so."""
    if test.data.layout == "keymark":
        return _keymark_rows(test, path, _frame_rows(data, path) if data else read_number_rows(path))
    names = [column.column for column, _ in test.columns.values()]
    if isinstance(names[0], int):
        return _logger_rows(
            test, _numbered(_frame_rows(data, path) if data else read_number_rows(path), path)
        )
    if not data:
        return _logger_rows(test, read_table(path, list(map(str, names))))
    table, (time, location) = data.table(str(path)), test.columns["time"]
    kind = data.frame.index.dtype.kind
    if kind in "mM" and (time.column == INDEX or not table.has(time.name)):
        time = Column(column=INDEX, unit="s" if kind == "m" else "", height=None)
    elif time.column == INDEX and not time.unit:
        raise InputError(f"{path}: its index holds no times. Index it by time, or describe columns.time.")
    return _logger_rows(replace(test, columns={**test.columns, "time": (time, location)}), table)


def _numbered(rows: list[tuple[int, list[float]]], path: Path) -> Table:
    """Rows of numbers as a table whose columns are named 1, 2 and so on."""
    count = len(rows[0][1])
    for line, row in (one for one in rows if len(one[1]) != count):
        raise InputError(
            f"{path}, line {line}: the row has {len(row)} numbers and the first {count}. Correct it."
        )
    names, cells = [str(n + 1) for n in range(count)], [[f"{x:.17e}" for x in row] for _, row in rows]
    return Table(path, [], 0, names, cells, [line for line, _ in rows])


def _frame_rows(data: InMemory, path: Path) -> list[tuple[int, list[float]]]:
    """The Keymark layout goes by the order of the columns alone."""
    table = data.table(str(path))
    columns = [table.numbers(name, gaps=True) for name in table.names[: data.frame.shape[1]]]
    return list(enumerate(np.nan_to_num(np.array(columns).T, nan=NOT_MEASURED).tolist(), 1))


def _keymark_rows(test: TestDescription, path: Path, rows: list[tuple[int, list[float]]]) -> LoggedRows:
    layout = KEYMARK_COLUMNS[test.kind]
    if rows[0][1] == list(range(1, len(layout) + 1)) and len(rows) > 1:  # the columns' numbers, as a header
        rows = rows[1:]
    for line, row in rows:
        if len(row) != len(layout):
            raise InputError(
                f"{path}, line {line}: the row has {len(row)} numbers, and the Keymark {test.kind} layout "
                f"{len(layout)}. Write 9999 for what was not measured."
            )
    lines, table = [line for line, _ in rows], np.array([row for _, row in rows])
    channels = {
        name: _channel(name, values, unit, [NOT_MEASURED, *test.data.missing], path, lines)
        for (name, unit), values in zip(layout, table.T, strict=True)
        if name not in ("", "time")
    }
    return _elapsed(lines, table[:, 0] * conversion(layout[0][1], "s")[0], channels)


def _logger_rows(test: TestDescription, table: Table) -> LoggedRows:
    path, channels = table.path, {}
    for name, (column, location) in test.columns.items():
        if name != "time":
            with location.in_errors():
                si_unit(name, column.unit or "1")
            values = _flags(table, column.name) if name == "exclude" else None
            values = table.numbers(column.name, text_as_gap=True) if values is None else values
            if column.empty is not None:
                values = np.where(
                    [not cell.strip() for cell in table.cells(column.name)], column.empty, values
                )
            channels[name] = _channel(name, values, column.unit or "1", test.data.missing, path, table.lines)
    time, location = test.columns["time"]
    if time.unit:
        with location.in_errors():
            factor = conversion(time.unit, "s")[0]
    warnings = tuple(_other_units(test, table))
    if time.unit:
        return _elapsed(table.lines, table.numbers(time.name) * factor, channels, warnings)
    times = table.times(*filter(None, (time.name, time.clock)), pattern=time.pattern or None)
    moments, written = times.values, times.values
    if test.data.timezone:
        import pandas as pd

        zone, index = _zone(test), pd.DatetimeIndex(times.values)
        if times.utc:
            written = index.tz_localize("UTC").tz_convert(zone).tz_localize(None).to_numpy()
        else:
            # Of the hour that occurs twice in autumn, the rows before the clock goes back are summer time.
            summer = np.append(True, written[1:] > np.maximum.accumulate(written)[:-1])
            moments = index.tz_localize(zone, ambiguous=summer, nonexistent="NaT").tz_convert(None).to_numpy()
        if np.isnat(moments).any():
            raise InputError(
                f"{table.location(int(np.argmax(np.isnat(moments))), time.name)}: clocks in {zone} skip this "
                'time. If the logger keeps standard time, give its offset, as in timezone = "UTC+1".'
            )
    seconds = moments.astype("datetime64[ms]").astype(np.int64) / 1000
    return LoggedRows(
        table.lines,
        seconds,
        written.astype("datetime64[ms]"),
        True,
        times.utc or bool(test.data.timezone),
        channels,
        warnings,
    )


def _other_units(test: TestDescription, table: Table) -> Iterator[str]:
    """Where the table states another unit than the description does."""
    for name, (column, _) in test.columns.items():
        if column.unit and name != "exclude":
            wanted = "s" if name == "time" else si_unit(name, column.unit)
            written, stated = stated_unit(table, column.name, wanted)
            given = ColumnConversion(*conversion(column.unit, wanted), amount=False)
            if stated and not stated.amount and not stated.agrees(given, 1.0):
                yield f"the file gives '{column.column}' in '{written}', but it is read in '{column.unit}'."


def _elapsed(
    lines: list[int], seconds: Floats, channels: dict[str, Channel], warnings: tuple[str, ...] = ()
) -> LoggedRows:
    clock = np.round((seconds - seconds.min() // DAY * DAY) * 1000).astype("datetime64[ms]")
    return LoggedRows(lines, seconds, clock, False, False, channels, warnings)


def _zone(test: TestDescription) -> datetime.tzinfo:
    name = test.data.timezone
    if found := re.fullmatch(r"(?:UTC|GMT)? ?(?:([-+])(0?\d|1[0-4])(?::?([0-5]\d))?)?", name.upper()):
        offset = datetime.timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        return datetime.timezone(-offset if found[1] == "-" else offset)
    if name not in zoneinfo.available_timezones():
        raise SourceLocation(test.path, "data.timezone").error(
            f"'{name}' is neither a zone nor an offset such as \"UTC+1\". "
            f"{suggest(name, sorted(zoneinfo.available_timezones()))}"
        )
    return zoneinfo.ZoneInfo(name)


def _flags(table: Table, column: str) -> Floats | None:
    """A column of truth values in words as 1 and 0, or None if it has no such words."""
    words = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
    values = np.array([words.get(cell.strip().casefold(), np.nan) for cell in table.cells(column)])
    return None if np.isnan(values).all() else values


def _quantity(name: str) -> str:
    return "T" if name.startswith("sensors.") else name.rpartition(".")[2].partition("_")[0]


def plausible_range(name: str, unit: str) -> tuple[float, float]:
    """Where a reading in SI units is believed. An idle flow meter reads a little either side of zero."""
    if _quantity(name) == "flow":
        return {"kg/s": (-1e-2, 1e4), "m3/s": (-1e-5, 10.0)}.get(unit, (-1e-3, 1.0))
    return _QUANTITIES[_quantity(name)][1:]


def si_unit(name: str, unit: str) -> str:
    """The SI unit for a channel that is written in `unit`."""
    if _quantity(name) != "flow":
        conversion(unit, _QUANTITIES[_quantity(name)][0])
        return _QUANTITIES[_quantity(name)][0]
    for target in FLOW_UNITS if name == "flow" else FLOW_UNITS[:2]:
        try:
            conversion(unit, target)
        except InputError:
            continue
        return target
    raise InputError(f'\'{unit}\' is not a unit of flow. Write one such as "kg/h" or "L/min".')


def _channel(
    name: str, raw: Floats, unit: str, missing: list[float], path: Path, lines: list[int]
) -> Channel:
    target = si_unit(name, unit)
    factor, offset = conversion(unit, target)
    values = np.where(np.isin(raw, missing), np.nan, raw * factor + offset)
    low, high = plausible_range(name, target)
    if _quantity(name) == "flow":
        low = min(low, -0.05 * np.nanmax(values, initial=0.0))
    implausible = (values < low) | (values > high)
    if 2 * implausible.sum() > np.isfinite(values).sum():
        first = int(np.argmax(implausible))
        raise InputError(
            f"{path}, line {lines[first]}: {name} cannot be {raw[first]:g} {unit}, and most rows are "
            "like it. Check its column and its unit."
        )
    return Channel(np.where(implausible, np.nan, values), target, implausible)
