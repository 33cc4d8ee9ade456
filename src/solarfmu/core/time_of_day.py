"""Times of day as people write them: 18:30, 18.30, 1830, 18h30 or 6:30 PM."""

import re

from ..errors import InputError

_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_CLOCK = re.compile(
    r"(?:klo?\.?\s*)?(?P<hour>\d\d?)(?:(?:[:.,時]|\s?[hu]\s?|)(?P<minute>\d\d)分?(?:[:.](?P<second>\d\d))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>uhr|uur|o'clock|hrs|h))?"
)
EXAMPLE = 'Write it as in "18:30".'


def clock_seconds(text: str) -> float | None:
    """The seconds since midnight, or None if the text is no reading of a clock, such as "7.5 h".

    Raises:
        InputError: The text has the form of a clock's reading, but no clock shows it.
    """
    folded = text.strip().casefold()
    if not (found := _CLOCK.fullmatch(_WORDS.get(folded, folded))):
        return None
    if found["word"] in ("h", "hrs") and not re.search(r":|^\d{3}", folded):  # a number of hours
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if hour <= 12 else 25
    if minute < 60 and second < 60 and (hour, minute, second) <= (24, 0, 0):
        return 3600.0 * hour + 60 * minute + second
    if folded.isdigit():  # a number of seconds
        return None
    raise InputError(f"no clock shows '{text}'. {EXAMPLE}")


def clock_text(seconds: float) -> str:
    """A time of day as 18:30:00."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
