"""The options and the printing that fit and verify share."""

import math
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import EvidenceWarning
from .display import print_table, print_warnings

if TYPE_CHECKING:
    from ..lab.fitting.evidence import Source, Verification

_LIMITS = {
    "energy": ("each loop's energy", "PERCENT", 3),
    "power": ("power", "PERCENT", 5),
    "electricity": ("a heat pump's electricity", "PERCENT", 5),
    "sensor": ("a heat pump's sensors", "KELVIN", 3),
}


def add_test(parser: ArgumentParser, heat_pump: bool = True) -> None:
    """Add the test description, and the options that `limits_of` and `filter_of` read."""
    parser.add_argument("description", metavar="TEST", help="a TOML file, example-collector or example-store")
    parser.add_argument("--data", type=Path, metavar="DIR", help="folder of the data (default: that of TEST)")
    parser.add_argument("--average", metavar="TIME", help="length of the averaging periods, such as 5min")
    for name, (error, unit, default) in list(_LIMITS.items())[: None if heat_pump else 2]:
        help = f"largest error in {error} (default: {default}, which is solarfmu's own and no standard's)"
        parser.add_argument(f"--{name}-limit", type=_positive, metavar=unit, help=help)


def limits_of(options: Namespace) -> dict[str, Any]:
    """The acceptance limits that were given, as arguments of `fit` and `verify`."""
    limits = {f"{name}_limit": getattr(options, f"{name}_limit", None) for name in _LIMITS}
    return {name: limit for name, limit in limits.items() if limit is not None}


def filter_of(options: Namespace) -> dict[str, Any]:
    """The overrides of the description's [filter] that the options ask for."""
    return {} if options.average is None else {"filter.average": options.average}


def printed_later() -> AbstractContextManager[None]:
    """Hold back the warnings of a fit or a verification, which are printed beside their tables."""
    return warnings.catch_warnings(action="ignore", category=EvidenceWarning)


def print_data(sources: Sequence["Source"]) -> None:
    """Print what was read from each sequence, and why some of it was left out."""
    from ..lab.fitting.evidence_tables import causes_of, data_table

    print_table(data_table(sources))
    print(*causes_of(sources), "", sep="\n")


def print_details(sources: Sequence["Source"]) -> None:
    """Print the errors of a store's sensors, and the balance of its meters."""
    from ..lab.fitting.evidence_tables import detail_tables

    for table in detail_tables(sources):
        print()
        print_table(table)


def print_verification(verification: "Verification") -> None:
    """Print the errors and the verdict."""
    from ..lab.fitting.evidence_tables import verdict_of, verification_table

    print_table(verification_table(verification), text_columns=2)
    print_details(verification.sequences)
    print(verdict_of(verification))
    print_warnings(verification.warnings)


def _positive(text: str) -> float:
    try:
        limit = float(text.rstrip("%K "))
    except ValueError:
        limit = math.nan
    if not 0 < limit < math.inf:
        raise ArgumentTypeError(f"'{text}' is not a positive number")
    return limit
