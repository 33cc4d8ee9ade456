"""Re-simulate test sequences, and judge a component by its errors in energy and power."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_warnings, progress_shown
from ..lab import add_test, filter_of, limits_of, print_data, print_verification, printed_later
from ..options import add_json, add_out, add_repeated


def add_arguments(parser: ArgumentParser) -> None:
    add_test(parser)
    help = "a component file (default: TEST's [component])"
    parser.add_argument("component", nargs="?", type=Path, metavar="FILE", help=help)
    add_repeated(parser, "--sequence", "NAME", 'a sequence to use (default: all with use = "verify")')
    add_out(parser, "TEST-verified.html", "PAGE", "the page with the plots")
    parser.add_argument("--save", action="store_true", help="put the result into the component file")
    add_json(parser)


def execute(options: Namespace) -> int:
    from ...lab.sequences.description import load_description
    from ...lab.tasks import verify
    from ...storage.files import write_together

    test = load_description(options.description, options.data, filter_of(options))
    page = options.out or Path(f"{test.path.stem}-verified.html")
    if page.suffix.casefold() not in (".html", ".htm"):
        raise InputError(f"--out {page}: name an .html file.")
    if options.save and not options.component:
        raise InputError("--save needs a component file. Name it after the description.")
    with progress_shown() as progress, printed_later():
        names = options.sequence
        assessment = verify(test, options.component, sequences=names, progress=progress, **limits_of(options))
    contents = {page: assessment.datasheet((options.component or test.path).stem)}
    write_together(contents | ({options.component: assessment.file.text()} if options.save else {}))
    verification = assessment.file.verification
    assert verification is not None

    if options.json:
        print(verification.model_dump_json(indent=2))
        print_warnings(verification.warnings)
    else:
        print_data(verification.sequences)
        print_verification(verification)
        print(f"Wrote {page}" + (f" and {options.component}" if options.save else ""))
    return 0 if verification.passed else 1
