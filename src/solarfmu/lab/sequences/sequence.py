"""A test sequence on a regular time grid, with its gaps found and its rejected rows counted."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...constants import DAY
from ...errors import InputError
from ...master.series import Floats
from ...scenario.place import Place
from ...weather.sun import Plane, incidence, projected_angles, sun_position
from ..documents import reference_area
from .description import LOOP_COLUMNS, Description, Selection, SequenceSection
from .readers import Rows, read_rows

Mask = NDArray[np.bool_]

MOST_STEPS = 5_000_000
STORE_MIN_FLOW = 1e-3  # kg/s
COLLECTOR_MIN_FLOW = 3 / 3600  # kg/(m² s)
_OPTIONAL = (
    "G",
    "G_beam",
    "G_diffuse",
    "incidence",
    "longitudinal",
    "transverse",
    "wind_speed",
    "E_longwave",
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
class Sequence:
    """Each array has one value for each step, which is taken as the mean over it. Gaps are interpolated.

    `start` is the first step's time stamp in seconds: since 1970 if it is `dated`. `profile` holds the
    first readings of a store's sensors by height.
    """

    name: str
    section: SequenceSection
    sha256: str
    step: float
    start: float
    dated: bool
    day: NDArray[np.int64]
    measured: Mask
    channels: dict[str, Floats]
    loops: list[Loop]
    profile: list[tuple[float, float]]
    rows: int
    rejected: dict[str, int]
    notes: list[str]

    @property
    def times(self) -> Floats:
        """When each step begins, in seconds from the first."""
        return np.arange(len(self.day), dtype=np.float64) * self.step

    @property
    def gaps(self) -> int:
        """The number of stretches without a valid row."""
        return int(np.count_nonzero(np.diff(self.measured.astype(int), prepend=1) == -1))

    @property
    def fingerprint(self) -> str:
        """A digest of the readings, which stays the same when the file is saved in another form."""
        readings = np.array([loop.T_out[self.measured] for loop in self.loops])
        return hashlib.sha256(np.round(readings * 1000).astype("<i8").tobytes()).hexdigest()[:16]

    def selected(self, selection: Selection) -> Mask:
        """The steps that lie in a selection."""
        since = self.times - selection.conditioning
        inside = (since >= 0) & (since < (math.inf if selection.duration is None else selection.duration))
        return inside if selection.days == "all" else inside & (self.day % 2 == (selection.days == "odd"))


def read_sequence(test: Description, name: str) -> Sequence:
    """One of a description's sequences."""
    section, data = test.sequences[name], test.frames.get(name)
    path = Path(f"<{name}>") if data else test.folder / section.file
    rows = read_rows(test, path, data)
    values, notes = _measured_channels(test, rows, path)
    loops = [loop for loop in test.loops if _key(test, loop, "flow") in values]
    if not loops:
        raise InputError(f"{path}: no flow was measured. Check the file and its columns.")
    for loop in loops:
        _to_mass_flow(test, loop, rows, values)
    kept, rejected = _accepted(test, rows, values, loops)
    if len(kept) < 2:
        raise InputError(f"{path}: fewer than two rows have every value that is needed. Check the columns.")
    step, own_step, slots = _slots(test, rows, kept, path)
    channels = {key: _on_grid(slots, column[kept]) for key, column in values.items()}
    start = float(rows.seconds[kept[0]])
    if test.kind == "collector":
        # A stamp marks a place in its own row's interval, and a step may take in several rows.
        first_row = start + {"start": 0.5, "middle": 0.0, "end": -0.5}[test.data.stamp] * own_step
        _complete_weather(test, rows, channels, first_row + max(step - own_step, 0.0) / 2, step, notes)
    grid = np.arange(slots[-1] + 1)
    return Sequence(
        name,
        section,
        data.sha256 if data else hashlib.sha256(path.read_bytes()).hexdigest(),
        step,
        start,
        rows.dated,
        rows.day[kept][np.searchsorted(slots, grid)],
        np.isin(grid, slots),
        channels,
        [_loop(test, loop, channels, notes) for loop in loops],
        [
            (float(test.columns[key][0].height or 0.0), float(column[0]))
            for key, column in channels.items()
            if key.startswith("sensors.")
        ],
        len(rows.lines),
        {cause: count for cause, count in rejected.items() if count},
        notes,
    )


def _key(test: Description, loop: str, column: str) -> str:
    return column if test.kind == "collector" else f"{loop}.{column}"


def _min_flow(test: Description) -> float:
    if test.filter.min_flow is not None:
        return test.filter.min_flow
    return COLLECTOR_MIN_FLOW * reference_area(test.model) if test.kind == "collector" else STORE_MIN_FLOW


def _measured_channels(test: Description, rows: Rows, path: Path) -> tuple[dict[str, Floats], list[str]]:
    """The channels that were measured. One that the model can do without must fill half the rows."""
    values, notes = {}, list(rows.notes)
    for key, channel in rows.channels.items():
        share = np.isfinite(channel.values).mean()
        if share > (0.5 if key in _OPTIONAL else 0):
            values[key] = channel.values
        elif share or key in test.columns:
            notes.append(f"{key} has a value in {share:.0%} of the rows, and is taken as not measured.")
    needed = ["T_air" if test.kind == "collector" else "T_ambient"]
    for loop in test.loops:
        if np.any(values.get(_key(test, loop, "flow"), 0.0) > 0):
            needed += [_key(test, loop, column) for column in LOOP_COLUMNS]
        elif any(_key(test, loop, column) not in values for column in LOOP_COLUMNS):
            values.pop(_key(test, loop, "flow"), None)
    for key in needed:
        if key not in values:
            raise InputError(f"{path}: {key} has no value in any row. Check its column.")
    if test.kind == "collector":
        if len({"G", "G_beam", "G_diffuse"} & set(values)) < 2:
            raise InputError(f"{path}: two of G, G_beam and G_diffuse are needed. Check their columns.")
        if "G_beam" not in values:
            values["G_beam"] = values["G"] - values["G_diffuse"]
        elif "G_diffuse" not in values:
            values["G_diffuse"] = values["G"] - values["G_beam"]
        elif "G" in values:
            excess = np.nansum(values["G_beam"] + values["G_diffuse"] - values["G"])
            if abs(excess) > 0.03 * np.nansum(values["G"]):
                notes.append(
                    "G_beam and G_diffuse do not add up to G. All three belong in the collector's plane."
                )
        values.pop("G", None)
    return values, notes


def _to_mass_flow(test: Description, loop: str, rows: Rows, values: dict[str, Floats]) -> None:
    """The meter is at the inlet, so a volume flow has the inlet's density."""
    key = _key(test, loop, "flow")
    flow, unit = np.maximum(values[key], 0.0), rows.channels[key].unit
    if unit == "m3/s":
        T_in = values[_key(test, loop, "T_in")]
        flow = flow * test.loops[loop].fluid.density(np.nan_to_num(T_in, nan=293.15))
    elif unit != "kg/s":
        flow = flow * reference_area(test.model)
    values[key] = flow


def _accepted(
    test: Description, rows: Rows, values: dict[str, Floats], loops: list[str]
) -> tuple[NDArray[np.intp], dict[str, int]]:
    """The positions of the valid rows in order of time, and the number rejected for each cause."""
    matters = {
        key: np.ones(len(rows.lines), bool) for key in values if key != "power" and "sensors." not in key
    }
    for loop in test.loops:
        idle = values[_key(test, loop, "flow")] <= _min_flow(test) if loop in loops else True
        for key in {_key(test, loop, "T_in"), _key(test, loop, "T_out")} & set(matters):
            matters[key] &= np.logical_not(idle)
    lacking = np.any([np.isnan(values[key]) & mask for key, mask in matters.items()], axis=0)
    doubted = np.any(
        [rows.channels[k].implausible & m for k, m in matters.items() if k in rows.channels], axis=0
    )
    valid = np.flatnonzero(~lacking)
    kept = valid[np.unique(rows.seconds[valid], return_index=True)[1]]
    return kept, {
        "missing value": int(np.sum(lacking & ~doubted)),
        "implausible value": int(np.sum(doubted)),
        "repeated time": len(valid) - len(kept),
    }


def _slots(
    test: Description, rows: Rows, kept: NDArray[np.intp], path: Path
) -> tuple[float, float, NDArray[np.intp]]:
    """The step, that of the file, and the number of the step to which each row belongs."""
    seconds = rows.seconds[kept]
    spans = np.diff(np.unique(rows.seconds))
    usual = np.sort(spans)[(len(spans) - 1) // 2]
    own = float(spans[np.abs(spans - usual) < 0.3 * usual].mean())  # stamps may be rounded or jitter
    own = float(round(own)) if abs(own - round(own)) < 2e-3 * own else own
    step = test.data.step or own
    if not 0.1 <= step <= 3600:
        raise InputError(f"{path}: rows are {step:g} s apart, not 0.1 s to 1 h. Check the unit of time.")
    if (seconds[-1] - seconds[0]) / step > MOST_STEPS:
        after = int(np.argmax(np.diff(seconds))) + 1
        raise InputError(
            f"{path}, line {rows.lines[kept[after]]}: the time jumps by {np.diff(seconds).max() / DAY:.3g} "
            f"days, and the file spans more than {MOST_STEPS} steps. Correct the time, or split the file."
        )
    return step, own, ((seconds - seconds[0] + min(own, step) / 2) // step).astype(np.intp)


def _on_grid(slots: NDArray[np.intp], values: Floats) -> Floats:
    known, size = np.isfinite(values), slots[-1] + 1
    counts = np.bincount(slots[known], minlength=size)
    filled = np.flatnonzero(counts)
    if not len(filled):
        return np.full(size, 293.15)  # the temperature of a loop that never runs
    means = np.bincount(slots[known], values[known], size)[filled] / counts[filled]
    return np.asarray(np.interp(np.arange(size), filled, means))


def _loop(test: Description, name: str, channels: dict[str, Floats], notes: list[str]) -> Loop:
    m_flow, T_in, T_out = (channels.pop(_key(test, name, column)) for column in LOOP_COLUMNS)
    running, cp = m_flow > _min_flow(test), test.loops[name].fluid.cp((T_in + T_out) / 2)
    if "power" in channels:
        stated = channels.pop("power")[running].sum() * reference_area(test.model)
        found = (m_flow * cp * (T_out - T_in))[running].sum()
        if abs(found - stated) > 0.01 * abs(stated) > 0:
            notes.append(
                f"flow and temperatures give {found / stated:.1%} of the power in column 11. Check the fluid."
            )
    if test.kind == "store":
        m_flow = np.where(running, m_flow, 0.0)
    return Loop(name, test.loops[name].passage, m_flow, T_in, T_out, cp, running)


def _complete_weather(
    test: Description, rows: Rows, channels: dict[str, Floats], middle: float, step: float, notes: list[str]
) -> None:
    """Work out the angle of incidence where the file lacks it. `middle` is that of the first step."""
    for name in ("G_beam", "G_diffuse"):
        channels[name] = np.maximum(channels[name], 0.0)
    for name in {"longitudinal", "transverse"} & set(channels):
        channels[name] = np.clip(channels[name], -math.pi / 2, math.pi / 2)
    if "incidence" in channels:
        channels["incidence"] = np.abs(channels["incidence"])
        return
    if "longitudinal" in channels and "transverse" in channels:
        tangents = np.tan(channels["longitudinal"]), np.tan(channels["transverse"])
        channels["incidence"] = np.arctan(np.hypot(*tangents))
        return
    site = test.site
    if site.latitude is None or site.longitude is None or site.tilt is None or site.azimuth is None:
        raise Place(test.path, "site").error(
            "the files have no angle of incidence. Give latitude, longitude, tilt and azimuth under [site]."
        )
    if not rows.utc:
        raise Place(test.path, "data.timezone").error(
            'the sun\'s position needs dates and their zone. Under [data], add one, as in timezone = "UTC+1".'
        )
    seconds = middle + np.arange(len(channels["T_air"])) * step
    moments = np.round(seconds).astype("datetime64[s]")
    sun = sun_position(moments, math.degrees(site.latitude), math.degrees(site.longitude))
    plane = Plane(site.tilt, site.azimuth)
    channels |= {"incidence": incidence(plane, sun), **projected_angles(plane, sun)}
    if channels["G_beam"][channels["incidence"] > math.pi / 2].sum() > 0.003 * channels["G_beam"].sum():
        notes.append(
            "there is beam irradiance with the sun behind the plane. Check the time zone and the site."
        )
