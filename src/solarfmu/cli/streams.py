"""Lets a command finish its work when whoever read its output has gone, as after `| head`."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO


class Outlasting:
    """A stream that discards what its reader no longer takes."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self.unread = stream, False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """As the stream's."""
        with self._outlasting():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        """As the stream's."""
        with self._outlasting():
            self._stream.flush()

    @contextmanager
    def _outlasting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise
            self.unread = True
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())  # Python flushes again at exit


@contextmanager
def outlasting_readers() -> Iterator[Outlasting]:
    """Both standard streams are such within. Gives that of standard output."""
    before = sys.stdout, sys.stderr
    out = Outlasting(sys.stdout)
    sys.stdout, sys.stderr = sys.stdout and out, sys.stderr and Outlasting(sys.stderr)  # either may be None
    try:
        yield out
    finally:
        print(end="", flush=True)
        sys.stdout, sys.stderr = before
