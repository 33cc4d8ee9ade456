import ctypes
import mmap
import struct
import subprocess
import sys

import pytest

from solarfmu.master.messages import logger
from solarfmu.packaging.platforms import TARGETS, host_target

pytestmark = pytest.mark.platform
WARNING = 1
FIXED = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_char_p, ctypes.c_char_p


def logged(message, *arguments, status=WARNING):
    """Calls the logger as C does: ctypes passes what follows the declared arguments as variadic ones."""
    kept = []
    callback = logger(kept.append)
    variadic = ctypes.cast(callback, ctypes.CFUNCTYPE(None, *FIXED))
    arguments = [ctypes.c_double(value) if isinstance(value, float) else value for value in arguments]
    variadic(None, b"name", status, b"category", message, *arguments)
    return kept


@pytest.mark.parametrize(
    ("message", "arguments", "expected"),
    [
        (
            b"%s=%6.2f (%d, %u, %#x, %c)",
            ("é".encode(), 1.5, -3, -1, 255, 65),
            "é=  1.50 (-3, 4294967295, 0xff, A)",
        ),
        (
            b"%lld %zu %.3e",
            (ctypes.c_longlong(-(2**40)), ctypes.c_size_t(7), 1250.0),
            "-1099511627776 7 1.250e+03",
        ),
        (b"%g %d " * 8, (0.5, 2) * 8, "0.5 2 " * 8),
        (b"%s", (b"x" * 1000,), "x" * 1000),
        (b"50%% of %d", (4,), "50% of 4"),
        (b"it is 100% sure", (), "it is 100% sure"),
        (b"%d then %n and %d", (1, 2, 3), "1 then %n and %d"),
        (b"bad %s", (ctypes.c_void_p(8),), "bad %s"),
        (b"null %s", (None,), "null %s"),
        (None, (), ""),
    ],
)
def test_a_message_is_filled_in_as_far_as_is_safe(message, arguments, expected):
    assert logged(message, *arguments) == [expected]


def test_only_warnings_and_errors_are_kept():
    assert logged(b"all is well", status=0) == []


CALLER = """
void call(void (*log)(void *, char *, int, char *, char *, ...), char *format, char *text, double x, int n) {
    log(0, 0, 1, 0, format, n, x, text, (char)65, x + x, -(long long)n, text, n, x);
}"""


@pytest.mark.skipif(
    host_target().name != "aarch64-linux", reason="it runs code for Apple silicon on Arm Linux"
)
def test_a_caller_that_was_compiled_for_apple_silicon(tmp_path):
    (tmp_path / "a.c").write_text(CALLER)
    apple = TARGETS["aarch64-darwin"]
    flags = ["-target", apple.zig, "-O2", "-fno-stack-protector", "-c"]
    subprocess.run(
        [sys.executable, "-m", "ziglang", "cc", "a.c", "-o", "a.o", *flags], cwd=tmp_path, check=True
    )
    content = (tmp_path / "a.o").read_bytes()
    size, offset, _, _, relocations = struct.unpack_from("<Q4I", content, content.index(b"__text") + 40)
    assert not relocations
    memory = mmap.mmap(-1, size, prot=mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC)
    memory.write(content[offset : offset + size])
    prototype = ctypes.CFUNCTYPE(None, ctypes.c_void_p, *FIXED[3:], ctypes.c_double, ctypes.c_int)
    call, kept = prototype(ctypes.addressof(ctypes.c_char.from_buffer(memory))), []
    for convention in (apple, host_target()):
        call(logger(kept.append, convention), b"%d %g %s %c %.1f %lld %s %d %g", b"text", 1.25, 7)
    assert kept[0] == "7 1.25 text A 2.5 -7 text 7 1.25" != kept[1]
