"""Runs a system of FMUs. It knows them by their model descriptions alone."""
