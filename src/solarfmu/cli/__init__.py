"""The command line: parsing and printing only."""

import argparse
import atexit
import gc
import io
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ..errors import SolarfmuError
from . import commands
from .streams import pipe_safe_streams

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 for success, 1 for a failed check or simulation, and 2 for bad input."""
    parser = argparse.ArgumentParser(prog="solarfmu", description="Simulate solar water heaters from FMUs.")
    parser.add_argument("--version", action="version", version=f"solarfmu {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for _, name, _ in pkgutil.iter_modules(commands.__path__):
        module = import_module(f".{name}", commands.__name__)
        command = subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Windows writes files and pipes in a code page
    gc.set_threshold(50_000)  # the imports that follow make many objects and no garbage
    atexit.register(gc.freeze)  # which also spares the collection at exit
    with pipe_safe_streams() as out:
        status = _execute(parser.parse_args(arguments))
    return status or int(out.unread)


def _execute(options: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            return int(options.execute(options))
    except SolarfmuError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
