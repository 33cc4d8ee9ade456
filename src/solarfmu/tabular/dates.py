"""Dates and times in their common spellings."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Integers = NDArray[np.int64]

# Dates without a year are put into 1900, or into a year up to 1904 if they include 29 February.
NOMINAL_YEARS = range(1900, 1905)

_WITHOUT_YEAR = re.compile(r"\d\d?([-./])\d\d?(\.?)(?= |$)")
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-./])\d{1,2}\2(\d{1,4})")
_FIELDS = re.compile(r"^(\d{4}) (\d\d?) (\d\d?) (\d\d?)(?: (\d\d?))?$|^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?$")
_PLAIN_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?\n)++", re.ASCII)
_ZONE = re.compile(r":\d\d(?:[.,]\d+)? ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)$")
_AT_0 = re.compile(r"(?:^|[ T])0?0:00")
_CLOCKS = (" %H:%M:%S", " %H:%M", " %H:%M:%S.%f", " %I:%M:%S %p", " %I:%M %p", "")
_NAMED_MONTHS = tuple(
    pattern.replace("%b", month)
    for pattern in ("%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%b %d %Y", "%d %b", "%d-%b", "%b %d")
    for month in ("%b", "%B")
)


@dataclass(frozen=True)
class Times:
    """Time stamps. They are in UTC if the cells carried a time zone, and otherwise as written.

    `ends_at_24` says that the hours of a day count from 1 to 24, so that each stamp marks the end of its row.
    """

    values: NDArray[np.datetime64]
    utc: bool
    ends_at_24: bool = False
    warnings: tuple[str, ...] = ()


def column_times(cells: Sequence[str], location: Callable[[int], str], pattern: str | None = None) -> Times:
    """Read a column of dates and times.

    The whole column decides whether 03/04 is in March or in April. If both are possible, there is a warning.

    Args:
        cells: The text of each cell.
        location: Gives the source location of a row, for a message.
        pattern: A strptime pattern. Without one, the common spellings are tried.

    Raises:
        InputError: A cell is not a date, only some cells have a zone, or the order of day and month is
            unclear.
    """
    given = pattern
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
    if pattern and (clock := re.search(r"(?:^| )(%H%M(%S)?)$", pattern)):  # 100 is 01:00, and not 10:00
        texts = texts.str.replace(r"(?<!\S)\d+$", partial(_with_colons, digits=len(clock[1])), regex=True)
        pattern = pattern[: clock.start(1)] + "%H:%M" + ":%S" * bool(clock[2])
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
    orders = {"": [pattern]} if pattern else _readings(texts.iloc[0], utc)
    readings = {
        order: _read(texts, patterns, utc) + midnight * np.timedelta64(1, "D")
        for order, patterns in orders.items()
    }
    complete = {order: values for order, values in readings.items() if not np.isnat(values).any()}
    if not complete.keys() - {"year"}:
        first = max(int(np.argmax(np.isnat(values))) for order, values in readings.items() if order != "year")
        if pattern:
            fix = "Correct the cell, or write the pattern with strptime's codes, as in '%d/%m/%Y %H:%M'."
            raise InputError(f"{location(first)}: '{cells[first][:40]}' does not match '{given}'. {fix}")
        fault = " like the others. Write it as 2025-03-31 14:30, or give its pattern as time_format"
        if is_day_number(cells[first]):
            fault = ", but seems to be a spreadsheet's count of days. Save the column formatted as dates"
        raise InputError(f"{location(first)}: '{cells[first][:40]}' is not a date and time{fault}.")
    values, warnings = _likeliest(complete, cells[0], location(0))
    return Times(
        values, utc, bool(midnight.any()) and not texts[~midnight].str.contains(_AT_0).any(), warnings
    )


def _likeliest(
    readings: dict[str, NDArray[np.datetime64]], cell: str, location: str
) -> tuple[NDArray[np.datetime64], tuple[str, ...]]:
    """Choose between readings with the day, the month or the year first, and warn of the choice.

    Read the wrong way, successive days lie months apart. Dates with dots usually have the day first.
    """
    steps = {order: np.abs(np.diff(values)) / np.timedelta64(1, "D") for order, values in readings.items()}
    spans = {order: days.sum() for order, days in steps.items()}
    best, *others = sorted(readings, key=spans.__getitem__)
    rivals = [o for o in others if o != "year" and not np.array_equal(readings[o], readings[best])]
    if not rivals:
        return readings[best], ()
    is_tied = spans[rivals[0]] == spans[best]
    fix = "Write dates as 2025-03-31, or give their pattern as time_format."
    if "day" in readings and re.match(r"\s*\d+\.", cell):
        if best == "day" and not is_tied:
            return readings[best], ()
        if best != "day" and np.median(steps[best]) >= 1:  # such as the first of each month
            best, rivals = "day", [best]
    elif is_tied:
        raise InputError(
            f"{location}: '{cell}' may have the day or the month first, and no other row tells. {fix}"
        )
    warning = f"{location}: '{cell}' is read with the {best} first, but may have the {rivals[0]} first. {fix}"
    return readings[best], (warning,)


def is_real_year(year: int | None) -> bool:
    """Whether time stamps that begin in this year have a year of their own."""
    return year is not None and year not in NOMINAL_YEARS


def on_dates(year: Integers, month: Integers, day: Integers) -> NDArray[np.datetime64]:
    """The start of each day, or NaT where there is no such day."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[ms]") + (day - 1).astype("timedelta64[D]")
    valid = (year > 0) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.asarray(np.where(valid, days, np.datetime64("NaT", "ms")))


def in_nominal_year(month: Integers, day: Integers) -> NDArray[np.datetime64]:
    """As `on_dates`, for rows without a year. A step from December to January begins the next year."""
    later = np.cumsum(np.append(False, (month[:-1] == 12) & (month[1:] == 1)))
    leap = later[(month == 2) & (day == 29)]
    return on_dates((NOMINAL_YEARS[-1] - leap[0] % 4 if len(leap) else NOMINAL_YEARS[0]) + later, month, day)


def is_day_number(cell: str) -> bool:
    """Whether a cell looks like a recent date that a spreadsheet has saved as a count of days."""
    return bool(re.fullmatch(r"\s*[34]\d{4}([.,]\d+)?\s*", cell))


def _with_colons(found: re.Match[str], digits: int) -> str:
    """Rewrite HHMM or HHMMSS, which may lack its leading zeros, with colons."""
    return ":".join(re.findall("..?", found[0].zfill(digits)))


def _as_iso(found: re.Match[str]) -> str:
    """Rewrite year, month, day, hour and an optional minute as ISO 8601. They may be run together."""
    year, month, day, hour, minute, *_ = map(int, [*filter(None, found.groups()), "0"])
    return f"{year}-{month:02}-{day:02} {hour:02}:{minute:02}"


def _readings(sample: str, utc: bool) -> dict[str, list[str]]:
    """The strptime patterns to try, by whether the day, the month or the year comes first."""
    orders = {"day": ("%d", "%m"), "month": ("%m", "%d")}
    if (found := _NUMERIC_DATE.match(sample)) and len(found[1]) == 4:
        dates = {"": [found[2].join(("%Y", "%m", "%d"))]}
    elif found:
        year = "%Y" if len(found[3]) == 4 else "%y"
        dates = {first: [found[2].join((*order, year))] for first, order in orders.items()}
        dates |= {"year": [found[2].join(("%y", "%m", "%d"))]} if year == "%y" else {}
    elif (found := _WITHOUT_YEAR.match(sample)) and (found[0].count(".") != 1 or " " in sample):
        dates = {first: [found[1].join(order) + found[2]] for first, order in orders.items()}
    else:
        dates = {"": list(_NAMED_MONTHS)}
    zones = ("%z", " %z", " %Z") if utc else ("",)
    iso = ["ISO8601", "%Y%m%d:%H%M", "%Y%m%d%H%M%S"] if re.match(r"\d{4}(-|\d{4})", sample) else []
    return {
        first: iso + [date + clock + zone for date in group for clock in _CLOCKS for zone in zones]
        for first, group in dates.items()
    }


def _read(texts: Any, patterns: list[str], utc: bool) -> NDArray[np.datetime64]:
    """Parse with each pattern in turn. A column may need several, since spreadsheets drop the time at
    midnight.
    """
    import pandas as pd

    values = np.full(len(texts), np.datetime64("NaT"), "datetime64[ms]")
    yearless = np.zeros(len(texts), bool)
    for pattern in patterns:
        unread = np.isnat(values)
        if not unread.any():
            break
        lacks_year = "%d" in pattern and not re.search("%[Yy]", pattern)
        if lacks_year and (~unread & ~yearless).any():
            continue
        cells, pattern = (
            ("2000 " + texts[unread], f"%Y {pattern}") if lacks_year else (texts[unread], pattern)
        )
        try:
            read = pd.to_datetime(cells, format=pattern, errors="coerce", utc=utc)
        except (ValueError, re.error):  # The pattern is invalid, or only some cells have a zone.
            continue
        values[unread] = (read.dt.tz_localize(None) if read.dt.tz else read).to_numpy("datetime64[ms]")
        yearless |= lacks_year & unread & ~np.isnat(values)
    if yearless.all():
        days, months = values.astype("datetime64[D]"), values.astype("datetime64[M]")
        values = in_nominal_year(months.astype(int) % 12 + 1, (days - months).astype(int) + 1) + (
            values - days
        )
    return values
