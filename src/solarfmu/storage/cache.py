"""The cache: folders that were built or unpacked, and values that are slow to compute.

Each entry is named after a digest of all that went into it. An entry whose checksum is wrong is made again.
"""

import json
import os
import pickle
import shutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeVar, cast

from ..errors import BuildError, InputError
from .digests import digest, library_versions, source_digest
from .files import write_together
from .shortage import FREE_SPACE, is_disk_full

T = TypeVar("T")

MOST_BYTES = 200_000_000  # the limit for all cached values together; the oldest are removed first
_VALUES, _BUILDING = "values", ".building-"


def cache_folder() -> Path:
    """The folder that SOLARFMU_CACHE names, or else the user's cache folder."""
    from platformdirs import user_cache_dir

    return _resolved(os.path.abspath(os.environ.get("SOLARFMU_CACHE") or user_cache_dir("solarfmu")))  # noqa: PTH100


def cached_folder(name: str, make: Callable[[Path], object]) -> Path:
    """The folder `name` in the cache. `make` fills it, unless it is already there and undamaged.

    The folder appears only when it is complete. A lock keeps two processes from doing the same work.
    """
    folder = cache_folder() / name
    if is_cached(name):
        return folder
    from filelock import FileLock

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        for scratch in folder.parent.glob(f"{_BUILDING}*"):  # left by a killed build, unless it is locked
            with (
                suppress(OSError),
                FileLock(f"{folder.parent / scratch.name.removeprefix(_BUILDING)}.lock", 0),
            ):
                shutil.rmtree(scratch, ignore_errors=True)
        with FileLock(f"{folder}.lock"):
            if not is_cached(name):
                _build(folder, make)
    except OSError as error:
        fix = f"{FREE_SPACE}, or set" if is_disk_full(error) else "Set"
        raise BuildError(
            f"{folder.parent}: the build cache cannot be written ({error.strerror}). "
            f"{fix} SOLARFMU_CACHE to a folder that can."
        ) from error
    return folder


def cached_file(name: str, file: str, content: Callable[[], bytes]) -> Path:
    """The only file in the folder `name` in the cache. `content` is called only if it is not there."""
    return cached_folder(name, lambda out: (out / file).write_bytes(content())) / file


def is_cached(name: str) -> bool:
    """Whether a folder is there with every file as it was built. A truncated library would crash its host."""
    folder = cache_folder() / name
    try:
        sums = json.loads(folder.with_name(f"{name}.sums").read_bytes())
        return folder.is_dir() and all(_checksum(folder / path) == crc for path, crc in sums.items())
    except (OSError, ValueError, AttributeError):
        return False


def cached_value(compute: Callable[[], T], *inputs: object) -> T:
    """The result of `compute`, from the cache if it is there. A cache that cannot be written only costs time.

    The result may depend only on the `inputs`, and on the module of `compute` with all that it imports.
    """
    function = getattr(compute, "func", compute)  # of a functools.partial
    code = function.__qualname__, source_digest(function.__module__), library_versions(function.__module__)
    path = cache_folder() / _VALUES / digest(*code, *map(pickle.dumps, inputs))
    with suppress(OSError):
        stored = memoryview(path.read_bytes())
        if len(stored) > 4 and int.from_bytes(stored[:4]) == zlib.crc32(stored[4:]):
            return cast(T, pickle.loads(stored[4:]))
    result = compute()
    content = pickle.dumps(result)
    if len(content) > MOST_BYTES // 10:
        return result
    with suppress(OSError, InputError):
        write_together({path: zlib.crc32(content).to_bytes(4) + content})
        _remove_oldest(path.parent)
    return cast(T, pickle.loads(content))  # so that, as an input, it has the same digest now as later


@cache
def _resolved(folder: str) -> Path:
    return Path(folder).resolve()


def _build(folder: Path, make: Callable[[Path], object]) -> None:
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


def _remove_oldest(folder: Path) -> None:
    room = MOST_BYTES
    for entry in sorted(os.scandir(folder), key=lambda entry: -entry.stat().st_mtime):
        room -= max(entry.stat().st_size, MOST_BYTES // 2000)  # which bounds their number too
        if room < 0:
            Path(entry).unlink(missing_ok=True)


def _checksum(path: Path) -> int:
    status = path.stat()
    return _checksum_of(path, status.st_ino, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=4096)
def _checksum_of(path: Path, *version: int) -> int:
    return zlib.crc32(path.read_bytes())
