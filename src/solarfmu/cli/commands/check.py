"""Check that a component file's FMU reproduces its reference run. This runs the FMU's code."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display import print_json, print_warnings
from ..options import add_json


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fmu", type=Path, metavar="FILE.fmu")
    parser.add_argument("--sha256", default="", metavar="DIGEST", help="the digest that its sender gave you")
    add_json(parser, "the findings")


def execute(options: Namespace) -> int:
    from dataclasses import asdict

    from ...lab.fitting.evidence_tables import verdict_of
    from ...lab.sharing.check import check_fmu

    checked = check_fmu(options.fmu, options.sha256)
    if options.json:
        findings = [asdict(finding) for finding in checked.findings]
        print_json({"sha256": checked.sha256, "passed": checked.passed, "findings": findings})
        return 0 if checked.passed else 1
    for finding in checked.findings:
        print(f"{'pass' if finding.passed else 'FAIL'}  {finding.name}: {finding.detail}")
    verdict = "reproduces" if checked.passed else "does NOT reproduce"
    print(f"{options.fmu} {verdict}. SHA-256 {checked.sha256}")
    if checked.passed and (file := checked.file):
        if file.verification and not file.edited:
            print(f"Its maker states: {verdict_of(file.verification)}")
        else:
            print_warnings(["Its parameters have not been verified against measurements."])
        print_warnings(["Its data are synthetic."] * file.about.synthetic)
    return 0 if checked.passed else 1
