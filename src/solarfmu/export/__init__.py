"""Writes a scenario as an SSP package or as one FMU, and components as a Modelica package."""

from .files import export
from .modelica.package import modelica_package

__all__ = ["export", "modelica_package"]
