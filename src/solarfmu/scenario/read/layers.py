"""Reads a scenario file, the files that it extends and the overrides into one table of settings."""

import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...config.documents import IN_MEMORY, Source, document_path, read_document
from ...config.keys import follow, key_of, split_key
from ...config.location import SourceLocation
from ...config.settings import Setting, Settings, flatten, names_in, remove_key, under
from ...errors import InputError, spelled, suggest
from ...master.compiled.plan import MAX_INSTANCES
from ...packaging.catalog import bundled_scenarios
from ...tabular.collector_library import library_collector, library_entry
from ...tabular.in_memory import taken
from ..sections import OUTLINE

SECTIONS = tuple(OUTLINE)
TEXTS = ("title", "description")
_OWN_KEYS = ("format", "extends", "remove")  # keys that belong to one file, and are not inherited
# The sections that hold named tables: the key that makes a table a new one, and how many there may be
_DEFINING_KEYS = {"components": "type", "circuits": "path", "fluids": "cp", "series": "file"}
_MOST_TABLES = {"components": MAX_INSTANCES, "circuits": 1024, "fluids": 1024, "series": 1024}


def scenario_path(name: Source, folder: Path = Path()) -> Path:
    """The file that a path relative to `folder`, or the name of a bundled scenario, stands for."""
    if isinstance(name, Mapping):
        return IN_MEMORY
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a {type(name).__name__} is not a scenario. Give a file, a bundled name or a dict.")
    return document_path(name, folder, bundled_scenarios(), "scenario")


def read_settings(source: Source, overrides: Mapping[str, Any]) -> Settings:
    """Read all settings of a scenario. Those of a later layer replace those of an earlier one."""
    settings = _read_file(scenario_path(source), (), source if isinstance(source, Mapping) else None)
    layer = 1 + max((setting.location.layer for setting in settings.values()), default=0)
    for name, value in overrides.items():
        head, dot, rest = name.partition(".")
        known = names_in(settings, "components")
        section = head if head in known else spelled(head, SECTIONS + TEXTS)
        key = section + dot + rest if section in SECTIONS + TEXTS else f"components.{name}"
        if section not in SECTIONS + TEXTS and spelled(head, known) not in known:
            raise SourceLocation(None, key).error(f"there is no component '{head}'. {suggest(head, known)}")
        _overlay(settings, flatten({key: taken(value)}, None, OUTLINE, layer))
    return _with_component_files(settings)


def _with_component_files(settings: Settings) -> Settings:
    """Replace each type that names a component file by that file's settings. The scenario's own win."""
    for name in names_in(settings, "components"):
        key = key_of("components", name)
        kind = settings.get(f"{key}.type")
        if kind is None or not (base := _described_by(kind)):
            continue
        _overlay(base, {own: setting for own, setting in under(settings, key).items() if own != "type"})
        items = list(settings.items())
        first = next(i for i, (other, _) in enumerate(items) if other.startswith(f"{key}."))
        rest = {other: setting for other, setting in items[first:] if not other.startswith(f"{key}.")}
        settings = dict(items[:first]) | {f"{key}.{own}": setting for own, setting in base.items()} | rest
    return settings


def _described_by(kind: Setting) -> Settings:
    """The settings of the component file or library entry that a type names. Other types give none."""
    if entry := library_entry(str(kind.value)):
        path, name = kind.location.folder / entry[0], entry[1]
        with kind.location.in_errors():
            return under(flatten({"library": library_collector(path, name)}, path), "library")
    if not str(kind.value).casefold().endswith(".toml"):
        return {}
    path = kind.location.folder / kind.value
    with kind.location.in_errors():
        document = read_document(path)
    base = under(flatten(document, path, {"component": {"type": {}}}), "component")
    # A file from another lab names a bundled component, and so can never bring code with it.
    is_test = spelled("sequences", document) in document
    if is_test or "type" not in base or not str(base["type"].value).isidentifier():
        raise kind.error(
            f"{path} is not a component file, whose [component] has a bundled type. "
            "Write one with 'solarfmu fit'."
        )
    return base


def _read_file(path: Path, extended_by: tuple[Path, ...], given: Mapping[str, Any] | None = None) -> Settings:
    at, document = partial(SourceLocation, path), dict[str, Any]()
    for name, content in read_document(path, given).items():
        if (known := spelled(name, SECTIONS + TEXTS + _OWN_KEYS)) in document:
            raise at(name).error(f"'{known}' is given in two spellings. Keep to one.")
        document[known] = content
    settings: Settings = {}
    if "extends" in document:
        location, chain = at("extends"), (*extended_by, path.resolve() if given is None else path)
        with location.in_errors():
            base = scenario_path(str(document.pop("extends")), path.parent)
        if base.resolve() in chain:
            raise location.error(f"{base} leads back to this file. Extend another.")
        settings = _read_file(base, chain)
    layer = 1 + max((setting.location.layer for setting in settings.values()), default=0)

    removed = document.pop("remove", [])
    tables = [key_of(section, name) for section in SECTIONS for name in names_in(settings, section)]
    for key in removed if isinstance(removed, list) else [removed]:
        section, _, name = str(key).partition(".")
        meanings = (key_of(section, name), follow("", OUTLINE, str(key))[0])
        if not any(remove_key(settings, spelled(meaning, tables)) for meaning in meanings):
            raise at("remove").error(f"'{key}' is not inherited. {suggest(str(key), tables)}")

    for section, content in document.items():
        if section not in SECTIONS + TEXTS:
            valid = SECTIONS + TEXTS + _OWN_KEYS
            raise at(section).error(f"there is no such section. {suggest(section, valid)}")
        if isinstance(content, dict) != (section in SECTIONS):
            fix = f"Write it as a table, [{section}]." if section in SECTIONS else "Write it as text."
            raise at(section).error(f"this has the wrong form. {fix}")
        if section in _MOST_TABLES and len(content) > _MOST_TABLES[section]:
            raise at(section).error(
                f"there are {len(content)}, and the limit is {_MOST_TABLES[section]}. Split or simplify it."
            )
    _overlay(settings, flatten(document, path, OUTLINE, layer))
    return settings


def _overlay(settings: Settings, later: Settings) -> None:
    """Apply a later layer. A new type drops a component's settings, and an array drops its elements."""
    later = _respelled(later, settings)
    for key, setting in later.items():
        is_type = re.fullmatch(r"components\.[^.]+\.type", key)
        if is_type and key in settings and not _same_type(settings[key], setting):
            remove_key(settings, key.removesuffix(".type"))
        elif isinstance(setting.value, list | tuple | Mapping):
            remove_key(settings, key)
    settings.update(later)


def _same_type(one: Setting, other: Setting) -> bool:
    """Whether two types are one bundled name, or one class of one file, by any path."""
    files, classes = set[object](), set[str]()
    for kind in (one, other):
        file, *named = re.split(r"(?<=\.py):", str(kind.value))
        files.add(file.lower() if file.isidentifier() else os.path.abspath(kind.location.folder / file))  # noqa: PTH100
        classes.update(named)
    return len(files) == 1 and len(classes) < 2


def _respelled(later: Settings, earlier: Settings) -> Settings:
    """Spell the names of a layer's tables as the inherited ones are.

    A table that has its defining key keeps its name. Variables are matched later, by their component.
    """
    inherited = {section: names_in(earlier, section) for section in _DEFINING_KEYS}
    respelled: Settings = {}
    for key, setting in later.items():
        section, _, below = key.partition(".")
        if section in _DEFINING_KEYS:
            name, rest = split_key(below)
            if key_of(section, name, _DEFINING_KEYS[section]) not in later:
                name = spelled(name, inherited[section])
            # A user's own component may have a variable called Type.
            kind = later.get(type_key := key_of(section, name, "type")) or earlier.get(type_key)
            names_type = rest.lower() == ".type" and (kind is None or str(kind.value).isidentifier())
            key = type_key if names_type else key_of(section, name) + rest
        if key in respelled:
            raise setting.error("this is given twice. Remove one.")
        respelled[key] = setting
    return respelled
