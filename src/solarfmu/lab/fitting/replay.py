"""Re-simulates a test sequence, with the measured inlets and surroundings as the native FMU's inputs."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...component import Component
from ...core.constants import STEFAN_BOLTZMANN
from ...core.ports import fluid_property
from ...core.progress import Progress
from ...core.record import once_per_class
from ...core.series import Floats, Series
from ...errors import InputError
from ...master.instance import Instance
from ...master.run import run_system
from ...master.system import BoundaryCondition, Clock, FmuComponent, Ref, System
from ...packaging.build import build_all, fmu
from ..documents import Model
from ..sequences.sequence import Loop, Sequence

FMU_SENSORS = 10  # more are read in further runs
# The collector's inputs, and the channels that supply them. Measured diffuse light includes the ground's.
WEATHER = {
    "weather.G_beam": "G_beam",
    "weather.G_sky": "G_diffuse",
    "weather.incidence": "incidence",
    "weather.longitudinal": "longitudinal",
    "weather.transverse": "transverse",
    "weather.T_air": "T_air",
    "weather.T_dew": "T_dew",
    "weather.wind_speed": "wind_speed",
    "weather.E_longwave": "E_longwave",
}


def run_fmu(
    folder: Path,
    values: Mapping[str, float],
    inputs: Mapping[str, Floats],
    step: float,
    outputs: list[str],
    steps: int,
) -> Floats:
    """Run one FMU with its inputs held over each step. Returns a row for each output, of its values."""
    series = Series(np.arange(steps, dtype=np.float64) * step, inputs, held=True)
    boundaries = [BoundaryCondition(series, name, Ref("component", name)) for name in inputs]
    system = System([FmuComponent("component", folder, values)], boundaries=boundaries)
    recording = run_system(system, Clock(step, steps), [Ref("component", name) for name in outputs])
    return np.array([column[1:] for column in recording.columns.values()])


def check_values(model: Model, path: Path, progress: Progress) -> None:
    """Refuse a file's values if they do not go together, which only the component's FMU can tell."""
    build_all([fmu(model.component)], progress)
    component = FmuComponent("component", native_folder(model.component), model.values, str(path))
    with closing(Instance(component)) as instance:
        instance.initialize(0.0)


@dataclass(frozen=True)
class Prediction:
    """What a model predicts in each step, with a row for each loop or each sensor."""

    powers: Floats
    T_out: Floats
    sensors: Floats
    electricity: Floats | None


def predict(model: Model, sequence: Sequence) -> Prediction:
    """Predict what the test's meters and sensors would have read."""
    outputs = [f"{loop.passage}outlet.forward.T" for loop in sequence.loops]
    outputs += ["P_total"] * ("P" in sequence.channels)
    heights = [sensor.height for sensor in sequence.sensors]
    runs = []
    for first in range(0, max(len(heights), 1), FMU_SENSORS):
        placed = {f"sensor[{i}].height": h for i, h in enumerate(heights[first : first + FMU_SENSORS], 1)}
        read = [name.replace("height", "T") for name in placed]
        runs.append(simulate_sequence(model.changed(placed), sequence, outputs + read))
    outlets, at_ends = runs[0][: len(sequence.loops)], np.vstack([run[len(outputs) :] for run in runs])
    return Prediction(
        np.array([power(loop, T) for loop, T in zip(sequence.loops, outlets, strict=True)]),
        outlets,
        (at_ends + np.hstack([at_ends[:, :1], at_ends[:, :-1]])) / 2,
        runs[0][len(sequence.loops)] if "P" in sequence.channels else None,
    )


def as_tested(model: Model, sequence: Sequence) -> Model:
    """The model in the size that a sequence was measured on."""
    return model.changed({"volume": sequence.section.volume} if sequence.section.volume else {})


def simulate_sequence(model: Model, sequence: Sequence, outputs: list[str]) -> Floats:
    """Some of the model's outputs in each step of a sequence."""
    inputs = _surroundings(model, sequence)
    values = {**as_tested(model, sequence).values, **_start(model, sequence)}
    values = {name: value for name, value in values.items() if name not in inputs}
    for loop in sequence.loops:
        cp = _cp_of(model.component, loop.passage)
        if cp != "cp" and cp not in values:
            values[cp] = float(loop.cp.mean())
        # An FMU has one cp, so the flow is scaled to carry the measured ṁ cp.
        inputs[f"{loop.passage}inlet.m_flow"] = loop.m_flow * loop.cp / values.get(cp, model[cp])
        inputs[f"{loop.passage}inlet.forward.T"] = loop.T_in
    folder = native_folder(model.component)
    return run_fmu(folder, values, inputs, sequence.step, outputs, len(sequence.times))


def measured_powers(sequence: Sequence) -> Floats:
    """A row of powers for each loop."""
    return np.array([power(loop, loop.T_out) for loop in sequence.loops])


def power(loop: Loop, T_out: Floats) -> Floats:
    """The power that a collector gives to its loop, or that a loop gives to a store."""
    return loop.m_flow * loop.cp * (loop.T_in - T_out) * (1 if loop.passage else -1)


def neutral_weather(model: Model, T_air: Any) -> dict[str, Any]:
    """Values for unmeasured wind and long-wave irradiance, at which their terms in eq. 5 vanish."""
    return {"wind_speed": model["wind_reference"] + 0 * T_air, "E_longwave": STEFAN_BOLTZMANN * T_air**4}


def _surroundings(model: Model, sequence: Sequence) -> dict[str, Floats]:
    channels = sequence.channels
    if "T_ambient" in channels:
        air = {"heat_pump.T_air": channels.get("T_air", channels["T_ambient"])} if "P" in channels else {}
        return air | {name: values for name, values in channels.items() if name in model.variables}
    optics = model.choice("optics")
    if (optics == "biaxial" or "map" in optics) and not {"longitudinal", "transverse"} <= set(channels):
        raise InputError(
            f"the optics are {optics}, but the sequence {sequence.name} lacks the longitudinal and "
            "transverse angles. Give their columns, or the site in place of a column of incidence."
        )
    weather = neutral_weather(model, channels["T_air"]) | channels
    return {name: weather[key] for name, key in WEATHER.items() if key in weather}


def _start(model: Model, sequence: Sequence) -> dict[str, float]:
    """The initial temperatures, from the description, the store's sensors or else the first outflow."""
    even = {"start_points": 0.0} if "start_points" in model.variables else {}
    if sequence.section.T_start is not None:
        return even | {"T_start": sequence.section.T_start}
    if not sequence.sensors:
        loop = min(sequence.loops, key=lambda loop: np.argmax(np.append(loop.running, True)))
        return even | {"T_start": float(loop.T_out[np.argmax(loop.running) if loop.passage else 0])}
    heights, readings = profile_of(sequence)
    most = int(model.variables["start_points"].max or 0)
    points = heights if len(heights) <= most else np.linspace(heights[0], heights[-1], most)
    values = {"start_points": float(len(points))}
    for i, height in enumerate(points.tolist(), 1):
        values[f"start_heights[{i}]"] = height
        values[f"start_temperatures[{i}]"] = float(np.interp(height, heights, readings[:, 0]))
    return values


def profile_of(sequence: Sequence) -> tuple[Floats, Floats]:
    """The sensors' heights in rising order, and for each height the mean reading of the sensors there."""
    heights = np.unique([sensor.height for sensor in sequence.sensors])
    return heights, np.array([np.mean([s.T for s in sequence.sensors if s.height == h], 0) for h in heights])


@once_per_class
def native_folder(component: type[Component]) -> Path:
    """The bundled component's native FMU, unpacked."""
    return fmu(component).folder()


@once_per_class
def _cp_of(component: type[Component], passage: str) -> str:
    variable = fluid_property(Model(component).variables, f"{passage}inlet", "cp")
    assert variable is not None
    return variable.name
