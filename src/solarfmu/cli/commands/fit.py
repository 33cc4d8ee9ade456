"""Identify a collector, a store or a heat pump from tests, verify it, and write its component file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_table, print_warnings, progress_shown
from ..lab import add_test, filter_of, limits_of, print_data, print_details, print_verification, printed_later
from ..options import add_out, add_repeated


def add_arguments(parser: ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True)
    collector = kinds.add_parser("collector", help="by multiple linear regression")
    store = kinds.add_parser("store", help="by least squares over re-simulations")
    heat_pump = kinds.add_parser("heat-pump", help="with its store and thermostat, from laboratory days")
    for kind, example in ((collector, "a2=0.015"), (store, "nodes=20"), (heat_pump, "UA=1.9")):
        add_test(kind, heat_pump=kind is heat_pump)
        add_repeated(kind, "--hold", "NAME[=VALUE]", f"keep a parameter fixed, as in {example}")
        add_out(kind, "TEST-fitted.toml", "FILE", "the component file")
    collector.add_argument("--modifier", choices=("b0", "bins", "held"), help="form of Kb (default: b0)")
    help = "refine the regression by re-simulating the FMU"
    collector.add_argument("--refine", action="store_true", default=None, help=help)
    for kind, example in ((store, "hx.1.flow_exponent"), (heat_pump, "volume")):
        add_repeated(kind, "--free", "NAME", f"fit this parameter too, as in {example}")


def execute(options: Namespace) -> int:
    from ...lab.assessment import NOT_VERIFIED, check_destination
    from ...lab.fitting.evidence_tables import estimate_table, own_error_table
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
    print_data(assessment.file.sequences)
    print_table(estimate_table(fitted, assessment.file.model), text_columns=3)
    print("\nOn its own sequences:")
    print_table(own_error_table(fitted), text_columns=2)
    print_details(fitted.sequences)
    print_warnings(fitted.warnings)
    print()
    if verification:
        print_verification(verification)
    else:
        print_warnings([NOT_VERIFIED])
    print(f"Wrote {written[0]} and {written[1]}")
    return 1 if assessment.passed is False else 0
