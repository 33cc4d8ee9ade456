"""Write the Modelica package SolarFMU, with a model for each component."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display import progress_shown
from ..options import add_components, add_platform, platforms_of


def add_arguments(parser: ArgumentParser) -> None:
    add_components(parser, "all bundled components are included, unless you name some of them")
    add_platform(parser)
    help = "where to put the folder SolarFMU"
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help=help)


def execute(options: Namespace) -> int:
    from ...export import modelica_package

    with progress_shown() as progress:
        folder = modelica_package(options.out, options.components, platforms_of(options), progress=progress)
    print(f"Wrote {folder / 'package.mo'}")
    return 0
