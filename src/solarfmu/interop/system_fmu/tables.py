"""Writes the C tables through which c/system.c sees one system."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.series import Floats, Series
from ...core.variable import Variable
from ...master.batches import carried_over, offset_of, size_in_record
from ...master.compiled.batch import Batch
from ...master.compiled.input_series import InputSeries
from ...master.compiled.plan import InstanceEntry, Plan
from ...master.description import ModelDescription
from ...master.system import Clock
from ...master.units import Scale
from ...packaging.interface import sample_period
from ...packaging.record_tables import c_string, model_source

_PACKING = {"Real": "<d", "Boolean": "<?7x", "Integer": "<q", "Enumeration": "<q"}


class Slot(NamedTuple):
    """A number in the record."""

    offset: int
    type: str

    def __str__(self) -> str:
        return f"{{{self.offset}, {self.type.upper()}}}"


@dataclass
class Tables:
    """The variables, the record and the rows of c/system.h, collected one by one."""

    variables: list[tuple[Variable, int]] = field(default_factory=list)
    image: bytearray = field(default_factory=bytearray)
    components: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    results: list[str] = field(default_factory=list)
    value_names: dict[int, str] = field(default_factory=dict)  # by their indices in Plan.values
    arrays: dict[bytes, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.max_step, self.unconverged_steps = self.hide("Real", 1e9), self.hide("Integer", 0)
        self.has_stepped = self.hide("Boolean", False)

    def hide(self, kind: str, value: float) -> Slot:
        """Add a slot to the record, which no host sees."""
        self.image += struct.pack(_PACKING[kind], value if kind == "Real" else int(value))
        return Slot(len(self.image) - 8, kind)

    def expose(self, variable: Variable) -> Slot:
        """Add a slot to the record for a variable of the FMU."""
        slot = self.hide(variable.type, variable.start)
        self.variables.append((replace(variable, reference=len(self.variables)), slot.offset))
        return slot

    def add_component(self, name: str, folder: str, description: ModelDescription) -> None:
        """Add the next FMU in the order of stepping."""
        first = offset_of(Batch, "plan") + offset_of(Plan, "instances")
        entry = first + len(self.components) * size_in_record(InstanceEntry)
        texts = map(c_string, (name, folder, description.identifier, description.guid))
        categories = _row(*map(c_string, description.log_categories or [""]))
        row = _row(*texts, entry, int(description.can_serialize), categories, len(description.log_categories))
        self.components.append(row)

    def add_setting(self, variable: Variable, source: Slot, scale: Scale) -> None:
        """Add a parameter or a constant input of the component that was added last."""
        is_input = int(variable.causality == "input")
        self.settings.append(_row(len(self.components) - 1, variable.reference, is_input, source, *scale, 0))

    def add_text(self, reference: int, text: str) -> None:
        """Add a String parameter of the component that was added last."""
        last = len(self.components) - 1
        self.settings.append(_row(last, reference, 0, self.max_step, 0, 0, c_string(text)))

    def add_input(self, variable: Variable) -> None:
        """Add the next boundary condition as an input of the FMU."""
        self.sources.append(_row(c_string(variable.name), self.expose(variable)))

    def add_series(self, name: str, series: Series, column: str, clock: Clock) -> None:
        """Add the next boundary condition as data. Just beyond its ends, its end values hold."""
        arrays = map(self._array, (series.times, series.columns[column]))
        shape = int(series.held), int(series.repeats)
        span = float(min(series.times[0], clock.start)), float(max(series.times[-1], clock.stop))
        self.sources.append(_row(c_string(name), "{0}", len(series.times), *arrays, *shape, *span))

    def add_result(self, to: Slot, scale: Scale, total: Slot | None = None, stored: bool = False) -> None:
        """Add the next recorded column."""
        self.results.append(_row(to, *scale, total.offset if total else "NONE", int(stored)))

    def assembly_files(self, batch: Batch, value_count: int) -> dict[str, bytes]:
        """The C file that defines `assembly`, and the data that it embeds."""
        words = np.frombuffer(batch, dtype=np.uint64)  # type: ignore[call-overload]
        tables = {
            "Component components": self.components,
            "Setting settings": self.settings,
            "Source sources": self.sources,
            "Result results": self.results,
            "Name names": [c_string(self.value_names.get(slot, "")) for slot in range(value_count)],
            "Word words": [_row(8 * i, f"{words[i]:#x}u") for i in np.flatnonzero(words)],
            "Extent changing": [_row(*extent) for extent in carried_over(batch, value_count)],
        }
        lines = ['#include "system.h"']
        for name in self.arrays.values():
            lines += [f"static _Alignas(8) const unsigned char {name}[] = {{", f'#embed "{name}.bin"', "};"]
        for declaration, rows in tables.items():
            lines += [f"static const {declaration}[] = {{", ",\n".join(rows or ["{0}"]), "};"]
        counted = [f"{declaration.split()[1]}, {len(rows)}" for declaration, rows in tables.items()]
        offsets = self.max_step.offset, self.unconverged_steps.offset, self.has_stepped.offset
        assembly = _row(*counted, size_in_record(Batch), _layout(), *offsets)
        lines.append(f"const Assembly assembly = {assembly};\n")
        return {"assembly.c": "\n".join(lines).encode()} | {f"{n}.bin": d for d, n in self.arrays.items()}

    def interface(self, step: float) -> list[Variable]:
        """All variables, with `step` as the sample period."""
        period = sample_period(len(self.variables), step)
        period = replace(period, min=min(step, period.min or step))
        return [*(variable for variable, _ in self.variables), period]

    def model_file(self, guid: str, step: float) -> bytes:
        """The C file that defines `model`."""
        whole = [(0, len(self.image), 0, 0)]
        return model_source(guid, self.variables, self.interface(step)[-1], bytes(self.image), whole).encode()

    def _array(self, values: Floats) -> str:
        name = self.arrays.setdefault(np.asarray(values, "<f8").tobytes(), f"data{len(self.arrays)}")
        return f"(const double *){name}"


def _row(*items: Any) -> str:
    return "{" + ", ".join(item.hex() if isinstance(item, float) else str(item) for item in items) + "}"


def _layout() -> str:
    parts: Sequence[tuple[Any, int, str]] = (
        (Batch, 0, "start step steps_done steps_wanted steps_per_row row_count rows boundaries"),
        (InputSeries, 0, "times numbers count held repeats"),
        (Plan, offset_of(Batch, "plan"), "values unsettled_instance unconverged_steps ending_instances"),
        (Plan, offset_of(Batch, "plan"), "coarse_steps failed_instance failed_status failed_value"),
        (InstanceEntry, 0, "handle do_step get_state set_state getters setters saved exit_initialization"),
        (InstanceEntry, 0, "get_boolean_status get_real_status starts_from_inputs is_saved"),
        (InstanceEntry, 0, "ending ended ended_at"),
    )
    offsets = (f".{n} = {base + offset_of(group, n)}" for group, base, names in parts for n in names.split())
    return _row(*offsets, f".series_size = {size_in_record(InputSeries)}")
