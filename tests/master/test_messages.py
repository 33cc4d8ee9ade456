import ctypes

import pytest

from solarfmu.master.messages import logger

WARNING = 1


def logged(message, *arguments, status=WARNING):
    """Calls the logger as C does: ctypes passes what follows the declared arguments as variadic ones."""
    kept = []
    callback = logger(kept.append)
    variadic = ctypes.cast(callback, ctypes.CFUNCTYPE(None))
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
