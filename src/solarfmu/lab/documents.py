"""What test descriptions and component files have in common: TOML, with a [component] table."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..component import Component
from ..config.keys import split_key
from ..config.location import SourceLocation
from ..config.settings import Settings, under
from ..config.values import component_values
from ..core.units import DISPLAY_UNITS, displayed
from ..core.variable import Variable
from ..errors import known_name, suggest
from ..packaging.catalog import bundled_components
from ..packaging.interface import variables_of


@dataclass(frozen=True)
class Model:
    """A bundled component, and SI values for those parameters that differ from its defaults."""

    component: type[Component]
    values: Mapping[str, float] = field(default_factory=dict)

    @property
    def variables(self) -> dict[str, Variable]:
        """The component's variables by name."""
        return variables_of(self.component)

    def __getitem__(self, name: str) -> float:
        return self.values.get(name, self.variables[name].start)

    def choice(self, name: str) -> str:
        """The name of the option that is chosen for a parameter."""
        return str(written(self[name], self.variables[name]))

    def option(self, name: str, option: str) -> int:
        """The number that stands for one of a parameter's options."""
        return dict(self.variables[name].choices)[option]

    def changed(self, values: Mapping[str, float]) -> "Model":
        """A copy of the model with some values changed."""
        return Model(self.component, {**self.values, **values})


def reference_name(model: Model) -> str:
    """The parameter that holds the area to which a collector's coefficients refer."""
    return f"{model.choice('reference_area')}_area"


def reference_area(model: Model) -> float:
    """The area in m² to which a collector's coefficients refer, for the whole array."""
    return model[reference_name(model)] * model["in_parallel"] * model["in_series"]


def is_setting(name: str) -> bool:
    """Whether an input belongs to the product and not to its surroundings, as a set point does."""
    return name.endswith((".T_set", ".Q_flow_max"))


def read_model(settings: Settings, path: Path) -> Model:
    """Read the [component] table."""
    own = under(settings, "component")
    if "type" not in own:
        location = SourceLocation(path, "component")
        raise location.error('the type is missing. Under [component], add type = "Collector".')
    kind, bundled = own.pop("type"), bundled_components()
    with kind.location.in_errors():
        component = bundled[known_name(str(kind.value), bundled, "component")]
    variables = variables_of(component)
    values = component_values(own, variables)
    for name, setting in values.items():
        if variables[name].causality != "parameter" and not is_setting(name):
            raise setting.error(f"'{name}' is an input. Remove it: only parameters belong here.")
    return Model(component, {name: float(setting.value) for name, setting in values.items()})


def refuse_unknown(settings: Settings, valid: Sequence[str]) -> None:
    """Refuse a key whose first part is not among the valid ones."""
    for key, setting in settings.items():
        if (first := split_key(key)[0]) not in valid:
            raise setting.error(f"there is no key '{first}' here. {suggest(first, valid)}")


def written(value: float, variable: Variable) -> Any:
    """A parameter's value as a scenario would have it."""
    if variable.choices:
        return next(name for name, number in variable.choices if number == value)
    if variable.type != "Real":
        return bool(value) if variable.type == "Boolean" else int(value)
    number, unit = displayed(float(value), variable.unit)
    number = round(number, 9) if variable.unit in DISPLAY_UNITS else number
    return f"{number:.12g} {unit}" if unit else float(f"{number:.12g}")


def toml_text(table: Mapping[str, Any], path: str = "") -> str:
    """A table as TOML. None is left out."""
    text, below = "", ""
    for name, value in table.items():
        key = f"{path}.{_key(name)}".lstrip(".")
        if isinstance(value, Mapping):
            below += f"\n[{key}]\n{toml_text(value, key)}"
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            below += "".join(f"\n[[{key}]]\n{toml_text(item, key)}" for item in value)
        elif value is not None:
            text += f"{_key(name)} = {_value(value)}\n"
    return text + below


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, list):
        items = [_value(item) for item in value]
        short = f"[{', '.join(items)}]"
        return short if len(short) < 100 else "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    if isinstance(value, float):
        return repr(float(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
