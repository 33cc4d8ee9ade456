"""What a user should be told of a series in a run."""

from collections.abc import Iterator

import numpy as np

from ...core.constants import DAY, HOUR
from .calendars import Calendar
from .placing import AlignedSeries
from .spans import is_whole
from .stamps import NO_YEAR

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def series_warnings(placed: AlignedSeries) -> list[str]:
    """A warning for each, with the place of the series."""
    file = placed.file
    warnings = [*file.warnings, *_gaps(placed), *_repeats(placed), *_dates(placed)]
    warnings += [
        f"no input takes the column '{name}'." for name in file.section.columns if name not in file.flows
    ]
    if file.stamps.utc and not placed.weather:
        warnings.append("its times have a zone, and there is no weather to give the run one. UTC is assumed.")
    return [f"{file.location}: {warning}" for warning in dict.fromkeys(warnings)]


def _gaps(placed: AlignedSeries) -> Iterator[str]:
    file, spans = placed.file, placed.file.spans
    name, flows = file.table.path.name, set(file.flows.values())
    effects = ["flows are taken as 0"] * (True in flows)
    effects += [f"values are {'interpolated' if spans.instants else 'held'}"] * (False in flows)
    effect = " and other ".join(effects)
    if spans.gaps.any() and file.section.gaps is None and (hours := _hours(placed, spans.gaps)):
        longest = np.argmax(np.diff(spans.times) * spans.gaps[: len(spans.times) - 1])
        side = "before" if file.section.stamp == "end" else "after"
        yield (
            f"{name} has no rows for {hours:.3g} h of the run, with the longest gap {side} "
            f"{file.table.counted} {file.table.lines[spans.rows[longest]]}. There, {effect}. Fill in the "
            'rows, or choose gaps = "zero" or "hold".'
        )
    if not file.section.repeat:
        ends = np.array([placed.start, placed.end - 1e-3])
        start, end = ends + placed.offsets(ends)
        if (hours := (max(placed.span[0] - start, 0) + max(end - placed.span[1], 0)) / HOUR) > 1e-3:
            yield f"{name} lacks {hours:.3g} h at the start or end of the run. There, {effect}."


def _hours(placed: AlignedSeries, marked: np.ndarray) -> float:
    """The time of the run that falls in the marked spans."""
    if placed.file.spans.instants:
        marked = marked | np.roll(marked, 1)
    share = placed.series(marked.astype(float)).means(["value"], np.array([placed.start, placed.end])).item()
    return round(share * (placed.end - placed.start) / HOUR, 6)


def _repeats(placed: AlignedSeries) -> Iterator[str]:
    name, year, period = placed.file.table.path.name, placed.file.stamps.year, placed.period
    if not placed.file.section.repeat:
        return
    offset = placed.offsets(np.array([placed.start]))[0]
    if not is_whole(period, DAY):
        if placed.start + offset < placed.span[0] or placed.end + offset > placed.span[1]:
            yield (
                f"{name} repeats every {period / HOUR:.6g} h, which is no whole number of days. If its rows "
                "belong to times of day, give them for whole days."
            )
    elif is_whole(period, 7 * DAY) and period <= 35 * DAY:
        day = round(placed.span[0] / DAY) if placed.span[0] < 0 else int(placed.span[0] // DAY)
        dated = year not in (None, NO_YEAR)
        own = Calendar(year or NO_YEAR).weekday(day) if dated else day % 7
        run = placed.calendar.weekday(day - round(offset / DAY))
        if own != run:
            fix = "A typical year has the weekdays of 2018: date the rows in that year." if dated else ""
            yield (
                f"the first day of {name}{f', a {_WEEKDAYS[own]},' * dated} falls on a {_WEEKDAYS[run]} of "
                f"the run. {fix or 'Date the rows to tie them to their weekdays.'}"
            )


def _dates(placed: AlignedSeries) -> Iterator[str]:
    name, year, calendar = placed.file.table.path.name, placed.file.stamps.year, placed.calendar
    if year is None or (placed.file.section.repeat and placed.period < 36 * DAY):
        return
    days = np.arange(placed.start // DAY, np.ceil(placed.end / DAY))
    in_file = days + np.round(placed.offsets(days * DAY + DAY / 2) / DAY)
    ours, theirs = calendar.dates(days), Calendar(year).dates(in_file)
    for day in np.flatnonzero(ours[0] != theirs[0])[: int(not calendar.typical and year != NO_YEAR)]:
        yield (
            f"the rows of {theirs[0][day]} in {name} are laid on the same dates of {ours[0][day]}, the "
            "weather's year, whose weekdays may differ."
        )
    if np.any(np.diff(in_file) == 0):
        yield f"{name} has no 29 February, so its 28 February is used twice."
    skipped = Calendar(year).dates(in_file[:-1][np.diff(in_file) == 2] + 1)
    if np.any((skipped[1] == 1) & (skipped[2] == 28)):
        yield f"the run has no 29 February, so that day of {name} is left out."
