"""Turns the settings of a component into checked values of its variables."""

import numbers
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..core.units import as_text
from ..core.variable import Variable
from ..errors import InputError, spelled, suggest
from ..packaging.documentation.page import allowed_range
from .data_files import with_data_files
from .quantities import to_si
from .settings import Setting, Settings
from .time_of_day import TIME_OF_DAY, time_of_day, time_of_day_warning

WATER_DENSITY = 1000.0


def component_values(
    settings: Settings, variables: Mapping[str, Variable], volumes: bool = False
) -> Settings:
    """The SI value of each variable that is set. A parameter's list also sets its count, if that is unset.

    With `volumes`, a mass flow may be written as a volume flow. It is converted with the density of water
    and marked `by_volume`, so that the circuit's fluid can correct it.
    """
    values: Settings = {}
    counts: Settings = {}
    for name, setting in with_data_files(_respelled(settings, variables), variables).items():
        with setting.location.in_errors():
            written = as_list(setting.value)
            if written is None:
                pairs = [(find_variable(name, variables, "parameter", "input"), setting.value)]
            else:
                pairs = list(_elements(name, written, variables))
                if (count := pairs[0][0].count) and pairs[0][0].causality == "parameter":
                    if count in counts and counts[count].value != len(written):
                        raise InputError(
                            f"this has {len(written)} values, but {counts[count].location.key} has "
                            f"{counts[count].value}. Give both the same number."
                        )
                    counts[count] = Setting(len(written), setting.location)
            for variable, value in pairs:
                of_water = _mass_flow(value, variable) if volumes else None
                number = variable_value(value if of_water is None else of_water, variable)
                warning = time_of_day_warning(value) if variable.role == TIME_OF_DAY else ""
                values[variable.name] = Setting(number, setting.location, of_water is not None, warning)
    return counts | values


def _respelled(settings: Settings, variables: Mapping[str, Variable]) -> Settings:
    """Give each key its variable's letter case. If a key has two spellings, the later layer wins."""
    respelled: Settings = {}
    for name, setting in settings.items():
        if name.lower().partition(".")[0] == "file" and name not in variables:
            name = name.lower()
        elif not any(name + index in variables for index in ("", "[1]", "[1,1]")):
            known = {re.sub(r"\[[\d,]+\]$", "", other) for other in variables} | variables.keys()
            if (name := spelled(name, known)) not in known:
                with setting.location.in_errors():
                    find_variable(name, variables, "parameter", "input")
        if (other := respelled.pop(name, None)) and other.location.layer == setting.location.layer:
            raise setting.error(f"this is given twice, also as {other.location.key}. Remove one.")
        respelled[name] = other if other and other.location.layer > setting.location.layer else setting
    return respelled


def find_variable(name: str, variables: Mapping[str, Variable], *causalities: str) -> Variable:
    """The variable of that name, which must have one of the causalities."""
    wanted = " or ".join(causalities) if len(causalities) < 3 else "variable"
    if name in variables and variables[name].causality in causalities:
        return variables[name]
    valid = [v.name for v in variables.values() if v.causality in causalities]
    if name in variables:
        article = "a" if variables[name].causality == "parameter" else "an"
        raise InputError(f"'{name}' is {article} {variables[name].causality}. Name one of the {wanted}s.")
    if f"{name}[1]" in valid:
        raise InputError(f"'{name}' is an array. Give a list, or name an element, as in '{name}[1]'.")
    for index in re.finditer(r"\[(\d+)[],]", name):
        array = spelled(f"{name[: index.start()]}[", {other[: index.start() + 1] for other in variables})
        rows = {int(row[0]) for other in variables if (row := re.match(r"\d+", other.removeprefix(array)))}
        if rows and int(index[1]) not in rows:
            raise InputError(
                f"there is no {array}{index[1]}]. They count from {min(rows)}, and the limit is {max(rows)}."
            )
    arrays = [other.removesuffix("[1]") for other in valid if other.endswith("[1]")]
    raise InputError(f"there is no {wanted} '{name}'. {suggest(name, valid + arrays)}")


def variable_value(value: Any, variable: Variable) -> float:
    """A written value as the number that the FMU takes."""
    if variable.choices:
        by_name = dict(variable.choices)
        for name, number in variable.choices:
            if str(value).casefold().replace("-", "_") == name.casefold():
                return number
        raise InputError(f"{value!r} is not one of the choices. {suggest(str(value), by_name)}")
    if variable.type == "Boolean":
        if not isinstance(value, bool):
            raise InputError(f"{value!r} is not a truth value. Write true or false, without quotes.")
        return float(value)
    if variable.name.startswith("daily_") and isinstance(value, str):
        value = re.sub(r"(?i)\s*(/|per )\s*(d|day)\s*$", "", value)
    result = time_of_day(value) if variable.role == TIME_OF_DAY else to_si(value, variable.unit)
    if variable.type == "Integer" and not (result.is_integer() and abs(result) < 2**31):
        raise InputError(f"{value!r} is not a whole number. Write one.")
    low, high = variable.bounds
    nearest = min(max(result, low), high) if result >= low else low
    if abs(result - nearest) > 1e-12 * abs(nearest):  # more than the round-off of a conversion
        hint = " A bare number is in SI units." if isinstance(value, numbers.Real) and variable.unit else ""
        raise InputError(
            f"{as_text(result, variable.unit)} is out of range. Give {allowed_range(variable)}."
            + (hint if variable.unit != "1" else "")
        )
    return nearest


def _mass_flow(value: Any, variable: Variable) -> str | None:
    """If a volume flow was written for a mass flow, convert it with water's density. Otherwise None."""
    if variable.unit in ("kg/s", "kg/(s.m2)") and isinstance(value, str):
        with suppress(InputError):
            to_si(value, variable.unit)
            return None
        with suppress(InputError):
            return f"{to_si(value, variable.unit.replace('kg', 'm3')) * WATER_DENSITY!r} {variable.unit}"
    return None


def as_list(value: Any) -> list[Any] | None:
    """The items of a list, or of a table {values = [...], unit = "..."}."""
    if isinstance(value, Mapping):
        items = as_list(value["values"])
        return _with_unit(items if items is not None else [value["values"]], value["unit"])
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, list | tuple) else None


def _with_unit(items: list[Any], unit: str) -> list[Any]:
    return [_with_unit(item, unit) if isinstance(item, list) else f"{item} {unit}" for item in items]


def _elements(
    name: str, items: list[Any], variables: Mapping[str, Variable]
) -> Iterator[tuple[Variable, Any]]:
    pattern = re.compile(re.escape(name) + r"\[[\d,]+\]")
    array = [v for v in variables.values() if pattern.fullmatch(v.name) and v.causality != "output"]
    if not array:
        find_variable(name, variables, "parameter", "input")
        raise InputError("this takes one value, not a list.")
    capacity = array[-1].index
    if not 0 < len(items) <= capacity or (len(items) < capacity and not array[0].count):
        expected = f"1 to {capacity}" if array[0].count else capacity
        raise InputError(f"this has {len(items)} values. Give {expected}.")
    rows = [as_list(item) for item in items]
    if len({len(row) for row in rows if row is not None}) > 1:
        raise InputError("the rows differ in length. Give each the same number of values.")
    for i, (item, row) in enumerate(zip(items, rows, strict=True), 1):
        indexed = [(f"[{i}]", item)] if row is None else [(f"[{i},{j}]", x) for j, x in enumerate(row, 1)]
        for suffix, value in indexed:
            if name + suffix not in variables:
                raise InputError(f"there is no element {name}{suffix}. The last is {array[-1].name}.")
            yield variables[name + suffix], value
