"""The roles that a variable can have."""

ENERGY_IN = ("collected", "auxiliary", "gains")
ENERGY_OUT = ("load", "losses", "dumped")
TERMS = ("incident", *ENERGY_IN, *ENERGY_OUT, "stored_change", "parasitic", "unmet")
