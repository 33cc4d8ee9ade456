"""Write components as .fmu files, each with its reference page."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display import progress_shown
from ..options import add_runtime

PLATFORMS = ("linux64", "win64", "darwin64")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "components", nargs="*", metavar="COMPONENT|FILE", help="names or .py files (default: all bundled)"
    )
    add_runtime(parser)
    parser.add_argument("--platform", choices=(*PLATFORMS, "all"), help="default: this machine's")
    parser.add_argument("--out", type=Path, default=Path("fmus"), metavar="DIR", help="default: fmus")
    parser.add_argument(
        "--check", action="store_true", help="build nothing; fail if a page in DIR is outdated"
    )


def execute(options: Namespace) -> int:
    from ...catalog import bundled_components, find_components
    from ...packaging.publish import outdated_pages, publish

    named = [component for name in options.components for component in find_components(name)]
    components = named or list(bundled_components().values())
    if options.check:
        outdated = outdated_pages(components, options.out)
        for path in outdated:
            print(f"{path} is not current. Build again.")
        return 1 if outdated else 0
    platforms = PLATFORMS if options.platform == "all" else [options.platform] if options.platform else []
    with progress_shown() as progress:
        written = publish(components, options.runtime, platforms, options.out, progress)
    for path in written:
        print(f"Wrote {path}")
    return 0
