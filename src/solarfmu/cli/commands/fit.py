"""Identify a collector or a store from test sequences, verify it, and write its component file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_table, print_warnings, progress_shown
from ..lab import add_test, filter_of, limits_of, print_data, print_verification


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
    from dataclasses import replace

    from ...files import write_together
    from ...lab.fitting.collector_fit import fit_collector
    from ...lab.fitting.evidence_tables import estimate_table
    from ...lab.fitting.store_fit import fit_store
    from ...lab.fitting.verification import verify
    from ...lab.sequences.description import load_description
    from ...lab.sequences.periods import read_periods
    from ...lab.sharing.component_file import ComponentFile
    from ...lab.sharing.datasheet import datasheet_html
    from ...packaging.build import build_all, fmu

    given = {f"fit.{name}": getattr(options, name, None) for name in ("modifier", "refine")}
    overrides = filter_of(options) | {key: value for key, value in given.items() if value is not None}
    test = load_description(options.description, options.data, overrides)
    if test.kind != options.kind:
        raise InputError(f"{test.path} describes a {test.kind}. Use 'solarfmu fit {test.kind}'.")
    if not test.used_for("fit"):
        raise InputError(f'{test.path}: no sequence has use = "fit". Mark some.')
    lists = {"hold": test.fit.hold + options.hold, "free": test.fit.free + getattr(options, "free", [])}
    test = replace(test, fit=test.fit.model_copy(update=lists))
    out = options.out or Path(f"{test.path.stem}-fitted.toml")
    if out.suffix.casefold() != ".toml" or out.resolve() == test.path.resolve():
        raise InputError(f"--out {out}: name a .toml file other than the description.")

    fitting, verifying = (read_periods(test, test.used_for(use)) for use in ("fit", "verify"))
    with progress_shown() as progress:
        build_all([fmu(test.model.component)], progress)
        model, fit = (fit_collector if test.kind == "collector" else fit_store)(test, fitting, progress)
    verification, replays = (
        verify(test, model, verifying, fit, **limits_of(options)) if verifying else (None, [])
    )
    file, page = ComponentFile(model, test.about, test.site, fit, verification), out.with_suffix(".html")
    write_together({out: file.text(), page: datasheet_html(file, out.stem, replays)})

    print((test.about.title or test.path.stem) + (" (synthetic data)" if test.about.synthetic else ""))
    print_data([*fit.sequences, *(verification.sequences if verification else [])])
    print_table(estimate_table(fit, model), text_columns=3)
    print_warnings(fit.warnings)
    print()
    if verification:
        print_verification(verification)
    else:
        print_warnings(['No sequence has use = "verify", so the fit is not verified.'])
    print(f"Wrote {out} and {page}")
    return 1 if verification and not verification.passed else 0
