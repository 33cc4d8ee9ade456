"""Answers a test rig's measurements with the set points of the CollectorEmulator FMU."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..component import ZERO_CELSIUS
from ..config.settings import flatten
from ..config.values import component_values
from ..core.constants import DAY
from ..core.conversion import conversion
from ..errors import InputError, SimulationError, suggest
from ..master.instance import Instance
from ..master.system import FmuComponent
from ..packaging.catalog import bundled_components
from ..tabular.numbers import as_number
from .documents import Model, reference_area
from .fitting.replay import WEATHER, native_folder, neutral_weather
from .sequences.fluid import WATER, LoopFluid
from .sequences.readers import plausible_range, si_unit

EMULATOR = "CollectorEmulator"
ANSWER = ("time (s)", "power (W)", "T_out (degC)", "T_mean (degC)")
LONGEST_PAUSE = DAY
# The columns, and the unit of each unless the header gives another.
UNITS = {
    "time": "s",
    "flow": "kg/s",
    **dict.fromkeys(("T_in", "T_out", "T_air"), "degC"),
    **dict.fromkeys(("G_beam", "G_diffuse", "E_longwave"), "W/m2"),
    **dict.fromkeys(("incidence", "longitudinal", "transverse"), "deg"),
    "wind_speed": "m/s",
}


def emulator_of(model: Model, settings: Mapping[str, Any]) -> Model:
    """The emulator for a collector's or an emulator's model, with settings as a scenario writes them."""
    emulator = Model(bundled_components()[EMULATOR])
    if model.component.__name__ == "Collector":
        shared = {name: value for name, value in model.values.items() if name in emulator.variables}
        emulator = emulator.changed(shared | {"area": reference_area(model)})
    elif model.component is emulator.component:
        emulator = model
    else:
        raise InputError(f"a {model.component.__name__} cannot be emulated. Give a collector's file.")
    values = component_values(flatten(settings, None), emulator.variables)
    return emulator.changed({name: float(setting.value) for name, setting in values.items()})


def answers(model: Model, lines: Iterable[str], fluid: LoopFluid = WATER) -> Iterator[str | InputError]:
    """Answer a rig's lines as they come: its header with a header, and each measurement with set points.

    A rig waits for each answer, and should survive one bad reading. So the error for a bad line is yielded
    as its answer, and is not raised.
    """
    rig = None
    try:
        for number, line in enumerate(lines, 1):
            line = line.strip().lstrip("\ufeff")
            if not line or line.startswith("#"):
                continue
            try:
                if rig is None:
                    rig = _Rig(model, line, fluid)
                    names = (name.replace(" ", "") if rig.separator == " " else name for name in ANSWER)
                    yield rig.separator.join(names)
                else:
                    yield rig.answer(line)
            except InputError as error:
                located = InputError(f"line {number}: {error}")
                if rig is None:
                    raise located from error
                yield located
    finally:
        if rig and rig.instance:
            rig.instance.close()


class _Rig:
    """The columns that a header names, and the FMU, which starts at the first line's temperatures."""

    def __init__(self, model: Model, header: str, fluid: LoopFluid) -> None:
        self.model, self.fluid, self.folder = model, fluid, native_folder(model.component)
        self.instance: Instance | None = None
        self.time = self.T_out = math.nan
        self.separator = next((mark for mark in "\t;," if mark in header), " ")
        self.columns: dict[str, tuple[str, float, float]] = {}  # the SI unit, factor and offset
        by_folded = {name.casefold(): name for name in UNITS}
        for cell in self._cells(header):
            found = re.fullmatch(r"(.*?)\s*(?:[(\[](.*)[)\]])?", cell)
            assert found
            name = by_folded.get(found[1].casefold())
            if name is None or name in self.columns:
                hint = "Name it once." if name else suggest(found[1], UNITS)
                raise InputError(f"the first line names the columns, and cannot have '{cell[:40]}'. {hint}")
            unit = found[2] or UNITS[name]
            target = "s" if name == "time" else si_unit(name, unit)
            self.columns[name] = (target, *conversion(unit, target))
        needed = ["time", "flow", "T_in", "T_air", "G_beam", "G_diffuse"]
        self.measured = model.choice("alternative") != "implicit"
        if lacking := [name for name in needed + ["T_out"] * self.measured if name not in self.columns]:
            raise InputError(f"the header lacks {', '.join(lacking)}. Add them.")

    def answer(self, line: str) -> str:
        values = self._values(line)
        T_in, flow, unit = values["T_in"], max(values["flow"], 0.0), self.columns["flow"][0]
        T_out = values["T_out"] if self.measured else T_in if self.instance is None else self.T_out
        dt = 1.0 if self.instance is None else values["time"] - self.time
        if not 0 < dt <= LONGEST_PAUSE:
            raise InputError(f"the time must rise by up to a day, but the last was {self.time:.10g} s.")
        if self.instance is None:
            start = {"T_start": (T_in + T_out) / 2, **self.model.values}
            self.instance = Instance(FmuComponent("emulator", self.folder, start))
            try:
                self.instance.initialize(values["time"] - dt)
            except InputError as error:
                raise SimulationError(str(error)) from error
        # Eq. 7 takes the density at the meter, which is at the inlet, and cp at the mean temperature.
        if unit != "kg/s":
            flow *= float(self.fluid.density(T_in)) if unit == "m3/s" else self.model["area"]
        flow *= float(self.fluid.cp((T_in + T_out) / 2)) / self.model["cp"]
        weather = neutral_weather(self.model, values["T_air"]) | values
        inputs = {name: weather[key] for name, key in WEATHER.items() if key in weather}
        inputs |= {"inlet.m_flow": flow, "inlet.forward.T": T_in, "T_out_measured": T_out}
        variables = self.model.variables
        clipped = {n: float(np.clip(x, variables[n].min, variables[n].max)) for n, x in inputs.items()}
        self.instance.set(clipped)
        self.instance.fmu.doStep(values["time"] - dt, dt)
        outputs = [variables[name].reference for name in ("Q_flow", "outlet.forward.T", "T_mean")]
        Q_flow, self.T_out, T_mean = self.instance.fmu.getReal(outputs)
        self.time = values["time"]
        celsius = (f"{T - ZERO_CELSIUS:.4f}" for T in (self.T_out, T_mean))
        return self.separator.join([f"{self.time:.15g}", f"{Q_flow + 0.0:.2f}", *celsius])

    def _cells(self, line: str) -> list[str]:
        cells = line.rstrip(self.separator).split(None if self.separator == " " else self.separator)
        return [cell.strip().strip('"') for cell in cells]

    def _values(self, line: str) -> dict[str, float]:
        cells = self._cells(line)
        if len(cells) != len(self.columns):
            raise InputError(f"there are {len(cells)} values, and the header has {len(self.columns)}.")
        values = {}
        for cell, (name, (unit, factor, offset)) in zip(cells, self.columns.items(), strict=True):
            number = as_number(cell)
            low, high = (-math.inf, math.inf) if name == "time" else plausible_range(name, unit)
            if number is None or not low <= number * factor + offset <= high:
                raise InputError(f"'{cell[:40]}' is not a plausible {name}.")
            values[name] = number * factor + offset
        if "incidence" in values:
            values["incidence"] = abs(values["incidence"])
        return values
