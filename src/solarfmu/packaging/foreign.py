"""How a kernel reaches C functions and data by address. kernel.py holds their compiled forms."""

import ctypes
from typing import Any


def call(function: int, arguments: tuple[int | float, ...]) -> int:
    """Call `int function(...)`. An int is passed as a pointer-sized integer, a float as a double."""
    types = [ctypes.c_double if isinstance(value, float) else ctypes.c_int64 for value in arguments]
    return int(ctypes.CFUNCTYPE(ctypes.c_int, *types)(function)(*arguments))


def address(array: Any, index: int) -> int:
    """The address of an element of an array of 8-byte numbers in a record."""
    return ctypes.addressof(array) + 8 * index


def number_at(address: int, index: int) -> float:
    """An element of an array of doubles outside the record."""
    return ctypes.c_double.from_address(address + 8 * index).value
