"""A test sequence on a regular time grid, with its gaps found and its rejected rows counted."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...component import ZERO_CELSIUS
from ...core.constants import DAY
from ...core.series import Floats
from ...errors import InputError
from ...tabular.gaps import filled
from ..documents import reference_area
from .description import LOOP_COLUMNS, Selection, SequenceSection, TestDescription
from .readers import LoggedRows, can_stop, read_rows
from .sunlight import IRRADIANCES, Steps, complete_weather

Mask = NDArray[np.bool_]

MOST_STEPS = 5_000_000
BEYOND_TABLE = 15.0  # K
STORE_MIN_FLOW = 1e-3  # kg/s
COLLECTOR_MIN_FLOW = 3 / 3600  # kg/(m² s)
_IDLE_LOOP = 293.15  # K, the temperature of a loop that never runs
_OPTIONAL = (
    *(*IRRADIANCES, "G_horizontal", "incidence", "longitudinal", "transverse"),
    *("wind_speed", "E_longwave", "humidity", "T_dew"),
)


@dataclass(frozen=True)
class Loop:
    """What was measured on one flow loop. `cp` is at the mean of inlet and outlet."""

    name: str
    passage: str
    m_flow: Floats
    T_in: Floats
    T_out: Floats
    cp: Floats
    running: Mask


@dataclass(frozen=True)
class Sensor:
    """A thermometer in a store, at a relative height. Where it is not `known`, T is interpolated."""

    name: str
    height: float
    T: Floats
    known: Mask


@dataclass(frozen=True)
class Sequence:
    """A measured sequence. Each array holds one mean for each time step, with the gaps filled.

    `start` is the first step's time stamp in seconds, since 1970 if the sequence is `dated`. `clock` is as in
    `LoggedRows`. `reconciled` is the number of steps in which the measured irradiances disagreed.
    """

    name: str
    section: SequenceSection
    sha256: str
    step: float
    start: float
    dated: bool
    clock: NDArray[np.datetime64]
    measured: Mask
    channels: dict[str, Floats]
    loops: list[Loop]
    sensors: list[Sensor]
    rows: int
    rejected: dict[str, int]
    warnings: list[str]
    reconciled: int = 0

    @property
    def times(self) -> Floats:
        """When each step begins, in seconds from the first."""
        return np.arange(len(self.clock), dtype=np.float64) * self.step

    @property
    def gaps(self) -> int:
        """The number of stretches without a valid row."""
        return int(np.count_nonzero(np.diff(self.measured.astype(int), prepend=1) == -1))

    @property
    def fingerprint(self) -> str:
        """A digest of the readings, which stays the same when the file is saved in another form."""
        readings = np.array([loop.T_out[self.measured] for loop in self.loops])
        return hashlib.sha256(np.round(readings * 1000).astype("<i8").tobytes()).hexdigest()[:16]

    @property
    def trace(self) -> Floats:
        """The mean of the outlet and sensor temperatures. It identifies data that two sequences share."""
        temperatures = [*(loop.T_out for loop in self.loops), *(sensor.T for sensor in self.sensors)]
        return np.asarray(np.mean(temperatures, axis=0))

    def selected(self, selection: Selection) -> Mask:
        """The steps that lie in a selection."""
        inside, days = np.ones(len(self.clock), bool), self.clock.astype("datetime64[D]")
        if selection.start:
            inside &= self.clock >= np.datetime64(selection.start)
        if selection.end:  # a day counts whole
            end = np.datetime64(selection.end)
            inside &= self.clock < end if "T" in selection.end else days <= end
        since = self.times - self.times[np.argmax(inside)] - selection.conditioning
        inside &= (since >= 0) & (since < (math.inf if selection.duration is None else selection.duration))
        first = days.astype("datetime64[M]") if self.dated else np.datetime64("1970-01-01")
        day = (days - first).astype(int) + 1
        return inside if selection.days == "all" else inside & (day % 2 == (selection.days == "odd"))


def read_sequence(test: TestDescription, name: str) -> Sequence:
    """Read one sequence of a test, and put it on a regular time grid.

    Args:
        test: The test description.
        name: The sequence's name under [sequences].

    Returns:
        The sequence in SI units, with its warnings and its counts of rejected rows.

    Raises:
        InputError: The file cannot be read, a required channel has no values, or the time step is
            implausible.
    """
    section, data = test.sequences[name], test.frames.get(name)
    path = Path(f"<{name}>") if data else test.folder / section.file
    rows = read_rows(test, path, data)
    if (section.start or section.end) and not rows.dated:
        fix = "Select rows with conditioning and duration."
        raise test.at("sequences", name).error(f"its rows have no dates. {fix}")
    values, warnings = _measured_channels(test, rows, path)
    loops = [loop for loop in test.loops if _key(test, loop, "flow") in values]
    if not loops and any(key.startswith("sensors.") for key in values):  # a stand-by test
        loops = list(test.loops)[:1]
        values |= {f"{loops[0]}.{column}": np.full(len(rows.lines), np.nan) for column in LOOP_COLUMNS}
        values[f"{loops[0]}.flow"] = np.zeros(len(rows.lines))
    if not loops:
        raise InputError(f"{path}: no flow was measured. Check the file and its columns.")
    for loop in loops:
        _to_mass_flow(test, loop, rows, values)
    accepted, rejected = _accepted(test, rows, values, loops)
    if len(accepted) < 2:
        raise InputError(f"{path}: fewer than two rows have every value that is needed. Check the columns.")
    step, own_step, slots = _slots(test, rows, accepted, path)
    channels = {}
    for key, column in values.items():
        means = _step_means(slots, column[accepted])
        channels[key] = filled(means, test.data.gaps, stops=can_stop(key), otherwise=_IDLE_LOOP)
    start = float(rows.seconds[accepted[0]])
    grid, reconciled = np.arange(slots[-1] + 1), 0
    measured = np.isin(grid, slots)
    if test.kind == "collector":
        # A time stamp marks the start, middle or end of its row, and a step may average several rows.
        first_row = start + {"start": 0.5, "middle": 0.0, "end": -0.5}[test.data.stamp] * own_step
        middles = first_row + max(step - own_step, 0.0) / 2 + grid * step
        reconciled = complete_weather(test, Steps(middles, rows.utc, measured), channels, warnings)
    sensors = []
    for key in (key for key in values if key.startswith("sensors.")):
        sensor, height = key.removeprefix("sensors."), test.columns[key][0].height or 0.0
        known = np.isin(grid, slots[np.isfinite(values[key][accepted])])
        sensors.append(Sensor(sensor, height, channels.pop(key), known))
    warnings += _on_sensors(sensors, measured)
    return Sequence(
        name,
        section,
        data.sha256 if data else hashlib.sha256(path.read_bytes()).hexdigest(),
        step,
        start,
        rows.dated,
        rows.clock[accepted][np.searchsorted(slots, grid)],
        measured,
        channels,
        [_loop(test, loop, channels, warnings) for loop in loops],
        sensors,
        len(rows.lines),
        {cause: count for cause, count in rejected.items() if count},
        warnings,
        reconciled,
    )


def _on_sensors(sensors: list[Sensor], measured: Mask) -> Iterator[str]:
    shares = {sensor.name: sensor.known[measured].mean() for sensor in sensors}
    if lacking := [f"{name} in {share:.0%}" for name, share in shares.items() if share < 0.95]:
        yield f"some sensors count only in the steps in which they have values: {', '.join(lacking)}."
    if late := [sensor.name for sensor in sensors if not sensor.known[0]]:
        yield f"{', '.join(late)} had no value at the start, so a later one is taken for it."
    means = [sensor.T.mean() for sensor in sorted(sensors, key=lambda sensor: sensor.height)]
    if means and means[0] > means[-1] + 1:
        yield "the lowest sensor is warmer than the highest. A height of 0 is the bottom, and 1 the top."


def _key(test: TestDescription, loop: str, column: str) -> str:
    return column if test.kind == "collector" else f"{loop}.{column}"


def _min_flow(test: TestDescription) -> float:
    if test.filter.min_flow is not None:
        return test.filter.min_flow
    return COLLECTOR_MIN_FLOW * reference_area(test.model) if test.kind == "collector" else STORE_MIN_FLOW


def _measured_channels(
    test: TestDescription, rows: LoggedRows, path: Path
) -> tuple[dict[str, Floats], list[str]]:
    """The channels that were measured. An optional channel counts only if over half its rows have values."""
    values, warnings = {}, rows.timed.warnings
    for key, channel in rows.channels.items():
        share = np.isfinite(channel.values).mean()
        if share > (0.5 if key in _OPTIONAL else 0):
            values[key] = channel.values
        elif share or (key in test.columns and not key.endswith((".T_in", ".T_out"))):
            warnings.append(f"{key} has a value in {share:.0%} of the rows, and is taken as not measured.")
    needed = ["T_air" if test.kind == "collector" else "T_ambient", *["P"] * (test.kind == "heat-pump")]
    for loop in test.loops:
        if np.any(values.get(_key(test, loop, "flow"), 0.0) > 0):
            needed += [_key(test, loop, column) for column in LOOP_COLUMNS]
        elif any(_key(test, loop, column) not in values for column in LOOP_COLUMNS):
            values.pop(_key(test, loop, "flow"), None)
    for key in needed:
        if key not in values:
            raise InputError(f"{path}: {key} has no value in any row. Check its column.")
    if test.kind == "collector":
        _check_irradiances(values, warnings, path)
    for key in (_key(test, loop, "flow") for loop in test.loops):
        if key in values and np.isnan(values[key]).mean() > 0.5:
            warnings.append(
                f"{key} has no value in most rows. If an empty cell means no flow, add empty = 0 to it."
            )
    return values, warnings


def _check_irradiances(values: dict[str, Floats], warnings: list[str], path: Path) -> None:
    separate = values.keys() & {"G_beam", "G_diffuse"}
    if len(separate) == 2 and "G" in values:  # G may then be missing in some rows.
        values["G"] = np.where(np.isnan(values["G"]), values["G_beam"] + values["G_diffuse"], values["G"])
    if len(separate) < 2 and "G" not in values and (separate or "G_horizontal" not in values):
        raise InputError(
            f"{path}: two of G, G_beam and G_diffuse are needed, or global irradiance alone, as G or "
            "G_horizontal. Check their columns."
        )
    if separate and values.pop("G_horizontal", None) is not None:
        warnings.append(
            "G_horizontal is not used, since beam or diffuse irradiance is measured in the plane."
        )


def _to_mass_flow(test: TestDescription, loop: str, rows: LoggedRows, values: dict[str, Floats]) -> None:
    """Convert a loop's flow to kg/s. The meter is at the inlet, so a volume flow has the inlet's density."""
    key = _key(test, loop, "flow")
    flow, unit = np.maximum(values[key], 0.0), rows.channels[key].unit
    if unit == "m3/s":
        T_in = values[_key(test, loop, "T_in")]
        flow = flow * test.loops[loop].fluid.density(np.nan_to_num(T_in, nan=293.15))
    elif unit != "kg/s":
        flow = flow * reference_area(test.model)
    values[key] = flow


def _accepted(
    test: TestDescription, rows: LoggedRows, values: dict[str, Floats], loops: list[str]
) -> tuple[NDArray[np.intp], dict[str, int]]:
    """The positions of the valid rows in order of time, and the number rejected for each cause.

    Each rejected row is in a warning, unless the user has listed its value under `missing`. Implausible
    values were warned of as the channels were read.
    """
    needed = (key for key in values if key != "power" and "sensors." not in key)
    matters = {key: np.ones(len(rows.lines), bool) for key in needed}
    for loop in test.loops:
        idle = values[_key(test, loop, "flow")] <= _min_flow(test) if loop in loops else True
        for key in {_key(test, loop, "T_in"), _key(test, loop, "T_out")} & set(matters):
            matters[key] &= np.logical_not(idle)
    lacking = np.any([np.isnan(values[key]) & mask for key, mask in matters.items()], axis=0)
    flagged = [rows.channels[key].implausible & mask for key, mask in matters.items() if key in rows.channels]
    implausible = np.any(flagged, axis=0)
    valid = np.flatnonzero(~lacking)
    accepted = valid[np.unique(rows.seconds[valid], return_index=True)[1]]
    empty = {
        channel.column: np.isnan(values[key]) & matters[key] & ~channel.implausible & ~channel.listed
        for key, channel in rows.channels.items()
        if key in matters
    }
    if columns := [column for column, mask in empty.items() if mask.any()]:
        left_out = np.flatnonzero(np.any(list(empty.values()), axis=0))
        rows.timed.warn(columns, left_out, "a row without a value is left out")
    if len(repeated := np.setdiff1d(valid, accepted)):
        rows.timed.warn(rows.timed.keys.time[0], repeated, "a row that repeats a time is left out")
    return accepted, {
        "missing value": int(np.sum(lacking & ~implausible)),
        "implausible value": int(np.sum(implausible)),
        "repeated time": len(valid) - len(accepted),
    }


def _slots(
    test: TestDescription, rows: LoggedRows, accepted: NDArray[np.intp], path: Path
) -> tuple[float, float, NDArray[np.intp]]:
    """The grid's time step, the file's time step, and the grid step that each row belongs to."""
    seconds = rows.seconds[accepted]
    spans = np.diff(np.unique(rows.seconds))
    usual = np.sort(spans)[(len(spans) - 1) // 2]
    own = float(spans[np.abs(spans - usual) < 0.3 * usual].mean())  # stamps may be rounded or jitter
    own = float(round(own)) if abs(own - round(own)) < 2e-3 * own else own
    step = test.data.step or own
    if not 0.1 <= step <= 3600:
        raise InputError(f"{path}: rows are {step:g} s apart, not 0.1 s to 1 h. Check the unit of time.")
    if (seconds[-1] - seconds[0]) / step > MOST_STEPS:
        after, days = int(np.argmax(np.diff(seconds))) + 1, np.diff(seconds).max() / DAY
        stray = after - 1 if 2 * after < len(seconds) else after  # on the side that has fewer rows
        raise InputError(
            f"{path}, line {rows.lines[accepted[stray]]}: the time jumps by {days:.3g} days, "
            f"and the file spans more than {MOST_STEPS} steps. Correct the time, or split the file."
        )
    return step, own, ((seconds - seconds[0] + min(own, step) / 2) // step).astype(np.intp)


def _step_means(slots: NDArray[np.intp], values: Floats) -> Floats:
    """The mean of the rows in each step, or NaN if a step has no value."""
    known, size = np.isfinite(values), slots[-1] + 1
    counts = np.bincount(slots[known], minlength=size)
    return np.asarray(np.bincount(slots[known], values[known], size) / np.where(counts, counts, np.nan))


def _loop(test: TestDescription, name: str, channels: dict[str, Floats], warnings: list[str]) -> Loop:
    m_flow, T_in, T_out = (channels.pop(_key(test, name, column)) for column in LOOP_COLUMNS)
    fluid = test.loops[name].fluid
    running, cp = m_flow > _min_flow(test), fluid.cp((T_in + T_out) / 2)
    for words, curve, T in (("density", fluid.density, T_in), ("cp", fluid.cp, (T_in + T_out) / 2)):
        low, high = curve.temperatures[[0, -1]]
        beyond = np.abs(T - np.clip(T, low, high))[running] > BEYOND_TABLE
        if high > low and running.any() and beyond.mean() > 0.05:
            warnings.append(
                f"the fluid is far outside its table of {words}, which runs from {low - ZERO_CELSIUS:g} to "
                f"{high - ZERO_CELSIUS:g} °C. The value at its end is taken."
            )
    if "power" in channels:
        stated = channels.pop("power")[running].sum() * reference_area(test.model)
        found = (m_flow * cp * (T_out - T_in))[running].sum()
        if abs(found - stated) > 0.01 * abs(stated) > 0:
            warnings.append(
                f"flow and temperatures give {found / stated:.1%} of the power in column 11. Check the fluid."
            )
    if test.kind != "collector":
        m_flow = np.where(running, m_flow, 0.0)
    return Loop(name, test.loops[name].passage, m_flow, T_in, T_out, cp, running)
