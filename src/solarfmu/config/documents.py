"""Reads a TOML file, and checks its format number."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, check_name, spelled
from ..storage.files import files_beside, is_file
from ..tabular.in_memory import taken
from ..tabular.text import read_text
from .location import SourceLocation

FORMAT = 1
LARGEST_SCENARIO = 4_000_000  # bytes
IN_MEMORY = Path("<scenario>")  # stands for the file of a dict; paths in it start from the working folder
# A file, the name of a bundled one, or a dict with a file's structure.
Source = str | os.PathLike[str] | Mapping[str, Any]


def document_path(name: str | os.PathLike[str], folder: Path, bundled: Mapping[str, Path], noun: str) -> Path:
    """The file `name` in a folder, or else the bundled file of that name. A refusal calls it a `noun`."""
    if is_file(path := folder / name):
        return path
    known = spelled(str(name), bundled)
    check_name(known, bundled, noun, (other for other in files_beside(path) if other.endswith(".toml")))
    return bundled[known]


def read_document(path: Path, given: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The content of a TOML file, whose format number is checked and taken out.

    If a dict is `given`, it replaces the file and needs no format number.
    """
    document = _parse(path) if given is None else dict(taken(given))
    number = document.pop(spelled("format", document), None if given is None else FORMAT)
    if type(number) is not int or number != FORMAT:
        newer = type(number) is int and number > FORMAT
        fix = "Upgrade solarfmu." if newer else f"Put 'format = {FORMAT}' on the first line."
        found = "there is no format number" if number is None else f"format {number!r} is not known"
        raise SourceLocation(path, "format").error(f"{found}. {fix}")
    return document


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path, limit=LARGEST_SCENARIO)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text from a web page or a word processor has no-break spaces
            return tomllib.loads(text.replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if not found:
            raise InputError(f"{path}: is not valid TOML ({error}). Close each quote and bracket.") from error
        line = text.split("\n")[int(found[2]) - 1].strip()
        if found[1].startswith(("Cannot overwrite", "Cannot declare")):
            fix = "This is given twice, and an input or a parameter takes one source. Remove one."
        elif "\\" in line:
            fix = f"{found[1]}. Write a path with / or in single quotes, and save the file as UTF-8."
        else:
            fix = f'{found[1]}. Text and values with units go in quotes, as in volume = "300 L".'
        raise InputError(f"{path}, line {found[2]}: {line[:80]}: {fix}") from error
