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
from ...tabular.numbers import read_number_rows
from ...tabular.table import Table, read_table
from ...tabular.timed import ZONE_KEYS, TimedTable, TimeKeys, read_timed
from ...tabular.zones import fixed_offset, time_zone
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

# The first word of a channel's name: its SI unit, and the range of plausible readings.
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
    warnings: list[str]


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
    time, numbered = columns["time"], isinstance(columns["time"].column, int)
    if numbered:
        table = _numbered(test, path, data)
    else:
        table = data.table(str(path)) if data else read_table(path, [c.name for c in columns.values()])
    if data and not numbered and (time.column == INDEX or not table.has(time.name)):
        if table.dtype_kind(INDEX) in "mM":
            time = Column(column=INDEX, height=None)
        elif time.column == INDEX and not time.unit:
            raise InputError(f"{path}: its index holds no times. Index it by time, or describe columns.time.")
    names, pattern = list(filter(None, (time.name, time.clock))), time.pattern or test.data.time_format
    keys = test.data.time_keys(TimeKeys, section="data", time=names, time_unit=time.unit, time_format=pattern)
    timed = read_timed(table, keys, site_zone=True)
    channels = {name: _channel(timed, name, columns[name], test) for name in columns if name != "time"}
    if timed.year is None:
        clock = timed.dates(timed.seconds - timed.seconds.min() // DAY * DAY)
        warnings = timed.warnings + keys.unused(ZONE_KEYS, "the rows have no dates")
        return LoggedRows(table.lines, timed.seconds, clock, False, False, channels, warnings)
    moments = timed.dates(timed.seconds - (timed.utc_offset or 0.0))
    seconds, clock = moments.astype(np.int64) / 1000, _local_clock(timed, keys, moments)
    in_utc = timed.utc_offset is not None
    return LoggedRows(table.lines, seconds, clock, True, in_utc, channels, timed.warnings)


def _local_clock(timed: TimedTable, keys: TimeKeys, utc: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """The time stamps as written, or in the site's local time if the keys give another one."""
    if timed.zoned and keys.timezone and fixed_offset(keys.timezone) != 0:
        import pandas as pd

        local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(time_zone(keys.timezone))
        return np.asarray(local.tz_localize(None), "datetime64[ms]")
    if keys.utc_offset is None or timed.summer_zone:
        return timed.dates(timed.clock)
    return utc + np.timedelta64(round(keys.utc_offset * HOUR), "s")


def _numbered(test: TestDescription, path: Path, data: InMemory | None) -> Table:
    """Read a table whose columns are known by their order alone."""
    if data:
        frame = data.table(str(path))
        columns = [frame.numbers(name, gaps=True) for name in frame.names[: data.frame.shape[1]]]
        rows = list(enumerate(np.array(columns).T.tolist(), 1))
    else:
        rows = read_number_rows(path, gaps=True)
    first = rows[0][1]
    if test.data.layout == "keymark":
        count = len(KEYMARK_COLUMNS[test.kind])
        expected = f"the Keymark {test.kind} layout {count}. Write 9999 for what was not measured."
        if first[:count] == list(range(1, count + 1)) and len(rows) > 1:  # the columns' numbers, as a header
            rows = rows[1:]
    else:  # Empty cells at the end of the first row count only if the description names their columns.
        named = max(int(column.column) for column, _ in test.columns.values())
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
    """The range of plausible readings, in SI units. An idle flow meter may read slightly below zero."""
    if _quantity(name) == "flow":
        return {"kg/s": (-1e-2, 1e4), "m3/s": (-1e-5, 10.0)}.get(unit, (-1e-3, 1.0))
    return _QUANTITIES[_quantity(name)][1:]


def si_unit(name: str, unit: str) -> str:
    """The SI unit for a channel that is written in `unit`."""
    if _quantity(name) != "flow":
        conversion(unit, _QUANTITIES[_quantity(name)][0])
        return _QUANTITIES[_quantity(name)][0]
    for target in FLOW_UNITS if name == "flow" else FLOW_UNITS[:2]:
        with suppress(InputError):
            conversion(unit, target)
            return target
    raise InputError(f'\'{unit}\' is not a unit of flow. Write one such as "kg/h" or "L/min".')


def _channel(timed: TimedTable, name: str, column: Column, test: TestDescription) -> Channel:
    """Read one channel. Text, a code for "not measured" and an implausible value all become NaN."""
    table, unit = timed.table, column.unit or "1"
    missing = [*test.data.missing, *[NOT_MEASURED] * (test.data.layout == "keymark")]
    location = test.columns[name][1] if test.columns else test.at("data.layout")
    with location.in_errors():
        target = si_unit(name, unit)
    raw = _flags(table, column.name) if name == "exclude" else None
    raw = table.numbers(column.name, text_as_gap=True) if raw is None else raw
    if column.empty is not None:
        raw = np.where([not cell.strip() for cell in table.cells(column.name)], column.empty, raw)
    values = np.where(np.isin(raw, missing), np.nan, raw)
    if name != "exclude":
        values = timed.conversion(column.name, target, unit, location.key).apply(values, timed.step)
    low, high = plausible_range(name, target)
    if _quantity(name) == "flow":
        low = min(low, -0.05 * np.nanmax(values, initial=0.0))
    implausible = (values < low) | (values > high)
    if 2 * implausible.sum() > np.isfinite(values).sum():
        first = int(np.argmax(implausible))
        raise InputError(
            f"{table.path}, {table.counted} {table.lines[first]}: {name} cannot be {raw[first]:g} {unit}, "
            "and most rows are like it. Check its column and its unit."
        )
    return Channel(np.where(implausible, np.nan, values), target, implausible)
