"""Where in a scenario something was written, for messages."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..tabular.text import read_text


def dotted(name: str) -> str:
    """A name with its indices in brackets: "hx.1.UA" and "hx[1].UA" are both the latter."""
    return re.sub(r"\.(\d+)(?=\.|$)", r"[\1]", name)


@dataclass(frozen=True)
class Place:
    """A key in a file, or without a file, in the overrides. A higher `layer` overrules a lower."""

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
        """What paths written here are relative to."""
        return self.file.parent if self.file else Path()

    def error(self, message: str) -> InputError:
        """An error at this place."""
        return InputError(f"{self}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place before the message of any InputError."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from error

    def _line(self) -> int:
        """The line that spells out most of the key. tomllib keeps no positions."""
        assert self.file is not None
        try:
            lines = read_text(self.file).split("\n")
        except InputError:
            return 0
        table, best, best_length = "", 0, 0
        for number, line in enumerate(lines, 1):
            line = re.sub(r"""["'\s]""", "", line)
            if header := re.fullmatch(r"\[+(.+?)\]{1,2}(#.*)?", line):
                key = dotted(header[1])
                table = f"{key}."
            elif "=" in line and not line.startswith("#"):
                key = dotted(table + line.partition("=")[0])
            else:
                continue
            if len(key) > best_length and re.match(re.escape(key) + r"($|[.\[])", self.key):
                best, best_length = number, len(key)
            elif len(self.key) > best_length and key.startswith(f"{self.key}."):
                best, best_length = number, len(self.key)
        return best


@dataclass(frozen=True)
class Setting:
    """A value as it was written, and where."""

    value: Any
    place: Place
