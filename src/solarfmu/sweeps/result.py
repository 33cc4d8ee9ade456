"""The result of a sweep, as a table and as files."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..core.roles import TERMS
from ..results.pages import notebook_html, render_page
from ..storage.files import write_together
from .grid import Axis, Grid
from .outcome import FORMAT, Outcome
from .values import as_numbers

if TYPE_CHECKING:
    import pandas as pd

# column: heading
FIGURES = {
    "solar_fraction": "Solar fraction",
    "irradiation_kWh_m2": "Irradiation (kWh/m²)",
    **{f"{term}_kWh": f"{term.replace('_', ' ').capitalize()} (kWh)" for term in TERMS},
    "balance_residual": "Balance residual",
    "steps": "Steps",
    "unconverged_steps": "Unconverged steps",
}
# The columns of the short table, and their formats.
_SHORT = {"solar_fraction": ".3f", "collected_kWh": ".1f", "auxiliary_kWh": ".1f", "load_kWh": ".1f"}


@dataclass(frozen=True, repr=False, eq=False)
class SweepResult:
    """The result of a sweep. docs/sweeps.md describes the columns of `table`.

    Attributes:
        title: The scenario's title, or the number of scenarios.
        reused: How many cases an earlier sweep had finished, so that they were not simulated again.
    """

    title: str
    _grid: Grid
    _outcomes: Sequence[Outcome]
    reused: int

    def __repr__(self) -> str:
        return f"<SweepResult of {self.title!r}: {len(self._outcomes)} cases, {self.failed} failed>"

    def _repr_html_(self) -> str:
        return notebook_html(self.title, warnings=self.warnings, tables=[self.short_table()])

    @property
    def failed(self) -> int:
        """The number of cases that failed."""
        return sum(outcome.summary is None for outcome in self._outcomes)

    @property
    def warnings(self) -> list[str]:
        """The warnings of all cases, each given once."""
        summaries = [outcome.summary for outcome in self._outcomes if outcome.summary]
        return list(dict.fromkeys(warning for summary in summaries for warning in summary["warnings"]))

    @cached_property
    def table(self) -> "pd.DataFrame":
        """One row for each case, in the order of the grid."""
        import pandas as pd

        return pd.DataFrame(self._rows).astype(dict.fromkeys(FIGURES, float))

    def short_table(self) -> list[list[str]]:
        """Format the main figures as text.

        Returns:
            A row of headings, then for each case its varied values, its solar fraction, its main energies in
                kWh and the reason for any failure.
        """
        names = [axis.name for axis in self._grid.shown.values()]
        table = [[*names, *(FIGURES[column] for column in _SHORT), "Reason"]]
        for row in self._rows:
            figures = ("-" if row[column] is None else format(row[column], f) for column, f in _SHORT.items())
            table.append([*(str(row[name]) for name in names), *figures, row["reason"]])
        return table

    def write(self, folder: str | Path) -> None:
        """Write sweep.csv, sweep.json and report.html: all of them, or none.

        Args:
            folder: Where to write them. It is created if need be.

        Raises:
            InputError: If a file cannot be written.
        """
        text = io.StringIO()
        rows = [list(self._rows[0]), *(row.values() for row in self._rows)]
        csv.writer(text).writerows(map(_cell, row) for row in rows)
        stored = {
            "format": FORMAT,
            "solarfmu": __version__,
            "scenario": self.title,
            "varied": [axis.name for axis in self._grid.shown.values()],
            "cases": self._rows,
            "warnings": self.warnings,
        }
        contents = {"sweep.csv": text.getvalue(), "sweep.json": json.dumps(stored, indent=2) + "\n"}
        contents["report.html"] = self._report()
        write_together({Path(folder, name): content for name, content in contents.items()})

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for case, outcome in zip(self._grid, self._outcomes, strict=True):
            summary = outcome.summary or {}
            figures = summary | {f"{term}_kWh": kWh for term, kWh in summary.get("energy_kWh", {}).items()}
            row: dict[str, Any] = {axis.name: axis.label(case[i]) for i, axis in self._grid.shown.items()}
            row["status"] = "ok" if summary else "failed"
            row |= {column: figures.get(column) for column in FIGURES}
            rows.append(row | {"reason": outcome.reason})
        return rows

    def _report(self) -> str:
        figures = {heading: [row[column] for row in self._rows] for column, heading in FIGURES.items()}
        charted = {
            "axes": [_charted(axis) for axis in self._grid.shown.values()],
            "figures": [{"name": name, "values": values} for name, values in figures.items() if any(values)],
        }
        context = {"table": self.short_table(), "fixed": self._grid.fixed, "charted": charted}
        return render_page("sweeps/sweep.html.j2", title=self.title, result=self, **context)


def _charted(axis: Axis) -> dict[str, Any]:
    """An axis as the page's script takes it. Plotly reads text as HTML, so `title` and `escaped` are safe."""
    labels = [str(axis.label(i)) for i in range(len(axis.values))]
    numbers, unit = as_numbers(labels) or (None, "")
    return {
        "name": axis.name,
        "labels": labels,
        "numbers": numbers,
        "title": escape(f"{axis.name} ({unit})" if unit else axis.name, quote=False),
        "escaped": [escape(label, quote=False) for label in labels],
    }


def _cell(value: Any) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None else f"{value:.10g}"
