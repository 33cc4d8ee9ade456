"""Re-simulate test sequences, and judge a component by its errors in energy and power."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_warnings, progress_shown
from ..lab import add_test, filter_of, limits_of, print_data, print_verification


def add_arguments(parser: ArgumentParser) -> None:
    add_test(parser)
    parser.add_argument(
        "component",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="a component file (default: TEST's [component])",
    )
    parser.add_argument(
        "--sequence", action="append", metavar="NAME", help='which to use (default: all with use = "verify")'
    )
    parser.add_argument("--out", type=Path, metavar="PAGE", help="the plots (default: TEST-verified.html)")
    parser.add_argument("--save", action="store_true", help="put the result into the component file")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def execute(options: Namespace) -> int:
    from dataclasses import replace

    from ...files import write_together
    from ...lab.fitting.verification import verify
    from ...lab.sequences.description import load_description
    from ...lab.sequences.periods import read_periods
    from ...lab.sharing.component_file import ComponentFile, read_component_file
    from ...lab.sharing.datasheet import datasheet_html
    from ...packaging.build import build_all, fmu

    test = load_description(options.description, options.data, filter_of(options))
    page = options.out or Path(f"{test.path.stem}-verified.html")
    if page.suffix.casefold() not in (".html", ".htm"):
        raise InputError(f"--out {page}: name an .html file.")
    if options.save and not options.component:
        raise InputError("--save needs a component file. Name it after the description.")
    file = (
        read_component_file(options.component)
        if options.component
        else ComponentFile(test.model, test.about, test.site)
    )
    names = list(dict.fromkeys(options.sequence or test.used_for("verify")))
    if not names:
        raise InputError(f'{test.path}: no sequence has use = "verify". Mark some, or give --sequence.')
    used = read_periods(test, names)
    with progress_shown() as progress:
        build_all([fmu(test.model.component)], progress)
    verification, replays = verify(test, file.model, used, file.fit, **limits_of(options))
    about = file.about.model_copy(update={"synthetic": file.about.synthetic or test.about.synthetic})
    file = replace(file, about=about, verification=verification)
    contents = {page: datasheet_html(file, (options.component or test.path).stem, replays)}
    write_together(contents | ({options.component: file.text()} if options.save else {}))

    if options.json:
        print(verification.model_dump_json(indent=2))
        print_warnings(verification.warnings)
    else:
        print_data(verification.sequences)
        print_verification(verification)
        print(f"Wrote {page}" + (f" and {options.component}" if options.save else ""))
    return 0 if verification.passed else 1
