"""Write components as .fmu files, each with its reference page."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ..display import print_warnings, progress_shown
from ..options import add_runtime

PLATFORMS = ("linux64", "win64", "darwin64")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "components",
        nargs="*",
        metavar="COMPONENT|FILE",
        help="names, .py files or .toml component files (default: all bundled)",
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

    files = [Path(name) for name in options.components if name.casefold().endswith(".toml")]
    named = [c for name in options.components if Path(name) not in files for c in find_components(name)]
    components = named if options.components else list(bundled_components().values())
    if options.check:
        if files:
            raise InputError(
                f"--check is for reference pages. To check the FMU of {files[0]}, use 'solarfmu check'."
            )
        outdated = outdated_pages(components, options.out)
        for path in outdated:
            print(f"{path} is not current. Build again.")
        return 1 if outdated else 0
    platforms = PLATFORMS if options.platform == "all" else [options.platform] if options.platform else []
    with progress_shown() as progress:
        written = publish(components, options.runtime, platforms, options.out, progress)
    for path in written:
        print(f"Wrote {path}")
    if files:
        _build_files(files, options.runtime, platforms, options.out)
    return 0


def _build_files(files: list[Path], runtime: str, platforms: Sequence[str], folder: Path) -> None:
    import hashlib

    from ...files import write_together
    from ...lab.component_file import read_component_file
    from ...lab.exchange import build_component_file

    contents: dict[Path, str | bytes] = {}
    for path in dict.fromkeys(files):
        if read_component_file(path).edited:
            print_warnings(
                [f"{path}: parameters were changed after the verification. Verify again, with --save."]
            )
        with progress_shown() as progress:
            built = build_component_file(path, runtime, platforms, folder, progress)
        if built.keys() & contents.keys():
            raise InputError(f"{path}: another file also gives {next(iter(built))}. Rename one.")
        contents |= built
    write_together(contents)
    for path, content in contents.items():
        digest = f", SHA-256 {hashlib.sha256(content).hexdigest()}" if isinstance(content, bytes) else ""
        print(f"Wrote {path}{digest}")
