"""Which files are a component's. The compiler, the cache key, Python FMUs and sweeps all ask here."""

import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, ModuleType

from ..core.record import placed_fields
from ..storage.digests import bundled_file, imported_files, imports_of
from .moved import MOVED

_USER_MODULE = "solarfmu.user_component"  # the name of a user's file inside a Python FMU


@dataclass(frozen=True)
class Sources:
    """The Python files of a component, by module name.

    Attributes:
        entry: The name of the module that defines the class.
        own: The user's files. A bundled component has none.
        bundled: The modules of solarfmu that the component needs, directly or not, by today's names.
    """

    entry: str
    own: dict[str, Path]
    bundled: Mapping[str, Path]

    @property
    def files(self) -> dict[str, Path]:
        """The bundled modules and the user's files together."""
        return {**self.bundled, **self.own}


def source_file(component: type) -> Path:
    """The file in which a class is defined."""
    return Path(str(sys.modules[component.__module__].__file__))


def sources_of(component: type) -> Sources:
    """A component's files, found by following its imports."""
    if bundled_file(component.__module__):
        return Sources(component.__module__, {}, imported_files(component.__module__))
    path = source_file(component)
    imported = (MOVED.get(name, name) for name in imports_of(_USER_MODULE, path) if "." in name)
    return Sources(_USER_MODULE, {_USER_MODULE: path}, imported_files(*imported))


def constants_of(component: type) -> str:
    """The numbers that a user's file has bound to names, which it may have read from another file."""
    if not sources_of(component).own:
        return ""
    bound = dict(vars(sys.modules[component.__module__]))
    for owner, name in re.findall(r"(\w+)\.(?=(\w+))", source_file(component).read_text(encoding="latin-1")):
        if isinstance(bound.get(owner), ModuleType):
            bound[f"{owner}.{name}"] = vars(bound[owner]).get(name)
    numbers = {name: _numbers_in(value) for name, value in bound.items() if not name.startswith("__")}
    return repr((numbers, [placed.field for placed in placed_fields(component)]))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """A code object, and the code of every function or comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _numbers_in(value: object) -> object:
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return [_numbers_in(item) for item in value]
    return value if isinstance(value, int | float | complex) else None
