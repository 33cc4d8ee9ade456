"""Aligns an input series with the calendar and the clock of a run."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.constants import DAY, HOUR
from ...core.series import Floats, Series
from ...tabular.dates import is_real_year
from ...tabular.zones import in_summer, summer_time
from ...weather.data import COMMON_YEAR, Weather
from ..clock_time import TYPICAL_RULES_YEAR
from .calendars import Calendar, Integers
from .file import SeriesFile
from .spans import is_whole

_JUMP = 1e-4  # s in which interpolated values jump from one segment to the next


_LATE_STAMP = 30.0  # s by which a logger may stamp its first row late


@dataclass(frozen=True)
class AlignedSeries:
    """A series in a run from `start` to `end`. The series' own time is the run's time plus an offset."""

    file: SeriesFile
    weather: Weather | None
    start: float
    end: float

    def series(self, values: Floats) -> Series:
        """The values of the file's spans as the column "value", in the run's local standard time."""
        held, repeats = not self.file.spans.instants, self.file.section.repeat
        values = np.append(values, values[-1]) if held else values
        edges, offsets = self._segments
        if repeats and len(offsets) == 1:
            return Series(self.times - offsets[0], {"value": values}, held=held, repeats=True)
        times, segments = [], []
        for first, last, offset in zip(edges[:-1], edges[1:], offsets, strict=True):
            knots, segment = self._cut(values, first + offset, last + offset)
            times.append(knots - offset)
            segments.append(segment)
        values = np.concatenate([*segments, segments[-1][-1:]])
        return Series(np.concatenate([*times, edges[-1:]]), {"value": values}, held=held, repeats=repeats)

    def check_covers(self) -> None:
        """Refuse a series that does not repeat, if it covers the run neither by its dates nor by its count of
        days.
        """
        leeway = HOUR if self.file.timed.summer_zone else _LATE_STAMP
        first, last = self.span
        shifts = (0.0, self._to_local_time)
        counted = any(first - s - leeway <= self.start and self.end <= last - s + leeway for s in shifts)
        if not (self.file.section.repeat or counted or self._covers(self.years_later, leeway)):
            begin, end = (t - self.offsets(np.array([self.start]))[0] for t in self.span)
            raise self.file.location.error(
                f"{self.file.table.path.name} covers only {begin / DAY:.4g} to {end / DAY:.4g} days after "
                f"the year's start, and the run needs {self.start / DAY:g} to {self.end / DAY:g}. "
                + self._fix_to_cover(begin)
            )

    def _fix_to_cover(self, begin: float) -> str:
        """Only a profile or a whole year may repeat, since a log would land on days that are not its own."""
        timed = self.file.timed
        if timed.year is None and begin > 366 * DAY:
            return "Times that are plain numbers count from 1 January. Check their unit, or write dates."
        is_day_or_week = round(self.period / DAY, 6) in (1, 7) and not timed.zoned
        is_profile = timed.of_day or is_day_or_week or (timed.year is None and begin < DAY)
        repeat = " Add repeat = true only if the rows are a profile that is meant to recur."
        repeat = repeat if is_profile or self.period >= 365 * DAY else ""
        first, days = math.ceil(begin / DAY), math.floor((begin + self.period) / DAY)
        if 0 <= first < min(days, 365):
            return f"For the days it covers, set start_day = {first + 1} and days = {days - first}.{repeat}"
        return f"Add the rows that are missing, or simulate other days.{repeat}"

    @cached_property
    def times(self) -> Floats:
        """The times of the file's spans, in the run's standard time."""
        return self.file.spans.times + self._to_local_time

    @cached_property
    def span(self) -> tuple[float, float]:
        """The file's first and last time."""
        margin = 0 if self.file.section.repeat else 1
        return float(self.times[margin]), float(self.times[-1 - margin])

    @property
    def period(self) -> float:
        """The time that the file covers."""
        return self.span[1] - self.span[0]

    @cached_property
    def calendar(self) -> Calendar:
        """The calendar of the run."""
        weather = self.weather
        return Calendar(weather.year, weather.typical) if weather else Calendar(COMMON_YEAR, typical=True)

    @cached_property
    def years(self) -> int:
        """The number of whole years that a repeating file with dates covers, or 0 for any other file."""
        years, days = round(self.period / (365.25 * DAY)), self.period / DAY
        whole = is_whole(self.period, DAY) and 365 * years <= round(days) <= 366 * years
        return years if whole and self.file.section.repeat and self.file.timed.year else 0

    @cached_property
    def years_later(self) -> int:
        """The file's year minus the run's. It is 0 if the file covers the run's own year."""
        year = self.file.timed.year
        if year is None:
            return 0
        together = year - self.calendar.year
        real = not self.calendar.typical and is_real_year(year)
        if real and self.file.section.repeat and (self.years or is_whole(self.period, 7 * DAY)):
            return 0
        choices = [0] * real + [together, together - 1, together + 1]
        fits = self._meets if self.file.section.repeat else self._covers
        return together if self.years else next(filter(fits, choices), together)

    def offsets(self, times: Floats) -> Floats:
        """The seconds to add to times of the run to get the file's own times."""
        offsets = self._by_date(np.floor(times / DAY).astype(np.int64), self.years_later) * DAY
        for january, following, (start, end, shift) in self._summers(times.min(), times.max()):
            within = (times >= january) & (times < following)
            offsets = offsets + shift * (within & in_summer(times - january, start, end))
        return np.asarray(offsets, np.float64)

    @property
    def _to_local_time(self) -> float:
        """The seconds by which the run's standard time is ahead of the file's."""
        own, local = self.file.timed.utc_offset, self.weather.site.utc_offset * HOUR if self.weather else 0.0
        return 0.0 if own is None else local - own

    def _own_days(self, years_later: int) -> Integers:
        """The first and the last day of the file, as days of the run."""
        days = [math.floor(self.span[0] / DAY), math.ceil(self.span[1] / DAY) - 1]
        if self.file.timed.year is None:
            return np.array(days)
        return Calendar(self.file.timed.year).same_dates(days, self.calendar, -years_later)

    def _by_date(self, days: Integers, years_later: int) -> Integers:
        """The days to add so that the dates agree. Outside the file's dates, the shift stays constant."""
        if self.file.timed.year is None:
            return days * 0
        own = Calendar(self.file.timed.year)
        if not self.years:
            days = np.clip(days, *self._own_days(years_later))
            return self.calendar.same_dates(days, own, years_later) - days
        year, month, day = self.calendar.dates(days)
        first = round(self.span[0] / DAY)
        first_year = own.dates(first)[0]
        year = first_year + (year + years_later - first_year) % self.years
        year += self.years * (own.days(year, month, day) < first)
        return own.days(year, month, day) - days

    def _run_in_file(self, years_later: int) -> Floats:
        days = np.array([math.floor(self.start / DAY), math.ceil(self.end / DAY) - 1])
        return np.asarray(np.array([self.start, self.end]) + self._by_date(days, years_later) * DAY)

    def _covers(self, years_later: int, leeway: float = HOUR) -> bool:
        start, end = self._run_in_file(years_later)
        return bool(self.span[0] - leeway <= start and end <= self.span[1] + leeway)

    def _meets(self, years_later: int) -> bool:
        start, end = self._run_in_file(years_later)
        return bool(self.span[0] < end and start < self.span[1])

    def _summers(self, first: float, last: float) -> list[tuple[float, float, tuple[float, float, float]]]:
        """Each year's start and end, and the summer time that the file's clock follows in it."""
        if not self.file.timed.on_clock:
            return []
        years = self.calendar.dates([first // DAY, last // DAY])[0]
        years = np.arange(years[0], years[1] + 2)
        januaries = self.calendar.days(years, years * 0, years * 0) * DAY
        rule_years = [TYPICAL_RULES_YEAR if self.calendar.typical else int(year) for year in years]
        own = (summer_time(self.file.timed.summer_zone, year) for year in rule_years)
        rules = [(start + self._to_local_time, end + self._to_local_time, shift) for start, end, shift in own]
        return list(zip(januaries[:-1], januaries[1:], rules, strict=False))

    @cached_property
    def _segments(self) -> tuple[Floats, Floats]:
        """Divide the run into segments of constant offset. Returns their edges and their offsets.

        A repeating file is laid out for whole years, which then repeat in an exported system.
        """
        first, last = math.floor(self.start / DAY), math.ceil(self.end / DAY)
        if not self.file.section.repeat:
            own = self._own_days(self.years_later)
            first, last = min(first, own[0]) - 1, max(last, own[1] + 1) + 1
        elif self.calendar.typical and (self.years == 1 or is_whole(365 * DAY, self.period)):
            last = first + 365
        else:
            last = first + 365 * math.ceil((last - first) / 365)
        edges = np.arange(first, last + 1) * DAY
        changes = [january + t for january, _, rule in self._summers(edges[0], edges[-1]) for t in rule[:2]]
        edges = np.union1d(edges, np.clip(changes, edges[0], edges[-1])).astype(np.float64)
        offsets = self.offsets(edges[:-1])
        changed = np.flatnonzero(np.diff(offsets, prepend=np.nan) != 0)
        edges, offsets = np.append(edges[changed], edges[-1]), offsets[changed]
        if not self.file.section.repeat:  # an exported system refuses times beyond these
            begin, end = min(self.start, self.span[0] - offsets[0]), max(self.end, self.span[1] - offsets[-1])
            edges = np.clip(edges, begin, end)
        lasting = np.diff(edges) > 0
        return np.append(edges[:-1][lasting], edges[-1]), offsets[lasting]

    def _cut(self, values: Floats, first: float, last: float) -> tuple[Floats, Floats]:
        """The knots and values between two of the file's own times."""
        times = self.times
        if self.file.section.repeat:
            turns = np.arange((first - times[0]) // self.period, (last - times[0]) // self.period + 1)
            times = np.append(turns[:, None] * self.period + times[:-1], times[-1] + turns[-1] * self.period)
            values = np.append(np.tile(values[:-1], len(turns)), values[-1])
        knots = np.append(first, times[(times > first + _JUMP) & (times < last - 2 * _JUMP)])
        if self.file.spans.instants:
            knots = np.append(knots, last - _JUMP)
            return knots, np.interp(knots, times, values)
        return knots, values[np.maximum(np.searchsorted(times, knots + _JUMP / 2) - 1, 0)]
