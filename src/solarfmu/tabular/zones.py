"""Time zones: their spellings, their standard time, and their changes to and from summer time."""

import calendar
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from ..core.constants import DAY, HOUR
from ..core.series import Floats
from ..errors import InputError, known_name
from .table import Table

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+]?)(1[0-4]|0?\d)(?:(\.(?:0|25|5|75)0*)|:?([0-5]\d))? ?H?")
_ZONE = re.compile(r"(?i)(?<![a-z])(?:UTC|GMT)(?![a-z]) ?(?:([-+−–]) ?(\d\d?(?:[.,]\d+)?)(?::?([0-5]\d))?)?")
_LARGEST_SHIFT = 2 * HOUR  # of any summer time; a larger step of the clocks is a change of zone
_LATE_STAMP = 60.0  # s by which a logger may stamp a row late


def fixed_offset(name: str) -> float | None:
    """The hours ahead of UTC in a text such as "UTC+1", "-03:30" or "5.5 h", or None for any other text."""
    name = name.strip().upper().replace("−", "-")
    if not (found := _OFFSET.fullmatch("0" if name in ("UTC", "GMT", "Z", "ETC/UTC") else name)):
        return None
    hours = float(found[2] + (found[3] or "")) + int(found[4] or 0) / 60
    return -hours if found[1] == "-" else hours


def stated_zone(table: Table, names: Sequence[str]) -> float | None:
    """The seconds by which times are ahead of UTC, if their heading says so, as "Time (UTC+1)" does."""
    for heading, below in map(table.heading, names):
        if found := _ZONE.search(" ".join([heading, *below])):
            seconds = float((found[2] or "0").replace(",", ".")) * 3600 + int(found[3] or 0) * 60
            return seconds if found[1] in ("+", None) else -seconds
    return None


@lru_cache(maxsize=32)
def zone_named(name: str) -> str:
    """The name of a zone of the IANA database, in that database's letter case."""
    return known_name(name, sorted(available_timezones()), "time zone")


def time_zone(name: str) -> tzinfo:
    """The zone for a fixed offset such as "UTC+1", or for a name such as "Europe/Vienna"."""
    hours = fixed_offset(name)
    return ZoneInfo(zone_named(name)) if hours is None else timezone(timedelta(hours=hours))


def standard_offset(zone: tzinfo, year: int) -> float:
    """The seconds by which a zone's standard time is ahead of UTC in a year.

    Standard time is the time of the winter, also where the law defines it otherwise, as in Ireland. In a year
    in which a country changes its zone, it is the earlier of the two clocks. A change at New Year does not
    count for the year that it begins or ends.
    """
    return min(_offset(zone, year, day * DAY) for day in range(7, 365, 14))


def changes_standard_time(zone: tzinfo, years: range) -> bool:
    """Whether a zone has more than one standard time within these years."""
    januaries = {_offset(zone, year, 7 * DAY) for year in years} | {_offset(zone, years.stop, -DAY / 2)}
    around = range(years.start - 1, years.stop + 1)
    return len(januaries) > 1 and len({standard_offset(zone, year) for year in around}) > 1


@lru_cache(maxsize=32)
def summer_time(zone: str, year: int) -> tuple[float, float, float]:
    """When clocks go forward and back, in seconds of standard time since 1 January, and by how much.

    If a year has several spells of standard time, as with a pause for Ramadan, only the longest counts.
    """
    rules, length = ZoneInfo(zone), (365 + calendar.isleap(year)) * DAY
    standard, changes = standard_offset(rules, year), _clock_changes(rules, year)
    edges = np.clip([0.0, *(moment + standard for moment, _, _ in changes), length], 0.0, length).tolist()
    ahead = [_offset(rules, year, 0.0) - standard, *(after - standard for _, _, after in changes)]
    spells = zip(edges, edges[1:], ahead, strict=False)
    summers = [
        (start, end, shift) for start, end, shift in spells if 0 < shift <= _LARGEST_SHIFT and start < end
    ]
    if not summers:
        return 0.0, 0.0, 0.0
    pairs = zip(summers, [*summers[1:], summers[0]], strict=True)
    before, after = max(pairs, key=lambda pair: (pair[1][0] - pair[0][1]) % length)
    return after[0], before[1] % length, max(summers, key=lambda spell: spell[1] - spell[0])[2]


def in_summer(seconds: Floats, start: float, end: float) -> NDArray[np.bool_]:
    """Whether each time of a year lies in summer time, which spans New Year in the southern hemisphere."""
    after, before = seconds >= start, seconds < end
    return after & before if start <= end else after | before


def clock_offsets(clock: NDArray[np.datetime64], zone: tzinfo, location: Callable[[int], str]) -> Floats:
    """Find the seconds by which each time stamp of a log is ahead of UTC.

    In the hour that occurs twice in autumn, the rows before the clock steps back are in summer time.

    Args:
        clock: The time stamps, as a clock in the zone showed them.
        zone: The time zone of that clock.
        location: Gives the source location of a row, for a message.

    Raises:
        InputError: A time stamp lies in the hour that clocks skip in spring.
    """
    offsets, years = np.zeros(len(clock)), clock.astype("datetime64[Y]")
    for january in np.unique(years):
        year, seconds = int(january.astype(int)) + 1970, (clock - january) / np.timedelta64(1, "s")
        offsets[seconds >= 0] = _offset(zone, year, 0.0)
        for moment, before, after in _clock_changes(zone, year):
            first, last = moment + min(before, after), moment + max(before, after)
            # A row may be stamped with the very moment of the change, on either clock.
            later, within = seconds >= last, np.flatnonzero((seconds >= first) & (seconds <= last))
            if after < before and np.any((steps := np.diff(seconds[within])) <= 0):
                later[within] = np.arange(len(within)) > np.argmin(steps)
            skipped = within[~later[within]] if after > before else within[:0]
            if len(skipped) and (len(within) > 1 or seconds[skipped[0]] > first + _LATE_STAMP):
                raise InputError(
                    f"{location(int(skipped[0]))}: clocks skip this time in spring in {zone}. If the logger "
                    'keeps standard time, give only its offset, as in timezone = "UTC+1".'
                )
            offsets[later] = after
    return offsets


def _offset(zone: tzinfo, year: int, seconds: float) -> float:
    """The seconds by which clocks are ahead of UTC, that many seconds after a year began in UTC."""
    moment = datetime(min(max(year, 2), 9997), 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return (moment.astimezone(zone).utcoffset() or timedelta()).total_seconds()


def _clock_changes(zone: tzinfo, year: int) -> list[tuple[float, float, float]]:
    """Each change of the clocks in a year: its time in UTC, and the offsets before and after, in seconds."""
    changes = []
    for start in (day * DAY for day in range(365 + calendar.isleap(year))):
        before, after = _offset(zone, year, start), _offset(zone, year, start + DAY)
        if before != after:
            quarters = (start + n * HOUR / 4 for n in range(1, 97))
            changes.append((next(t for t in quarters if _offset(zone, year, t) == after), before, after))
    return changes
