"""The build cache: one folder for each product, named after all that went into it."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from .. import __version__
from ..errors import BuildError

_TOOLS = ("numba", "llvmlite", "ziglang", "pythonfmu")


def cache_folder() -> Path:
    """SOLARFMU_CACHE if it is set, and otherwise the user's cache folder."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("SOLARFMU_CACHE") or user_cache_path("solarfmu")).resolve()


def build_key(sources: Iterable[Path], *options: str) -> str:
    """A digest of the sources, the options, the packaging code and the tools' versions."""
    return _key(("*.py", "c/*.[ch]"), sources, options)


def kernel_key(sources: Iterable[Path], *options: str) -> str:
    """As `build_key`, with only that of the packaging code which compiles a kernel."""
    return _key(("kernel.py", "foreign.py"), sources, options)


def cached(name: str, make: Callable[[Path], None]) -> Path:
    """The folder `name` in the cache, filled by `make` unless it exists.

    A folder appears by one rename and only when it is complete. A lock keeps two processes from doing the
    same work.
    """
    folder = cache_folder() / name
    if folder.is_dir():
        return folder
    from filelock import FileLock

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_name(f"{name}.lock")):
            if not folder.is_dir():
                scratch = Path(tempfile.mkdtemp(prefix=".building-", dir=folder.parent))
                try:
                    (scratch / name).mkdir()
                    make(scratch / name)
                    (scratch / name).rename(folder)
                finally:
                    shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise BuildError(
            f"{folder.parent}: the build cache cannot be written ({error.strerror}). "
            "Set SOLARFMU_CACHE to a folder that can."
        ) from error
    return folder


def _key(patterns: tuple[str, ...], sources: Iterable[Path], options: Iterable[str]) -> str:
    parts = [_packaging_digest(patterns), *(option.encode() for option in options)]
    return _digest([*parts, *map(_text_of, sources)]).hex()[:32]


@cache
def _packaging_digest(patterns: tuple[str, ...]) -> bytes:
    here = Path(__file__).parent
    files = sorted((path for pattern in patterns for path in here.glob(pattern)), key=Path.as_posix)
    files += [here.parent / name for name in ("component.py", "record.py", "units.py", "variable.py")]
    versions = [__version__, *map(version, _TOOLS)]
    return _digest([*(text.encode() for text in versions), *map(_text_of, files)])


def _text_of(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def _digest(parts: Iterable[bytes]) -> bytes:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).digest()
