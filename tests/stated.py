"""Compares computed figures with those that a page of the manual states."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
NUMBER = r"[+−-]?\d+(?:\.\d+)?"
ROUNDING = 0.5  # in units of the last digit stated
PLATFORMS = 0.25  # in the same units: a fit ends a little elsewhere with other numerical libraries


def find(page, pattern):
    """The groups of the one place on a page where `pattern` matches."""
    (found,) = re.findall(pattern, (ROOT / "docs" / page).read_text(encoding="utf-8"))
    return found


def agrees(value, stated, missed=False):
    """Whether `value` is the number in the text `stated`. A miss may not grow beyond its rounding."""
    number, digit = float(stated.replace("−", "-")), 10.0 ** -len(stated.partition(".")[2])
    has_grown = missed and abs(value) > abs(number) + ROUNDING * digit
    return abs(value - number) <= (ROUNDING + PLATFORMS) * digit and not has_grown
