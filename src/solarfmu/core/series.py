"""Time series for boundary conditions, averaged exactly over any step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Series:
    """Columns of values at rising `times`, in seconds.

    Between two times a value is linear, or with `held` it stays at the earlier one. Beyond the ends the end
    values hold, unless the series `repeats`, in which case it starts again at the last time.
    """

    times: Floats
    columns: Mapping[str, Floats]
    held: bool = False
    repeats: bool = False

    def __post_init__(self) -> None:
        assert all(len(column) == len(self.times) for column in self.columns.values()), (
            "a value for each time"
        )

    def means(self, names: Sequence[str], edges: Floats) -> Floats:
        """The mean of each named column between successive edges, as an array of (intervals, columns)."""
        times, rows = self._covering(edges[0], edges[-1])
        knot = np.minimum(np.searchsorted(times, edges, side="right") - 1, len(times) - 2)
        into, widths, spans = edges - times[knot], np.diff(times), np.diff(edges)
        ends = rows[:-1] + 1 if self.repeats else rows[1:]
        means = np.empty((len(names), len(spans)))
        for mean, name in zip(means, names, strict=True):
            starting = self.columns[name][rows[:-1]]
            ending = starting if self.held else self.columns[name][ends]
            lowest, highest = min(starting.min(), ending.min()), max(starting.max(), ending.max())
            left = starting - lowest  # so that a constant is exact, and round-off stays small
            half_rise = 0.5 * (ending - starting)
            before = np.concatenate(([0.0], np.cumsum((left + half_rise) * widths)))
            integral = before[knot] + into * (left[knot] + into * (half_rise / widths)[knot])
            np.clip(np.diff(integral) / spans + lowest, lowest, highest, out=mean)
        return means.T

    def at(self, name: str, time: float) -> float:
        """A column's value at a time, or where it jumps, just after."""
        times, values = self.times, self.columns[name]
        time = times[0] + (time - times[0]) % (times[-1] - times[0]) if self.repeats else time
        knot = max(int(times.searchsorted(time, "right")) - 1, 0)
        near = slice(knot, knot + 2)
        return float(values[knot] if self.held else np.interp(time, times[near], values[near]))

    def _covering(self, first: float, last: float) -> tuple[Floats, NDArray[np.intp]]:
        """Times from `first` or before to `last` or after, and the row of values at each."""
        times, rows = self.times, np.arange(len(self.times))
        if self.repeats:
            period = times[-1] - times[0]
            turns = np.arange((first - times[0]) // period, (last - times[0]) // period + 1)
            rows = np.append(np.tile(rows[:-1], len(turns)), rows[-1])
            times = np.append((turns[:, None] * period + times[:-1]).ravel(), times[-1] + turns[-1] * period)
        elif first < times[0] or last > times[-1]:
            times = np.concatenate(([min(first, times[0]) - 1], times, [max(last, times[-1]) + 1]))
            rows = np.concatenate(([0], rows, rows[-1:]))
        used = slice(np.searchsorted(times, first, side="right") - 1, np.searchsorted(times, last) + 1)
        return times[used], rows[used]
