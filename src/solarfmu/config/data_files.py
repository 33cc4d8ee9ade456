"""Fills a component's array parameters from a data file: `file.LAYOUT = "path"` in its table.

A layout is a function from a file's rows of numbers to settings, written as a scenario would write them.
To add one, write that function and list it in LAYOUTS.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ..core.variable import Variable
from ..errors import InputError, reworded, suggest
from ..packaging.catalog import bundled_scenarios
from ..tabular.numbers import read_number_rows
from .settings import Setting, Settings

Rows = list[list[float]]


@dataclass(frozen=True)
class FileLayout:
    """A kind of data file. It suits any component that has the variable `needs`."""

    needs: str
    read: Callable[[Rows], dict[str, Any]]


def with_data_files(settings: Settings, variables: Mapping[str, Variable]) -> Settings:
    """A component's settings, with what its files hold in place of their names.

    A later layer overrules an earlier one. Within a layer, a choice in the scenario overrules the file's.
    """
    data_keys = (key for key in settings if key.partition(".")[0] == "file")
    files = {key: settings[key] for key in data_keys if key not in variables}
    written = {key: setting for key, setting in settings.items() if key not in files}
    read: Settings = {}
    for key, file in sorted(files.items(), key=lambda item: item[1].location.layer):
        with file.location.in_errors():
            for name, value in _read(key.partition(".")[2], file, variables).items():
                rival = written.get(name) or read.get(name)
                is_written_choice = name in written and isinstance(value, str)
                if rival is None or rival.location.layer < file.location.layer:
                    for old in [k for k in written if k.partition("[")[0] == name]:
                        if written[old].location.layer < file.location.layer:
                            del written[old]
                    read[name] = Setting(value, file.location)
                elif rival.location.layer == file.location.layer and not is_written_choice:
                    raise InputError(f"this sets {name}, and so does {rival.location.key}. Keep one.")
    # Optics from a file bring their own modifiers for diffuse light, unless the user has given these.
    stated = [written[name].location.file for name in ("Kd", "diffuse") if name in written]
    if "optics" in read and all(file in bundled_scenarios().values() for file in stated):
        written["diffuse"] = Setting("integrated", read["optics"].location)
    return read | written


def _read(layout: str, file: Setting, variables: Mapping[str, Variable]) -> dict[str, Any]:
    suitable = [name for name, candidate in LAYOUTS.items() if candidate.needs in variables]
    if not suitable:
        raise InputError("this component reads no data file. Remove this.")
    if not layout:
        raise InputError(f'name the layout, as in file.{suitable[0]} = "...": {", ".join(suitable)}.')
    if layout not in suitable:
        raise InputError(f"this component has no layout '{layout}'. {suggest(layout, suitable)}")
    if isinstance(file.value, Mapping | list | int | float):
        raise InputError(f"{file.value!r} is not the name of a file. Write one, in quotes.")
    path = file.location.folder / str(file.value)
    rows = [numbers for _, numbers in read_number_rows(path)]
    with reworded(f"{path}: "):
        return LAYOUTS[layout].read(rows)


def split_grid(rows: Rows, axes: int, per_point: int) -> tuple[Rows, list[float]]:
    """The axes and the values of a file for TRNSYS's DATA routine, whose counts are not in the file.

    Each axis rises, and begins a line. It fills that line, or else runs on for as long as it rises.
    """
    numbers = [number for row in rows for number in row]
    misses = []
    for run_on in (False, True):
        found: Rows = []
        rest, expected = list(rows), per_point
        while rest and len(found) < axes:
            axis = list(rest.pop(0))
            while run_on and rest and _rises([axis[-1], *rest[0]]):
                axis += rest.pop(0)
            found.append(axis)
            expected *= len(axis)
        values = numbers[sum(map(len, found)) :]
        if not all(map(_rises, found)):
            lines = "line" if axes == 1 else f"{axes} lines"
            raise InputError(f"the first {lines} must rise. Check the layout.")
        if len(values) == expected:
            return found, values
        misses.append((found, expected, values))
    found, expected, values = min(misses, key=lambda miss: abs(miss[1] - len(miss[2])))
    points = " by ".join(str(len(axis)) for axis in found)
    raise InputError(
        f"{points} points need {expected} values, but {len(values)} follow. "
        "Check the layout, or complete the file."
    )


def _rises(numbers: list[float]) -> bool:
    return all(a < b for a, b in pairwise(numbers))


def _degrees(angles: list[float]) -> dict[str, Any]:
    return {"values": angles, "unit": "deg"}


def _modifier_table(rows: Rows) -> dict[str, Any]:
    """Read a file that lists the angles, and then a modifier for each."""
    (angles,), values = split_grid(rows, axes=1, per_point=1)
    return {"optics": "table", "Kb_angles": _degrees(angles), "Kb_values": values}


def _biaxial(rows: Rows) -> dict[str, Any]:
    """Table 2 of Morrison (2020): the angles, then a north-south and an east-west modifier for each."""
    (angles,), values = split_grid(rows, axes=1, per_point=2)
    return {
        "optics": "biaxial",
        "Kb_angles": _degrees(angles),
        "Kb_longitudinal": values[::2],
        "Kb_transverse": values[1::2],
    }


def _optical_map(rows: Rows) -> dict[str, Any]:
    """Tables 4 and 5: the east-west angles, the north-south angles, then a set for each east-west angle."""
    (transverse, longitudinal), values = split_grid(rows, axes=2, per_point=1)
    width = len(longitudinal)
    return {
        "optics": "asymmetric_map" if longitudinal[0] < 0 else "symmetric_map",
        "map_transverse": _degrees(transverse),
        "map_longitudinal": _degrees(longitudinal),
        "Kb_map": [values[i : i + width] for i in range(0, len(values), width)],
    }


def _compressor(rows: Rows) -> dict[str, Any]:
    """Table 6: evaporating and condensing temperatures in °C, then power and capacity in W for each pair."""
    (evaporating, condensing), values = split_grid(rows, axes=2, per_point=2)
    return {
        "compressor.T_evaporating": {"values": evaporating, "unit": "degC"},
        "compressor.T_condensing": {"values": condensing, "unit": "degC"},
        "compressor.P": values[::2],
        "compressor.capacity": values[1::2],
    }


LAYOUTS = {
    "modifier_table": FileLayout("Kb_values[1]", _modifier_table),
    "biaxial": FileLayout("Kb_transverse[1]", _biaxial),
    "optical_map": FileLayout("Kb_map[1,1]", _optical_map),
    "compressor": FileLayout("compressor.capacity[1]", _compressor),
}
