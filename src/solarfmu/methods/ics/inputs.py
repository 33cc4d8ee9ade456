"""The units and ranges of the method's arguments and columns."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from ...component import ZERO_CELSIUS
from ...config.quantities import to_si
from ...core.units import as_text
from ...errors import InputError
from ...tabular.table import read_table

Quantity = str | float
MJ = 1e6  # J
WATER_CP, WATER_DENSITY = 4180.0, 1000.0

_WATER = ("K", ZERO_CELSIUS, ZERO_CELSIUS + 100)
_SURROUNDINGS = ("K", ZERO_CELSIUS - 100, ZERO_CELSIUS + 60)

# name: unit, least, greatest. The ranges are narrow enough to catch litres or MJ that lack their unit.
_ARGUMENTS = {
    "area": ("m2", 0.01, 1000.0),
    "volume": ("m3", 1e-3, 20.0),
    "daily_volume": ("m3", 1e-3, 20.0),
    "tau_alpha": ("1", 0.0, 1.5),
    "UL": ("W/(m2.K)", 0.0, 200.0),
    "nodes": ("1", 1.0, 100.0),
    "cp": ("J/(kg.K)", 100.0, 2e4),
    "sky_share": ("1", 0.0, 1.0),
    "UA_jacket": ("W/K", 0.0, 1e3),
    "days": ("1", 1.0, 366.0),
    "duration": ("s", 600.0, 1e6),
    "irradiation": ("J/m2", 1e4, 5e7),
    "Q_net": ("J", 1e5, 1e10),
    "tilt": ("rad", 0.0, np.pi),
    "azimuth": ("rad", 0.0, 2 * np.pi),
    "albedo": ("1", 0.0, 1.0),
    "b0": ("1", 0.0, 1.0),
    **dict.fromkeys(("T_set", "T_mains", "T_start", "T_end"), _WATER),
    **dict.fromkeys(("T_air", "T_sky", "T_room"), _SURROUNDINGS),
}

# name: least, greatest
_COLUMNS: dict[str, tuple[float, float]] = {
    "month": (1, 12),
    "days": (1e-4, 366),
    "hours": (0.1, 24),
    "irradiation_MJ_m2": (0, 50),
    "modifier": (0, 3),
    **dict.fromkeys(("T_mains_degC", "T_start_degC", "T_end_degC"), (0, 100)),
    **dict.fromkeys(("T_air_degC", "T_sky_degC"), (-100, 60)),
}


class ArgumentError(InputError):
    """A mistake in one argument, which the command line reports under the name of its option."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(name, problem)
        self.name, self.problem = name, problem

    def __str__(self) -> str:
        return f"{self.name}: {self.problem}"


def si(name: str, value: Quantity) -> float:
    """Convert an argument to SI units, and check its range."""
    unit, low, high = _ARGUMENTS[name]
    try:
        number = to_si(value, unit)
    except InputError as error:
        raise ArgumentError(name, str(error)) from error
    if not low - 1e-12 * low <= number <= high + 1e-12 * high:
        given, least, greatest = (as_text(x, unit) for x in (number, low, high))
        hint = "" if unit in ("1", "K", "rad") else " A bare number is in SI units."
        raise ArgumentError(name, f"{given} is out of range. Give {least} to {greatest}.{hint}")
    if name == "nodes" and not number.is_integer():
        raise ArgumentError(name, f"{value} is not a whole number. Write one.")
    return number


def capacity(volume: float, cp: Quantity) -> float:
    """The heat capacity in J/K of a volume of water in m³."""
    return volume * WATER_DENSITY * si("cp", cp)


def read_columns(path: str | Path, needed: list[str], optional: list[str]) -> tuple[pd.DataFrame, list[int]]:
    """Read and check the columns of a file. Returns them, and the line number of each row."""
    table = read_table(Path(path), needed)
    for name, meant in product(table.names, optional):
        # A misspelt optional column would silently change the result. Other columns are the user's own.
        stem = _letters(meant.removesuffix("_degC"))
        if _letters(name).startswith(stem) and not table.has(meant):
            raise InputError(f"{path}, line {table.header_line}: if '{name}' is {meant}, name it so.")
    names = needed + [name for name in optional if table.has(name)]
    frame = pd.DataFrame({name: table.numbers(name) for name in names})
    check_columns(frame, needed, table.location)
    return frame, table.lines


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def check_columns(
    frame: pd.DataFrame,
    needed: list[str],
    location: Callable[[int, str], str] = lambda row, name: f"row {row + 1}, column '{name}'",
) -> None:
    """Refuse a table that lacks a column, or has a value out of range."""
    for name in needed:
        if name not in frame:
            raise InputError(f"the table has no column '{name}'. It needs {', '.join(needed)}.")
    if frame.empty:
        raise InputError("the table has no rows. Add them.")
    for name in filter(frame.__contains__, _COLUMNS):
        low, high = _COLUMNS[name]
        values = pd.to_numeric(frame[name], errors="coerce").to_numpy(float)
        for row in np.flatnonzero(~((values >= low) & (values <= high))):
            raise InputError(
                f"{location(int(row), name)}: {frame[name].iloc[row]} is out of range. "
                f"Give {low:g} to {high:g}, in the unit that the name shows."
            )
