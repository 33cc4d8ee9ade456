"""Time stamps that are spread over columns of numbers, such as year, day of the year and HHMM."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..core.time_of_day import clock_seconds
from ..errors import InputError
from .dates import Times, in_nominal_year, on_dates
from .numbers import as_number, column_numbers
from .table import Table

# A layout has a letter for each column. J is the day of the year, and C the time of day as HHMM.
_WORDS = dict(
    zip(
        "YMDJhmsC",
        ("year", "month", "day", "day of the year", "hour", "minute", "second", "HHMM"),
        strict=True,
    )
)
_DATES = ("YMD", "DMY", "MDY", "YJ", "MD", "DM", "J")
_CLOCKS = ("h", "hm", "hms", "C", "Cs", "")
# A heading in lower case and without its punctuation, and the fields that it may stand for
_HEADINGS = {
    r"hhmm|(hour|hr)min(ute)?": "C",
    r"doy|yday|jday|jd|julian(day)?|dayof(the)?year": "J",
    r"y|year|yr|yy(yy)?|jahr|année|año|anno": "Y",
    r"month|mon?|monat|mois|mes|mese": "M",
    r"mm?": "Mm",
    r"day|dd?|dy|tag|jour|día|giorno": "DJ",
    r"hour|hr|hh?|stunde|heure|hora|ora|time|zeit|uhrzeit": "hC",
    r"min(ute)?s?|mn": "m",
    r"sec(ond)?s?|ss|sekunde": "s",
}
_CLOCK = re.compile(r"\s*(\d\d?):([0-5]\d)(?::([0-5]\d))?\s*")


def field_times(table: Table, names: Sequence[str]) -> Times | None:
    """Read time stamps from several columns, or return None if these hold a date and a time of day as text.

    The headings and the values decide which column is which.

    Raises:
        InputError: A row is no date and time, or nothing shows which column is which.
    """
    *firsts, last = (table.cells(name, 1)[0] for name in names)
    is_clock = bool(_CLOCK.fullmatch(last))
    is_field = [as_number(cell) is not None and len(cell.strip()) < 8 for cell in firsts]
    has_date = not is_field[0] and not is_clock
    if not all(is_field[has_date:]):
        return None
    is_clock = is_clock or _has_clock_readings(table, names[-1])
    if not is_clock and as_number(last) is None:
        return None
    columns = [column_numbers(table.cells(name))[0] for name in names[has_date : len(names) - is_clock]]
    columns += [_hours(table.cells(names[-1]))] if is_clock else []
    date = table.times(names[0]) if has_date else Times(np.array([]), utc=False)
    if is_clock and as_number(last) is not None:
        warning = f"{table.location(0, names[-1])}: '{last.strip()}' is read as hours and minutes."
        date = replace(date, warnings=(*date.warnings, warning))
    readings = {}
    for layout in _layouts(names[has_date:], columns, has_date=has_date, is_clock=is_clock):
        fields = dict(zip(layout, columns, strict=True))
        seconds = _time_of_day(fields, len(table.lines))
        days = date.values if has_date else _days(fields)
        values = days + np.round(seconds * 1000).astype("timedelta64[ms]")
        from_1 = bool(np.any(seconds == DAY) and not np.any(seconds == 0))
        readings[layout] = replace(date, values=values, ends_at_24=from_1)
    if not readings:
        return None
    valid = {layout: times for layout, times in readings.items() if not np.isnat(times.values).any()}
    if not valid:
        row = max(int(np.argmax(np.isnat(times.values))) for times in readings.values())
        written = " ".join(table.cells(name)[row].strip() for name in names)
        raise InputError(
            f"{table.location(row, names[0])}: '{written[:40]}' is not a date and time. Correct it, or give "
            "the pattern of the columns as time_format."
        )
    return _likeliest(valid, table, names)


def _likeliest(valid: dict[str, Times], table: Table, names: Sequence[str]) -> Times:
    """The layout that spaces the rows most evenly, and then closest together.

    Year, month and day in this order need no warning.
    """
    steps = {layout: np.abs(np.diff(times.values)).astype(float) for layout, times in valid.items()}
    spans = {layout: ms.sum() for layout, ms in steps.items()}
    slots = {
        layout: spans[layout] / max(np.median(ms), 1.0) if len(ms) else 0.0 for layout, ms in steps.items()
    }
    uneven = {layout: slots[layout] > 1.2 * min(slots.values()) for layout in valid}
    best, *others = sorted(valid, key=lambda x: (not x.startswith("YMD"), uneven[x], spans[x]))
    rivals = [other for other in others if not uneven[other] or sorted(other) == sorted(best)]
    rivals = [other for other in rivals if not np.array_equal(valid[other].values, valid[best].values)]
    if not rivals or best.startswith("YMD"):
        return valid[best]
    words, other = (", ".join(_WORDS[field] for field in layout) for layout in (best, rivals[0]))
    start = f"{table.location(0, names[0])}: the time columns"
    fix = "Give them headings such as month, day and hour, or give their pattern as time_format."
    if spans[rivals[0]] == spans[best]:
        raise InputError(f"{start} may be {words} or {other}, and no row tells. {fix}")
    warning = f"{start} are taken as {words}, but may be {other}. {fix}"
    return replace(valid[best], warnings=(*valid[best].warnings, warning))


def _layouts(names: Sequence[str], columns: list[Floats], *, has_date: bool, is_clock: bool) -> list[str]:
    """The layouts that the headings allow. Columns whose headings are all known may be in any order."""
    allowed = []
    for name, values in zip(names, columns, strict=True):
        bare = re.sub(r"(?:_rtm$|[(\[].*)|[\W_]", "", name.casefold())  # Campbell's Day_RTM
        fields = next((f for heading, f in _HEADINGS.items() if re.fullmatch(heading, bare)), "".join(_WORDS))
        # Unless the heading says otherwise, 2300 is HHMM and 23 is an hour, and a year has four digits.
        unlikely = "h" if np.mean(values > 24) > 0.5 else "C" if not np.any(values > 24) else ""
        unlikely += "Y" * bool(values[0] < 1000) + "C" * is_clock
        allowed.append([field for field in fields if field not in unlikely] or list(fields))
    allowed[-1] = ["h"] if is_clock else allowed[-1]
    known = [date + clock for date in ([""] if has_date else _DATES) for clock in _CLOCKS]
    known = [layout for layout in known if len(layout) == len(names)]
    if all(len(fields) <= 2 for fields in allowed):
        return ["".join(fields) for fields in product(*allowed) if sorted(fields) in map(sorted, known)]
    return [layout for layout in known if all(map(list.__contains__, allowed, layout))]


def _has_clock_readings(table: Table, name: str) -> bool:
    """Whether a column holds times such as 18h30 or 18.30. Halves and quarters alone are decimal hours."""
    first = table.cells(name, 1)[0].strip()
    if first.isdigit() or ":" in first:
        return False
    cells = list(set(table.cells(name)))
    is_decimal = all(re.search(r"[.,](00|25|50)\s*$", cell) for cell in cells)
    return not is_decimal and not np.isnan(_hours(cells)).any()


def _hours(cells: Sequence[str]) -> Floats:
    """Times of day such as 14:30, in hours. Any other cell is NaN."""
    hours = dict.fromkeys(cells, np.nan)
    for cell in hours:
        with suppress(InputError):
            if not cell.strip().isdigit() and (seconds := clock_seconds(cell)) is not None:
                hours[cell] = seconds / HOUR
    return np.array([hours[cell] for cell in cells])


def _time_of_day(fields: dict[str, Floats], count: int) -> Floats:
    """The seconds since midnight, up to 24:00, or NaN where the fields are no time of day."""
    hours, minutes, seconds = (fields.get(field, np.zeros(count)) for field in "hms")
    if "C" in fields:
        hours, minutes = np.divmod(fields["C"], 100)
    total = hours * HOUR + minutes * 60 + seconds
    valid = (
        (np.min([hours, minutes, seconds], axis=0) >= 0) & (minutes < 60) & (seconds < 60) & (total <= DAY)
    )
    return np.asarray(np.where(valid, total, np.nan))


def _days(fields: dict[str, Floats]) -> NDArray[np.datetime64]:
    """The day of each row, or NaT where there is no such day."""
    whole = {
        key: np.where((x % 1 == 0) & (x >= 0) & (x < 1e4), x, -1).astype(int) for key, x in fields.items()
    }
    if (year := whole.get("Y")) is not None:
        year = np.where((year >= 0) & (year < 100), (year - 69) % 100 + 1969, year)  # as strptime does
    if "J" not in whole:
        month, day = whole["M"], whole["D"]
        return in_nominal_year(month, day) if year is None else on_dates(year, month, day)
    number, ones = whole["J"], np.ones_like(whole["J"])
    januaries = on_dates(ones * (2000 if 366 in number else 2001) if year is None else year, ones, ones)
    days = januaries + (number - 1).astype("timedelta64[D]")
    valid = days.astype("datetime64[Y]") == januaries
    if year is None:
        months = days.astype("datetime64[M]")
        days = in_nominal_year(months.astype(int) % 12 + 1, (days - months).astype("m8[D]").astype(int) + 1)
    return np.asarray(np.where(valid, days, np.datetime64("NaT", "ms")))
