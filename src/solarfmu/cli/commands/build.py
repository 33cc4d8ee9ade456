"""Write components as .fmu files, each with its reference page."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import progress_shown
from ..options import add_components, add_host, add_platform, add_runtime, keywords, platforms_of


def add_arguments(parser: ArgumentParser) -> None:
    add_components(parser, "default: all bundled components")
    add_runtime(parser)
    add_platform(parser)
    add_host(parser)
    help = "where to write (default: fmus)"
    parser.add_argument("--out", type=Path, default=Path("fmus"), metavar="DIR", help=help)
    parser.add_argument("--index", action="store_true", help="also write DIR/README.md, a list by family")
    help = "build nothing; fail if a page in DIR is outdated"
    parser.add_argument("--check", action="store_true", help=help)


def execute(options: Namespace) -> int:
    import hashlib

    from ...export.components import build, declared_and_files
    from ...packaging.publish import outdated_pages

    if options.check:
        components, files = declared_and_files(options.components)
        if files:
            fix = f"To check the FMU of {files[0]}, use 'solarfmu check'."
            raise InputError(f"--check is for reference pages. {fix}")
        outdated = outdated_pages(components, options.out, options.index)
        for path in outdated:
            print(f"{path} is not current. Build again.")
        return 1 if outdated else 0
    named = keywords(options, "runtime", "host", "index")
    with progress_shown() as progress:
        written = build(options.components, options.out, platforms_of(options), **named, progress=progress)
    for path in written:
        if path.suffix == ".fmu" and path.with_suffix(".html") in written:  # of a component file, to be sent
            print(f"Wrote {path}, SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}")
        elif path.suffix != ".md":
            print(f"Wrote {path}")
    return 0
