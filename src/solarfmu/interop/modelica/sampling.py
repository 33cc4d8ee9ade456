"""How closely a model follows each of its FMU's variables between samples: the tables of Internal.Sampler."""

from dataclasses import replace
from enum import IntFlag
from typing import NamedTuple

from ...core.variable import Variable
from .syntax import number, vector
from .wrapper import FluidPort, Wrapper

_NONE = -1  # in place of a value reference


class Flag(IntFlag):
    """As in solarfmu_substep.h."""

    WHOLE = 1  # it is no Real
    MEAN = 2  # an input is taken as its mean since the last sample, and an output is a mean over a step
    OWED = 4  # an output is corrected later, so that its integral matches the FMU's
    SLOPED = 8  # it follows a sloping line between samples, and not a level one
    BOUNDED = 16  # an output's line stays between values that the FMU has given, and need not keep their mean
    MANIPULATED = 32  # an input that a controller of the plant may set, from what the model gives


class Tolerance(NamedTuple):
    """The sum of an amount in the variable's unit, and a share of its value."""

    absolute: float
    relative: float = 0.0


_ANY_CHANGE, _NO_LIMIT, _OTHER_UNIT = Tolerance(0.01), Tolerance(1e60), Tolerance(1e-9, 0.02)
_FLOW_SHARE = 0.02
# How far an input may be from its line 300 s after a sample. Sooner it may be further.
# Later, a stream must be closer still.
_OF_INPUTS = {
    "K": Tolerance(0.5),
    "dK": Tolerance(0.5),
    "W": Tolerance(5.0, 0.02),
    "W/m2": Tolerance(60.0),
    "kg/s": Tolerance(1e-5, _FLOW_SHARE),
    "m/s": Tolerance(4.0),
    "Pa": Tolerance(0.5),
    "rad": Tolerance(0.15),
    "1": Tolerance(0.01, 0.01),
}
_OF_SURROUNDINGS = Tolerance(2.0)  # K; these act only through a loss
_CONTROLLERS_SHARE = 0.25  # of those tolerances, since a controller's thresholds are sharp
# How far an output may be from its line.
_OF_OUTPUTS = {
    "K": Tolerance(0.3),
    "dK": Tolerance(0.3),
    "W": Tolerance(10.0, 0.06),
    "W/m2": Tolerance(15.0),
    "J": _NO_LIMIT,  # it follows from the powers
    "kg/s": Tolerance(1e-6, _FLOW_SHARE),
    "Pa": Tolerance(0.5),
    "rad": Tolerance(0.05),
    "1": Tolerance(0.03, 0.03),
}
_SLOPED_OUTPUTS = ("K", "dK", "W", "W/m2", "J", "Pa", "rad")
_OWED = ("W", "W/m2", "kg/s", "m3/s")
TALLIES = ("limit:", "pump:", "summary:")  # roles of outputs that are read at the end of a run


def input_row(v: Variable, model: Wrapper, offset: str = "") -> str:
    """The table row of an input signal, or with an `offset`, that of a later element of its array."""
    if v.type != "Real":
        return _row(v, Flag.WHOLE, _ANY_CHANGE)
    tolerance = _OF_INPUTS.get(v.unit, _OTHER_UNIT)
    if v.unit == "K" and (v.role_in("weather") or v.name in model.receives):
        tolerance = _OF_SURROUNDINGS
    if model.is_controller:  # it keeps to what it has decided, so it is not run again with the means
        return _row(v, Flag.SLOPED, Tolerance(*(_CONTROLLERS_SHARE * part for part in tolerance)))
    if v.unit == "W/m2":  # a sensor may read a little below 0, but no trend of the sun leads there
        v = replace(v, min=max(v.min or 0.0, 0.0))
    return _row(v, Flag.MEAN | Flag.SLOPED | Flag.MANIPULATED * (v.unit == "1"), tolerance, offset)


def output_row(v: Variable, offset: str = "") -> str:
    """The table row of an output signal, or with an `offset`, that of a later element of its array."""
    flags = Flag.MEAN * v.mean | Flag.WHOLE * (v.type != "Real") | Flag.OWED * (v.mean and v.unit in _OWED)
    if v.role.startswith(TALLIES):
        return _row(v, flags, _NO_LIMIT, offset)
    if v.discrete or v.type != "Real":
        return _row(v, flags, _ANY_CHANGE, offset)
    flags |= Flag.SLOPED * is_sloped(v) | Flag.BOUNDED * (v.unit == "rad")
    return _row(v, flags, _OF_OUTPUTS.get(v.unit, _OTHER_UNIT), offset)


def is_sloped(v: Variable) -> bool:
    """Whether an output moves between samples."""
    return v.type == "Real" and v.unit in _SLOPED_OUTPUTS and not (v.discrete or v.role.startswith(TALLIES))


def input_rows(model: Wrapper) -> list[str]:
    """The table rows of each port's inflow, of each port's entering temperature, and of the input signals."""
    of_flow = [int(Flag.MEAN | Flag.MANIPULATED), "m_flow_small", _FLOW_SHARE, -1e60, 1e60]
    flows = [vector([_reference(end.flow, not end.is_outlet), *of_flow]) for end in model.ends]
    temperatures = [_row(end.entering, Flag.MEAN | Flag.SLOPED, _OF_INPUTS["K"]) for end in model.ends]
    return flows + temperatures + [input_row(item.variable, model) for item in model.inputs]


def output_rows(model: Wrapper) -> list[str]:
    """The table rows of each port's outflow and leaving temperature, and of the scalar output signals."""

    def outflow(end: FluidPort, is_driven: bool) -> str:
        flags = Flag.MEAN | Flag.OWED * is_driven
        return _row(end.flow if end.is_outlet else None, flags, _OF_OUTPUTS["kg/s"])

    flows = [outflow(end, passage.is_driven) for passage in model.passages for end in passage.ends]
    temperatures = [_row(end.leaving, Flag.MEAN | Flag.SLOPED, _OF_OUTPUTS["K"]) for end in model.ends]
    return flows + temperatures + [output_row(item.variable) for item in model.outputs if not item.shape]


def end_rows(model: Wrapper) -> list[str]:
    """The fields of each SolarfmuEnd, and the specific heat."""
    rows = []
    for i, passage in enumerate(model.passages):
        for end in passage.ends:
            cross = _reference(passage.cross, not end.is_outlet)
            rows.append(vector([i, +end.is_outlet, +passage.is_driven, cross, model.cp_name(end.medium)]))
    return rows


def heat_port_rows(model: Wrapper) -> list[list[int]]:
    """For each heat port, where its temperature is among the inputs, and its power among the outputs."""
    first, scalars = 2 * len(model.ends) + 1, [item for item in model.outputs if not item.shape]
    pairs = ((port.temperature, port.power) for port in model.heat_ports.values())
    return sorted([first + model.inputs.index(T), first + scalars.index(power)] for T, power in pairs)


def _reference(v: Variable | None, applies: bool = True) -> int:
    return v.reference if v and applies else _NONE


def _row(v: Variable | None, flags: int, tolerance: Tolerance, offset: str = "") -> str:
    low = -1e60 if v is None or v.min is None else v.min
    high = 1e60 if v is None or v.max is None else v.max
    return vector([f"{_reference(v)}{offset}", int(flags), *map(number, (*tolerance, low, high))])
