"""Finds components by name: the bundled ones, and those in a user's own file."""

import importlib
import pkgutil
import sys
import traceback
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ..component import Component
from ..core.record import placed_fields
from ..errors import InputError, known_name, suggest
from ..storage.digests import digest
from .sources import sources_of

MODELS = "solarfmu.models"


class Family(NamedTuple):
    """A kind of component, under which lists and the Modelica package show it."""

    title: str
    summary: str


CUSTOM = Family("Custom", "Components from your own files.")


@cache
def bundled_components() -> dict[str, type[Component]]:
    """Every component in solarfmu.models, by class name."""
    found: dict[str, type[Component]] = {}
    for module in pkgutil.walk_packages(importlib.import_module(MODELS).__path__, f"{MODELS}."):
        found |= _defined_in(importlib.import_module(module.name))
    return dict(sorted(found.items()))


def family_of(component: type[Component]) -> Family:
    """The folder of solarfmu.models that holds a component, or else its nearest base."""
    for base in component.__mro__:
        if issubclass(base, Component) and base.__module__.startswith(f"{MODELS}."):
            folder = base.__module__.split(".")[2]
            summary = sys.modules[f"{MODELS}.{folder}"].__doc__ or ""
            return Family(folder.replace("_", " ").capitalize(), summary)
    return CUSTOM


def by_family(components: Iterable[type[Component]]) -> dict[Family, list[type[Component]]]:
    """Group components by family. Both are in alphabetical order, with the custom components last."""
    found: dict[Family, list[type[Component]]] = {}
    for component in sorted(components, key=lambda c: (family_of(c) == CUSTOM, family_of(c), c.__name__)):
        found.setdefault(family_of(component), []).append(component)
    return found


def find_component(name: str, folder: Path = Path()) -> type[Component]:
    """The component called `name`: a bundled one, "file.py", or "file.py:Class", relative to `folder`."""
    found = find_components(name, folder)
    if len(found) > 1:
        raise InputError(f"{name} holds several components. Name one, as in '{name}:{found[0].__name__}'.")
    return found[0]


def find_components(name: str, folder: Path = Path()) -> list[type[Component]]:
    """As `find_component`, but a file without a class name gives all that it holds."""
    file, class_name = name, ""
    if ".py:" in name:
        file, _, class_name = name.rpartition(":")
    if not file.endswith(".py"):
        return [bundled_components()[known_name(name, bundled_components(), "component")]]
    path = folder / file
    defined = _load_file(path)
    if class_name and class_name not in defined:
        raise InputError(f"{path} has no component '{class_name}'. {suggest(class_name, defined)}")
    return [defined[class_name]] if class_name else list(defined.values())


def locator(component: type) -> str:
    """Text from which `locate` finds the class again in another process."""
    sources = sources_of(component)
    return f"{sources.own.get(sources.entry, sources.entry)}:{component.__name__}"


def locate(text: str) -> type[Component]:
    """The inverse of `locator`."""
    if ".py:" in text:
        return find_component(text)
    module, _, name = text.rpartition(":")
    component: type[Component] = getattr(importlib.import_module(module), name)
    return component


def _defined_in(module: ModuleType) -> dict[str, type[Component]]:
    kinds = (kind for kind in vars(module).values() if isinstance(kind, type) and issubclass(kind, Component))
    return {k.__name__: k for k in kinds if k.__module__ == module.__name__ and k.step is not Component.step}


def _load_file(path: Path) -> dict[str, type[Component]]:
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    # Named after place and content, so that an edited file is loaded afresh.
    name = "solarfmu_user_" + digest(bytes(path.resolve()), text)[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        try:
            exec(compile(text, module.__file__, "exec"), vars(module))
            for component in _defined_in(module).values():
                placed_fields(component)
        except Exception as error:
            del sys.modules[name]
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == module.__file__]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            place = f"{path}, line {line}" if line else str(path)
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            raise InputError(f"{place}: {kind}{error}") from error
    defined = _defined_in(sys.modules[name])
    if not defined:
        fix = "Give it a subclass of solarfmu.component.Component with a step."
        raise InputError(f"{path} holds no component. {fix}")
    return defined


def bundled_procedures() -> dict[str, Path]:
    """The files of the rating procedures, by name."""
    paths = (Path(__file__).parents[1] / "rating" / "procedures").glob("*.toml")
    return dict(sorted((path.stem, path) for path in paths))


@cache
def bundled_scenarios() -> Mapping[str, Path]:
    """The bundled scenario files by name. Those in folders have names such as "keymark/stagnation"."""
    folder = Path(str(files("solarfmu.scenarios")))
    paths = {path.relative_to(folder).with_suffix("").as_posix(): path for path in folder.rglob("*.toml")}
    return dict(sorted(paths.items(), key=lambda item: ("/" in item[0], item[0])))
