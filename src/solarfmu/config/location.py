"""Source locations: where in a user's file something was written, for messages."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ..errors import InputError
from ..tabular.text import read_text
from .keys import dotted


@dataclass(frozen=True)
class SourceLocation:
    """A key in a file, or in the overrides if `file` is None. A higher `layer` overrules a lower one."""

    file: Path | None
    key: str
    layer: int = 0

    def __str__(self) -> str:
        if self.file is None:
            return f"the override {self.key.removeprefix('components.')}"
        line = self._line()
        return f"{self.file}{f', line {line}' if line else ''}{f', {self.key}' if self.key else ''}"

    @property
    def folder(self) -> Path:
        """The folder that relative paths at this location start from."""
        return self.file.parent if self.file else Path()

    def error(self, message: str) -> InputError:
        """An error whose message begins with this location."""
        return InputError(f"{self}: {message}")

    @contextmanager
    def in_errors(self) -> Iterator[None]:
        """Put this location before the message of any InputError that the block raises."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from error

    def _line(self) -> int:
        """The number of the line that best matches the key, or 0. tomllib does not report positions."""
        assert self.file is not None
        try:
            keys = _keys_by_line(read_text(self.file))
        except InputError:
            return 0
        best, best_length, own = 0, 0, dotted(_bare(self.key))
        for number, key in keys:
            if own == key or own.startswith((f"{key}.", f"{key}[")) or key.startswith(f"{own}."):
                length = min(len(key), len(own))
                best, best_length = (number, length) if length > best_length else (best, best_length)
        return best


def _bare(text: str) -> str:
    return re.sub(r"""["'\s]""", "", text).casefold()


@lru_cache(maxsize=16)
def _keys_by_line(text: str) -> list[tuple[int, str]]:
    table, keys = "", []
    for number, line in enumerate(text.split("\n"), 1):
        line = _bare(line)
        if header := re.fullmatch(r"\[+(.+?)\]{1,2}(#.*)?", line):
            table = f"{header[1]}."
            keys.append((number, dotted(header[1])))
        elif "=" in line and not line.startswith("#"):
            keys.append((number, dotted(table + line.partition("=")[0])))
    return keys
