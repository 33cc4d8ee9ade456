"""An FMU that holds time series: a system with no components, whose outputs are its boundary conditions."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.record import blank
from ...master.compiled.batch import Batch
from ...master.compiled.plan import NONE
from ...master.system import Clock
from ...master.units import Scale
from .container import Container
from .signals import Signal
from .tables import Tables


def series_fmu(signals: Sequence[Signal], clock: Clock, name: str = "TimeSeries") -> Container:
    """Plan an FMU whose outputs, after each step, are the means of the signals over that step."""
    tables, batch = Tables(), blank(Batch)
    for i, signal in enumerate(signals):
        unbounded = replace(signal.variable, min=None, max=None, choices=())
        output = replace(unbounded, type="Real", causality="output", mean=True, discrete=False)
        tables.add_series(output.name, signal.series, signal.column, clock)
        tables.add_result(tables.expose(output), Scale())
        batch.columns[i].value, batch.columns[i].stream = i, NONE
    batch.boundary_count = batch.output_end = batch.mean_count = batch.column_count = len(signals)
    batch.plan.max_passes = 1
    summary = "Weather and other time series, as means over each step"
    return Container(name, summary, clock, tables, batch, len(signals), {})
