"""Gives a component's declarations other defaults.

This module is copied into the Python FMU of a component file, so it imports the standard library alone.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.declaration import Field, Group


def redeclared(group: Any, name: str, values: Mapping[str, float]) -> Any:
    """The attribute `name` of a group or its class, with the defaults that `values` holds for it."""
    attribute = getattr(group, name)
    if isinstance(attribute, Field):
        default = getattr(group, "_defaults", {}).get(name, attribute.default)
        return replace(attribute, default=_default(default, name, values))
    if isinstance(attribute, Group):
        return _group(attribute, f"{name}.", values)
    return [_group(item, f"{name}[{i}].", values) for i, item in enumerate(attribute, 1)]


def attribute_names(values: Mapping[str, float]) -> list[str]:
    """The attributes to which some variables belong: "hx" for "hx[1].UA"."""
    return list(dict.fromkeys(re.split(r"[.\[]", name)[0] for name in values))


def _group(group: Group, prefix: str, values: Mapping[str, float]) -> Group:
    own = {name.removeprefix(prefix): value for name, value in values.items() if name.startswith(prefix)}
    changed = {name: redeclared(group, name, own) for name in attribute_names(own)}
    others = {name: value for name, value in group._defaults.items() if name not in changed}
    result: Group = type(type(group).__name__, (type(group),), changed)(**others)
    return result


def _default(default: Any, name: str, values: Mapping[str, float]) -> Any:
    if isinstance(default, list):
        start = f"{name[:-1]}," if name.endswith("]") else f"{name}["
        return [_default(item, f"{start}{i}]", values) for i, item in enumerate(default, 1)]
    if name not in values:
        return default
    return values[name] if isinstance(default, float) else type(default)(int(values[name]))
