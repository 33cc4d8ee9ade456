"""Simulate a scenario, print its monthly balance, and write its results and report."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display import print_table, progress_shown
from ..options import add_out, add_runtime, add_scenario, overrides_of


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    add_runtime(parser)
    add_out(parser, "results/SCENARIO")


def execute(options: Namespace) -> int:
    from ...results.monthly_table import balance_table
    from ...simulation import simulate

    overrides = overrides_of(options)
    with progress_shown() as progress:
        result = simulate(options.scenario, overrides=overrides, runtime=options.runtime, progress=progress)
    folder = options.out or Path("results", result.scenario.path.stem)
    result.write(folder)
    summary = result.summary
    title = summary["scenario"] + (f", {summary['site']['name']}" if summary["site"] else "")
    print(f"{title}: {summary['days']:g} days in steps of {summary['step_s']:g} s, in kWh\n")
    print_table(balance_table(result), total=True)
    print(
        f"\nThe imbalance is {summary['balance_residual']:.1e} of the energy in. "
        f"{summary['unconverged_steps']} of {summary['steps']} steps did not converge."
    )
    if (unmet := summary["energy_kWh"]["unmet"]) >= 0.05:
        print(f"{unmet:.1f} kWh of the demand was not met.")
    for line in result.component_figures:
        print(line)
    print(f"Wrote {folder / 'report.html'}, with summary.json, monthly.csv and timeseries.csv beside it.")
    return 0
