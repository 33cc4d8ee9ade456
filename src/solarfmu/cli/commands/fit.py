"""Identify a collector or a store from test sequences, verify it, and write its component file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_table, print_warnings, progress_shown
from ..lab import add_test, filter_of, limits_of, print_data, print_verification, printed_later


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True)
    collector = kinds.add_parser("collector", help="by multiple linear regression")
    store = kinds.add_parser("store", help="by least squares over re-simulations")
    for kind, example in ((collector, "a2=0.015"), (store, "nodes=20")):
        add_test(kind)
        kind.add_argument(
            "--hold",
            action="append",
            default=[],
            metavar="NAME[=VALUE]",
            help=f"don't fit it, as in {example}",
        )
        kind.add_argument(
            "--out", type=Path, metavar="FILE", help="the component file (default: TEST-fitted.toml)"
        )
    collector.add_argument("--modifier", choices=("b0", "bins", "held"), help="form of Kb (default: b0)")
    collector.add_argument(
        "--refine", action="store_true", default=None, help="go on by re-simulating the FMU"
    )
    store.add_argument(
        "--free", action="append", default=[], metavar="NAME", help="fit it too, as in hx.1.flow_exponent"
    )


def execute(options: Namespace) -> int:
    from ...lab.assessment import NOT_VERIFIED, check_destination
    from ...lab.fitting.evidence_tables import estimate_table
    from ...lab.sequences.description import load_description
    from ...lab.tasks import fit

    given = {f"fit.{name}": getattr(options, name, None) for name in ("modifier", "refine")}
    overrides = filter_of(options) | {key: value for key, value in given.items() if value is not None}
    test = load_description(options.description, options.data, overrides)
    if test.kind != options.kind:
        raise InputError(f"{test.path} describes a {test.kind}. Use 'solarfmu fit {test.kind}'.")
    out = options.out or Path(f"{test.path.stem}-fitted.toml")
    check_destination(out, test.path)
    with progress_shown() as progress, printed_later():
        free = getattr(options, "free", [])
        assessment = fit(test, hold=options.hold, free=free, progress=progress, **limits_of(options))
    written = assessment.write(out)

    fitted, verification = assessment.file.fit, assessment.file.verification
    assert fitted is not None
    print(assessment.title)
    print_data([*fitted.sequences, *(verification.sequences if verification else [])])
    print_table(estimate_table(fitted, assessment.file.model), text_columns=3)
    print_warnings(fitted.warnings)
    print()
    if verification:
        print_verification(verification)
    else:
        print_warnings([NOT_VERIFIED])
    print(f"Wrote {written[0]} and {written[1]}")
    return 1 if assessment.passed is False else 0
