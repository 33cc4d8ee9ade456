"""DAYSIM, the event-stepping method of Gemmell et al. (1986), §2.4 and appendix B. See docs/daysim.md."""

from .estimate import DaysimResult, daysim

__all__ = ["DaysimResult", "daysim"]
