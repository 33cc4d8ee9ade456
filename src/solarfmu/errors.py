"""The errors that reach users, each with the exit status of the command line, and help with names."""

import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class SolarfmuError(Exception):
    """An error whose message is complete without a traceback."""

    exit_status = 1


class InputError(SolarfmuError, ValueError):
    """A mistake in a file or an argument. The message names the file, the place and the fix."""

    exit_status = 2


class BuildError(SolarfmuError):
    """An FMU could not be built."""


class SimulationError(SolarfmuError):
    """An FMU failed during a run."""


class EvidenceWarning(UserWarning):
    """A warning about a fit or a verification, which its component file records too."""


def spelled(name: str, valid: Collection[str]) -> str:
    """The valid name that differs only in letter case, if there is just one. Otherwise the name itself."""
    if name in valid:
        return name
    folded = name.casefold()
    alike = [candidate for candidate in valid if candidate.casefold() == folded]
    return alike[0] if len(alike) == 1 else name


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or lists the choices if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in valid}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    names = list(by_folded.values())
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"


def check_name(name: str, valid: Collection[str], noun: str, others: Iterable[str] = ()) -> None:
    """Refuse a name that is not valid. The message calls it a `noun`, and may suggest one of `others` too."""
    if name not in valid:
        raise InputError(f"there is no {noun} '{name}'. {suggest(name, [*valid, *others])}")


def known_name(name: str, valid: Collection[str], noun: str, others: Iterable[str] = ()) -> str:
    """The valid name that `name` spells in any letter case. Any other name is refused by `check_name`."""
    check_name(name := spelled(name, valid), valid, noun, others)
    return name


@contextmanager
def reworded(before: str = "", after: str = "") -> Iterator[None]:
    """Put text before and after the message of any InputError that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{before}{error}{after}") from error


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Give a Python warning that points at the user's line which called solarfmu."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("solarfmu."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
