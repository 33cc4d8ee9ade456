"""The build cache: one folder for each product, named after all that went into it."""

import hashlib
import json
import shutil
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path

from .. import __version__
from ..errors import BuildError
from .values import cache_folder

_TOOLS = ("numba", "llvmlite", "ziglang")
_BUILDING = ".building-"


def build_key(sources: Iterable[Path], *options: str) -> str:
    """A digest of the sources, the options, the packaging code and the tools' versions."""
    return _key(("*.py", "c/*.[ch]", "*/*.py", "documentation/*.j2"), sources, options)


def kernel_key(sources: Iterable[Path], *options: str) -> str:
    """As `build_key`, with only that of the packaging code which compiles a kernel."""
    return _key(("kernel.py", "foreign.py", "compiler/*.py"), sources, options)


def cached(name: str, make: Callable[[Path], None]) -> Path:
    """The folder `name` in the cache, filled by `make` unless it is there and whole.

    A folder appears by one rename and only when it is complete. A lock keeps two processes from doing the
    same work.
    """
    folder = cache_folder() / name
    if is_cached(name):
        return folder
    from filelock import FileLock

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder.parent)
        with FileLock(folder.with_name(f"{name}.lock")):
            if not is_cached(name):
                _build(folder, make)
    except OSError as error:
        raise BuildError(
            f"{folder.parent}: the build cache cannot be written ({error.strerror}). "
            "Set SOLARFMU_CACHE to a folder that can."
        ) from error
    return folder


def is_cached(name: str) -> bool:
    """Whether the folder is there, with every file as it was built. Loading a cut library kills a process."""
    folder = cache_folder() / name
    try:
        sums = json.loads(folder.with_name(f"{name}.sums").read_bytes())
        return folder.is_dir() and all(_checksum(folder / path) == crc for path, crc in sums.items())
    except (OSError, ValueError, AttributeError):
        return False


def _build(folder: Path, make: Callable[[Path], None]) -> None:
    scratch = folder.with_name(_BUILDING + folder.name)
    new = scratch / "new"
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        new.mkdir(parents=True)
        make(new)
        sums = {p.relative_to(new).as_posix(): _checksum(p) for p in new.rglob("*") if p.is_file()}
        if folder.exists():
            folder.rename(scratch / "damaged")
        folder.with_name(f"{folder.name}.sums").write_text(json.dumps(sums), encoding="ascii")
        new.rename(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _clear_abandoned(cache: Path) -> None:
    """Remove what killed builds have left. One that still runs holds its lock."""
    from filelock import FileLock

    for scratch in cache.glob(f"{_BUILDING}*"):
        with suppress(OSError), FileLock(cache / f"{scratch.name.removeprefix(_BUILDING)}.lock", timeout=0):
            shutil.rmtree(scratch, ignore_errors=True)


def _checksum(path: Path) -> int:
    status = path.stat()
    return _checksum_of(path, status.st_ino, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=4096)
def _checksum_of(path: Path, *version: int) -> int:
    return zlib.crc32(path.read_bytes())


def _key(patterns: tuple[str, ...], sources: Iterable[Path], options: Iterable[str]) -> str:
    parts = [_packaging_digest(patterns), *(option.encode() for option in options)]
    return _digest([*parts, *map(_text_of, sources)]).hex()[:32]


@cache
def _packaging_digest(patterns: tuple[str, ...]) -> bytes:
    here = Path(__file__).parents[1] / "packaging"
    files = sorted((path for pattern in patterns for path in here.glob(pattern)), key=Path.as_posix)
    files += [
        here.parent / name for name in ("component.py", "core/record.py", "core/units.py", "core/variable.py")
    ]
    versions = [__version__, *map(version, _TOOLS)]
    return _digest([*(text.encode() for text in versions), *map(_text_of, files)])


def _text_of(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def _digest(parts: Iterable[bytes]) -> bytes:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).digest()
