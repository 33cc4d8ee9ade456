"""Receives the messages that an FMU logs, which are printf formats with arguments, and sums them up.

ctypes has no variadic callbacks. But the arguments lie in the registers and on the stack where those of a
fixed signature would, so the logger declares more than any message has, and reads only those that the format
names.
"""

import ctypes
import os
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.constants import DAY
from ..packaging.platforms import Target, host_target
from .compiled.plan import FMI_WARNING

_WORDS, _LONGEST_TEXT = 16, 2048
_MOST_KINDS, _LONGEST_WARNING = 5, 400  # limits on the warnings of one FMU
_CONVERSION = re.compile(r"%%|%([-+#0]*\d{0,3}(?:\.\d{0,3})?)(hh|h|ll|l|z|j|t|I64|)([diuxXcspeEfFgG])|%")


class _Convention(NamedTuple):
    """Where a platform puts the variadic arguments that follow the logger's five."""

    idle_registers: int  # integer registers that the variadic arguments skip
    double_registers: int  # if there are none, a double is passed in an integer's place


_CONVENTIONS = {"win64": _Convention(0, 0), "aarch64-darwin": _Convention(3, 0)}  # Apple uses only the stack
_USUAL = _Convention(0, 8)


@dataclass
class _Kind:
    text: str
    first: float
    last: float
    count: int = 0


class Warnings:
    """What one FMU has logged. Messages that differ only in their numbers are of one kind."""

    def __init__(self) -> None:
        self._kinds: dict[str, _Kind] = {}
        self._others = 0

    def add(self, text: str, time: float) -> None:
        """Count a message from the step that begins at `time`."""
        key = re.sub(r"[-+]?\d[\d.]*([eE][-+]?\d+)?(?![\d\]])", "0", text)
        if key not in self._kinds and len(self._kinds) == _MOST_KINDS:
            self._others += 1
            return
        kind = self._kinds.setdefault(key, _Kind(" ".join(text.split())[:_LONGEST_WARNING], time, time))
        kind.last, kind.count = time, kind.count + 1

    def summaries(self, name: str) -> list[str]:
        """One warning for each kind of message, with its first text. `name` is the component's name."""
        summaries = [
            f"{name} warned {moment(kind.first)}: {kind.text}."
            + (f" It did so {kind.count} times, last {moment(kind.last)}." if kind.last > kind.first else "")
            for kind in self._kinds.values()
        ]
        return summaries + [f"{name} gave {self._others} more warnings, of other kinds."] * bool(self._others)


def moment(time: float) -> str:
    """A time of a run, for a message."""
    return f"at {time:.10g} s (day {int(time // DAY) + 1})"


def logger(keep: Callable[[str], None], target: Target | None = None) -> Any:
    """An fmi2CallbackLogger that hands each warning and error to `keep`. `target` is that of its caller."""
    idle, doubles = _CONVENTIONS.get((target or host_target()).name, _USUAL)
    words = idle + _WORDS

    def log(_: int, name: int, status: int, category: int, message: bytes | None, *arguments: Any) -> None:
        if status >= FMI_WARNING:
            text = (message or b"").decode(errors="replace")
            keep(formatted(text, arguments[idle:words], arguments[words:]))

    fixed = ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p, ctypes.c_char_p
    return ctypes.CFUNCTYPE(None, *fixed, *[ctypes.c_uint64] * words, *[ctypes.c_double] * doubles)(log)


def formatted(message: str, words: Sequence[int], doubles: Sequence[float]) -> str:
    """A format filled in as printf would, up to the first conversion that is not plainly one."""
    integers = iter(words)
    reals = iter(doubles) if doubles else (struct.unpack("d", struct.pack("Q", word))[0] for word in integers)
    text, done = "", 0
    for found in _CONVERSION.finditer(message):
        try:
            filled = "%" if found[0] == "%%" else _filled(found, integers, reals)
        except (StopIteration, ValueError, OSError):
            break
        text, done = text + message[done : found.start()] + filled, found.end()
    return text + message[done:]


def _filled(found: re.Match[str], words: Iterator[int], doubles: Iterator[float]) -> str:
    style, length, kind = found.groups()
    if not kind or (kind in "cs" and length):
        raise ValueError(found[0])
    if kind in "eEfFgG":
        return str(f"%{style}{kind}" % next(doubles))
    word = next(words)
    if kind == "s":
        return f"%{style}s" % _text_at(word)
    if kind in "cp":
        return chr(word & 0xFF) if kind == "c" else hex(word)
    bits = {"": 32, "h": 16, "hh": 8, "l": 8 * ctypes.sizeof(ctypes.c_long)}.get(length, 64)
    word %= 1 << bits
    return str(f"%{style}{kind}" % (word - (word >> bits - 1 << bits) if kind in "di" else word))


def _text_at(address: int) -> str:
    """A C string, copied through a pipe: the system then refuses a bad address, and nothing crashes."""
    text = b""
    reader, writer = os.pipe()
    try:
        while b"\0" not in text and len(text) < _LONGEST_TEXT:
            size = 256 - (address + len(text)) % 256  # never across a page
            os.write(writer, (ctypes.c_char * size).from_address(address + len(text)))
            text += os.read(reader, size)
    finally:
        os.close(reader)
        os.close(writer)
    return text.partition(b"\0")[0].decode(errors="replace")
