"""Reads a weather file, whose format is found from its content."""

import csv
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import InputError, suggest
from ..files import files_beside, is_file, package_folder
from ..tabular.text import read_text
from . import epw, table_formats, tmy
from .cleaning import cleaned
from .components import with_components
from .data import Weather
from .described import Description, read_described
from .rows import MOST_ROWS, Rows, time_axis
from .timing import timing_note

# The files in pvlib's wheel.
BUNDLED = {"greensboro": "723170TYA.CSV", "sand-point": "703165TY.csv", "miami": "12839.tm2"}

Reader = Callable[[str, Path], Rows]

_DESCRIBED = "a table"
_HEAD = 20_000  # characters in which a format shows itself
_TITLE = r"(.*\n){0,20}?"  # lines that someone has put above the header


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


def read_weather(path: Path, description: Description | None = None) -> Weather:
    """The weather in a file, checked and with short gaps filled."""
    description = description or Description()
    rows = _read_rows(path, description)
    site = rows.site
    if not (abs(site.latitude) <= 90 and abs(site.longitude) <= 180 and abs(site.utc_offset) <= 14):
        raise InputError(
            f"{path}: the latitude, longitude or time zone is missing or impossible. Correct it."
        )
    axis = time_axis(rows, path)
    columns, notes = cleaned(rows, axis, path)
    start = axis.start + description.time_offset
    site = replace(site, altitude=float(np.nan_to_num(site.altitude)))
    weather = Weather(site, axis.year, start, axis.interval, columns, rows.sun_offset, notes, axis.typical)
    weather = with_components(weather, path)
    return replace(weather, notes=weather.notes + timing_note(weather, path, description.time_offset))


def _read_rows(path: Path, description: Description) -> Rows:
    text = read_text(path)
    if len(text) > MOST_ROWS and text.count("\n") - text.count("\n\n") > MOST_ROWS + 1000:
        raise InputError(f"{path}: there are over {MOST_ROWS} rows of weather. Split it.")
    kind, reader = _recognise(text[:_HEAD], path, description)
    try:
        return reader(text, path)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, csv.Error) as error:
        # A logger's own heading may resemble that of a format.
        head, names = text[:_HEAD].casefold(), description.columns.values()
        if kind != _DESCRIBED and names and all(name.casefold() in head for name in names):
            return read_described(text, path, description)
        if isinstance(error, InputError):
            raise
        reason = str(error).strip().splitlines()[0] if str(error).strip() else type(error).__name__
        raise InputError(
            f"{path}: begins as {kind} but does not read as such ({reason[:200]}). Get a fresh copy."
        ) from error


def _recognise(head: str, path: Path, description: Description) -> tuple[str, Reader]:
    signatures: tuple[tuple[str, str, Reader], ...] = (
        ("Modelica weather", r'"?#1\W*\n(.*\n){0,40}?\W*(double|float)\s', epw.read_mos),
        ("EPW", '[ "]*' + epw.LOCATION, epw.read_epw),
        ("TMY3", r".*Date \(MM/DD/YYYY\)", tmy.read_tmy3),
        ("TMY2", tmy.TMY2_HEADER, tmy.read_tmy2),
        (
            "PVGIS CSV",
            r"\W*Latitude \(decimal degrees\)",
            partial(table_formats.read_pvgis, utc_offset=description.utc_offset),
        ),
        ("SAM CSV", r".*\blat(itude)?\b.*\n(.*\n){1,4}(?=.*\bmonth\b).*\bhour\b", table_formats.read_sam),
    )
    for kind, signature, reader in signatures:
        if re.match(_TITLE + signature, head, re.IGNORECASE):
            return kind, reader
    if description.columns:
        return _DESCRIBED, partial(read_described, description=description)
    raise InputError(
        f"{path}, line 1: this is not the header of an EPW, TMY3, TMY2, PVGIS, NSRDB, SAM or Modelica "
        "weather file. For a plain table, describe its site and columns under [weather] in the scenario."
    )
