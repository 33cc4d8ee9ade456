"""A horizon that a Python program gives as a pandas Series of elevations by azimuth, as pvlib does."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..tabular.in_memory import InMemory
from .quantities import to_si

_COMPASS = "Give them in degrees clockwise from north, from 0 to 360, as pvlib does."


def is_horizon(key: str) -> bool:
    """Whether a setting is a field's horizon, for which a Series is not a series in time."""
    return key.lower().endswith(("field.horizon", "field.horizon_azimuths"))


def series_in(value: Any) -> InMemory | None:
    """The pandas data in a value, which may be the pair with metadata that `get_pvgis_horizon` returns."""
    if isinstance(value, list) and len(value) == 2 and isinstance(value[1], Mapping):
        value = value[0]
    return value if isinstance(value, InMemory) else None


def angles_of(data: InMemory) -> list[str]:
    """The values of a Series with their unit, which is degrees unless it comes with another."""
    if not data.is_series or data.frame.empty:
        raise InputError("this takes a list, or one Series of elevations with the azimuths as its index.")
    for key in data.about.keys() - {"unit"}:
        raise InputError(f"'{key}' has no use in a horizon. Give only values and unit.")
    return [f"{value} {data.about.get('unit', 'deg')}" for value in data.frame.iloc[:, 0]]


def by_azimuth(data: InMemory) -> tuple[list[str], list[str]]:
    """The elevations in the order of their azimuths, and those. An index that counts the rows gives none."""
    angles_of(data)
    if data.frame.index.dtype.kind not in "iuf":
        raise InputError(f"the index of the Series does not hold azimuths. {_COMPASS}")
    azimuths = np.sort(data.frame.index.to_numpy(float))
    elevations = angles_of(replace(data, frame=data.frame.sort_index()))
    if np.array_equal(azimuths, np.arange(len(azimuths))):
        return elevations, []
    if azimuths[0] < 0:
        raise InputError(
            f"the index of the Series has negative azimuths. {_COMPASS} If 0 is south and east is negative, "
            "as in the files of PVGIS, add 180."
        )
    in_radians = len(azimuths) > 1 and azimuths[-1] <= 2 * math.pi + 1e-9
    if in_radians and to_si(f"1 {data.about.get('unit', 'deg')}", "rad") != 1:
        raise InputError(f"the azimuths in the index of the Series reach only {azimuths[-1]:g}. {_COMPASS}")
    if not azimuths[-1] <= 360 or not np.all(np.diff(azimuths) > 0):
        raise InputError(f"an azimuth in the index of the Series is over 360 or occurs twice. {_COMPASS}")
    return elevations, [f"{azimuth} {'rad' if in_radians else 'deg'}" for azimuth in azimuths]
