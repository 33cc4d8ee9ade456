"""A system's boundary conditions, as the variables of an FMU."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.series import Series
from ...core.variable import Variable
from ...master.system import Clock, FmuComponent, Ref, System
from ...packaging.modelica_names import identifier
from ...scenario.model import Scenario

_STRUCTURED = re.compile(r"[A-Za-z_]\w*(\[\d+(,\d+)*\])?", re.ASCII)


@dataclass(frozen=True)
class Signal:
    """One column of a series, and the inputs that take it. `variable` is an input that suits them all."""

    variable: Variable
    series: Series
    column: str
    targets: Sequence[Ref]


def signals_of(system: System, names: Mapping[Ref, str]) -> list[Signal]:
    """The distinct boundary conditions in the planner's order, named by `names` or after a first target."""
    components = {component.name: component for component in system.components}
    inputs_of: dict[tuple[Series, str], list[Ref]] = {}
    for boundary in system.boundaries:
        inputs_of.setdefault((boundary.series, boundary.column), []).append(boundary.target)
    signals = []
    for (series, column), targets in inputs_of.items():
        inputs = [components[t.component].description.variables[t.variable] for t in targets]
        first = qualified(inputs[0], components[targets[0].component])
        low = max((v.min for v in inputs if v.min is not None), default=None)
        high = min((v.max for v in inputs if v.max is not None), default=None)
        variable = replace(first, min=low, max=high)
        variable = replace(variable, start=float(np.clip(first.start, *variable.bounds)))
        if targets[0] in names:
            description = f"Boundary condition for {', '.join(map(str, targets))}"
            variable = replace(variable, name=structured(names[targets[0]]), description=description)
        signals.append(Signal(variable, series, column, targets))
    return signals


def weather_names(scenario: Scenario) -> dict[Ref, str]:
    """The name of the weather signal that each input takes, as a scenario's connection would write it."""
    return {one.target: f"{one.plane_of}.weather.{one.signal}".lstrip(".") for one in scenario.wiring.weather}


def qualified(variable: Variable, component: FmuComponent) -> Variable:
    """A component's variable as a variable of the system, which starts at the component's value."""
    return replace(
        variable,
        name=structured(f"{component.name}.{variable.name}"),
        start=component.values.get(variable.name, variable.start),
        count="",
        role=variable.role if variable.role_in("energy") or variable.role == "plane:irradiance" else "",
        choice_type=variable.choice_type and identifier(f"{component.name}_{variable.choice_type}"),
    )


def structured(name: str) -> str:
    """A name that follows FMI's structured convention, as Modelica tools need."""
    return ".".join(part if _STRUCTURED.fullmatch(part) else identifier(part) for part in name.split("."))


def input_table(signals: Sequence[Signal], clock: Clock) -> str:
    """CSV with a row at the start of each step, which holds each signal's mean over that step."""
    edges = clock.start + np.arange(clock.steps + 1.0) * clock.step
    columns = [edges[:-1], *(signal.series.means([signal.column], edges)[:, 0] for signal in signals)]
    names = ["time", *(signal.variable.name for signal in signals)]
    rows = (",".join(map(repr, row)) for row in np.column_stack(columns).tolist())
    return "\n".join([",".join(f'"{name}"' for name in names), *rows, ""])


def xml_text(text: str) -> str:
    """The text without the control characters that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def origin_of_series(scenario: Scenario, clock: Clock) -> str:
    """A sentence on where the time series come from, for the page of an FMU that holds them."""
    weather = f", with the weather of {scenario.weather_file.name}" if scenario.weather_file else ""
    run = f"a run from {clock.start:.10g} s to {clock.stop:.10g} s"
    return xml_text(f"It holds the time series of {scenario.title}{weather}, for {run}.")
