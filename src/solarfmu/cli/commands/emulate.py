"""Stand in for a collector on a test rig: answer each line of measurements with the heater's set points."""

import io
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import progress_shown
from ..options import add_set, assignments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("component", type=Path, metavar="FILE", help="a collector's component file")
    help = "how the set points are found (default: implicit)"
    parser.add_argument("--alternative", choices=("power", "outlet", "implicit"), help=help)
    add_set(parser, "area=10m2")
    help = "fluid properties (default: water)"
    parser.add_argument("--fluid", nargs=2, metavar=("DENSITY", "CP"), help=help)
    help = "write the emulator's component file for 'solarfmu build', and read no measurements"
    parser.add_argument("--save", type=Path, metavar="FILE", help=help)


def execute(options: Namespace) -> int:
    from ...config.settings import flatten
    from ...lab.emulator import answers, emulator_of
    from ...lab.fitting.replay import check_values
    from ...lab.sequences.fluid import read_fluid
    from ...lab.sharing.component_file import ComponentFile, read_component_file
    from ...storage.files import write_together

    settings = {"alternative": options.alternative} if options.alternative else {}
    settings |= assignments(options.set, "area=10m2")
    file = read_component_file(options.component)
    model = emulator_of(file.model, settings)
    properties = dict(zip(("density", "cp"), options.fluid or (), strict=False))
    fluid = read_fluid(flatten({"fluid": properties}, None), "fluid", Path())
    if options.save and options.save.resolve() == options.component.resolve():
        raise InputError(f"--save {options.save}: that is the collector's own file. Name another.")
    with progress_shown() as progress:
        check_values(model, options.component, progress)
    if options.save:
        for name in [name for name in model.values if model.variables[name].causality == "input"][:1]:
            raise InputError(f"--set {name}: this is an input, and a file holds parameters. Leave it out.")
        model = model.changed({"cp": float(fluid.cp(0.0))} if properties else {})
        write_together({options.save: ComponentFile(model, file.about).text()})
        print(f"Wrote {options.save}. Make its FMU with: solarfmu build {options.save}")
        return 0
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8", errors="replace", newline=None)
    status = 0
    for answer in answers(model, sys.stdin, fluid):
        if isinstance(answer, InputError):
            status, answer = answer.exit_status, f"error: {answer}"
        print(answer, flush=True)
        if getattr(sys.stdout, "unread", False):  # the rig has gone
            break
    return status
