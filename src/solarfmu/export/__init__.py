"""Writes a scenario for other hosts: as an SSP package, or as one FMU."""

from .files import export

__all__ = ["export"]
