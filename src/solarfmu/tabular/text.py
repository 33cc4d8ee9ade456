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
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or "\0" in text:
        fix = "If it is a workbook or an archive, save or unpack it as text."
        raise InputError(f"{path}: is not text. {fix}")
    if not text or text.isspace():
        raise InputError(f"{path}: is empty. Check the path, or get a fresh copy.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _decoded(content: bytes) -> str:
    for encoding, marks in _BOMS.items():
        if content.startswith(marks):
            return content.decode(encoding, errors="replace")
    head = content[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return content.decode(encoding, errors="replace")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    # A file does not name its code page, but each East Asian one has its own bytes for °C.
    for encoding in ("gbk", "cp932", "cp949", "cp950"):
        if "°C".encode(encoding) in content:
            with suppress(UnicodeDecodeError):
                return content.decode(encoding)
    return content.decode("cp1252", errors="replace")
