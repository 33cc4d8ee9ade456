"""Write the Modelica package SolarFMU, with a model for each component."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display import progress_shown
from ..options import add_platform, platforms_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "components",
        nargs="*",
        metavar="COMPONENT|FILE",
        help="names, .py files or .toml component files (default, and beside files alone: all bundled)",
    )
    add_platform(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="where to put the folder SolarFMU"
    )


def execute(options: Namespace) -> int:
    from ...export import modelica_package

    with progress_shown() as progress:
        folder = modelica_package(options.out, options.components, platforms_of(options), progress=progress)
    print(f"Wrote {folder / 'package.mo'}")
    return 0
