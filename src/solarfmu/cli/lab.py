"""The options and the printing that fit and verify share."""

import math
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import EvidenceWarning
from .display import print_table, print_warnings

if TYPE_CHECKING:
    from ..lab.fitting.evidence import Source, Verification


def add_test(parser: ArgumentParser) -> None:
    """The description, and the options that `limits_of` and `filter_of` read."""
    parser.add_argument("description", metavar="TEST", help="a TOML file, example-collector or example-store")
    parser.add_argument("--data", type=Path, metavar="DIR", help="where its files are (default: beside it)")
    parser.add_argument("--average", metavar="TIME", help="length of the periods that count, such as 5min")
    for name, error, default in (("energy", "each loop's energy", 3), ("power", "power", 5)):
        parser.add_argument(
            f"--{name}-limit",
            type=_per_cent,
            metavar="PERCENT",
            help=f"largest error in {error} (default: {default}, which is solarfmu's own and no standard's)",
        )


def limits_of(options: Namespace) -> dict[str, Any]:
    """The limits that were given."""
    limits = {"energy_limit": options.energy_limit, "power_limit": options.power_limit}
    return {name: limit for name, limit in limits.items() if limit is not None}


def filter_of(options: Namespace) -> dict[str, Any]:
    """What the options change in the description's [filter]."""
    return {} if options.average is None else {"filter.average": options.average}


@contextmanager
def printed_later() -> Iterator[None]:
    """Hold back the warnings of a fit or a verification, which are printed beside their tables."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=EvidenceWarning)
        yield


def print_data(sources: Sequence["Source"]) -> None:
    """Print what was read, and why some of it does not count."""
    from ..lab.fitting.evidence_tables import causes_of, data_table

    print_table(data_table(sources))
    print(*causes_of(sources), "", sep="\n")


def print_verification(verification: "Verification") -> None:
    """Print the errors and the verdict."""
    from ..lab.fitting.evidence_tables import verdict_of, verification_table

    print_table(verification_table(verification), text_columns=2)
    print(verdict_of(verification))
    print_warnings(verification.warnings)


def _per_cent(text: str) -> float:
    try:
        limit = float(text.rstrip("% "))
    except ValueError:
        limit = math.nan
    if not 0 < limit < math.inf:
        raise ArgumentTypeError(f"'{text}' is not a positive number of per cent")
    return limit
