"""Reads a weather file, whose format is found from its content."""

import csv
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ..core.constants import HOUR
from ..errors import InputError, suggest
from ..storage.cache import cached_value
from ..storage.files import files_beside, is_file, package_folder
from ..tabular.in_memory import InMemory
from ..tabular.text import read_log
from .axis import MOST_ROWS, time_axis
from .cleaning import cleaned
from .components import with_components
from .data import Weather
from .described import SITE_KEYS, TABLE_KEYS, WeatherDescription, read_described
from .formats import cams, dwd, epw, frames, nasa_power, open_meteo, pvgis, sam, solar_anywhere, tmy, trnsys
from .formats.downloads import DOWNLOAD_KEYS
from .rows import STAMPS, WeatherRows
from .warnings import weather_warnings

# The files in pvlib's wheel.
BUNDLED = {"greensboro": "723170TYA.CSV", "sand-point": "703165TY.csv", "miami": "12839.tm2"}

_HEAD = 20_000  # characters from which the format is recognised
_TITLE = r"(.*\n){0,20}?"  # lines that someone has put above the header


@dataclass(frozen=True)
class _Format:
    name: str
    signature: str
    reader: Callable[[str, Path], WeatherRows]
    takes_site: bool = False  # whether the scenario's site overrides the file's
    keys: tuple[str, ...] = ()  # those of a plain table that its reader uses
    is_table: bool = False  # whether it is read as a plain table if the scenario names its time column


def weather_path(name: str | Path, folder: Path = Path()) -> Path:
    """The file that a path relative to `folder`, or the name of a bundled site, stands for."""
    # Path.expanduser raises for a name such as ~site.epw.
    path = folder / os.path.expanduser(name)  # noqa: PTH111
    if is_file(path):
        return path
    if str(name).casefold() in BUNDLED:
        return package_folder("pvlib") / "data" / BUNDLED[str(name).casefold()]
    beside = files_beside(path)
    raise InputError(f"there is no weather file {path}. {suggest(path.name, [*BUNDLED, *beside])}")


def read_weather(
    path: Path, description: WeatherDescription | None = None, data: InMemory | None = None
) -> Weather:
    """Read weather in any supported format, check it, and fill its gaps. The result is cached.

    Args:
        path: The file, or the name that messages give to `data`.
        description: What the scenario says about the site and the table.
        data: A DataFrame that replaces the file.

    Returns:
        The weather in the site's standard time, with a warning for each assumption.

    Raises:
        InputError: The format is unknown, or the site, the time stamps or the values are unusable.
    """
    (content, damage), description = (
        (data, []) if data else read_log(path),
        description or WeatherDescription(),
    )
    key = content if isinstance(content, str) else repr(content)
    weather = cached_value(partial(_weather_in, content, path, description), key, str(path), description)
    return replace(weather, warnings=(*damage, *weather.warnings)) if damage else weather


def _weather_in(content: str | InMemory, path: Path, description: WeatherDescription) -> Weather:
    if isinstance(content, str):
        rows = _read_rows(content, path, description)
    else:
        rows = frames.read_frame(content, path, description)
    site = rows.site = replace(rows.site, altitude=float(np.nan_to_num(rows.site.altitude)))
    if not (abs(site.latitude) <= 90 and abs(site.longitude) <= 180 and abs(site.utc_offset) <= 14):
        raise InputError(
            f"{path}: the latitude, longitude or time zone is missing or impossible. Correct it."
        )
    axis = time_axis(rows, path)
    columns, first = cleaned(rows, axis, path, description.gaps)
    start, warnings = axis.start + first * axis.interval + description.time_offset, rows.warnings
    sun_offset = rows.sun_offset
    if rows.solar_time:
        sun_offset = (site.utc_offset - site.longitude / 15) * HOUR - rows.to_local_time
    weather = Weather(
        site, axis.year, start, axis.interval, columns, sun_offset, (), axis.typical, rows.solar_time
    )
    weather = with_components(_without_second_midnight(weather, rows, path), path, warnings)
    warnings += weather_warnings(weather, path, description.time_offset)
    return replace(weather, warnings=tuple(warnings))


def _without_second_midnight(weather: Weather, rows: WeatherRows, path: Path) -> Weather:
    """Leave out the one row by which whole years are too long if they have both of their ends."""
    first = rows.stamp == STAMPS["end"]  # then the first row lies before the year
    columns = {name: values[1:] if first else values[:-1] for name, values in weather.columns.items()}
    shorter = replace(weather, columns=columns, start=weather.start + first * weather.interval)
    if not shorter.is_whole_years:
        return weather
    rows.warnings.append(
        f"{path.name} has one row more than whole years, so its {'first' if first else 'last'} is left out."
    )
    return shorter


def _read_rows(text: str, path: Path, description: WeatherDescription) -> WeatherRows:
    if len(text) > MOST_ROWS and text.count("\n") - text.count("\n\n") > MOST_ROWS + 1000:
        raise InputError(f"{path}: there are over {MOST_ROWS} rows of weather. Split it.")
    head, names = text[:_HEAD], description.columns.values()
    described = bool(names) and all(name.casefold() in head.casefold() for name in names)
    known = _recognise(head, description)
    if names and (not known or (described and known.takes_site) or (known.is_table and description.time)):
        return read_described(text, path, description)
    if not known:
        raise InputError(
            f"{path}, line 1: this is not the header of an EPW, TMY3, TMY2, PVGIS, NSRDB, SAM, DWD, TRNSYS, "
            "NASA POWER, Open-Meteo, SolarAnywhere, CAMS or Modelica weather file. For a plain table, "
            "describe its site and columns under [weather] in the scenario."
        )
    try:
        rows = known.reader(text, path)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, csv.Error) as error:
        if described and "columns" not in known.keys:  # a logger's own heading may resemble that of a format
            return read_described(text, path, description)
        if isinstance(error, InputError):
            raise
        reason = str(error).strip().splitlines()[0] if str(error).strip() else type(error).__name__
        raise InputError(
            f"{path}: begins like {known.name}, but cannot be read ({reason[:200]}). Get a fresh copy."
        ) from error
    _apply_description(rows, description, known, path)
    return rows


def _apply_description(
    rows: WeatherRows, description: WeatherDescription, known: _Format, path: Path
) -> None:
    """Apply the scenario's site if the format allows it, and warn of the keys that are not used."""
    site = {key: value for key in SITE_KEYS if (value := getattr(description, key)) is not None}
    own = {key: getattr(rows.site, key) for key in SITE_KEYS}
    differing = [key for key in site if abs(site[key] - own[key]) > (1.0 if key == "altitude" else 0.02)]
    unused = [key for key in TABLE_KEYS if getattr(description, key) and key not in known.keys]
    if known.takes_site:
        rows.site = replace(rows.site, **site)
        if differing:
            values = ", ".join(f"{key} {own[key]:g}" for key in differing)
            rows.warnings.append(f"{path.name} gives {values}, but the site under [weather] is used.")
        lacking = [key for key in SITE_KEYS if key != "altitude" and np.isnan(getattr(rows.site, key))]
        if lacking:
            raise InputError(
                f"{path}: this {known.name} file does not give its site. Add {', '.join(lacking)} under "
                "[weather] in the scenario."
            )
    else:
        unused = differing + unused
    if unused:
        rows.warnings.append(
            f"{path.name} is read as {known.name}, which describes itself. Under [weather], this is not "
            f"used: {', '.join(unused)}."
        )


def _recognise(head: str, description: WeatherDescription) -> _Format | None:
    def pvgis_format(name: str, signature: str, reader: Callable[..., WeatherRows]) -> _Format:
        return _Format(name, signature, partial(reader, zone=description.site_zone()), keys=("timezone",))

    def download(
        name: str, signature: str, reader: Callable[..., WeatherRows], table: bool = False
    ) -> _Format:
        read = partial(reader, description=description)
        return _Format(name, signature, read, keys=DOWNLOAD_KEYS, is_table=table)

    formats = (
        download("NASA POWER CSV", r"\W*BEGIN HEADER-", nasa_power.read_power, table=True),
        download("NASA POWER JSON", r'\s*\{[^[]*"(geometry|features)"', nasa_power.read_power_json),
        download("Open-Meteo JSON", r'[\s[]*\{[^[]*"utc_offset_seconds"', open_meteo.read_open_meteo_json),
        download("Open-Meteo CSV", r".*latitude.*utc_offset_seconds", open_meteo.read_open_meteo, table=True),
        download(
            "SolarAnywhere", r".*ObservationTime\(LST\)", solar_anywhere.read_solar_anywhere, table=True
        ),
        download("CAMS", r'\W*#.*\bCAMS\b.*\n([ "]*#.*\n)*?\W*Observation period', cams.read_cams),
        _Format("Modelica weather", r'"?#1\b.*\n(.*\n){0,40}?\W*(double|float)\s', epw.read_mos),
        _Format("EPW", '[ "]*' + epw.LOCATION, epw.read_epw),
        _Format("TMY3", r".*Date \(MM/DD/YYYY\)", tmy.read_tmy3),
        _Format("TMY2", tmy.TMY2_HEADER, tmy.read_tmy2),
        pvgis_format("PVGIS CSV", r"\W*Latitude \(decimal degrees\)", pvgis.read_pvgis),
        pvgis_format("PVGIS JSON", r'\s*\{\s*"(inputs|outputs|meta)"', pvgis.read_pvgis_json),
        _Format("SAM CSV", r".*\blat(itude)?\b.*\n(.*\n){1,4}(?=.*\bmonth\b).*\bhour\b", sam.read_sam),
        _Format("DWD TRY", r"(.*\n){0,40}?" + dwd.DWD_HEADER, dwd.read_dwd, takes_site=True),
        _Format("TRNSYS Type 99", r"\W*<userdefined>", trnsys.read_type_99, takes_site=True),
        _Format("Australian TMY", trnsys.AUSTRALIAN_ROWS, trnsys.read_australian, takes_site=True),
    )
    return next((f for f in formats if re.match(_TITLE + f.signature, head, re.IGNORECASE)), None)
