"""The arguments that a rating was called with, and the command that repeats it."""

import itertools
import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..packaging.catalog import bundled_procedures, bundled_scenarios
from ..storage.files import is_file
from .procedure import Procedure


@dataclass(frozen=True)
class RatingRequest:
    """The arguments of `rate` or `rate_collector`. `subject` is the scenario or the collector."""

    subject: Any
    weathers: Sequence[Any]
    overrides: Mapping[str, Any]
    samples: int
    seed: int
    procedure: Procedure | None = None
    loads: Sequence[str] = ()

    @property
    def file_names(self) -> set[str]:
        """The names, without folders, of the files that the arguments may name."""
        given = (self.subject, *self.weathers, *self.overrides.values())
        return {_name(one).partition(":")[0] for one in given if isinstance(one, str | os.PathLike)}

    @property
    def command(self) -> str:
        """The command that repeats the rating in a folder with its files. It is empty for data in memory."""
        weathers = [one for one in self.weathers if one is not None]
        given = (self.subject, *weathers, *self.overrides.values())
        is_plain = all(isinstance(one, str | os.PathLike | int | float | list) for one in given)
        path = self.procedure.files[0] if self.procedure else None
        if not is_plain or (path and not is_file(path)):
            return ""
        words = ["solarfmu", "rate", _name(self.subject)]
        if path:
            words += ["--procedure", path.stem if path in bundled_procedures().values() else path.name]
        for weather, name in zip(weathers, weather_names(weathers), strict=True):
            words += ["--weather", name or _name(weather)]
        words += [word for load in self.loads for word in ("--load", load)]
        for key, value in self.overrides.items():
            text = _name(value) if key.endswith("type") else value
            words += ["--set", f"{key}={str(value).lower() if isinstance(value, bool) else text}"]
        return shlex.join([*words, "--samples", str(self.samples), "--seed", str(self.seed)])


def weather_names(weathers: Sequence[Any]) -> list[str]:
    """A name for each weather file whose own name is also another's, and "" for any other weather."""
    paths = [Path(one).absolute() if isinstance(one, str | os.PathLike) else None for one in weathers]
    names = told_apart(filter(None, paths))
    return ["" if path is None or names[path] == path.name else names[path] for path in paths]


def told_apart(paths: Iterable[Path]) -> dict[Path, str]:
    """Each file's name, after as many of its folders as it takes to tell it from the others."""
    paths, names = set(paths), {}
    for path in paths:
        others = [other.parts for other in paths - {path}]
        count = next(n for n in itertools.count(1) if all(path.parts[-n:] != parts[-n:] for parts in others))
        names[path] = Path(*path.parts[-count:]).as_posix()
    return names


def _name(source: Any) -> str:
    """A file's name without its folders, which would mean nothing on another machine."""
    file, colon, entry = str(source).partition(".csv:")
    return str(source) if source in bundled_scenarios() else Path(file).name + colon + entry
