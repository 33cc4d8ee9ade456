"""Estimate a system with a mixed store by event stepping, without FMUs."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import InputError
from ..display import print_table
from ..options import add_out, add_scenario, overrides_of


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    help = "length of the irradiance wave, as a share of the time from sunrise to sunset (default: 0.925)"
    parser.add_argument("--day-length-factor", type=float, metavar="X", help=help)
    add_out(parser, "results/SCENARIO-daysim")


def execute(options: Namespace) -> int:
    from ...methods.daysim.estimate import DAY_LENGTH_FACTOR, daysim
    from ...results.monthly_table import balance_table

    if options.step is not None:
        raise InputError("daysim steps from event to event. Leave out --step.")
    factor = DAY_LENGTH_FACTOR if options.day_length_factor is None else options.day_length_factor
    result = daysim(options.scenario, overrides=overrides_of(options), day_length_factor=factor)
    summary = result.summary
    title = f"{summary['scenario']}, {summary['site']['name']}"
    print(f"{title}: {summary['days']} days in {summary['steps']} steps between events, in kWh\n")
    print_table(balance_table(result), total=True)
    if (unmet := summary["energy_kWh"]["unmet"]) >= 0.05:
        print(f"\n{unmet:.1f} kWh of the demand was not met.")
    folder = options.out or Path("results", f"{Path(options.scenario).stem}-daysim")
    result.write(folder)
    print(f"\nWrote {folder / 'summary.json'}, with monthly.csv and daily.csv beside it.")
    return 0
