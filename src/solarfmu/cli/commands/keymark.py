"""Run the Solar Keymark benchmarks on the built FMUs."""

from argparse import ArgumentParser, Namespace

from ..display import print_json, print_table, progress_shown
from ..options import add_json, add_runtime


def add_arguments(parser: ArgumentParser) -> None:
    add_runtime(parser)
    add_json(parser, "the checks")


def execute(options: Namespace) -> int:
    from ...lab.keymark import run_benchmarks

    with progress_shown() as progress:
        checks = run_benchmarks(options.runtime, progress=progress)
    if options.json:
        print_json([check.as_dict() for check in checks])
    else:
        rows = [["Benchmark", "Unit", "Step, s", "Expected", "Obtained", "Tolerance", "Result"]]
        for c in checks:
            numbers = (f"{c.step_s:g}", f"{c.expected:.5f}", f"{c.obtained:.5f}", f"{c.tolerance:.4g}")
            rows.append([c.name, c.unit, *numbers, "pass" if c.passed else "FAIL"])
        print_table(rows, text_columns=2)
    return 0 if all(check.passed for check in checks) else 1
