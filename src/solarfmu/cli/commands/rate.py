"""Rate a water heater by a procedure, or a collector by its yearly output."""

import re
import sys
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_json, print_table, print_warnings, progress_shown
from ..options import WEATHER_HELP, add_json, add_out, add_repeated, add_set, assignments


def add_arguments(parser: ArgumentParser) -> None:
    help = "a heater's scenario, or a component file"
    parser.add_argument("subject", metavar="SCENARIO|COLLECTOR", help=help)
    parser.add_argument("--procedure", metavar="NAME|FILE", help="for a heater: a name from 'solarfmu list'")
    help = "SAM's CSV of SRCC collectors, which COLLECTOR names"
    parser.add_argument("--library", metavar="FILE", help=help)
    add_repeated(parser, "--weather", "FILE", f"{WEATHER_HELP}; may be repeated")
    add_repeated(parser, "--load", "NAME", "rate only this load of the procedure; may be repeated")
    add_set(parser)
    help = "runs for the 95 %% interval (default: 32; 0 for none)"
    parser.add_argument("--samples", type=int, metavar="N", help=help)
    parser.add_argument("--seed", type=int, metavar="N", help="seed of the sampling (default: 0)")
    parser.add_argument("--jobs", type=int, metavar="N", help="runs at once (default: one for each core)")
    add_json(parser, "the rows")
    add_out(parser, "results/NAME-rating")


def execute(options: Namespace) -> int:
    from ...rating import rate, rate_collector

    subject = f"{options.library}:{options.subject}" if options.library else options.subject
    if options.procedure and options.library:
        raise InputError("a heater takes a library's collector as --set 'collector.type=FILE.csv:NAME'.")
    if options.load and not options.procedure:
        raise InputError("--load names a load of a procedure. Add --procedure.")
    given = {key: value for key in ("samples", "seed") if (value := getattr(options, key)) is not None}
    given["overrides"] = assignments(options.set)
    with progress_shown() as progress, warnings.catch_warnings(action="ignore"):  # they are printed below
        if options.procedure:
            given |= {"loads": options.load, "jobs": options.jobs}
            rating = rate(subject, options.procedure, options.weather, progress=progress, **given)
        else:
            rating = rate_collector(subject, options.weather, progress=progress, **given)
    name = options.subject if options.library else subject.partition(".csv:")[2] or Path(subject).stem
    stored, page = rating.write(options.out or Path("results", re.sub(r"[^\w-]+", "-", name) + "-rating"))

    if options.json:
        print_json(rating.rows)
    else:
        print(rating.title)
        for table in rating.tables():
            print()
            print_table(table, text_columns=3 if "95 % from" in table[0] else 1)
        print()
    print_warnings(rating.warnings)
    said = [*rating.statements, f"Wrote {page}, with {stored.name} beside it."]
    print(*said, sep="\n", file=sys.stderr if options.json else sys.stdout)
    return 0
