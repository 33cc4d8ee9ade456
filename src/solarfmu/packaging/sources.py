"""The Python files that a component's physics consists of."""

import ast
import importlib.util
import re
import sys
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType

from ..core.record import placed_fields
from ..storage.values import kept
from .catalog import source_file
from .moved import MOVED

USER_MODULE = "solarfmu.user_component"


def module_name(component: type) -> str:
    """The name under which the component's own file is listed by `source_closure`."""
    return component.__module__ if component.__module__.startswith("solarfmu.") else USER_MODULE


def source_closure(component: type) -> dict[str, Path]:
    """The component's file and every solarfmu module that it imports, directly or not, by today's name."""
    found = {module_name(component): source_file(component)}
    pending = list(found)
    while pending:
        name = pending.pop()
        for imported in (MOVED.get(written, written) for written in imports_of(name, found[name])):
            if imported.startswith("solarfmu.") and imported not in found and (path := _file_of(imported)):
                found[imported] = path
                pending.append(imported)
    return dict(sorted(found.items()))


def constants_of(component: type) -> str:
    """The numbers that a user's file has bound, which it may have read from another file or module."""
    if module_name(component) != USER_MODULE:
        return ""
    bound = dict(vars(sys.modules[component.__module__]))
    for owner, name in re.findall(r"(\w+)\.(?=(\w+))", source_file(component).read_text(encoding="latin-1")):
        if isinstance(bound.get(owner), ModuleType):
            bound[f"{owner}.{name}"] = vars(bound[owner]).get(name)
    numbers = {name: _numbers_in(value) for name, value in bound.items() if not name.startswith("__")}
    return repr((numbers, [placed.field for placed in placed_fields(component)]))


def _numbers_in(value: object) -> object:
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return [_numbers_in(item) for item in value]
    return value if isinstance(value, int | float | complex) else None


def imports_of(module: str, path: Path) -> tuple[str, ...]:
    """The full names of all that a file imports, as it spells them."""
    return _imports(path.read_bytes(), module if path.name == "__init__.py" else module.rpartition(".")[0])


@lru_cache(maxsize=256)
def _imports(source: bytes, package: str) -> tuple[str, ...]:
    return kept(partial(_parse_imports, source, package), "imports", source, package)


def _parse_imports(source: bytes, package: str) -> tuple[str, ...]:
    names: list[str] = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return tuple(names)


@lru_cache(maxsize=1024)
def _file_of(module: str) -> Path | None:
    try:
        spec = importlib.util.find_spec(module)
    except ModuleNotFoundError:  # the name of a function or constant, not of a module
        return None
    return Path(spec.origin) if spec and spec.origin else None
