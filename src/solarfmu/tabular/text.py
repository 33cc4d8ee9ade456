"""Reads a user's file as text, whatever its encoding and line ends."""

import codecs
import gzip
import zlib
from contextlib import suppress
from pathlib import Path

from ..errors import InputError

LARGEST_FILE = 500_000_000  # bytes, after unpacking

_BOMS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def read_text(path: Path, limit: int = LARGEST_FILE) -> str:
    """The text of a file, gzipped or not, in Unicode or a Windows code page, with "\\n" ending each line."""
    text = _read(path, limit)
    for line in _damaged_lines(text)[:1]:
        raise InputError(f"{path}, line {line}: the line is damaged, and holds zero bytes. Correct it.")
    return text


def read_log(path: Path) -> tuple[str, list[str]]:
    """As `read_text`, but a line that a power cut has left with zero bytes is emptied, with a warning."""
    text = _read(path, LARGEST_FILE)
    if not (damaged := _damaged_lines(text)):
        return text, []
    if damaged[0] == 1:  # the header, or the first time stamp
        read_text(path)
    lines = (
        f"line {damaged[0]} is"
        if len(damaged) == 1
        else f"{len(damaged)} lines from line {damaged[0]} on are"
    )
    intact = "\n".join("" if "\0" in line else line for line in text.split("\n"))
    return intact, [f"{path.name}: {lines} damaged by zero bytes, and left out."]


def _damaged_lines(text: str) -> list[int]:
    return [n for n, line in enumerate(text.split("\n"), 1) if "\0" in line] if "\0" in text else []


def _read(path: Path, limit: int) -> str:
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            too_large = path.stat().st_size > limit
            content = b"" if too_large else (gzip.GzipFile(fileobj=file) if packed else file).read(limit + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip archive is damaged or cut short. Get a fresh copy.") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if too_large or len(content) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // 1_000_000} MB. Split it.")
    text = _decoded(content)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    is_binary = "\0" in text and len(_damaged_lines(text)) > (text.count("\n") + 2) / 4
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or is_binary:
        fix = "If it is a workbook or an archive, save or unpack it as text."
        raise InputError(f"{path}: is not text. {fix}")
    if not text or text.isspace():
        raise InputError(f"{path}: is empty. Check the path, or get a fresh copy.")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _decoded(content: bytes) -> str:
    for encoding, marks in _BOMS.items():
        if content.startswith(marks):
            return content.decode(encoding, errors="replace")
    head = content[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and head.count(0) < 0.6 * len(head):
            return content.decode(encoding, errors="replace")
    if b"\0" in content:  # The other bytes of a damaged line say nothing about the encoding.
        content = b"".join(b"\0\n" if b"\0" in line else line for line in content.splitlines(keepends=True))
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    # A file does not name its code page, but each East Asian one has its own bytes for °C.
    for encoding in ("gbk", "cp932", "cp949", "cp950"):
        if "°C".encode(encoding) in content:
            with suppress(UnicodeDecodeError):
                return content.decode(encoding)
    return content.decode("cp1252", errors="replace")
