"""Results that are slow to find and often wanted again, kept in the cache under a digest of their inputs.

Keeping is only a short cut. An entry that is missing or damaged, or cannot be written, is computed.
"""

import hashlib
import os
import pickle
import shutil
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar, cast

T = TypeVar("T")

MOST_BYTES = 200_000_000  # of all entries; the oldest give way
LARGEST_ENTRY = MOST_BYTES // 10
_LIBRARIES = ("FMPy", "numpy", "pandas", "pint", "pvlib")
_SOURCES = (
    "*.py",
    "master/description.py",
    "core/*.py",
    "master/units.py",
    "packaging/description.py",
    "packaging/sources.py",
    "scenario/clock_time.py",
    "tabular/*.py",
    "weather/*.py",
    "weather/formats/*.py",
)


def cache_folder() -> Path:
    """SOLARFMU_CACHE if it is set, and otherwise the user's cache folder."""
    from platformdirs import user_cache_dir

    return _resolved(os.path.abspath(os.environ.get("SOLARFMU_CACHE") or user_cache_dir("solarfmu")))  # noqa: PTH100


@cache
def _resolved(folder: str) -> Path:
    return Path(folder).resolve()


def kept(compute: Callable[[], T], *inputs: object) -> T:
    """What `compute` gives. It may depend only on the inputs, and on the _SOURCES and _LIBRARIES."""
    digest = hashlib.sha256(_code_digest())
    for item in inputs:
        digest.update(pickle.dumps(item))
    path = _folder() / digest.hexdigest()[:32]
    with suppress(OSError):
        content = path.read_bytes()
        if len(content) > 4 and content[:4] == _checksum(memoryview(content)[4:]):
            return cast(T, pickle.loads(memoryview(content)[4:]))
    result = compute()
    content = pickle.dumps(result)
    if len(content) > LARGEST_ENTRY:
        return result
    with suppress(OSError):
        _write(path, _checksum(content) + content)
    return cast(T, pickle.loads(content))  # so that as an input it has the same digest now as later


def forget_all() -> None:
    """Remove every entry."""
    shutil.rmtree(_folder(), ignore_errors=True)


def _folder() -> Path:
    return cache_folder() / "kept"


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    room = MOST_BYTES - len(content)
    for entry in sorted(os.scandir(path.parent), key=lambda entry: -entry.stat().st_mtime):
        room -= max(entry.stat().st_size, MOST_BYTES // 2000)  # which bounds their number too
        if room < 0:
            Path(entry).unlink(missing_ok=True)
    scratch = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@cache
def _code_digest() -> bytes:
    digest, here = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode()), Path(__file__).parents[1]
    for path in sorted(path for pattern in _SOURCES for path in here.glob(pattern)):
        digest.update(path.read_bytes())
    return digest.digest()
