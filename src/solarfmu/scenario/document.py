"""Reads a scenario file, the files that it extends and the overrides into one table of settings."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import InputError, spelled, suggest
from ..files import files_beside, is_file
from ..master.kernel.plan import MAX_UNITS
from ..packaging.class_source import type_text
from ..tabular.collector_library import library_collector, library_entry
from ..tabular.in_memory import taken
from ..tabular.text import read_text
from .place import Place, Setting, dotted

FORMAT = 1
LARGEST_SCENARIO = 4_000_000  # bytes
SECTIONS = ("simulation", "weather", "series", "fluids", "components", "circuits", "connections")
TEXTS = ("title", "description")
_OWN_KEYS = ("format", "extends", "remove")  # of a file; they are not inherited
# The sections that hold named tables: the key that makes a table a new one, and how many there may be
_DEFINING_KEYS = {"components": "type", "circuits": "path", "fluids": "cp", "series": "file"}
_MOST_TABLES = {"components": MAX_UNITS, "circuits": 1024, "fluids": 1024, "series": 1024}

IN_MEMORY = Path("<scenario>")  # stands for the file of a dict; paths in it start from the working folder

# A file, the name of a bundled one, or a dict with a file's structure.
Source = str | os.PathLike[str] | Mapping[str, Any]
# By key, such as "components.store.hx[1].UA".
Settings = dict[str, Setting]


@cache
def bundled_scenarios() -> Mapping[str, Path]:
    """The bundled scenario files by name. Those in folders have names such as "keymark/stagnation"."""
    folder = Path(str(files("solarfmu.scenarios")))
    paths = {path.relative_to(folder).with_suffix("").as_posix(): path for path in folder.rglob("*.toml")}
    return dict(sorted(paths.items(), key=lambda item: ("/" in item[0], item[0])))


def scenario_path(name: Source, folder: Path = Path()) -> Path:
    """The file that a path relative to `folder`, or the name of a bundled scenario, stands for."""
    if isinstance(name, Mapping):
        return IN_MEMORY
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a {type(name).__name__} is no scenario. Give a file, a bundled name or a dict.")
    path, bundled = folder / name, bundled_scenarios()
    if is_file(path):
        return path
    if (known := spelled(str(name), bundled)) in bundled:
        return bundled[known]
    beside = [other for other in files_beside(path) if other.endswith(".toml")]
    raise InputError(f"there is no scenario '{name}'. {suggest(str(name), [*bundled, *beside])}")


def read_settings(source: Source, overrides: Mapping[str, Any]) -> Settings:
    """All settings, the later layers having replaced the earlier."""
    settings = _read_file(scenario_path(source), (), source if isinstance(source, Mapping) else None)
    layer = 1 + max((setting.place.layer for setting in settings.values()), default=0)
    for name, value in overrides.items():
        head, dot, rest = name.partition(".")
        known = names_in(settings, "components")
        section = head if head in known else spelled(head, SECTIONS + TEXTS)
        key = section + dot + rest if section in SECTIONS + TEXTS else f"components.{name}"
        if section not in SECTIONS + TEXTS and spelled(head, known) not in known:
            raise Place(None, key).error(f"there is no component '{head}'. {suggest(head, known)}")
        _overlay(settings, dict(_flatten(dotted(key), taken(value), None, layer)))
    return _with_component_files(settings)


def read_document(path: Path, given: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The content of a TOML file, whose format number is checked and taken out.

    A dict that is `given` in its place needs no number.
    """
    document = _parse(path) if given is None else {"format": FORMAT} | taken(given)
    number = document.pop(spelled("format", document), None)
    if type(number) is not int or number != FORMAT:
        newer = type(number) is int and number > FORMAT
        mend = "Upgrade solarfmu." if newer else f"Put 'format = {FORMAT}' on the first line."
        found = "there is no format number" if number is None else f"format {number!r} is not known"
        raise Place(path, "format").error(f"{found}. {mend}")
    return document


def flatten(document: Mapping[str, Any], file: Path | None) -> Settings:
    """A document's values by dotted key."""
    return {
        key: setting for name, value in document.items() for key, setting in _flatten(name, value, file, 0)
    }


def names_in(settings: Settings, section: str) -> list[str]:
    """The names of the tables in a section, in the order written."""
    return list(dict.fromkeys(re.split(r"[.\[]", key)[0] for key in under(settings, section)))


def under(settings: Settings, prefix: str) -> Settings:
    """The settings below a key, by the rest of their keys."""
    prefix += "."
    return {key[len(prefix) :]: setting for key, setting in settings.items() if key.startswith(prefix)}


def _with_component_files(settings: Settings) -> Settings:
    """A type that names a component file stands for that file's [component], below the scenario's own."""
    for name in names_in(settings, "components"):
        key = f"components.{name}"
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
    """The settings of the component file, or of the entry of a library, that a type names. Else none."""
    if entry := library_entry(str(kind.value)):
        path, name = kind.place.folder / entry[0], entry[1]
        with kind.place.blamed():
            return under(flatten({"library": library_collector(path, name)}, path), "library")
    if not str(kind.value).casefold().endswith(".toml"):
        return {}
    path = kind.place.folder / kind.value
    with kind.place.blamed():
        document = read_document(path)
    base = under(flatten({"component": document.get("component", {})}, path), "component")
    # A file from another lab names a bundled component, and so can never bring code with it.
    if "sequences" in document or "type" not in base or not str(base["type"].value).isidentifier():
        raise kind.place.error(
            f"{path} is not a component file, whose [component] has a bundled type. "
            "Write one with 'solarfmu fit'."
        )
    return base


def _read_file(path: Path, extended_by: tuple[Path, ...], given: Mapping[str, Any] | None = None) -> Settings:
    document: dict[str, Any] = {}
    for name, content in read_document(path, given).items():
        if (known := spelled(name, SECTIONS + TEXTS + _OWN_KEYS)) in document:
            raise Place(path, name).error(f"'{known}' is given in two spellings. Keep to one.")
        document[known] = content
    settings: Settings = {}
    if "extends" in document:
        place, chain = Place(path, "extends"), (*extended_by, path.resolve() if given is None else path)
        with place.blamed():
            base = scenario_path(str(document.pop("extends")), path.parent)
        if base.resolve() in chain:
            raise place.error(f"{base} leads back to this file. Extend another.")
        settings = _read_file(base, chain)
    layer = 1 + max((setting.place.layer for setting in settings.values()), default=0)

    removed = document.pop("remove", [])
    tables = [f"{section}.{name}" for section in SECTIONS for name in names_in(settings, section)]
    for key in removed if isinstance(removed, list) else [removed]:
        if not _remove(settings, spelled(dotted(str(key)), tables)):
            raise Place(path, "remove").error(f"'{key}' is not inherited. {suggest(str(key), tables)}")

    own: Settings = {}
    for section, content in document.items():
        if section not in SECTIONS + TEXTS:
            valid = SECTIONS + TEXTS + _OWN_KEYS
            raise Place(path, section).error(f"there is no such section. {suggest(section, valid)}")
        if isinstance(content, dict) != (section in SECTIONS):
            mend = f"Write it as a table, [{section}]." if section in SECTIONS else "Write it as text."
            raise Place(path, section).error(f"this has the wrong form. {mend}")
        if section in _MOST_TABLES and len(content) > _MOST_TABLES[section]:
            raise Place(path, section).error(
                f"there are {len(content)}, and the limit is {_MOST_TABLES[section]}. Split or simplify it."
            )
        for key, setting in _flatten(section, content, path, layer):
            if key in own:
                raise setting.place.error("this is given twice. Remove one.")
            own[key] = setting
    _overlay(settings, own)
    return settings


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path, limit=LARGEST_SCENARIO)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text from a web page or a word processor has no-break spaces
            return tomllib.loads(text.replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if not found:
            raise InputError(f"{path}: is not valid TOML ({error}). Close each quote and bracket.") from error
        line = text.split("\n")[int(found[2]) - 1].strip()
        if found[1].startswith(("Cannot overwrite", "Cannot declare")):
            mend = "This is given twice, and an input or a parameter takes one source. Remove one."
        elif "\\" in line:
            mend = f"{found[1]}. Write a path with / or in single quotes, and save the file as UTF-8."
        else:
            mend = f'{found[1]}. Text and values with units go in quotes, as in volume = "300 L".'
        raise InputError(f"{path}, line {found[2]}: {line[:80]}: {mend}") from error


def _flatten(key: str, value: Any, file: Path | None, layer: int) -> Iterator[tuple[str, Setting]]:
    if isinstance(value, Mapping) and set(value) != {"values", "unit"}:
        if not value and key.count(".") == 1 and key.startswith(("components.", "circuits.", "fluids.")):
            raise Place(file, key).error("this table is empty. Fill it in or remove it.")
        for name, item in value.items():
            yield from _flatten(dotted(f"{key}.{name}"), item, file, layer)
    elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        for index, item in enumerate(value, 1):
            yield from _flatten(f"{key}[{index}]", item, file, layer)
    else:
        place = Place(file, key, layer)
        if isinstance(value, type):
            with place.blamed():
                value = type_text(value)
        yield key, Setting(value, place)


def _overlay(settings: Settings, later: Settings) -> None:
    """A component that changes its type starts afresh, and a whole array replaces its elements."""
    later = _respelled(later, settings)
    for key, setting in later.items():
        is_type = re.fullmatch(r"components\.[^.]+\.type", key)
        if is_type and key in settings and _kind(settings[key]) != _kind(setting):
            _remove(settings, key.removesuffix(".type"))
        elif isinstance(setting.value, list | tuple | Mapping):
            _remove(settings, key)
    settings.update(later)


def _kind(setting: Setting) -> str:
    """A type, in lower case unless it names a file."""
    text = str(setting.value)
    return text.lower() if text.isidentifier() else text


def _respelled(later: Settings, earlier: Settings) -> Settings:
    """A layer with its fixed keys in lower case, and its tables named as they were inherited.

    A table that has its defining key keeps its name. Variables are matched later, by their component.
    """
    inherited = {section: names_in(earlier, section) for section in _DEFINING_KEYS}
    respelled: Settings = {}
    for key, setting in later.items():
        section, *rest = key.split(".")
        if section in ("simulation", "weather") and rest:
            rest[0] = rest[0].lower()
        elif section in _DEFINING_KEYS and len(rest) > 1:
            if f"{section}.{rest[0]}.{_DEFINING_KEYS[section]}" not in later:
                rest[0] = spelled(rest[0], inherited[section])
            # A user's own component may have a variable called Type.
            kind = later.get(type_key := f"components.{rest[0]}.type") or earlier.get(type_key)
            names_type = rest[1].lower() == "type" and (kind is None or _kind(kind).isidentifier())
            if section != "components" or names_type:
                rest[1] = rest[1].lower()
        if (key := ".".join([section, *rest])) in respelled:
            raise setting.place.error("this is given twice. Remove one.")
        respelled[key] = setting
    return respelled


def _remove(settings: Settings, key: str) -> bool:
    doomed = [other for other in settings if other == key or other.startswith((f"{key}.", f"{key}["))]
    for other in doomed:
        del settings[other]
    return bool(doomed)
