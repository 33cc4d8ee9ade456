"""Digests of content and of solarfmu's own source code, by which cache entries are named.

The source files that a result depends on are found by following imports, so there is no list to keep up.
"""

import ast
import hashlib
import importlib.util
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from importlib.resources import files
from pathlib import Path

# The two folders that solarfmu's modules are installed from, by package.
_FOLDERS = {package: Path(str(files(package))) for package in ("solarfmu.models", "solarfmu")}
_IMPORT = re.compile(rb"(?m)^ *((?:from [\w.]+ )?import (?:\([^)]*\)|.*))")


def digest(*items: bytes | str | Path) -> str:
    """A digest of 32 hexadecimal digits. A path stands for its file's text, whatever its line ends."""
    texts = (item.read_bytes().replace(b"\r\n", b"\n") if isinstance(item, Path) else item for item in items)
    hashes = (hashlib.sha256(text.encode() if isinstance(text, str) else text).digest() for text in texts)
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:32]


@cache
def source_digest(*modules: str) -> str:
    """The digest of some bundled modules, of those that they import, and of the C files and templates beside
    them. It is the same on every platform."""
    sources = list(imported_files(*modules).values())
    folders = dict.fromkeys(path.parent for path in sources)
    beside = (sorted(f.glob(pattern), key=str) for f in folders for pattern in ("c/*.[ch]", "*.j2"))
    return digest(*sources, *(path for paths in beside for path in paths))


@cache
def library_versions(*modules: str) -> str:
    """The versions of the installed libraries that some bundled modules import, directly or not."""
    return " ".join(map(_version, libraries_of(imported_files(*modules).items())))


@cache
def bundled_file(module: str) -> Path | None:
    """The file of a module that comes with solarfmu, and None for any other name. Nothing is imported."""
    for package, folder in _FOLDERS.items():
        if f"{module}.".startswith(f"{package}.") and module.islower():
            path = folder.joinpath(*module.removeprefix(package).split("."))
            return next(filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py"))), None)
    return None


@cache
def imported_files(*modules: str) -> Mapping[str, Path]:
    """The files of the bundled modules among these, and of all that they import, sorted by module name."""
    found: dict[str, Path] = {}
    pending = list(modules)
    while pending:
        if (name := pending.pop()) not in found and (path := bundled_file(name)):
            found[name] = path
            # The package's front names all of solarfmu, but is imported only for its version.
            pending += (imported for imported in imports_of(name, path) if "." in imported)
    return dict(sorted(found.items()))


def libraries_of(sources: Iterable[tuple[str, Path]]) -> list[str]:
    """The packages that some modules import, other than solarfmu and the standard library."""
    packages = {name.partition(".")[0] for source in sources for name in imports_of(*source)}
    return sorted(packages - sys.stdlib_module_names - _FOLDERS.keys())


def imports_of(module: str, path: Path) -> tuple[str, ...]:
    """The full names of all that a module's file imports, as the file spells them."""
    source = path.read_bytes()
    if bundled_file(module):  # its imports begin a line, and parsing only those is 20 times as fast
        source = b"\n".join(_IMPORT.findall(source))
    return _imports(source, module if path.name == "__init__.py" else module.rpartition(".")[0])


@lru_cache(maxsize=1024)
def _imports(source: bytes, package: str) -> tuple[str, ...]:
    names: list[str] = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return tuple(names)


@cache
def _version(library: str) -> str:
    with suppress(PackageNotFoundError):  # it is optional, as Dask is
        return version(library)
    return ""
