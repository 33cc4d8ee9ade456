"""Any table of weather, with a description of its site and columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.constants import HOUR
from ..errors import InputError
from ..tabular.summer_time import SummerTime, standard_times
from ..tabular.table import Table, parse_table
from ..tabular.units import ColumnConversion, column_conversion, stated_unit, stated_zone
from .data import WeatherSite
from .rows import STAMPS, WeatherRows, calendar_fields

# column: (its unit in `WeatherRows`, its unit in a file unless the description or the file says otherwise)
COLUMN_UNITS = {
    "ghi": ("W/m2", "W/m2"),
    "dni": ("W/m2", "W/m2"),
    "dhi": ("W/m2", "W/m2"),
    "longwave": ("W/m2", "W/m2"),
    "T_air": ("K", "degC"),
    "T_dew": ("K", "degC"),
    "T_wet": ("K", "degC"),
    "humidity": ("1", "%"),
    "wind_speed": ("m/s", "m/s"),
}
SITE_KEYS = ("latitude", "longitude", "altitude", "utc_offset")
TABLE_KEYS = ("time", "time_format", "stamp", "summer_time", "columns", "units")
_HUMIDITIES = ("T_dew", "humidity", "T_wet")  # in the order in which they count


@dataclass(frozen=True)
class WeatherDescription:
    """What a scenario says about its weather file. Angles are degrees, and `utc_offset` is hours.

    `time_offset`, in seconds, is added to the times of a file of any format.
    """

    time_offset: float = 0.0
    utc_offset: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    time: Sequence[str] = ()
    time_format: str | None = None
    stamp: str | None = None
    summer_time: SummerTime | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


def read_described(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Each row holds the means over its interval. Irradiation in each row, as in Wh/m², is taken too."""
    d = description
    if d.latitude is None or d.longitude is None or d.utc_offset is None or not d.time:
        raise InputError(
            f"{path}: a plain table needs latitude, longitude, utc_offset and time in [weather]."
        )
    rows = described_rows(parse_table(text, path, [*d.time, *d.columns.values()]), d)
    rows.warnings[:0] = _unused(d, path)
    return rows


def described_rows(table: Table, d: WeatherDescription) -> WeatherRows:
    """The same for a table, whose description is complete."""
    assert d.latitude is not None and d.longitude is not None and d.utc_offset is not None
    path, warnings = table.path, list[str]()
    moments = _local_times(table, d, d.utc_offset * HOUR, warnings)
    interval = np.median(np.diff(moments) / np.timedelta64(1, "s")) if len(table.rows) > 1 else HOUR
    interval, columns = max(float(interval), 1.0), {}
    for ours, theirs in d.columns.items():
        to_ours = _conversion(table, ours, d, interval, warnings)
        factor = to_ours.factor / (interval if to_ours.amount else 1.0)
        columns[ours] = table.numbers(theirs, gaps=True) * factor + to_ours.offset
    return WeatherRows(
        WeatherSite(path.stem, d.latitude, d.longitude, d.altitude or 0.0, d.utc_offset),
        table.lines,
        *calendar_fields(moments),
        columns,
        stamp=STAMPS[d.stamp or "end"],
        sampled=STAMPS["middle"],
        warnings=warnings,
        counted=table.counted,
    )


def _unused(d: WeatherDescription, path: Path) -> Iterator[str]:
    for name in d.units:
        if name not in d.columns:
            yield f"weather.units.{name} is not used, since weather.columns has no {name}."
    first, *others = [name for name in _HUMIDITIES if name in d.columns] or [""]
    for name in others:
        yield f"{path.name}: the column of {name} is used only where that of {first} has no value."


def _local_times(
    table: Table, d: WeatherDescription, utc_offset: float, warnings: list[str]
) -> NDArray[np.datetime64]:
    times = table.times(*d.time, pattern=d.time_format)
    zone = 0.0 if times.utc else stated_zone(table, d.time)
    if zone not in (None, utc_offset) and not times.utc and d.time_offset:
        warnings.append(f"{table.path.name}: time_offset is used in place of the time zone in the heading.")
        zone = None
    if zone is not None:
        if d.summer_time:
            warnings.append(
                f"weather.summer_time is not used, since the times of {table.path.name} have a zone."
            )
        return times.values + np.timedelta64(round(utc_offset - zone), "s")
    if d.summer_time:
        return standard_times(times.values, d.summer_time, lambda row: table.location(row, d.time[0]))
    return times.values


def _conversion(
    table: Table, ours: str, d: WeatherDescription, interval: float, warnings: list[str]
) -> ColumnConversion:
    """The scenario's unit counts first, then the file's, and then the usual one."""
    (wanted, usual), theirs = COLUMN_UNITS[ours], d.columns[ours]
    written, stated = stated_unit(table, theirs, wanted)
    if stated and ours not in d.units:
        if written in ("F", "K") and theirs.upper().endswith(written):
            warnings.append(
                f"{table.path.name}: the last letter of '{theirs}' is taken as its unit. Set "
                f"weather.units.{ours}."
            )
        return stated
    try:
        given = column_conversion(d.units.get(ours, usual), wanted)
    except InputError as error:
        raise InputError(f"{table.path}, column '{theirs}': {error} Correct weather.units.{ours}.") from None
    says = f"{table.path.name} gives '{theirs}' in '{written}'"
    if stated and not stated.agrees(given, interval):
        warnings.append(f"{says}, but it is read in '{d.units[ours]}', as weather.units.{ours} says.")
    elif written and ours not in d.units:
        warnings.append(
            f"{says}, which is no known unit of {ours}; {usual} is assumed. Set weather.units.{ours}."
        )
    return given
