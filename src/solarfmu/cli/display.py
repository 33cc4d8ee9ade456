"""Tables, warnings and progress in the terminal."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..core.progress import Progress


def print_table(rows: Sequence[Sequence[str]], *, text_columns: int = 1, total: bool = False) -> None:
    """Print rows under the headings in the first. Numbers are never cut to fit the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, padding=0, show_edge=False)
    for i, heading in enumerate(rows[0]):
        if i < text_columns:
            table.add_column(heading)
        else:
            width = max(len(word) for row in rows for word in ["", *row[i].split()])
            table.add_column(heading, justify="right", width=width + 1)
    for number, row in enumerate(rows[1:], 2):
        table.add_row(*row, style="bold" if total and number == len(rows) else None)
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = max(console.width, 120, 11 * len(rows[0]))
    console.print(table)


def print_json(value: Any) -> None:
    """Print the output of --json."""
    print(json.dumps(value, indent=2))


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each warning on standard error."""
    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextmanager
def progress_shown() -> Iterator[Progress]:
    """Show a progress bar for each task on standard error, or without a terminal, a line for each build."""
    if not sys.stderr.isatty():
        yield _print_detail
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn("{task.description}", markup=False), progress.BarColumn())
    console = Console(stderr=True)
    with progress.Progress(*columns, progress.TaskProgressColumn(), console=console, transient=True) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def update(task: str, done: int, total: int, detail: str) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total, description=f"{task} {detail}")

        yield update


def _print_detail(task: str, done: int, total: int, detail: str) -> None:
    if detail:
        print(f"{task} {detail} ({done + 1}/{total})", file=sys.stderr, flush=True)
