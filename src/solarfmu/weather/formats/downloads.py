"""What the readers of web services' downloads share. Their users choose the columns, units and time zone."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.table import Table
from ...tabular.timed import TimedTable
from ..cleaning import POSSIBLE
from ..data import WeatherSite
from ..described import COLUMN_UNITS, WeatherDescription
from ..local_time import Zone, site_offset, years_of
from ..rows import STAMPS, WeatherRows, calendar_fields

# The keys of a plain table that apply to a download too, besides utc_offset
DOWNLOAD_KEYS = ("timezone", "columns", "units")
_UNITS = COLUMN_UNITS | {"cloud": ("1", "%"), "beam": COLUMN_UNITS["ghi"]}


@dataclass(frozen=True)
class Download:
    """A download as its format's reader understands it.

    Attributes:
        table: The cells.
        moments: The time stamp of each row.
        ahead: The hours by which the time stamps are ahead of UTC.
        position: The latitude and longitude in degrees, and the altitude.
        headings: The heading of each of our columns. "beam" is the direct irradiance on the horizontal.
        fixes: What to do if "T_air" or "ghi" is not among them.
        stamp: Where in its interval a row is stamped.
        sampled: Where in the interval the temperatures and the wind were measured.
        zone: The site's zone, if the download tells.
        units: The units that the download gives apart from its table, by heading in lower case.
        typical: Whether the year is only a label.
    """

    table: Table
    moments: NDArray[np.datetime64]
    ahead: float
    position: tuple[float, float, float]
    headings: Mapping[str, str]
    fixes: Mapping[str, str]
    stamp: str
    sampled: str = "middle"
    zone: Zone | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    typical: bool = False

    def rows(self, description: WeatherDescription) -> WeatherRows:
        """The rows, with the zone, the columns and the units that the scenario gives in place of the file's.

        Raises:
            InputError: There is no air temperature or no irradiance, or a unit does not fit its column.
        """
        table, headings = self.table, {**self.headings, **description.columns}
        if "ghi" not in headings and not ("dhi" in headings and headings.keys() & {"dni", "beam"}):
            raise InputError(f"{table.path}: there is no global irradiance. {self.fixes['ghi']}")
        if "T_air" not in headings:
            raise InputError(f"{table.path}: there is no air temperature. {self.fixes['T_air']}")
        seconds = (self.moments - self.moments[0]) / np.timedelta64(1, "s")
        timed, columns = TimedTable(table, seconds, seconds), {}
        for ours, name in headings.items():
            unit = description.units.get(ours) or self.units.get(name.casefold(), "")
            columns[ours] = timed.column(
                name,
                _UNITS[ours][0],
                unit,
                f"weather.units.{ours}",
                _UNITS[ours][1],
                possible=POSSIBLE.get(ours),
            )
        for ours in sorted(description.units.keys() - headings.keys()):
            timed.warnings.append(f"weather.units.{ours} is not used, since {table.path.name} has no {ours}.")
        if "cloud" in columns:
            columns["cloud"] *= 10
        if (beam := columns.pop("beam", None)) is not None:
            if "ghi" not in columns:
                columns["ghi"] = columns["dhi"] + beam
            columns.setdefault("dhi", columns["ghi"] - beam)

        years, zone = years_of(self.moments, typical=self.typical), description.site_zone(self.zone)
        local = site_offset(zone, years, self.position[1], table.path, timed.warnings)
        site = WeatherSite(table.path.stem, *self.position, local)
        rows = WeatherRows(site, table.lines, calendar_fields(self.moments), columns, typical=self.typical)
        rows.stamp, rows.sampled = STAMPS[self.stamp], STAMPS[self.sampled]
        rows.to_local_time, rows.warnings, rows.counted = (
            (local - self.ahead) * HOUR,
            timed.warnings,
            table.counted,
        )
        return rows


def parse_json(text: str, path: Path) -> Any:
    """The content of a JSON file."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, character {error.colno}: the JSON is damaged or cut short. "
            "Get a fresh copy."
        ) from None


def json_table(columns: Mapping[str, Sequence[Any]], path: Path) -> Table:
    """A table of JSON's arrays, by their headings."""
    cells = [list(map(str, row)) for row in zip(*columns.values(), strict=True)]
    if not cells:
        raise InputError(f"{path}: there are no rows. Get a fresh copy.")
    return Table(path, [], 0, list(columns), cells, list(range(1, len(cells) + 1)), counted="row")
