"""Write components as .fmu files, each with its reference page."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import progress_shown
from ..options import add_host, add_platform, add_runtime, platforms_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "components",
        nargs="*",
        metavar="COMPONENT|FILE",
        help="names, .py files or .toml component files (default: all bundled)",
    )
    add_runtime(parser)
    add_platform(parser)
    add_host(parser)
    parser.add_argument("--out", type=Path, default=Path("fmus"), metavar="DIR", help="default: fmus")
    parser.add_argument("--index", action="store_true", help="also write DIR/README.md, a list by family")
    parser.add_argument(
        "--check", action="store_true", help="build nothing; fail if a page in DIR is outdated"
    )


def execute(options: Namespace) -> int:
    import hashlib

    from ...catalog import bundled_components, find_components
    from ...files import write_together
    from ...packaging.publish import index, outdated_pages, publication

    files = [Path(name) for name in options.components if name.casefold().endswith(".toml")]
    named = [c for name in options.components if Path(name) not in files for c in find_components(name)]
    components = named if options.components else list(bundled_components().values())
    if options.check:
        if files:
            raise InputError(
                f"--check is for reference pages. To check the FMU of {files[0]}, use 'solarfmu check'."
            )
        outdated = outdated_pages(components, options.out, options.index)
        for path in outdated:
            print(f"{path} is not current. Build again.")
        return 1 if outdated else 0
    with progress_shown() as progress:
        plain = publication(
            components, options.runtime, platforms_of(options), options.out, progress, options.host
        )
    contents = {**plain, **(index(components, options.out) if options.index else {})}
    for file in dict.fromkeys(files):
        built = _build_file(file, options)
        for path in [path for path in built if path in contents][:1]:
            raise InputError(f"{file}: another component gives {path.name} too. Rename the file.")
        contents |= built
    write_together(contents)
    for path, content in contents.items():
        if path.suffix != ".md":
            sent = isinstance(content, bytes) and path not in plain and hashlib.sha256(content).hexdigest()
            print(f"Wrote {path}" + (f", SHA-256 {sent}" if sent else ""))
    return 0


def _build_file(path: Path, options: Namespace) -> dict[Path, str | bytes]:
    from ...lab.sharing.component_fmu import build_component_file

    with progress_shown() as progress:
        return build_component_file(
            path, options.runtime, platforms_of(options), options.out, progress, options.host
        )
