"""Dates and times in their common spellings."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

_NUMERIC_DATE = re.compile(r"(\d{1,4})([-./])\d{1,2}\2(\d{1,4})")
_FIELDS = re.compile(r"^(\d{4}) (\d\d?) (\d\d?) (\d\d?)(?: (\d\d?))?$|^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?$")
_PLAIN_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?\n)++", re.ASCII)
_ZONE = re.compile(r":\d\d(?:[.,]\d+)? ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$")
_CLOCKS = (" %H:%M:%S", " %H:%M", " %H:%M:%S.%f", " %I:%M:%S %p", " %I:%M %p", "")
_NAMED_MONTHS = tuple(
    pattern.replace("%b", month)
    for pattern in ("%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%b %d %Y")
    for month in ("%b", "%B")
)


@dataclass(frozen=True)
class Times:
    """Time stamps. They are in UTC if the cells carried a time zone, and otherwise as written."""

    values: NDArray[np.datetime64]
    utc: bool


def column_times(cells: Sequence[str], location: Callable[[int], str], pattern: str | None = None) -> Times:
    """Read a column of dates and times.

    The whole column decides whether 03/04 is in March or in April.

    Args:
        cells: The text of each cell.
        location: Gives the source location of a row, for a message.
        pattern: A strptime pattern. Without one, the common spellings are tried.

    Raises:
        InputError: A cell is not a date, only some cells have a zone, or the order of day and month is
            unclear.
    """
    if not pattern and _PLAIN_ISO.fullmatch("\n".join(cells) + "\n"):  # numpy is many times as fast as pandas
        with suppress(ValueError):  # pandas handles 24:00, and finds the row of a mistake
            return Times(np.array(cells, "datetime64[ms]"), utc=False)
    import pandas as pd

    texts = pd.Series([" ".join(cell.split()) for cell in cells], dtype=object)
    if "," in texts.iloc[0] and not pattern:  # A comma may precede the time, or be its decimal mark.
        texts = texts.str.replace(r", (?=\d\d?:)", " ", regex=True)
        texts = texts.str.replace(r"(?<=:\d\d),(?=\d)", ".", regex=True)
    if _FIELDS.match(texts.iloc[0]) and not pattern:
        texts = texts.str.replace(_FIELDS, _as_iso, regex=True)
    texts = texts.where(texts.str.contains(r"\d"), "")  # pandas would read "now"
    midnight = texts.str.contains(r"(?:^|[ T])24:00", regex=True).to_numpy(bool)
    texts = texts.str.replace(r"(^|[ T])24:00", r"\g<1>00:00", regex=True) if midnight.any() else texts
    zoned = texts.str.contains(_ZONE).to_numpy(bool)
    utc, odd = bool(zoned[0]), (zoned != zoned[0]) & (texts != "").to_numpy(bool)
    if odd.any():
        first = int(np.argmax(odd))
        raise InputError(
            f"{location(first)}: '{cells[first][:40]}' has {'no' if utc else 'a'} time zone, unlike the "
            "first row. Give one in every row or in none."
        )
    readings = [
        _read(texts, patterns, utc) + midnight * np.timedelta64(1, "D")
        for patterns in ([[pattern]] if pattern else _readings(texts.iloc[0], utc))
    ]
    complete = [values for values in readings if not np.isnat(values).any()]
    if not complete:
        first = max(int(np.argmax(np.isnat(values))) for values in readings)
        if pattern:
            fix = "Correct the cell, or write the pattern with strptime's codes, as in '%d/%m/%Y %H:%M'."
            raise InputError(f"{location(first)}: '{cells[first][:40]}' does not match '{pattern}'. {fix}")
        cause = "" if not is_day_number(cells[first]) else ", but seems to be a spreadsheet's count of days"
        raise InputError(
            f"{location(first)}: '{cells[first][:40]}' is not a date and time{cause or ' like the others'}. "
            "Write it as 2025-03-31 14:30, or give its pattern as time_format."
        )
    if len(complete) == 2 and not np.array_equal(complete[0], complete[1]):
        spans = [np.abs(np.diff(values)).sum() for values in complete]
        if spans[0] == spans[1]:
            raise InputError(
                f"{location(0)}: '{cells[0]}' may have the day or the month first, and no other row tells. "
                "Write dates as 2025-03-31, or give their pattern as time_format."
            )
        complete = [complete[int(spans[1] < spans[0])]]  # read the wrong way, days become months apart
    return Times(complete[0], utc)


def is_day_number(cell: str) -> bool:
    """Whether a cell looks like a recent date that a spreadsheet has saved as a count of days."""
    return bool(re.fullmatch(r"\s*[34]\d{4}([.,]\d+)?\s*", cell))


def _as_iso(found: re.Match[str]) -> str:
    """Rewrite year, month, day, hour and an optional minute as ISO 8601. They may be run together."""
    year, month, day, hour, minute, *_ = map(int, [*filter(None, found.groups()), "0"])
    return f"{year}-{month:02}-{day:02} {hour:02}:{minute:02}"


def _readings(sample: str, utc: bool) -> list[list[str]]:
    """The strptime patterns to try, as one list for each possible order of day and month."""
    found = _NUMERIC_DATE.match(sample)
    if not found:
        dates = [list(_NAMED_MONTHS)]
    elif len(found[1]) == 4:
        dates = [[found[2].join(("%Y", "%m", "%d"))]]
    else:
        year = "%Y" if len(found[3]) == 4 else "%y"
        orders = [("%d", "%m")] if found[2] == "." else [("%d", "%m"), ("%m", "%d")]
        dates = [[found[2].join((*order, year))] for order in orders]
    zones = ("%z", " %z", " %Z") if utc else ("",)
    iso = ["ISO8601", "%Y%m%d:%H%M"] if re.match(r"\d{4}(-|\d{4})", sample) else []
    return [iso + [d + clock + zone for d in group for clock in _CLOCKS for zone in zones] for group in dates]


def _read(texts: Any, patterns: list[str], utc: bool) -> NDArray[np.datetime64]:
    """Parse with each pattern in turn. A column may need several, since spreadsheets drop the time at
    midnight.
    """
    import pandas as pd

    values = np.full(len(texts), np.datetime64("NaT"), "datetime64[ms]")
    for pattern in patterns:
        unread = np.isnat(values)
        if not unread.any():
            break
        try:
            read = pd.to_datetime(texts[unread], format=pattern, errors="coerce", utc=utc)
        except (ValueError, re.error):  # The pattern is invalid, or only some cells have a zone.
            continue
        values[unread] = (read.dt.tz_localize(None) if read.dt.tz else read).to_numpy("datetime64[ms]")
    return values
