"""The design method of Zollner, Klein and Beckman (1985) for integral collector-storage heaters.

Arguments are quantities as in a scenario: "159 L", "50 degC", or a bare number in SI units for all but
temperatures and angles. The columns of tables carry their units in their names. See docs/ics.md.
"""

from .means import means_of_month, means_of_weather, read_means
from .monthly import monthly_method, totals
from .reduction import OdoeLine, ashrae95_tau_alpha, cooldown_UL, odoe_line, read_odoe_tests

__all__ = [
    "OdoeLine",
    "ashrae95_tau_alpha",
    "cooldown_UL",
    "means_of_month",
    "means_of_weather",
    "monthly_method",
    "odoe_line",
    "read_means",
    "read_odoe_tests",
    "totals",
]
