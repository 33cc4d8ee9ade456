"""Yearly ratings: of a water heater by a procedure, and of a collector as on its datasheet."""

from .collector import rate_collector
from .heater import rate
from .result import Rating

__all__ = ["Rating", "rate", "rate_collector"]
