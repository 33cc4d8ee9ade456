"""Write a scenario as an SSP package, or as one FMU that holds the whole system."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display import progress_shown
from ..options import add_host, add_platform, add_scenario, keywords, overrides_of, platforms_of


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="an .ssp or an .fmu file")
    add_platform(parser)
    add_host(parser)
    help = "put the weather and other time series into the FMU"
    parser.add_argument("--weather-inside", action="store_true", help=help)
    parser.add_argument("--inputs", type=Path, metavar="FILE", help="also write the FMU's inputs as CSV")


def execute(options: Namespace) -> int:
    from ...export import export

    arguments = options.scenario, options.out, overrides_of(options), platforms_of(options)
    named = keywords(options, "weather_inside", "inputs", "host")
    with progress_shown() as progress:
        written = export(*arguments, **named, progress=progress)
    for path in written:
        print(f"Wrote {path}")
    return 0
