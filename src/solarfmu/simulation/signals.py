"""Reading and setting the variables of a simulation by the names that a program writes."""

import numbers
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..config.quantities import Si
from ..config.values import variable_value
from ..core.units import as_text
from ..core.variable import Variable
from ..errors import InputError, reworded
from ..master.probes import Probe, probe
from ..master.run import Execution
from ..master.system import Ref
from ..scenario.model import Scenario
from ..scenario.resolve.names import component_named, find_ref
from .forecast import Forecast

Setter = Callable[[Any], None]

_CAUSALITIES = ("output", "input", "parameter", "local", "calculatedParameter")


class Signals:
    """Getters and setters for a simulation's variables.

    `unset` holds the program's inputs that have no value yet. `warnings` names those that had none when the
    first step was taken.
    """

    def __init__(self, scenario: Scenario, execution: Execution, forecast: Forecast) -> None:
        self._components, self._execution, self._forecast = scenario.components, execution, forecast
        self._slots = {ref: execution.take_over(ref) for ref in scenario.wiring.driven}
        self._probes: dict[Ref, Probe] = {}
        self.unset = {r for r in self._slots if r.variable not in self._components[r.component].values}
        self.warnings: list[str] = []

    @cached_property
    def energy_terms(self) -> dict[Ref, Variable]:
        """The outputs that count in the balance."""
        variables = {ref: self._execution.planner.variable(ref) for ref in self._execution.recorded}
        return {ref: variable for ref, variable in variables.items() if variable.role_in("energy")}

    def read(self, ref: Ref) -> float:
        """The present value of a variable."""
        return self._probe(ref)()

    def getter(self, name: str) -> Callable[[], Any]:
        """A function that reads what a name stands for."""
        if not isinstance(name, str):
            raise InputError(f'{name!r} is not a name. Write one such as "store.sensor[1].T".')
        batch = self._execution.batch
        if at := self._forecast.instant(name):
            return lambda: at(batch.start + batch.steps_done * batch.step)
        component, own = component_named(name, self._components, self._forecast.sources)
        pattern = re.compile(re.escape(own) + r"\[\d+\]")
        if array := [v for v in component.variables.values() if pattern.fullmatch(v.name)]:
            used = [v for v in array if not v.is_beyond_count(component.value)]
            probes = [self._probe(Ref(component.name, v.name)) for v in used]
            return lambda: np.array([read() for read in probes])
        kinds = {v.causality for v in component.variables.values()}
        ref = find_ref(name, self._components, *(kind for kind in _CAUSALITIES if kind in kinds))
        variable = component.variables[ref.variable]
        if variable.count and variable.index > (count := component.value(variable.count)):
            raise InputError(f"{ref} is not in use, since {variable.count} is {count:g}.")
        return self._probe(ref)

    def setter(self, name: str) -> Setter:
        """A function that checks a value and gives it to a driven input."""
        ref = find_ref(str(name), self._components, "input")
        if ref not in self._slots:
            raise InputError(f'{ref} is not set by the program. Start the simulation with inputs=["{ref}"].')
        variable, slot = self._components[ref.component].variables[ref.variable], self._slots[ref]
        values, is_real = self._execution.batch.plan.values, variable.type == "Real"
        low = -1e300 if variable.min is None else variable.min
        high = 1e300 if variable.max is None else variable.max

        def set_(value: Any) -> None:
            if not (is_real and type(value) is float and low <= value <= high):
                with reworded(f"{ref}: "):
                    value = variable_value(_with_unit(value, variable), variable)
            values[slot] = value
            if self.unset:
                self.unset.discard(ref)

        return set_

    def warn_of_unset(self) -> None:
        """Before the first step, record a warning for each input that the program has not set."""
        for ref in (ref for ref in self._slots if ref in self.unset):
            default = as_text(self.read(ref), self._components[ref.component].variables[ref.variable].unit)
            self.warnings.append(f"{ref} was not set before the first step, so it began as {default}.")
        self.unset = set()

    def state(self) -> tuple[Any, ...]:
        """The state to save in a snapshot, for `restore`."""
        return set(self.unset), list(self.warnings)

    def restore(self, state: tuple[Any, ...]) -> None:
        """Return to a saved state. The execution restores the inputs' values itself."""
        self.unset, self.warnings = set(state[0]), list(state[1])

    def _probe(self, ref: Ref) -> Probe:
        if ref in self._slots:
            values, slot = self._execution.batch.plan.values, self._slots[ref]
            return lambda: values[slot]
        if ref not in self._probes:
            self._probes[ref] = probe(self._execution, ref)
        return self._probes[ref]


def _with_unit(value: Any, variable: Variable) -> Any:
    """Prepare a program's value: a bare number is SI, even for a temperature, and 0 or 1 is a truth value."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1 and value.dtype.kind in "biuf":
        value = value.item()
    if not isinstance(value, numbers.Real):
        return value
    if variable.type == "Boolean":
        return bool(value) if value in (0, 1) else value
    if variable.choices:
        return {number: name for name, number in variable.choices}.get(value, value)  # type: ignore[call-overload]
    return Si(value)
