"""Reads the rows of a data file, in a Keymark layout or a logger's own, into SI channels."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.constants import DAY, HOUR
from ...core.conversion import conversion
from ...core.series import Floats
from ...errors import InputError
from ...tabular.in_memory import INDEX, InMemory
from ...tabular.numbers import as_reading, parse_number_rows
from ...tabular.ranges import PossibleRange, range_of
from ...tabular.table import Table, parse_table
from ...tabular.text import read_log
from ...tabular.timed import ZONE_KEYS, TimedTable, TimeKeys, read_timed
from ...tabular.zones import fixed_offset, time_zone
from .description import KEYMARK_LOOPS, Column, TestDescription

NOT_MEASURED = 9999.0
_USUAL_CODES = [NOT_MEASURED, -NOT_MEASURED]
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

# The first word of a channel's name, and its SI unit
_UNITS = {
    "T": "K",
    **dict.fromkeys(("G", "E", "power"), "W/m2"),
    "P": "W",
    "wind": "m/s",
    **dict.fromkeys(("tracker", "incidence", "longitudinal", "transverse"), "rad"),
    **dict.fromkeys(("humidity", "exclude"), "1"),
}
_IDLE_FLOWS = {"kg/s": -1e-2, "m3/s": -1e-5, "kg/(m2.s)": -1e-3}  # An idle meter may read slightly below 0.


@dataclass(frozen=True)
class Channel:
    """SI values, which are NaN where there is no reading or where it is `implausible`.

    `listed` marks the rows that hold a value which the user has listed under `missing`.
    """

    column: str
    values: Floats
    unit: str
    implausible: NDArray[np.bool_]
    listed: NDArray[np.bool_]


@dataclass(frozen=True)
class LoggedRows:
    """A file's rows, in the order of the file.

    If the rows are `dated`, `seconds` count from 1970, and they are in `utc` if their zone is known. `clock`
    holds the times that a sequence's `start` and `end` refer to. Rows without dates begin on 1 January 1970.
    """

    lines: list[int]
    seconds: Floats
    clock: NDArray[np.datetime64]
    dated: bool
    utc: bool
    channels: dict[str, Channel]
    timed: TimedTable


@dataclass(frozen=True)
class _NumberedTable(Table):
    """Rows of numbers without a header. The columns are named 1, 2 and so on."""

    values: Floats = field(kw_only=True)

    def cells(self, name: str, most: int | None = None) -> list[str]:
        return ["" if np.isnan(x) else f"{x:.17g}" for x in self.values[:most, self._column(name)]]

    def _parsed(self, name: str, text_as_gap: bool) -> Floats:
        return self.values[:, self._column(name)]


def read_rows(test: TestDescription, path: Path, data: InMemory | None = None) -> LoggedRows:
    """Read the rows of one data file into SI channels.

    Args:
        test: The description, which gives the layout, the columns and the time zone.
        path: The file, or the name that messages give to `data`.
        data: A DataFrame that replaces the file.

    Raises:
        InputError: A column is missing, a unit or a time stamp is wrong, or most values of a channel are
            implausible.
    """
    columns = {name: column for name, (column, _) in test.columns.items()} or {
        name: Column(column=number, unit=unit, height=None)
        for number, (name, unit) in enumerate(KEYMARK_COLUMNS[test.kind], 1)
        if name
    }
    time, numbered = columns["time"], columns["time"].is_numbered
    text, damage = ("", []) if data else read_log(path)
    if numbered:
        table = _numbered(test, path, data or text)
    else:
        names = [column.name for column in columns.values()]
        table = data.table(str(path)) if data else parse_table(text, path, names, is_log=True)
    if data and not numbered and (time.column == INDEX or not table.has(time.name)):
        if table.dtype_kind(INDEX) in "mM":
            time = Column(column=INDEX, height=None)
        elif time.column == INDEX and not (time.unit or test.data.time_unit):
            raise InputError(f"{path}: its index holds no times. Index it by time, or describe columns.time.")
    missing = test.data.missing if "missing" in test.data.model_fields_set else _USUAL_CODES
    keys = test.data.time_keys(
        TimeKeys,
        section="data",
        time=time.names,
        time_unit=time.unit or test.data.time_unit,
        time_format=time.pattern or test.data.time_format,
        missing=[*missing, *[NOT_MEASURED] * (test.data.layout == "keymark")],
    )
    timed = read_timed(table, keys, site_zone=True, warnings=damage)
    channels = {name: _channel(timed, name, columns[name], test) for name in columns if name != "time"}
    if timed.year is None:
        clock = timed.dates(timed.seconds - timed.seconds.min() // DAY * DAY)
        timed.warnings.extend(keys.unused(ZONE_KEYS, "the rows have no dates"))
        return LoggedRows(table.lines, timed.seconds, clock, False, False, channels, timed)
    moments = timed.dates(timed.seconds - (timed.utc_offset or 0.0))
    seconds, clock = moments.astype(np.int64) / 1000, _local_clock(timed, keys, moments)
    in_utc = timed.utc_offset is not None
    return LoggedRows(table.lines, seconds, clock, True, in_utc, channels, timed)


def _local_clock(timed: TimedTable, keys: TimeKeys, utc: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """The time stamps as written, or in the site's local time if the keys give another one."""
    if timed.zoned and keys.timezone and fixed_offset(keys.timezone) != 0:
        import pandas as pd

        local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(time_zone(keys.timezone))
        return np.asarray(local.tz_localize(None), "datetime64[ms]")
    if keys.utc_offset is None or timed.summer_zone:
        return timed.dates(timed.clock)
    return utc + np.timedelta64(round(keys.utc_offset * HOUR), "s")


def _numbered(test: TestDescription, path: Path, data: InMemory | str) -> Table:
    """Read a table whose columns are known by their order alone."""
    if isinstance(data, InMemory):
        frame = data.table(str(path))
        columns = [frame.numbers(name, gaps=True) for name in frame.names[: data.frame.shape[1]]]
        rows = list(enumerate(np.array(columns).T.tolist(), 1))
    else:
        rows = parse_number_rows(data, path, gaps=True)
    first = rows[0][1]
    if test.data.layout == "keymark":
        count = len(KEYMARK_COLUMNS[test.kind])
        expected = f"the Keymark {test.kind} layout {count}. Write 9999 for what was not measured."
        if first[:count] == list(range(1, count + 1)) and len(rows) > 1:  # the columns' numbers, as a header
            rows = rows[1:]
    else:  # Empty cells at the end of the first row count only if the description names their columns.
        named = max(
            int(name) for column, _ in test.columns.values() for name in column.names if name.isdigit()
        )
        count = max(len(np.trim_zeros(np.isfinite(first), "b")), min(named, len(first)))
        expected = f"the first {count}. Correct it."
    for line, row in rows:
        if len(row) < count or (len(row) > count and np.isfinite(row[count:]).any()):
            raise InputError(f"{path}, line {line}: the row has {len(row)} numbers, and {expected}")
    names, lines = [str(n + 1) for n in range(count)], [line for line, _ in rows]
    return _NumberedTable(path, [], 0, names, [], lines, values=np.array([row[:count] for _, row in rows]))


def _flags(table: Table, column: str) -> Floats | None:
    """A column of truth values in words as 1 and 0, or None if it has no such words."""
    words = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
    values = np.array([words.get(cell.strip().casefold(), np.nan) for cell in table.cells(column)])
    return None if np.isnan(values).all() else values


def _quantity(name: str) -> str:
    return "T" if name.startswith("sensors.") else name.rpartition(".")[2].partition("_")[0]


def can_stop(name: str) -> bool:
    """Whether a channel is 0 in a gap with `gaps = "zero"`. Temperatures and angles are held."""
    return _quantity(name) in ("flow", "G", "P", "power", "wind")


def plausible_range(name: str, unit: str) -> tuple[float, float]:
    """The range of a channel's plausible readings, in SI units. A test's flows run in one direction."""
    _, low, high = range_of("T" if name.startswith("sensors.") else name.rpartition(".")[2], unit)
    return _IDLE_FLOWS.get(unit, low), high


def si_unit(name: str, unit: str) -> str:
    """The SI unit for a channel that is written in `unit`."""
    if _quantity(name) != "flow":
        conversion(unit, _UNITS[_quantity(name)])
        return _UNITS[_quantity(name)]
    for target in FLOW_UNITS if name == "flow" else FLOW_UNITS[:2]:
        with suppress(InputError):
            conversion(unit, target)
            return target
    raise InputError(f'\'{unit}\' is not a unit of flow. Write one such as "kg/h" or "L/min".')


def _rate_unit(name: str, unit: str) -> str:
    """As `si_unit`, but a flow, a power or an irradiance may also be written as an amount, such as litres."""
    with suppress(InputError):
        if can_stop(name) and _quantity(name) != "wind":
            return si_unit(name, f"({unit})/s")
    return si_unit(name, unit)


def _channel(timed: TimedTable, name: str, column: Column, test: TestDescription) -> Channel:
    """Read one channel. Text, a code for "not measured" and an implausible value all become NaN."""
    table, unit = timed.table, column.unit or "1"
    location = test.columns[name][1] if test.columns else test.at("data.layout")
    with location.in_errors():
        target = _rate_unit(name, unit)
    raw = _flags(table, column.name) if name == "exclude" else None
    listed = np.zeros(len(table.lines), bool)
    if raw is None:
        raw = timed.numbers(column.name, text_as_gap=True)
        _warn_of_text(timed, column.name, raw)
        if test.data.missing:
            listed = np.isin(table.numbers(column.name, text_as_gap=True), test.data.missing)
    if column.empty is not None:
        raw = np.where([not cell.strip() for cell in table.cells(column.name)], column.empty, raw)
    if name == "exclude":
        return Channel(column.name, raw, target, np.zeros(len(raw), bool), listed)
    to_si, (low, high) = (
        timed.conversion(column.name, target, unit, location.key),
        plausible_range(name, target),
    )
    if _quantity(name) == "flow":
        low = min(
            low, -0.05 * to_si.factor * np.max(raw, initial=0.0, where=raw < 1e30) / timed.step**to_si.amount
        )
    values = timed.in_si(column.name, raw, to_si, PossibleRange(target, low, high), test.data.stamp)
    implausible = np.isnan(values) & ~np.isnan(raw) & (not timed.is_meter(column.name, to_si))
    return Channel(column.name, values, target, implausible, listed)


def _warn_of_text(timed: TimedTable, column: str, numbers: Floats) -> None:
    if len(empty := np.flatnonzero(np.isnan(numbers))):
        cells = timed.table.cells(column)
        if len(rows := empty[[as_reading(cells[row]) is None for row in empty]]):
            timed.warn(column, rows, f"text such as '{cells[rows[0]][:40]}' is no number, and is a gap")
