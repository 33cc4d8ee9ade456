"""The candidates that a Python program gives: pandas Series, and inputs that it sets step by step."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...config.horizon import is_horizon
from ...config.location import SourceLocation
from ...config.settings import Setting, Settings
from ...config.values import variable_value
from ...errors import InputError
from ...tabular.in_memory import InMemory, taken
from ..model import Components, SeriesInput, variable_at
from ..series import series_for
from .candidates import Candidate
from .names import find_ref

# Names of inputs, or by name a Series or a first value.
Inputs = Iterable[str] | Mapping[str, Any]
ProgramInputs = list[tuple[str, Setting]]

_ARGUMENT, _LAST_LAYER = Path("<inputs>"), 1_000_000


def program_inputs(settings: Settings, inputs: Inputs) -> tuple[Settings, ProgramInputs]:
    """The settings without the pandas Series that they give to inputs, and those Series with the `inputs`."""
    rest, given = {}, []
    for key, setting in settings.items():
        section, _, name = key.partition(".")
        if (
            isinstance(setting.value, InMemory)
            and section in ("components", "connections")
            and not is_horizon(key)
        ):
            given.append((name, setting))
        else:
            rest[key] = setting
    for name in [inputs] if isinstance(inputs, str) or not isinstance(inputs, Iterable) else inputs:
        if not isinstance(name, str):
            raise InputError(f'{name!r} is not a name. Write inputs=["pump.signal"], or a dict of Series.')
        value = taken(inputs[name]) if isinstance(inputs, Mapping) else None
        given.append((name, Setting(value, SourceLocation(_ARGUMENT, name, _LAST_LAYER))))
    return rest, given


def program_candidates(given: ProgramInputs, components: Components) -> Iterator[Candidate]:
    """A candidate for each input. One that the program sets starts from the constant that it overrules."""
    for name, setting in given:
        value, location = setting.value, setting.location
        with location.in_errors():
            variable = variable_at(target := find_ref(name, components, "input"), components)
            has_start = value is not None and not isinstance(value, InMemory)
            start = Setting(variable_value(value, variable), location) if has_start else None
        if isinstance(value, InMemory):
            series = SeriesInput(*series_for(value, name, variable, location), target)
            yield Candidate(target, series, "program", location)
        else:
            yield Candidate(target, None, "program", location, start, keeps_constant=True)
