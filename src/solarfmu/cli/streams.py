"""Lets a command finish its work when its output cannot be written, as with `| head` or a full disk."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from ..storage.shortage import is_disk_full


class PipeSafeStream:
    """A stream that discards its output once the pipe is broken or the disk is full.

    `unread` tells whether either has happened, and `full` is the error of a full disk.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream, self.unread = stream, False
        self.full: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Write to the stream, unless it has failed."""
        with self._discarding_on_failure():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        """Flush the stream, unless it has failed."""
        with self._discarding_on_failure():
            self._stream.flush()

    @contextmanager
    def _discarding_on_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if is_disk_full(error):
                self.full = error
            elif error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise
            self.unread = True
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())  # Python flushes again at exit


@contextmanager
def pipe_safe_streams() -> Iterator[PipeSafeStream]:
    """Wrap standard output and standard error for the length of the block, and yield the former."""
    before = sys.stdout, sys.stderr
    out = PipeSafeStream(sys.stdout)
    sys.stdout = sys.stdout and out  # either stream may be None
    sys.stderr = sys.stderr and PipeSafeStream(sys.stderr)
    try:
        yield out
    finally:
        print(end="", flush=True)
        sys.stdout, sys.stderr = before
