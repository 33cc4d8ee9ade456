"""Settings: the values of a document by key, each with its source location."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..packaging.class_source import type_text
from .keys import NamedTables, Outline, follow, split_key
from .location import SourceLocation


@dataclass(frozen=True)
class Setting:
    """A value and its source location. `by_volume` marks a volume flow that was converted as water.

    `warning` says how a value was read, if it may have been meant otherwise.
    """

    value: Any
    location: SourceLocation
    by_volume: bool = False
    warning: str = ""

    def error(self, message: str) -> InputError:
        """An error whose message begins with where the value was written."""
        return self.location.error(message)


# By key, such as "components.store.hx[1].UA".
Settings = dict[str, Setting]


def flatten(
    document: Mapping[str, Any], file: Path | None, outline: Outline | None = None, layer: int = 0
) -> Settings:
    """A document's values by key. Fixed keys take the letter case that they have in the outline."""
    settings: Settings = {}
    for key, setting in _in_table("", outline or {}, document, file, layer):
        if key in settings:
            raise setting.error("this is given twice. Remove one.")
        settings[key] = setting
    return settings


def names_in(settings: Settings, section: str) -> list[str]:
    """The names of the tables in a section, in the order written."""
    return list(dict.fromkeys(split_key(key)[0] for key in under(settings, section)))


def under(settings: Settings, prefix: str) -> Settings:
    """The settings below a key, by the rest of their keys."""
    prefix += "."
    return {key[len(prefix) :]: setting for key, setting in settings.items() if key.startswith(prefix)}


def _in_table(
    table: str, outline: Outline, content: Mapping[str, Any], file: Path | None, layer: int
) -> Iterator[tuple[str, Setting]]:
    for written, value in content.items():
        key, below = follow(table, outline, str(written), value)
        location = SourceLocation(file, key, layer)
        if isinstance(value, Mapping) and set(value) != {"values", "unit"}:
            if not value and isinstance(outline, NamedTables):
                raise location.error("this table is empty. Fill it in or remove it.")
            yield from _in_table(key, below, value, file, layer)
        elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
            if below or isinstance(outline, NamedTables):
                example = f"{key}.NAME" if isinstance(below, NamedTables) else key
                raise location.error(f"this is no list of tables. Write [{example}], in single brackets.")
            for index, item in enumerate(value, 1):
                yield from _in_table(f"{key}[{index}]", {}, item, file, layer)
        else:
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
