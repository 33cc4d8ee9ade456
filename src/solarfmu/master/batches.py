"""The compiled loop, and the record on which it works."""

import ctypes
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..core.record import blank, structure
from ..packaging.build import Product, library
from .compiled.batch import Batch, Stream
from .compiled.plan import NONE, Plan, TearVariable, Watch
from .planner import Planner
from .system import Ref, System

METHODS = ("begin", "advance", "finish")
RAISED = 1  # the status that a compiled method returns if it has raised an error


def loop_library() -> Product:
    """The compiled form of compiled/batch.py."""
    return library("the stepping loop", Batch, METHODS)


def plan_batch(system: System, recorded: Sequence[Ref]) -> tuple[Batch, Planner, list[Ref]]:
    """Plan a batch, except for its instances and clock. Returns it, its planner and its columns."""
    batch = blank(Batch)
    planner = Planner(batch.plan, system, recorded)
    columns = sorted(dict.fromkeys(recorded), key=lambda ref: not planner.variable(ref).mean)
    batch.output_end = planner.output_end
    for samples, name in zip(batch.samples, planner.order, strict=False):
        planner.add_outputs(samples, [ref for ref in columns if ref.component == name])
    for column, ref in zip(batch.columns, columns, strict=False):
        column.value, column.stream = planner.slots[ref], NONE
        if planner.variable(ref).mean and (weight := planner.gate_of(ref)) != NONE:
            column.stream, stream = batch.stream_count, batch.streams[batch.stream_count]
            stream.value, stream.weight = column.value, weight
            batch.stream_count += 1
    batch.mean_count = sum(planner.variable(ref).mean for ref in columns)
    batch.column_count, batch.boundary_count = len(columns), len(planner.boundaries)
    return batch, planner, columns


def bound_methods(batch: Batch) -> list[Callable[[], int]]:
    """The compiled METHODS of a batch."""
    dll, record = _library(loop_library().folder()), ctypes.byref(batch)  # type: ignore[arg-type]
    unused, message = ctypes.byref(ctypes.c_void_p()), ctypes.byref(ctypes.c_char_p())
    return [partial(getattr(dll, f"solarfmu_{method}"), unused, message, record) for method in METHODS]


def carried_over(batch: Batch, value_count: int) -> Iterator[tuple[int, int]]:
    """The offset and size of each part of a batch that its next step depends on, apart from the instances."""
    plan = batch.plan
    sizes = {
        "values": 8 * value_count,
        "tears": size_in_record(TearVariable) * plan.tear_count,
        "watches": size_in_record(Watch) * plan.watch_count,
        "inverse": 8 * plan.accelerated**2,
        "inverse_is_set": 1,
        "share": 8,
        "failures": 8,
        "coarse_steps": 8,
        "unconverged_steps": 8,
    }
    yield from ((offset_of(Batch, "plan") + offset_of(Plan, name), size) for name, size in sizes.items())
    yield offset_of(Batch, "streams"), size_in_record(Stream) * batch.stream_count
    yield offset_of(Batch, "totals"), 8 * batch.output_end
    yield offset_of(Batch, "steps_in_row"), 8


def offset_of(group: Any, name: str) -> int:
    """The offset in bytes of a member in the record of a group."""
    return int(getattr(structure(group), name).offset)


def size_in_record(group: Any) -> int:
    """The size of a group's record, in bytes."""
    return ctypes.sizeof(structure(group))


@cache
def _library(folder: Path) -> ctypes.CDLL:
    binary = next(path for path in folder.iterdir() if path.suffix in (".so", ".dll", ".dylib"))
    return ctypes.CDLL(str(binary))
