"""Writes a scenario for other hosts: as an SSP package, or as one FMU."""
