"""The time that components spend below freezing, above boiling or in stagnation."""

from collections.abc import Iterator, Mapping

from ..component import ZERO_CELSIUS
from ..core.constants import HOUR
from ..master.recording import Recording
from ..scenario.model import ScenarioComponent

Limits = dict[str, dict[str, float]]

# role: the key in the summary, and the heading in the report
FIGURES = {
    "frost": ("frost_h", "Below freezing, h"),
    "lowest": ("lowest_degC", "Lowest, °C"),
    "boiling": ("boiling_h", "Above boiling, h"),
    "highest": ("highest_degC", "Highest, °C"),
    "stagnation": ("stagnation_h", "Stagnation, h"),
}


def limits_of(recording: Recording) -> Limits:
    """By component, its hours beyond each limit, and the extremes of its fluid if it ever held any."""
    found: Limits = {}
    for ref, variable in recording.variables.items():
        if (role := variable.role_in("limit")) in FIGURES:
            value = float(recording.columns[ref][-1])
            if variable.unit != "K":
                found.setdefault(ref.component, {})[FIGURES[role][0]] = value / HOUR
            elif value != recording.columns[ref][0]:
                found.setdefault(ref.component, {})[FIGURES[role][0]] = value - ZERO_CELSIUS
    return found


def limit_warnings(limits: Limits, components: Mapping[str, ScenarioComponent]) -> Iterator[str]:
    """A warning for each component whose fluid would freeze or boil."""
    for name, figures in limits.items():
        if hours := figures.get("frost_h"):
            extreme = f", down to {figures['lowest_degC']:.1f} °C" if "lowest_degC" in figures else ""
            yield (
                f"{name}: its fluid is below {_point(components[name], 'freezing')} for {hours:.4g} h"
                f"{extreme}. Frost is not modelled. Protect it, or set the fluid's freezing_point."
            )
        if hours := figures.get("boiling_h"):
            extreme = f", up to {figures['highest_degC']:.1f} °C" if "highest_degC" in figures else ""
            yield (
                f"{name}: its fluid is above {_point(components[name], 'boiling')} for {hours:.4g} h"
                f"{extreme}. Steam is not modelled. Limit its temperature, or set the fluid's boiling_point "
                "for its pressure."
            )


def limits_table(limits: Limits) -> list[list[str]]:
    """Headings, and a row for each component."""
    rows = [
        [name, *(f"{figures[key]:z.1f}" if key in figures else "-" for key, _ in FIGURES.values())]
        for name, figures in limits.items()
    ]
    return [["Component", *(heading for _, heading in FIGURES.values())], *rows]


def _point(component: ScenarioComponent, kind: str) -> str:
    variable = component.with_role(f"limit:{kind}_point")
    value = f" of {component.value(variable.name) - ZERO_CELSIUS:z.4g} °C" if variable else ""
    return f"its {kind} point{value}"
