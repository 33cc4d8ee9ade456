"""The one table of unit spellings, for scenarios, column headings and imported FMUs."""

import re

# Symbols that are recognised in any letter case. In mW and MJ, the case matters.
SYMBOLS = "degC degF K deg rad L m mm cm km kg s min h W kW Wh kWh J kJ".split()  # noqa: SIM905
_DEGREES = r"(°|o|deg(rees?)?\.?|grad)[ _]?"
# What datasheets, loggers and other tools write, as a pattern in lower case, and the unit that they mean.
_SPELLINGS = {
    **{symbol.lower(): symbol for symbol in SYMBOLS},
    rf"({_DEGREES})?c(elsius)?": "degC",
    rf"({_DEGREES})?f(ahrenheit)?": "degF",
    rf"({_DEGREES})?(k|kelvin)": "K",
    r"(°|deg[ _]?)rk?|rankine": "degR",
    r"% ?r\.?[hf]\.?|pct|percent": "%",
    r"-|0 ?(-|\.\.+|to) ?1|fraction": "1",
    r"kph|kmh|km/hr": "km/h",
    r"kts?|kn": "knot",
    r"mps|ms\^?-1|meters?/second": "m/s",
    r"ltrs?|lit(re|er)s?": "L",
    r"kl|cbm": "m3",
    r"(imp|uk)\.? ?gal(lon)?s?": "imperial_gallon",
    r"sq\.? ?m": "m2",
    r"hrs?|hours?": "h",
    r"watts?|w_?(th|el)": "W",
    r"kw_?(th|el)": "kW",
    r"º|degrees?": "deg",
    r"lpm": "L/min",
    r"lph": "L/h",
    r"gpm": "gal/min",  # the US gallon
    r"gph": "gal/h",
    r"btuh": "Btu/h",
}


def standard_spelling(text: str) -> str:
    """The unit that a spelling stands for, as pint reads it. Text that is not in the table is unchanged."""
    meant = (unit for pattern, unit in _SPELLINGS.items() if re.fullmatch(pattern, text.casefold()))
    return next(meant, text)
