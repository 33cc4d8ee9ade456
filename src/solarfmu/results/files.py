"""Writes the files that the results of a simulation and of daysim have in common."""

import json
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ..storage.files import write_together
from .contents import Balanced


def write_result(result: Balanced, folder: str | Path, others: Mapping[str, str | bytes]) -> None:
    """Write summary.json, monthly.csv and some other files by name: all of them, or none."""
    summary = json.dumps(result.summary, indent=2, allow_nan=False) + "\n"
    contents = {"summary.json": summary, "monthly.csv": csv_text(result.monthly), **others}
    write_together({Path(folder, name): content for name, content in contents.items()})


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, the same on every platform."""
    return table.to_csv(float_format="%.9g", lineterminator="\n")
