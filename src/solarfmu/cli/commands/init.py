"""Copy a bundled scenario or procedure, to edit."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError, check_name


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a name from 'solarfmu list'")
    help = "the copy (default: SCENARIO.toml)"
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help=help)


def execute(options: Namespace) -> int:
    from ...packaging.catalog import bundled_procedures, bundled_scenarios
    from ...storage.files import write_together

    bundled = {**bundled_scenarios(), **(procedures := bundled_procedures())}
    check_name(options.scenario, bundled, "scenario")
    source = bundled[options.scenario]
    file = options.file or Path(source.name)
    if file.exists():
        raise InputError(f"{file} exists. Name another file, or delete that one first.")
    write_together({file: source.read_bytes()})
    command = "rate pumped-dhw --procedure" if options.scenario in procedures else "run"
    print(f"Wrote {file}. Run it with: solarfmu {command} {file}")
    return 0
