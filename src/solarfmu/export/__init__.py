"""Writes a scenario as an SSP package or as one FMU, and components as FMUs or as a Modelica package."""

from .components import build
from .library import modelica_package
from .systems import export

__all__ = ["build", "export", "modelica_package"]
