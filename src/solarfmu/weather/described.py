"""A plain table of weather, whose site and columns the scenario describes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC
from pathlib import Path

from ..core.constants import HOUR
from ..errors import InputError
from ..tabular.dates import is_real_year
from ..tabular.table import Table, parse_table
from ..tabular.timed import TimeKeys, read_timed
from ..tabular.zones import stated_zone, time_zone
from .cleaning import POSSIBLE
from .data import WeatherSite
from .local_time import Zone, site_offset, years_of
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
TABLE_KEYS = (
    "time",
    "time_format",
    "stamp",
    "timezone",
    "summer_time",
    "columns",
    "units",
    "time_unit",
    "missing",
    "cumulative",
)
_HUMIDITIES = ("T_dew", "humidity", "T_wet")  # in order of preference


@dataclass(frozen=True)
class WeatherDescription(TimeKeys):
    """What a scenario says about its weather file. Angles are in degrees.

    `time_offset`, in seconds, is added to the time stamps of a file of any format.
    """

    section: str = "weather"
    time_offset: float = 0.0
    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    stamp: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def site_zone(self, otherwise: Zone | None = None) -> Zone | None:
        """The site's zone if the keys tell, or else the one given.

        Time stamps in UTC do not tell, since loggers all over the world write them.
        """
        if self.utc_offset is not None:
            return self.utc_offset
        return zone if self.timezone and (zone := time_zone(self.timezone)) != UTC else otherwise


def read_described(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read a plain table from a file. Each row holds the means, or the irradiation, of its interval."""
    d = description
    if d.latitude is None or d.longitude is None or not d.time:
        raise InputError(f"{path}: a plain table needs latitude, longitude, timezone and time in [weather].")
    rows = described_rows(parse_table(text, path, [*d.time, *d.columns.values()], is_log=True), d)
    for name in sorted(d.units.keys() - d.columns.keys()):
        rows.warnings.append(f"weather.units.{name} is not used, since weather.columns has no {name}.")
    first, *others = [name for name in _HUMIDITIES if name in d.columns] or [""]
    for name in others:
        rows.warnings.append(
            f"{path.name}: the column of {name} is used only where that of {first} has no value."
        )
    return rows


def described_rows(
    table: Table, d: WeatherDescription, zone: Zone | None = None, index_offset: float | None = None
) -> WeatherRows:
    """Read the rows of a table whose description names its site, its time and its columns.

    Args:
        table: The table, from a file or a DataFrame.
        d: The description.
        zone: The site's zone by a DataFrame's metadata. The description overrides it.
        index_offset: The hours by which a DataFrame's index is ahead of UTC. The dates are read on that
            clock, so that those of a typical year do not slip into 29 February.

    Raises:
        InputError: The time stamps have no dates, or those of a file have no known zone.
    """
    assert d.latitude is not None and d.longitude is not None
    path, heading = table.path, stated_zone(table, d.time)
    differs = d.utc_offset is not None and heading not in (None, d.utc_offset * HOUR)
    overruled = bool(d.time_offset) and differs
    timed = read_timed(table, d, site_zone=True, heading_zone=not overruled, dated=True)
    if overruled and not timed.zoned:
        timed.warnings.append(f"{path.name}: time_offset is used in place of the time zone in the heading.")
    if timed.year is None:
        raise InputError(f"{table.location(0, d.time[0])}: this is not a date. Write it as 2025-03-31 14:30.")
    if timed.utc_offset is None and table.counted == "line":
        raise InputError(
            f'{path}: the time stamps have no zone. Add timezone = "UTC+1" or utc_offset = "1 h", with the '
            "logger's own offset, under [weather]."
        )
    if zone is None and timed.utc_offset:
        zone = timed.utc_offset / HOUR
    years = years_of(timed.dates(timed.seconds))
    local = site_offset(d.site_zone(zone), years, d.longitude, path, timed.warnings)
    own = local if index_offset is None else index_offset
    if timed.utc_offset is not None:
        timed = replace(timed, seconds=timed.seconds + round(own * HOUR - timed.utc_offset))
    columns = {}
    for ours, name in d.columns.items():
        wanted, usual = COLUMN_UNITS[ours]
        unit, key, stamp = d.units.get(ours, ""), f"weather.units.{ours}", d.stamp or "end"
        columns[ours] = timed.column(name, wanted, unit, key, usual, possible=POSSIBLE[ours], stamp=stamp)
    return WeatherRows(
        WeatherSite(path.stem, d.latitude, d.longitude, d.altitude or 0.0, local),
        table.lines,
        calendar_fields(timed.dates(timed.seconds)),
        columns,
        stamp=STAMPS[d.stamp or "end"],
        sampled=STAMPS["middle"],
        to_local_time=(local - own) * HOUR,
        typical=not is_real_year(timed.year),
        warnings=timed.warnings,
        counted=table.counted,
    )
