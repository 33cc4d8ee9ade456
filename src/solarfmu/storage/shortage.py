"""Recognises a full disk and a lack of memory, in whichever way a library or another program reports them."""

import errno
import os
import re
import sys
from types import TracebackType

from ..errors import SolarfmuError

NO_MEMORY = (
    "there is not enough memory. Close other programs, run fewer jobs at once, or record fewer rows with a "
    "longer simulation.record."
)
NO_MEMORY_STATUS = errno.ENOMEM  # the exit status of a worker that has run out of it
FREE_SPACE = "Free some space on that disk"

# As the C library, Windows, Python, numpy, pandas, lxml, LLVM and zig say it.
_DISK = re.compile(
    r"No space left on device|Dis[ck] quota exceeded|File too large|not enough space on the disk"
    r"|NoSpaceLeft|DiskQuota|FileTooBig"
)
_MEMORY = re.compile(
    r"MemoryError|Cannot allocate memory|failed to map segment|cannot map zero-fill|can't start new thread"
    r"|paging file is too small|out ?of ?memory|memory allocation|bad_alloc|SystemResources",
    re.IGNORECASE,
)
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SPARE_BYTES = 32 << 20


def is_disk_full(error: BaseException | str) -> bool:
    """Whether an error, or what a program printed, says that a disk or a quota is full."""
    if isinstance(error, OSError) and error.errno:
        return error.errno in _FULL
    return isinstance(error, str | OSError) and bool(_DISK.search(str(error)))  # copytree gives only text


def is_out_of_memory(error: BaseException | str) -> bool:
    """Whether an error or any of its causes, or what a program printed, says that memory has run out."""
    if isinstance(error, str):
        return bool(_MEMORY.search(error))
    if isinstance(error, MemoryError):
        return True
    if not isinstance(error, SolarfmuError) and (_MEMORY.search(str(error)) or not _has_spare_memory()):
        return True
    cause = error.__cause__ or error.__context__
    return cause is not None and is_out_of_memory(cause)


def cannot_be_written(where: object, error: OSError, fix: str = "Choose another folder.") -> str:
    """The message for a failed write. `fix` is for any cause other than a full disk."""
    fix = f"{FREE_SPACE}, or use another." if is_disk_full(error) else fix
    return f"{where}: cannot be written ({error.strerror}). {fix}"


def shortage_message(error: BaseException) -> str:
    """What to tell the user if an error comes from a lack of memory, or from a temporary folder that
    is full. Otherwise nothing."""
    if is_out_of_memory(error):
        return NO_MEMORY
    if not isinstance(error, OSError):
        return ""
    # Every other write has a message of its own. With no room at all, tempfile finds no folder.
    if is_disk_full(error) or "No usable temporary directory" in str(error):
        reason = os.strerror(error.errno if error.errno in _FULL else errno.ENOSPC)
        return f"the temporary folder cannot be written ({reason}). {FREE_SPACE}, or set TMPDIR to another."
    return ""


def exit_when_out_of_memory() -> None:
    """Make this process end with NO_MEMORY_STATUS and no traceback, so that its parent can tell the user."""

    def hook(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        if is_out_of_memory(error):
            os._exit(NO_MEMORY_STATUS)
        sys.__excepthook__(kind, error, traceback)

    sys.excepthook = hook


def _has_spare_memory() -> bool:
    """Compiled libraries turn a failed allocation into errors of any kind, which only this can explain."""
    try:
        bytes(_SPARE_BYTES)
    except MemoryError:
        return False
    return True
