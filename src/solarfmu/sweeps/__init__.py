"""Parameter sweeps: a grid of cases, run on this machine's cores or on a Dask cluster."""

from .result import SweepResult
from .run import sweep

__all__ = ["SweepResult", "sweep"]
