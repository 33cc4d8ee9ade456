"""Simulate every combination of some values, and write one table and a report."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ...errors import InputError, reworded
from ..display import print_table, progress_shown
from ..options import add_out, add_repeated, add_runtime, add_scenario, keywords, overrides_of, parse_value

_MOST_PRINTED = 40


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("others", nargs="*", default=[], metavar="SCENARIO", help="more scenarios to compare")
    examples = "store.volume=200L,300L, collector.tilt=20..60deg:5 or weather=a.epw,b.epw"
    add_repeated(parser, "--vary", "NAME=V1,V2,...", f"values to try, as in {examples}")
    parser.add_argument("--jobs", type=int, metavar="N", help="cases at once (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add_runtime(parser)
    add_out(parser, "results/SCENARIO-sweep", what="where to write, and to resume from")


def execute(options: Namespace) -> int:
    from ...sweeps import sweep

    folder = options.out or Path("results", f"{Path(options.scenario).stem}-sweep")
    with progress_shown() as show:

        def progress(task: str, done: int, total: int, detail: str) -> None:
            if task == "Sweeping" and done and not sys.stderr.isatty():
                print(f"Finished {done}/{total}", file=sys.stderr, flush=True)
            else:
                show(task, done, total, detail)

        scenarios, grid = [options.scenario, *options.others], _varied(options.vary)
        named = keywords(options, "runtime", "jobs", "scheduler")
        result = sweep(
            scenarios, grid, overrides=overrides_of(options), **named, out=folder, progress=progress
        )
    headings, *rows = result.short_table()
    varied = headings.index("Solar fraction")
    print(f"{result.title}: {len(rows)} cases, {result.reused} finished before, {result.failed} failed\n")
    print_table([row[:-1] for row in (headings, *rows[:_MOST_PRINTED])], text_columns=varied)
    if len(rows) > _MOST_PRINTED:
        print(f"... and {len(rows) - _MOST_PRINTED} more.")
    for row in [row for row in rows if row[-1]][:_MOST_PRINTED]:
        print(f"failed: {', '.join(row[:varied])}: {row[-1]}", file=sys.stderr)
    print(f"\nWrote {folder / 'report.html'}, with sweep.csv and sweep.json beside it.")
    return 1 if result.failed else 0


def _varied(texts: list[str]) -> dict[str, list[Any]]:
    from ...sweeps.values import split_values

    varied: dict[str, list[Any]] = {}
    for text in texts:
        name, equals, values = (part.strip() for part in text.partition("="))
        with reworded(f"--vary {text[:80]}: "):
            if not equals or not name:
                raise InputError("write NAME=V1,V2,..., as in store.volume=200L,300L.")
            if name in varied:
                raise InputError(f"{name} is varied twice. Give all its values at once.")
            varied[name] = [parse_value(value) for value in split_values(values)]
    return varied
