"""Writes a scenario as an SSP package or as one FMU, and components as FMUs or as a Modelica package."""

from .components import build
from .files import export
from .modelica.package import modelica_package

__all__ = ["build", "export", "modelica_package"]
