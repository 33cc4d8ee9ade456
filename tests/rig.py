"""Drives one built FMU by variable name."""

import random
import re
import sys

from solarfmu.master.instance import Instance
from solarfmu.master.system import FmuComponent
from solarfmu.packaging.build import fmu
from solarfmu.packaging.catalog import bundled_components
from solarfmu.packaging.interface import variables_of

COMPONENTS = bundled_components()
# Where a test costs much for each component, a default run takes these, and the slow run the others.
SAMPLE = ("Collector", "DifferentialController", "HotWaterLoad", "MultiportStore", "Pipe", "Pump")
_folders = {}


def kelvin(celsius):
    return celsius + 273.15


def folder_of(component, runtime="native"):
    component = COMPONENTS.get(component, component)
    if (component, runtime) not in _folders:
        _folders[component, runtime] = fmu(component, runtime).folder()
    return _folders[component, runtime]


class Rig:
    """`Rig("Pump", {"signal": 0.5}).step(60)["outlet.m_flow"]`. Values are SI, and choices go by name."""

    def __init__(self, component, values=None, runtime="native", start=0.0, initialize=True):
        self.instance = None
        self.variables = variables_of(COMPONENTS.get(component, component))
        member = FmuComponent("rig", folder_of(component, runtime), self._numbers(values or {}))
        self.instance, self.time = Instance(member), start
        self.fmu = self.instance.fmu
        if initialize:
            self.instance.initialize(start)

    def __del__(self):
        if self.instance and not sys.is_finalizing():
            self.instance.close()

    def __getitem__(self, name):
        variable = self.variables[name]
        getter = {"Real": self.fmu.getReal, "Boolean": self.fmu.getBoolean}.get(
            variable.type, self.fmu.getInteger
        )
        return getter([variable.reference])[0]

    def set(self, values):
        self.instance.set(self._numbers(values))
        return self

    def step(self, dt, values=None, times=1):
        self.set(values or {})
        for _ in range(times):
            self.fmu.doStep(self.time, dt)
            self.time += dt
        return self

    def array(self, name, count):
        return [self[f"{name}[{i}]"] for i in range(1, count + 1)]

    def outputs(self):
        return {name: self[name] for name, v in self.variables.items() if v.causality == "output"}

    def _numbers(self, values):
        numbers = {}
        for name, value in values.items():
            if isinstance(value, list):
                numbers |= {f"{name}[{i}]": item for i, item in enumerate(value, 1)}
            else:
                numbers[name] = dict(self.variables[name].choices)[value] if isinstance(value, str) else value
        return numbers


# The range of an input that is ordinary, by unit.
_ORDINARY = {
    "K": (280, 350),
    "kg/s": (0, 0.08),
    "W/m2": (0, 500),
    "W": (0, 3000),
    "rad": (0, 1.5),
    "m/s": (0, 6),
}


def ordinary_inputs(component, seed):
    """Endless random inputs for any component. Flows and signals are now and then 0.

    Cross flows stay 0, since they must sum to that. Heat by layer is a few watts, as there are many layers.
    """
    generator = random.Random(seed)
    inputs = [
        v for v in variables_of(COMPONENTS.get(component, component)).values() if v.causality == "input"
    ]
    while True:
        values = {}
        for v in inputs:
            if v.type != "Real":
                values[v.name] = generator.randint(int(v.min or 0), int(v.max or 1))
            elif v.role == "fluid:cross":
                values[v.name] = 0.0
            elif v.role_in("heat"):
                values[v.name] = generator.uniform(-10, 10)
            elif (v.min, v.max) == (0, 1):
                values[v.name] = generator.choice([0.0, 1.0, generator.random()])
            elif v.unit in _ORDINARY:
                value = (
                    0
                    if v.unit == "kg/s" and generator.random() < 0.3
                    else generator.uniform(*_ORDINARY[v.unit])
                )
                values[v.name] = min(max(value, value if v.min is None else v.min), v.max or value)
            else:
                values[v.name] = v.start * generator.uniform(0.9, 1.0)
        yield values


# Each choice takes its next value, but for these, where that would need a table or more parameters.
_CHOICES = {"optics": "none", "efficiency": "quadratic", "hx.kind": "measured"}
_CHOICES |= dict.fromkeys(("performance", "heat_pump.performance"), "curves")
_NEEDED = {"aperture_area": 1.8, "tilt": 0.0, "quality.bands": 1, "quality.T_limit[1]": 400.0}


def other_choices(component):
    """Every Boolean and every choice, away from its default."""
    variables = variables_of(COMPONENTS[component])
    values = {name: value for name, value in _NEEDED.items() if name in variables}
    for v in variables.values():
        if v.causality == "parameter" and v.type == "Boolean":
            values[v.name] = int(not v.start)
        elif v.choices:
            numbers = dict(v.choices)
            named = numbers.get(_CHOICES.get(re.sub(r"\[\d+\]", "", v.name)))
            values[v.name] = named or int(v.start) % len(numbers) + 1
    return values
