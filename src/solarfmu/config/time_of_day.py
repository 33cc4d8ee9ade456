"""The value of a variable that is a time of day."""

import datetime
import numbers
import re
from typing import Any

from ..core.constants import DAY, HOUR
from ..core.time_of_day import EXAMPLE, clock_seconds, clock_text
from ..errors import InputError
from .quantities import Si, to_si

TIME_OF_DAY = "clock:time_of_day"
_LAST_READING = 2400  # a bare number up to this may be meant as a clock's reading


def time_of_day(value: Any) -> float:
    """The seconds since midnight, from a clock's reading, or from a quantity such as "7 h" or 25200."""
    if isinstance(value, datetime.time) and not value.tzinfo:
        value = value.isoformat("seconds")
    if isinstance(value, str) and (seconds := clock_seconds(value)) is not None:
        return seconds
    if isinstance(value, str) and re.fullmatch(r"\s*\d\d?[.,]\d\s*", value):
        raise InputError(f"'{value}' could be in hours and minutes, or in decimal hours. {EXAMPLE}")
    try:
        seconds = to_si(value, "s")
    except InputError:
        raise InputError(f"'{value}' is not a time of day. {EXAMPLE}") from None
    if not 0 <= seconds <= DAY * (1 + 1e-12):
        raise InputError(f"'{value}' is out of range for a time of day. {EXAMPLE}")
    return seconds


def time_of_day_warning(value: Any) -> str:
    """A warning if a value was read as a quantity, but looks like a clock's reading. Otherwise empty."""
    if isinstance(value, Si) or (isinstance(value, str) and clock_seconds(value) is not None):
        return ""
    seconds = time_of_day(value)
    is_bare = isinstance(value, numbers.Real) or re.fullmatch(r"[\d.\s]+", str(value))
    if is_bare and 0 < seconds <= _LAST_READING:
        return f"{value} is read as seconds after midnight, which is {clock_text(seconds)}. {EXAMPLE}"
    if re.fullmatch(r"(?i)\s*\d\d?\.([1-5]0|[0-4]5)\s*(h|hrs)\s*", str(value)) and seconds % (HOUR / 4):
        return f"'{value}' is read as decimal hours, which is {clock_text(seconds)}. {EXAMPLE}"
    return ""
