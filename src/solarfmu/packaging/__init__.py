"""Turns a declared component into an FMU."""
