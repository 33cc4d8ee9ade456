"""Weather in a DataFrame with pvlib's column names, and the metadata that pvlib's readers return."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.in_memory import INDEX, FrameTable, InMemory
from ..axis import time_axis
from ..described import WeatherDescription, described_rows
from ..local_time import Zone, hours_ahead, years_of
from ..rows import CLOUD_NAMES, COLUMN_NAMES, STAMPS, WeatherRows, headings, table_columns
from ..warnings import delay_of_rows
from .cams import CAMS_FIXES, CAMS_NAMES, PERIOD, apply_time_reference
from .epw import TYPICAL_SOURCE, ending_minutes
from .metadata import flat, site_in, zone_in
from .nasa_power import POWER_NAMES, power_unit
from .pvgis import HOURLY_TIME, TYPICAL_TIME, pvgis_rows
from .solar_anywhere import SOLAR_ANYWHERE_NAMES, averaging_stamp

# pvlib's readers keep a service's own names with map_variables=False.
_SERVICES: tuple[Mapping[str, Sequence[str]], ...] = (
    COLUMN_NAMES,
    POWER_NAMES,
    SOLAR_ANYWHERE_NAMES,
    CAMS_NAMES,
)
_NAMES = {ours: [name for names in _SERVICES for name in names.get(ours, ())] for ours in COLUMN_NAMES}
_TMY2_UNITS = {"DryBulb": "0.1 degC", "DewPoint": "0.1 degC", "Wspd": "0.1 m/s"}
_PVGIS_NAMES = {
    **{names[0]: names[-1] for names in COLUMN_NAMES.values()},
    **{"poa_global": "G(i)", "poa_direct": "Gb(i)", "poa_sky_diffuse": "Gd(i)"},
}
_SHORT_ROWS = 300.0  # s; where in such a row its stamp lies hardly matters


@dataclass(frozen=True)
class _Reader:
    """One of pvlib's readers, recognised by the `marks` among the metadata's keys and the column names.

    `stamp` says where in its interval a row is stamped, and `sampled` where its temperatures were measured.
    """

    marks: set[str] = field(default_factory=set)
    stamp: str = ""
    sampled: str = "middle"
    typical: bool = False  # whether it reads typical years, which are hourly


_EPW = _Reader({"WMO_code", "data_source_unct"}, "start", "end")
_READERS = (
    _Reader({"LatLon Resolution"}),  # SolarAnywhere, which has TMY3's header
    _Reader({"USAF", "Date (MM/DD/YYYY)"}, "end", "end", typical=True),
    _Reader({"WBAN", "DryBulbSource"}, "start", "end", typical=True),
    _EPW,
    _Reader({"Local Time Zone"}, "middle"),  # the NSRDB
    _Reader({"latitude_bsrn"}, "start"),
    _Reader({"time_standard"}, "start"),  # NASA POWER
)


def read_frame(data: InMemory, path: Path, description: WeatherDescription) -> WeatherRows:
    """Read weather from a DataFrame.

    Args:
        data: The DataFrame and its metadata.
        path: The name that messages give to it.
        description: The scenario's keys, which override the metadata.

    Raises:
        InputError: The times, the site, the air temperature or the irradiance are missing.
    """
    import pandas as pd

    frame, about = data.frame, flat(data.about)
    if data.is_series or not (description.time or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)):
        raise InputError(f"{path}: this is not a DataFrame with times as its index. Give one.")
    table = data.table(str(path))
    site, index_zone, index_offset = site_in(about, description, path), getattr(frame.index, "tz", None), None
    if index_zone is not None:
        index_offset = hours_ahead(index_zone, years_of(table.times(INDEX).values))
    zone = description.site_zone()
    zone = zone_in(about, index_zone, path) if zone is None else zone
    if "inputs" in data.about and not (description.stamp or description.columns or description.time):
        rows = _pvgis(data, about | site, path, zone, index_offset)
        rows.site = replace(rows.site, name="PVGIS")
        unused = ["time_format", "summer_time", *["units"] * bool(description.units)]
        rows.warnings += description.unused(unused, "PVGIS describes its own data")
        return rows

    rows = described_rows(table, _completed(description, table, about, site), zone, index_offset)
    name = next((str(about[key]) for key in ("name", "city", "station_name") if about.get(key)), "")
    rows.site = replace(rows.site, name=name.strip('" -') or "Site")
    rows.columns |= table_columns(table, CLOUD_NAMES, text_as_gap=True)

    reader = next((r for r in _READERS if r.marks & {*data.about, *map(str, frame)}), _Reader())
    if stated := averaging_stamp(str(about.get("averaging_method"))) or _stamp_in_period(table):
        reader = replace(reader, stamp=stated)
    if reader is _EPW:
        _fix_epw(rows, table, data.about)
    rows.typical |= reader.typical or about.get("type") == "Typical Year"
    apply_time_reference(rows, str(about.get("time_reference")), path)
    resampled = reader.sampled == "end" and not table.has("minute") and time_axis(rows, path).interval != HOUR
    if reader.stamp and not resampled:
        rows.stamp, rows.sampled = STAMPS[description.stamp or reader.stamp], STAMPS[reader.sampled]
    elif not description.stamp:
        _stamp_by_the_sun(rows, path)
    if reader is _EPW and about.get("data_type") == "ECMWF/ERA" and about.get("city") == "unknown":
        _as_from_pvgis(rows, path)
    return rows


def _stamp_in_period(table: FrameTable) -> str:
    """Where the index lies in the period that CAMS's or SolarAnywhere's first row states, or ""."""
    import pandas as pd

    if table.has(PERIOD):
        period = table.cells(PERIOD, 1)[0].split("/")
    else:
        period = [table.cells(name, 1)[0] for name in ("StartTime", "EndTime") if table.has(name)]
    if not period or table.dtype_kind(INDEX) != "M":
        return ""
    times = pd.to_datetime([*period, table.cells(INDEX, 1)[0]], utc=True, errors="coerce", format="mixed")
    start, end, stamp = times[0], times[-2], times[-1]
    return next(
        (name for name, at in STAMPS.items() if start < end and start + at * (end - start) == stamp), ""
    )


def _completed(
    description: WeatherDescription, table: FrameTable, about: Mapping[str, Any], site: dict[str, float]
) -> WeatherDescription:
    """The description, with the columns, units and site that the DataFrame implies."""
    columns = headings(table, _NAMES) | dict(description.columns)
    for ours, words in (("ghi", "global irradiance"), ("T_air", "air temperature")):
        if ours not in columns and "radiation_unit" in about:
            raise InputError(f"{table.path}: there is no {words}. {CAMS_FIXES[ours]}")
    if "T_air" not in columns or columns.keys().isdisjoint(("ghi", "dni")):
        raise InputError(
            f"{table.path}: there is no column '{'ghi' if 'T_air' in columns else 'temp_air'}'. Add it, or "
            "name yours in weather.columns."
        )
    units = {ours: _TMY2_UNITS[name] for ours, name in columns.items() if name in _TMY2_UNITS}
    if about.get("radiation_unit") == "Wh/m^2":
        units |= {ours: "Wh/m2" for ours in ("ghi", "dni", "dhi") if ours in columns}
    if "time_standard" in about:
        stated = about.get("parameters", {})
        names = {ours: POWER_NAMES[ours][0] for ours in ("ghi", "dni", "dhi", "longwave")}
        names = {ours: names[ours] for ours in names.keys() & columns.keys() - description.columns.keys()}
        units |= {ours: power_unit(stated[name]["units"]) for ours, name in names.items() if name in stated}
    for ours in description.units.keys() - columns.keys():
        raise InputError(f"{table.path} has no column for weather.units.{ours}. Name one in weather.columns.")
    time, units = description.time or [INDEX], units | dict(description.units)
    return replace(description, time=time, columns=columns, units=units, **site)  # type: ignore[arg-type]


def _fix_epw(rows: WeatherRows, table: FrameTable, about: Mapping[str, Any]) -> None:
    """Restore the minutes of sub-hourly rows, which pvlib all stamps with the start of their hour."""
    rows.typical = bool(TYPICAL_SOURCE.search(",".join(map(str, about.values()))))
    if table.has("hour") and table.has("minute") and np.any(np.diff(rows.dates[3]) == 0):
        ends = ending_minutes(table.numbers("hour").astype(np.intp), table.numbers("minute"))
        rows.dates = *rows.dates[:3], rows.dates[3] + (ends - ends.min()) * 60


def _as_from_pvgis(rows: WeatherRows, path: Path) -> None:
    """Correct the times of an EPW file from PVGIS, which are in UTC whatever its header says."""
    rows.to_local_time, rows.sampled = rows.site.utc_offset * HOUR, STAMPS["start"]
    rows.sun_offset = float(-np.clip(delay_of_rows(rows, path)[0] or 0.0, -HOUR / 2, HOUR / 2))
    rows.warnings.append(
        f"{path.name} is from PVGIS, so its rows are taken as UTC. pvlib drops the time of their irradiance; "
        f"by the sun it is {30 + rows.sun_offset / 60:.0f} min past the hour. Give the file itself for the "
        "exact time."
    )


def _pvgis(
    data: InMemory, about: Mapping[str, Any], path: Path, zone: Zone | None, own: float | None
) -> WeatherRows:
    time = TYPICAL_TIME if "months_selected" in data.about else HOURLY_TIME
    # get_pvgis_tmy can roll the year to begin at local midnight. Its dates are then read on that clock.
    ahead = datetime.timedelta(hours=(own or 0.0) * (time == TYPICAL_TIME))
    frame = data.frame if own is None else data.frame.tz_convert(datetime.timezone(ahead)).tz_localize(None)
    table = FrameTable.of(frame.rename(columns=_PVGIS_NAMES).rename_axis(time), path)
    fixed = about.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value", "")
    slope = re.match(r"[\d.]+", str(about.get("slope", fixed)))
    keys = ("latitude", "longitude", "irradiance_time_offset")
    numbers = {key: float(about.get(key, np.nan)) for key in keys}
    numbers |= {"elevation": about["altitude"], "slope": float(slope[0]) if slope else np.nan}
    rows = pvgis_rows(table, time, numbers, zone)
    rows.to_local_time -= ahead.total_seconds()
    return rows


def _stamp_by_the_sun(rows: WeatherRows, path: Path) -> None:
    """Choose the start, middle or end for the time stamps, whichever centres the daylight on solar noon."""
    rows.stamp = rows.sampled = STAMPS["middle"]
    delay, interval = delay_of_rows(rows, path)
    if interval > _SHORT_ROWS:
        stamp = min(STAMPS, key=lambda name: abs(STAMPS[name] - 0.5 - (delay or 0.0) / interval))
        rows.stamp = STAMPS[stamp]
        rows.warnings.append(
            f"{path.name}: each time stamp is taken as the {stamp} of its row"
            f"{'' if delay is None else ', which fits the sun best'}. Set weather.stamp to start, middle "
            "or end."
        )
