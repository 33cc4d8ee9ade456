"""Settings: the values of a document by dotted key, each with its source location."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..packaging.class_source import type_text
from .location import SourceLocation, dotted


@dataclass(frozen=True)
class Setting:
    """A value and its source location. `by_volume` marks a volume flow that was converted as water."""

    value: Any
    location: SourceLocation
    by_volume: bool = False

    def error(self, message: str) -> InputError:
        """An error whose message begins with where the value was written."""
        return self.location.error(message)


# By key, such as "components.store.hx[1].UA".
Settings = dict[str, Setting]


def flatten(document: Mapping[str, Any], file: Path | None) -> Settings:
    """A document's values by dotted key."""
    return dict(item for name, value in document.items() for item in flatten_value(name, value, file, 0))


def names_in(settings: Settings, section: str) -> list[str]:
    """The names of the tables in a section, in the order written."""
    return list(dict.fromkeys(re.split(r"[.\[]", key)[0] for key in under(settings, section)))


def under(settings: Settings, prefix: str) -> Settings:
    """The settings below a key, by the rest of their keys."""
    prefix += "."
    return {key[len(prefix) :]: setting for key, setting in settings.items() if key.startswith(prefix)}


def flatten_value(key: str, value: Any, file: Path | None, layer: int) -> Iterator[tuple[str, Setting]]:
    """The settings that one value gives: itself, or those of its tables under their dotted keys."""
    if isinstance(value, Mapping) and set(value) != {"values", "unit"}:
        if not value and key.count(".") == 1 and key.startswith(("components.", "circuits.", "fluids.")):
            raise SourceLocation(file, key).error("this table is empty. Fill it in or remove it.")
        for name, item in value.items():
            yield from flatten_value(dotted(f"{key}.{name}"), item, file, layer)
    elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        for index, item in enumerate(value, 1):
            yield from flatten_value(f"{key}[{index}]", item, file, layer)
    else:
        location = SourceLocation(file, key, layer)
        if isinstance(value, type):
            with location.in_errors():
                value = type_text(value)
        yield key, Setting(value, location)


def remove_key(settings: Settings, key: str) -> bool:
    """Remove a key and every key below it. Returns whether anything was removed."""
    doomed = [other for other in settings if other == key or other.startswith((f"{key}.", f"{key}["))]
    for other in doomed:
        del settings[other]
    return bool(doomed)
