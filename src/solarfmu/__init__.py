"""Solar water heating components as FMI 2.0 co-simulation FMUs, and a master that composes them."""

from typing import TYPE_CHECKING, Any

from .errors import BuildError, InputError, SimulationError, SolarfmuError
from .moved import serve_old_names

if TYPE_CHECKING:
    from .results.result import Result
    from .simulation import simulate

__version__ = "0.1.0"
__all__ = ["BuildError", "InputError", "Result", "SimulationError", "SolarfmuError", "simulate"]

_LATE = {"Result": ".results.result", "simulate": ".simulation"}

serve_old_names()


def __getattr__(name: str) -> Any:
    """Import numpy, pandas and FMPy on first use, so that the command line starts quickly."""
    if name not in _LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(_LATE[name], __name__), name)
