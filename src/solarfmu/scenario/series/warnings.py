"""The warnings about an input series in a run."""

from collections.abc import Iterator

import numpy as np

from ...core.constants import DAY, HOUR
from ...errors import InputError
from ...tabular.dates import is_real_year
from .calendars import Calendar
from .placing import AlignedSeries
from .spans import is_whole

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# Cells without a value are a long gap if they last for longer than both of these.
_LONG_GAP, _LONG_GAP_ROWS = DAY, 3


def series_warnings(aligned: AlignedSeries) -> list[str]:
    """All the warnings about a series, each with the series' source location.

    Raises:
        InputError: A column has a long gap in the run, and the key `gaps` does not say how to fill it.
    """
    file = aligned.file
    warnings = [
        *file.timed.warnings,
        *_long_gaps(aligned),
        *_gaps(aligned),
        *_repeats(aligned),
        *_dates(aligned),
    ]
    unused = (name for name in file.section.columns if name not in file.flows)
    warnings += [f"no input takes the column '{name}'." for name in unused]
    if file.timed.utc_offset is not None and not aligned.weather:
        warnings.append("its times have a zone, and there is no weather to give the run one. UTC is assumed.")
    return [f"{file.location}: {warning}" for warning in dict.fromkeys(warnings)]


def _long_gaps(aligned: AlignedSeries) -> Iterator[str]:
    """Refuse a long stretch of cells without a value, or warn of it if the user has said how to fill it."""
    file, spans = aligned.file, aligned.file.spans
    for name, empty in file.empty.items():
        first, end = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2).T
        seconds = spans.times[np.minimum(end, len(spans.times) - 1)] - spans.times[first]
        rows = spans.rows[end - 1] - spans.rows[first] + 1
        for gap in np.flatnonzero((seconds > _LONG_GAP + 2) & (rows > _LONG_GAP_ROWS)):
            numbers = np.arange(len(empty))
            if not _hours(aligned, (numbers >= first[gap]) & (numbers < end[gap])):
                continue
            where = file.table.location(spans.rows[first[gap]], name)
            lacks = f"{where}: there is no valid value for {seconds[gap] / HOUR:.4g} h from here on"
            if not file.section.gaps and name not in file.meters:
                zero = ', or gaps = "zero" if nothing flowed' * file.flows[name]
                raise InputError(
                    f"{lacks}, and only gaps of up to {_LONG_GAP / HOUR:g} h are bridged. Fill in the "
                    f'values, or set gaps = "hold" if the last value still held{zero}.'
                )
            yield f"{lacks}. The result for that time is not based on measurements."
            break


def _gaps(aligned: AlignedSeries) -> Iterator[str]:
    file, spans = aligned.file, aligned.file.spans
    name, flows = file.table.path.name, {file.flows[column] for column in file.flows.keys() - file.meters}
    effects = ["the rise between a meter's readings is spread evenly"] * bool(file.meters)
    effects += ["flows are taken as 0"] * (True in flows)
    effects += [f"values are {'interpolated' if spans.instants else 'held'}"] * (False in flows)
    effect = " and other ".join(effects)
    gaps = np.any([spans.gaps, *(empty & ~spans.blank for empty in file.empty.values())], axis=0)
    if gaps.any() and file.section.gaps is None and (hours := _hours(aligned, gaps)):
        longest = np.argmax(np.append(np.diff(spans.times), 1e-9)[: len(gaps)] * gaps)
        side = ("before" if file.section.stamp == "end" else "after") if spans.gaps[longest] else "at"
        lacking = "rows" if np.array_equal(gaps, spans.gaps) else "values"
        yield (
            f"{name} has no {lacking} for {hours:.3g} h of the run, with the longest gap {side} "
            f"{file.table.counted} {file.table.lines[spans.rows[longest]]}. There, {effect}. Fill in the "
            + lacking
            + (', or choose gaps = "zero" or "hold".' if flows else ".")
        )
    if not file.section.repeat:
        ends = np.array([aligned.start, aligned.end - 1e-3])
        start, end = ends + aligned.offsets(ends)
        if (hours := (max(aligned.span[0] - start, 0) + max(end - aligned.span[1], 0)) / HOUR) > 1e-3:
            yield f"{name} lacks {hours:.3g} h at the start or end of the run. There, {effect}."


def _hours(aligned: AlignedSeries, marked: np.ndarray) -> float:
    """The hours of the run that fall in the marked spans."""
    if aligned.file.spans.instants:
        marked = marked | np.roll(marked & aligned.file.spans.gaps, 1)
    run = np.array([aligned.start, aligned.end])
    share = aligned.series(marked.astype(float)).means(["value"], run).item()
    return round(share * (aligned.end - aligned.start) / HOUR, 6)


def _repeats(aligned: AlignedSeries) -> Iterator[str]:
    name, year, period = aligned.file.table.path.name, aligned.file.timed.year, aligned.period
    if not aligned.file.section.repeat:
        return
    offset = aligned.offsets(np.array([aligned.start]))[0]
    if year is None and aligned.span[0] > 366 * DAY:
        yield (
            f"the times of {name} are taken to count from 1 January, but begin only after "
            f"{aligned.span[0] / DAY:.0f} days. Its rows may repeat on the wrong days and hours. Write dates."
        )
    if not is_whole(period, DAY):
        if aligned.start + offset < aligned.span[0] or aligned.end + offset > aligned.span[1]:
            yield (
                f"{name} repeats every {period / HOUR:.6g} h, which is no whole number of days. If its rows "
                "belong to times of day, give them for whole days."
            )
    elif is_whole(period, 7 * DAY) and period <= 35 * DAY:
        day = round(aligned.span[0] / DAY) if aligned.span[0] < 0 else int(aligned.span[0] // DAY)
        dated = is_real_year(year)
        own = Calendar(year).weekday(day) if year and dated else day % 7
        run = aligned.calendar.weekday(day - round(offset / DAY))
        if own != run:
            fix = "A typical year has the weekdays of 2018: date the rows in that year." if dated else ""
            yield (
                f"the first day of {name}{f', a {_WEEKDAYS[own]},' * dated} falls on a {_WEEKDAYS[run]} of "
                f"the run. {fix or 'Date the rows to tie them to their weekdays.'}"
            )


def _dates(aligned: AlignedSeries) -> Iterator[str]:
    name, year, calendar = aligned.file.table.path.name, aligned.file.timed.year, aligned.calendar
    if year is None or (aligned.file.section.repeat and aligned.period < 36 * DAY):
        return
    days = np.arange(aligned.start // DAY, np.ceil(aligned.end / DAY))
    in_file = days + np.round(aligned.offsets(days * DAY + DAY / 2) / DAY)
    ours, theirs = calendar.dates(days), Calendar(year).dates(in_file)
    for day in np.flatnonzero(ours[0] != theirs[0])[: int(not calendar.typical and is_real_year(year))]:
        yield (
            f"the rows of {theirs[0][day]} in {name} are laid on the same dates of {ours[0][day]}, the "
            "weather's year, whose weekdays may differ."
        )
    if np.any(np.diff(in_file) == 0):
        yield f"{name} has no 29 February, so its 28 February is used twice."
    skipped = Calendar(year).dates(in_file[:-1][np.diff(in_file) == 2] + 1)
    if np.any((skipped[1] == 1) & (skipped[2] == 28)):
        yield f"the run has no 29 February, so that day of {name} is left out."
