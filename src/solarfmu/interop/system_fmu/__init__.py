"""A whole system, or only its input series, as one native FMU."""
