"""The energy balance, tables and report of a run."""
