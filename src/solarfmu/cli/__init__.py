"""The command line: parsing and printing only."""

import argparse
import atexit
import gc
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ..errors import SolarfmuError
from ..storage.shortage import cannot_be_written, shortage_message
from . import commands
from .streams import PipeSafeStream, pipe_safe_streams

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
    _spare_limited_memory()
    gc.set_threshold(50_000)  # the imports that follow make many objects and no garbage
    atexit.register(gc.freeze)  # which also spares the collection at exit
    with pipe_safe_streams() as out:
        try:
            status = _execute(parser.parse_args(arguments))
        except SystemExit:  # argparse has printed its help or an error
            if not _is_cut_short(out):
                raise
            return SolarfmuError.exit_status
        is_cut_short = not status and _is_cut_short(out)
    return status or int(is_cut_short or out.unread)


def _spare_limited_memory() -> None:
    """Under a limit on memory, as on a cluster, OpenBLAS may try for ever to get its threads' buffers."""
    if sys.platform != "win32":
        import resource

        limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        if any(limit != resource.RLIM_INFINITY for limit in limits):
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _is_cut_short(out: PipeSafeStream) -> bool:
    """Whether standard output went to a full disk. If so, say it."""
    print(end="", flush=True)
    if out.full:
        print(f"error: {cannot_be_written('standard output', out.full)}", file=sys.stderr)
    return out.full is not None


def _execute(options: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            return int(options.execute(options))
    except Exception as error:
        if message := shortage_message(error):
            print(f"error: {message}", file=sys.stderr)
            return SolarfmuError.exit_status
        if not isinstance(error, SolarfmuError):
            raise
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
