"""Warnings about values that no real product has, which are most often a slip in a unit."""

import math
from collections.abc import Collection, Iterator

from ...component import T_MAX, T_MIN, ZERO_CELSIUS
from ...core.units import as_text, displayed
from ...packaging.usage import UsualRange
from ..model import ScenarioComponent

# From the coldest air to a stagnating tube. Beyond these, kelvin and degrees Celsius were mixed up.
_TEMPERATURES = (ZERO_CELSIUS - 70, ZERO_CELSIUS + 270)


def range_warnings(
    component: ScenarioComponent, ranges: list[UsualRange], idle: Collection[str]
) -> Iterator[str]:
    """A warning for each setting outside its usual range. The `idle` variables' values are not used."""
    variables, values = component.variables, component.values
    temperatures = (name for name in values if variables[name].bounds == (T_MIN, T_MAX))
    of_temperatures = (
        UsualRange(name, {name: 1.0}, *_TEMPERATURES)
        for name in temperatures
        if variables[name].unit == "K" and values[name].value not in (T_MIN, T_MAX)
    )
    reported = set[object]()  # an array gives one warning
    for usual in (*ranges, *of_temperatures):
        stated = [values[name].location for name in usual.powers if name in values]
        if not stated or not all(map(component.value, usual.powers)):
            continue  # 0 leaves an effect out, and is no slip
        location, unused = max(stated, key=lambda one: one.layer), usual.powers.keys() & idle
        is_left_over = any(
            name not in values or values[name].location.layer < location.layer for name in unused
        )
        if is_left_over or unused == usual.powers.keys():
            continue
        value = math.prod(component.value(name) ** power for name, power in usual.powers.items())
        if not usual.low <= value <= usual.high and location not in reported:
            reported.add(location)
            yield f"{location}: {_in_words(component, usual, value)}"


def _in_words(component: ScenarioComponent, usual: UsualRange, value: float) -> str:
    units = {name: component.variables[name].unit for name in usual.powers}
    if len(units) > 1:
        each = " and ".join(
            f"{name} = {as_text(component.value(name), unit)}" for name, unit in units.items()
        )
        span = f"{usual.low:g} to {usual.high:g}"
        return f"in SI units, {usual.text} is {value:.3g}, and real products have {span}. Check {each}."
    (unit,) = units.values()
    span = f"{displayed(usual.low, unit)[0]:.4g} to {as_text(usual.high, unit)}"
    return f"{as_text(value, unit)} is outside the range of real products, {span}. Check its unit."
