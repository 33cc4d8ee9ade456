"""The site and the time zone in the metadata that come with a DataFrame."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta, tzinfo
from pathlib import Path
from typing import Any

from ...errors import InputError, reworded
from ...tabular.in_memory import as_written
from ...tabular.units import column_conversion
from ...tabular.zones import time_zone
from ..described import WeatherDescription
from ..local_time import Zone

_SITE_UNITS = {"latitude": "deg", "longitude": "deg", "altitude": "m"}
_ZONE_KEYS = ("utc_offset", "local_time_zone", "tz", "timezone")  # in order of preference


def flat(about: Mapping[str, Any]) -> dict[str, Any]:
    """The metadata as one dict with keys in lower case, including the keys that PVGIS nests."""
    inputs = about.get("inputs", {})
    levels = [about, inputs, inputs.get("location", {})] if isinstance(inputs, Mapping) else [about]
    return {str(key).lower().replace(" ", "_"): value for level in levels for key, value in level.items()}


def site_in(about: Mapping[str, Any], description: WeatherDescription, path: Path) -> dict[str, float]:
    """The latitude and longitude in degrees, and the altitude in metres. The scenario's keys come first."""
    found = {
        key: about.get(key, about.get("elevation") if key == "altitude" else None) for key in _SITE_UNITS
    }
    if "surfrad_version" in about:  # its stations are all in the west, but some files count that as positive
        found["longitude"] = -abs(about["longitude"])
    found |= {key: given for key in found if (given := getattr(description, key)) is not None}
    if found["latitude"] is None or found["longitude"] is None:
        raise InputError(
            f"{path}: the site is missing. Give (data, metadata) as pvlib's readers do, (data, Location) or "
            '(data, {"latitude": 36.1, "longitude": -79.95}), in degrees.'
        )
    site = {"altitude": 0.0}
    for key, unit in _SITE_UNITS.items():
        if key != "altitude" or found[key] not in (None, ""):
            with reworded(f"{path}, {key}: ", f' Give a number in {unit}, or text such as "47 {unit}".'):
                site[key] = _number(found[key], unit)
    return site


def zone_in(about: Mapping[str, Any], index_zone: tzinfo | None, path: Path) -> Zone | None:
    """The site's zone, from the metadata or else the index.

    An index or a Location in UTC says nothing of the local time, since UTC is the default of both.
    """
    key = next((key for key in _ZONE_KEYS if about.get(key) is not None), "")
    given = about.get(key)
    if not key or (key != "utc_offset" and str(given) == "UTC"):
        return None if index_zone is None or index_zone.utcoffset(None) == timedelta() else index_zone
    if isinstance(given, tzinfo):
        return given
    if isinstance(given, str):
        with suppress(InputError):
            return time_zone(given)
    with suppress(InputError):
        return _number(given, "h")
    raise InputError(
        f"{path}, {key}: the time zone {given!r} is not known. Give its hours from UTC, or a name such as "
        '"Europe/Vienna".'
    )


def _number(value: Any, unit: str) -> float:
    """A number in `unit`, from a bare number, text with a unit, a timedelta or a pint quantity."""
    value = as_written(value)
    with suppress(ValueError, TypeError):
        return float(value)
    if isinstance(value, str) and (text := value.strip().replace("−", "-")).lstrip("+-.")[:1].isdigit():
        conversion = column_conversion(text, unit)
        if not conversion.amount:
            return conversion.factor
    raise InputError(f"{value!r} is not such a quantity.")
