"""Inputs that a program supplies: as pandas Series, or step by step."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...config.location import SourceLocation, dotted
from ...config.settings import Setting, Settings
from ...config.values import find_variable, variable_value
from ...core.ports import port_of
from ...errors import InputError, spelled, suggest
from ...master.system import Ref
from ...tabular.in_memory import InMemory, taken
from ..model import ScenarioComponent, SeriesInput, Wiring
from ..series import series_for

# Names, or by name a Series or a first value.
Inputs = Iterable[str] | Mapping[str, Any]
Outside = list[tuple[str, Setting]]

_ARGUMENT, _LAST_LAYER = Path("<inputs>"), 1_000_000


def outside_sources(settings: Settings, inputs: Inputs) -> tuple[Settings, Outside]:
    """The settings without the Series that they give to inputs, and those with the `inputs`, by name."""
    rest, outside = {}, []
    for key, setting in settings.items():
        section, _, name = key.partition(".")
        if isinstance(setting.value, InMemory) and section in ("components", "connections"):
            outside.append((name, setting))
        else:
            rest[key] = setting
    names = [inputs] if isinstance(inputs, str) else inputs
    for name in names if isinstance(names, Iterable) else [names]:
        if not isinstance(name, str):
            raise InputError(f'{name!r} is not a name. Write inputs=["pump.signal"], or a dict of Series.')
        value = taken(inputs[name]) if isinstance(inputs, Mapping) else None
        outside.append((name, Setting(value, SourceLocation(_ARGUMENT, name, _LAST_LAYER))))
    return rest, outside


def connect_outside(
    wiring: Wiring,
    components: Mapping[str, ScenarioComponent],
    outside: Outside,
    fed: dict[Ref, tuple[str, SourceLocation]],
) -> None:
    """Each takes the place of its input's source in `fed`, unless that is of a later layer."""
    for name, setting in outside:
        location = setting.location
        with location.in_errors():
            target = find_ref(name, components, "input")
            component = components[target.component]
            if port_of(target.variable) and any(link.target == target for link in wiring.links):
                raise InputError(
                    "a circuit leads to this port. Drive the pump or the load that sets its flow."
                )
            rivals = (
                [component.values[target.variable].location] if target.variable in component.values else []
            )
            rivals += [fed[target][1]] if target in fed else []
            for rival in (rival for rival in rivals if rival.layer == location.layer):
                raise InputError(f"{target} has two sources: this and {rival.key}. Keep one.")
            if any(rival.layer > location.layer for rival in rivals):
                continue
            _disconnect(wiring, target)
            fed[target], variable = ("the program", location), component.variables[target.variable]
            if not isinstance(setting.value, InMemory):
                if setting.value is not None:
                    component.values[target.variable] = Setting(
                        variable_value(setting.value, variable), location
                    )
                wiring.driven.append(target)
                continue
        component.values.pop(target.variable, None)
        wiring.series.append(SeriesInput(*series_for(setting.value, name, variable, location), target))


def find_ref(written: str, components: Mapping[str, ScenarioComponent], *causalities: str) -> Ref:
    """The variable that a dotted name stands for."""
    component, name = component_named(written, components)
    try:
        return Ref(
            component.name,
            find_variable(spelled(name, component.variables), component.variables, *causalities).name,
        )
    except InputError as error:
        raise InputError(f"in {component.name}, {error}") from error


def component_named(
    written: str, components: Mapping[str, ScenarioComponent], others: Iterable[str] = ()
) -> tuple[ScenarioComponent, str]:
    """The part with which a dotted name begins, and the rest. In an SSP, a part's name may hold dots."""
    written = dotted(written)
    whole = (name for name in components if written.startswith(f"{name}."))
    head = max(whole, key=len, default=written.partition(".")[0])
    if (name := spelled(head, components)) not in components:
        raise InputError(f"there is no component '{name}'. {suggest(name, [*components, *others])}")
    return components[name], written[len(head) + 1 :]


def _disconnect(wiring: Wiring, target: Ref) -> None:
    wiring.replaced += [link for link in wiring.links if link.target == target]
    kinds: list[list[Any]] = [wiring.links, wiring.signals, wiring.weather, wiring.series]
    for sources in kinds:
        sources[:] = [source for source in sources if source.target != target]
