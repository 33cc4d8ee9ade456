"""Solar water heating components as FMI 2.0 co-simulation FMUs, and a master that composes them."""

from typing import TYPE_CHECKING, Any

from .errors import BuildError, InputError, SimulationError, SolarfmuError
from .packaging.moved import serve_old_names

if TYPE_CHECKING:
    from .export import build, modelica_package
    from .lab.assessment import Assessment
    from .lab.keymark import run_benchmarks as keymark
    from .lab.sharing.check import check_fmu as check
    from .lab.tasks import fit, verify
    from .rating import Rating, rate, rate_collector
    from .results.result import Result
    from .simulation import Simulation, Snapshot, simulate
    from .sweeps import sweep

__version__ = "0.1.0"
__all__ = [
    "Assessment",
    "BuildError",
    "InputError",
    "Rating",
    "Result",
    "Simulation",
    "SimulationError",
    "Snapshot",
    "SolarfmuError",
    "build",
    "check",
    "fit",
    "keymark",
    "modelica_package",
    "rate",
    "rate_collector",
    "simulate",
    "sweep",
    "verify",
]

_BY_MODULE = {
    "export": ("build", "modelica_package"),
    "lab.assessment": ("Assessment",),
    "lab.tasks": ("fit", "verify"),
    "rating": ("Rating", "rate", "rate_collector"),
    "results.result": ("Result",),
    "simulation": ("Simulation", "Snapshot", "simulate"),
    "sweeps": ("sweep",),
}
_LATE = {name: f"{module}:{name}" for module, names in _BY_MODULE.items() for name in names}
_LATE |= {"check": "lab.sharing.check:check_fmu", "keymark": "lab.keymark:run_benchmarks"}

serve_old_names()


def __getattr__(name: str) -> Any:
    """Import numpy, pandas and FMPy on first use, so that the command line starts quickly."""
    if name not in _LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from pkgutil import resolve_name

    return resolve_name(f"{__name__}.{_LATE[name]}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATE})
