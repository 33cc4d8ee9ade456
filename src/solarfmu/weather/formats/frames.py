"""Weather in a DataFrame with pvlib's column names, and the metadata that pvlib's readers return."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.constants import HOUR
from ...errors import InputError
from ...tabular.in_memory import INDEX, FrameTable, InMemory
from ...tabular.timed import rules_year
from ...tabular.zones import standard_offset, time_zone
from ..axis import time_axis
from ..data import Weather
from ..described import WeatherDescription, described_rows
from ..rows import CLOUD_NAMES, COLUMN_NAMES, STAMPS, WeatherRows, headings, table_columns
from ..warnings import irradiance_delay
from .epw import TYPICAL_SOURCE, ending_minutes
from .pvgis import HOURLY_TIME, TYPICAL_TIME, pvgis_rows

_TMY2_UNITS = {"DryBulb": "0.1 degC", "DewPoint": "0.1 degC", "Wspd": "0.1 m/s"}
_PVGIS_NAMES = {
    **{names[0]: names[-1] for names in COLUMN_NAMES.values()},
    **{"poa_global": "G(i)", "poa_direct": "Gb(i)", "poa_sky_diffuse": "Gd(i)"},
}
_SOLAR_ANYWHERE = {"Start of Period": "start", "Middle of Period": "middle", "End of Period": "end"}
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

    frame, about = data.frame, _flat(data.about)
    if data.is_series or not (description.time or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)):
        raise InputError(f"{path}: this is not a DataFrame with times as its index. Give one.")
    table = data.table(str(path))
    site, year = _site(about, description, path), rules_year(getattr(frame.index[0], "year", None))
    index_zone = getattr(frame.index, "tz", None)
    index_offset = None if index_zone is None else standard_offset(index_zone, year) / HOUR
    site_offset = description.site_offset(year)
    site_offset = _metadata_offset(about, index_offset, year) if site_offset is None else site_offset
    if "inputs" in data.about and not (description.stamp or description.columns or description.time):
        rows = _pvgis(data, about | site, path, site_offset, index_offset)
        rows.site = replace(rows.site, name="PVGIS")
        unused = ["time_format", "summer_time", *["units"] * bool(description.units)]
        rows.warnings += description.unused(unused, "PVGIS describes its own data")
        return rows

    rows = described_rows(table, _completed(description, table, about, site), site_offset, index_offset)
    name = next((str(about[key]) for key in ("name", "city", "station_name") if about.get(key)), "")
    rows.site = replace(rows.site, name=name.strip('" -') or "Site")
    rows.columns |= table_columns(table, CLOUD_NAMES, text_as_gap=True)

    reader = next((r for r in _READERS if r.marks & {*data.about, *map(str, frame)}), _Reader())
    if stated := _SOLAR_ANYWHERE.get(about.get("averaging_method", "")):
        reader = replace(reader, stamp=stated)
    if reader is _EPW:
        _fix_epw(rows, table, data.about)
    rows.typical |= reader.typical
    resampled = reader.sampled == "end" and not table.has("minute") and time_axis(rows, path).interval != HOUR
    if reader.stamp and not resampled:
        rows.stamp, rows.sampled = STAMPS[description.stamp or reader.stamp], STAMPS[reader.sampled]
    elif not description.stamp:
        _stamp_by_the_sun(rows, path)
    if reader is _EPW and about.get("data_type") == "ECMWF/ERA" and about.get("city") == "unknown":
        _as_from_pvgis(rows, path)
    return rows


def _flat(about: Mapping[str, Any]) -> dict[str, Any]:
    """The metadata as one dict with keys in lower case, including the keys that PVGIS nests."""
    inputs = about.get("inputs", {})
    levels = [about, inputs, inputs.get("location", {})] if isinstance(inputs, Mapping) else [about]
    return {str(key).lower().replace(" ", "_"): value for level in levels for key, value in level.items()}


def _site(about: Mapping[str, Any], description: WeatherDescription, path: Path) -> dict[str, float]:
    found = {key: about.get(key) for key in ("latitude", "longitude")}
    found["altitude"] = about.get("altitude", about.get("elevation")) or 0.0
    if "surfrad_version" in about:  # its stations are all in the west, but some files count that as positive
        found["longitude"] = -abs(about["longitude"])
    found |= {key: given for key in found if (given := getattr(description, key)) is not None}
    try:
        return {key: float(value) for key, value in found.items()}  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"{path}: the site is missing. Give (data, metadata) as pvlib's readers do, (data, Location) or "
            '(data, {"latitude": 36.1, "longitude": -79.95}), in degrees.'
        ) from None


def _metadata_offset(about: Mapping[str, Any], index_offset: float | None, year: int) -> float | None:
    """The hours by which the site's standard time is ahead of UTC, from the metadata or else the index.

    An index or a Location in UTC says nothing of the local time, since UTC is the default of both.
    """
    given = next((about[key] for key in ("utc_offset", "local_time_zone", "tz") if key in about), None)
    if given is None or given == "UTC":
        return index_offset or None
    if isinstance(given, int | float | datetime.timedelta):
        return given.total_seconds() / HOUR if isinstance(given, datetime.timedelta) else float(given)
    try:
        zone = given if isinstance(given, datetime.tzinfo) else time_zone(str(given))
    except InputError:
        fix = "Give its hours from UTC."
        raise InputError(f"the weather's time zone {given!r} is not known. {fix}") from None
    return standard_offset(zone, year) / HOUR


def _completed(
    description: WeatherDescription, table: FrameTable, about: Mapping[str, Any], site: dict[str, float]
) -> WeatherDescription:
    """The description, with the columns, units and site that the DataFrame implies."""
    columns = headings(table, COLUMN_NAMES) | dict(description.columns)
    if "T_air" not in columns or columns.keys().isdisjoint(("ghi", "dni")):
        raise InputError(
            f"{table.path}: there is no column '{'ghi' if 'T_air' in columns else 'temp_air'}'. Add it, or "
            "name yours in weather.columns."
        )
    units = {ours: _TMY2_UNITS[name] for ours, name in columns.items() if name in _TMY2_UNITS}
    if about.get("radiation_unit") == "Wh/m^2":
        units |= {ours: "Wh/m2" for ours in ("ghi", "dni", "dhi") if ours in columns}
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
    rows.sun_offset = float(-np.clip(_delay(rows, path)[0] or 0.0, -HOUR / 2, HOUR / 2))
    rows.warnings.append(
        f"{path.name} is from PVGIS, so its rows are taken as UTC. pvlib drops the time of their irradiance; "
        f"by the sun it is {30 + rows.sun_offset / 60:.0f} min past the hour. Give the file itself for the "
        "exact time."
    )


def _pvgis(
    data: InMemory, about: Mapping[str, Any], path: Path, site_offset: float | None, own: float | None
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
    rows = pvgis_rows(table, time, numbers, site_offset)
    rows.to_local_time -= ahead.total_seconds()
    return rows


def _stamp_by_the_sun(rows: WeatherRows, path: Path) -> None:
    """Choose the start, middle or end for the time stamps, whichever centres the daylight on solar noon."""
    rows.stamp = rows.sampled = STAMPS["middle"]
    delay, interval = _delay(rows, path)
    if interval > _SHORT_ROWS:
        stamp = min(STAMPS, key=lambda name: abs(STAMPS[name] - 0.5 - (delay or 0.0) / interval))
        rows.stamp = STAMPS[stamp]
        rows.warnings.append(
            f"{path.name}: each time stamp is taken as the {stamp} of its row"
            f"{'' if delay is None else ', which fits the sun best'}. Set weather.stamp to start, middle "
            "or end."
        )


def _delay(rows: WeatherRows, path: Path) -> tuple[float | None, float]:
    """The seconds by which the daylight lags the computed sun, and the rows' time step."""
    axis = time_axis(rows, path)
    light = np.zeros(axis.positions[-1] + 1)
    light[axis.positions] = np.fmax(rows.columns.get("ghi", rows.columns.get("dni", 0.0)), 0.0)
    weather = Weather(rows.site, axis.year, axis.start, axis.interval, {"ghi": light, "T_air": light})
    return irradiance_delay(weather), axis.interval
