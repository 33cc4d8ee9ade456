"""Lets a command finish its work after the reader of its output has gone, as with `| head`."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO


class PipeSafeStream:
    """A stream that discards its output once the pipe is broken. `unread` tells whether that has happened."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self.unread = stream, False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Write to the stream, unless the pipe is broken."""
        with self._ignoring_broken_pipe():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        """Flush the stream, unless the pipe is broken."""
        with self._ignoring_broken_pipe():
            self._stream.flush()

    @contextmanager
    def _ignoring_broken_pipe(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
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
