"""Days counted from 1 January of a year, in a real calendar or in one whose years all have 365 days."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...weather.data import COMMON_YEAR

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Calendar:
    """Day 0 is 1 January of `year`. In a `typical` calendar, every year has 365 days."""

    year: int
    typical: bool = False

    def dates(self, days: ArrayLike) -> tuple[Integers, Integers, Integers]:
        """The year, month and day of each day number. Months and days count from 0."""
        days = np.asarray(days, np.int64)
        if self.typical:
            return self.year + days // 365, *Calendar(COMMON_YEAR).dates(days % 365)[1:]
        dates = self._january + days
        months = dates.astype("datetime64[M]")
        year, month = np.divmod(months.astype(np.int64), 12)
        return year + 1970, month, (dates - months).astype(np.int64)

    def days(self, year: Integers, month: Integers, day: Integers) -> Integers:
        """The inverse of `dates`. In a year without one, 29 February is the 28th."""
        if self.typical:
            return (year - self.year) * 365 + Calendar(COMMON_YEAR).days(year * 0 + COMMON_YEAR, month, day)
        months = np.asarray((year - 1970) * 12 + month).astype("datetime64[M]")
        first, following = ((months + n - self._january).astype(np.int64) for n in (0, 1))
        return np.asarray(np.minimum(first + day, following - 1))

    def same_dates(self, days: ArrayLike, other: "Calendar", years: int) -> Integers:
        """The day numbers in another calendar that have the same dates, `years` later."""
        year, month, day = self.dates(days)
        return other.days(year + years, month, day)

    def weekday(self, day: int) -> int:
        """The weekday of a day number, from 0 for Monday. A typical year begins on a Monday."""
        return day % 7 if self.typical else int((self._january + day).astype(np.int64) + 3) % 7

    @property
    def _january(self) -> np.datetime64:
        return np.datetime64(f"{self.year:04}-01-01")
