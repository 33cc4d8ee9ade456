"""Any table of weather, with a description of its site and columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..constants import HOUR
from ..errors import InputError
from ..quantities import conversion
from ..tabular.table import parse_table
from .data import Site
from .rows import STAMPS, Rows, calendar_fields

# column: (its unit in `Rows`, its unit in a file unless the description says otherwise)
COLUMN_UNITS = {
    "ghi": ("W/m2", "W/m2"),
    "dni": ("W/m2", "W/m2"),
    "dhi": ("W/m2", "W/m2"),
    "longwave": ("W/m2", "W/m2"),
    "T_air": ("K", "degC"),
    "T_dew": ("K", "degC"),
    "humidity": ("1", "%"),
    "wind_speed": ("m/s", "m/s"),
}


@dataclass(frozen=True)
class Description:
    """What a scenario says about its weather file. Angles are degrees, and `utc_offset` is hours.

    `time_offset`, in seconds, is added to the times of a file of any format.
    """

    time_offset: float = 0.0
    utc_offset: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    altitude: float = 0.0
    time: Sequence[str] = ()
    time_format: str | None = None
    stamp: str = "end"
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


def read_described(text: str, path: Path, description: Description) -> Rows:
    """Each row holds the means over its interval. Irradiation in each row, as in Wh/m², is taken too."""
    d = description
    if d.latitude is None or d.longitude is None or d.utc_offset is None or not d.time:
        raise InputError(
            f"{path}: a plain table needs latitude, longitude, utc_offset and time in [weather]."
        )
    table = parse_table(text, path, [*d.time, *d.columns.values()])
    times = table.times(*d.time, pattern=d.time_format)
    interval = np.median(np.diff(times.values) / np.timedelta64(1, "s")) if len(table.rows) > 1 else HOUR
    columns = {}
    for ours, theirs in d.columns.items():
        wanted, usual = COLUMN_UNITS[ours]
        unit = d.units.get(ours, usual)
        try:
            factor, offset = conversion(unit, wanted)
        except InputError as error:
            try:
                factor, offset = conversion(f"({unit})/s", wanted)[0] / max(float(interval), 1.0), 0.0
            except InputError:
                raise InputError(
                    f"{path}, column '{theirs}': {error} Correct weather.units.{ours}."
                ) from None
        columns[ours] = table.numbers(theirs, gaps=True) * factor + offset
    return Rows(
        Site(path.stem, d.latitude, d.longitude, d.altitude, d.utc_offset),
        table.lines,
        *calendar_fields(times.values + np.timedelta64(round(d.utc_offset * HOUR) if times.utc else 0, "s")),
        columns,
        stamp=STAMPS[d.stamp],
        sampled=STAMPS["middle"],
    )
