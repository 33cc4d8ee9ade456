"""Finding users' files, and writing files so that a reader sees the old content or the new, never a part."""

import importlib.util
import os
import signal
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import BuildError, InputError
from .shortage import cannot_be_written, shortage_message


def is_file(path: Path) -> bool:
    """Whether a path is a file. Unlike `Path.is_file`, this never raises, as for a name too long."""
    return os.path.isfile(path)  # noqa: PTH113


def files_beside(path: Path) -> list[str]:
    """The names of the files in a path's folder, to suggest in its place."""
    try:
        return [other.name for other in path.parent.iterdir() if is_file(other)]
    except (OSError, ValueError):
        return []


def package_folder(name: str) -> Path:
    """Where an installed package is, found without importing it."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        raise BuildError(f"{name} is not installed. Install solarfmu again, with its dependencies.")
    return Path(spec.origin).parent


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its destination first, and only then move them all into place."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name[:50]}.{uuid.uuid4().hex[:8]}.part")
            with drafts[path].open("wb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path in filter(Path.exists, drafts):
            # On Windows a file that is open in a spreadsheet cannot be replaced. Find that out first.
            path.open("ab").close()
        with _interrupt_deferred():
            for path, draft in drafts.items():
                draft.replace(path)
    except OSError as error:
        fix = "Close it or choose another folder."
        raise InputError(cannot_be_written(path, error, fix)) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):  # it has been moved, or could never be made
                draft.unlink()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder for the length of the block. If its disk is full, the error says which to clear."""
    try:
        with TemporaryDirectory(prefix="solarfmu-", ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
    except OSError as error:
        if message := shortage_message(error):
            raise BuildError(message) from error
        raise


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if received:
        raise KeyboardInterrupt
