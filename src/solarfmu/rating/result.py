"""A rating: its rows, its tables and its files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any

from .. import __version__
from ..errors import warn
from ..lab.sharing.datasheet import POWER_HEADING
from ..results.pages import notebook_html
from ..scenario.model import Scenario
from ..storage.files import write_together
from ..tabular.in_memory import InMemory, taken
from .page import headline_keys, input_digests, rating_html
from .request import RatingRequest
from .uncertainty import LEFT_OUT, Sampler

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
Row = dict[str, Any]

# key: its heading and its format
_COLUMNS = {
    "site": ("Site", ""),
    "load": ("Load", ""),
    "tilt_deg": ("Tilt, °", ".0f"),
    "irradiation_kWh_m2": ("Irradiation, kWh/m²", ".0f"),
    "T_mean_degC": ("Mean fluid, °C", ""),
    "output_kWh": ("Output, kWh", ".0f"),
    "output_kWh_m2": ("Output, kWh/m²", ".0f"),
    "demand_kWh": ("Demand, kWh", ".0f"),
    "auxiliary_kWh": ("Auxiliary, kWh", ".0f"),
    "parasitic_kWh": ("Parasitic, kWh", ".0f"),
    "reference_kWh": ("Reference, kWh", ".0f"),
    "fractional_savings": ("Fractional savings", "z.3f"),
    "unmet_kWh": ("Unmet, kWh", ".1f"),
    "frost_h": ("Frost, h", ".0f"),
    "stagnation_h": ("Stagnation, h", ".0f"),
    "meets_load": ("Meets load", ""),
}


def weathers_of(weather: Any) -> list[Any]:
    """One weather or several as a list. A DataFrame that is paired with its site counts as one."""
    if isinstance(weather, list | tuple) and not isinstance(taken(weather), InMemory):
        return list(weather)
    return [] if weather is None else [weather]


def interval_keys(sampler: Sampler, value: float, sampled: Sequence[float]) -> Row:
    """The keys of a row that describe its 95 % interval. Their values are None if nothing was sampled."""
    found = sampler.interval(value, sampled) if sampled else None
    return {
        "interval_95": found and [found.low, found.high],
        "largest_contributor": found and (found.parameter or None),
        "contributor_share": found and found.share,
    }


@dataclass(frozen=True, repr=False, eq=False)
class Rating:
    """The result of `rate` or `rate_collector`.

    Attributes:
        title: What was rated, and by which procedure.
        rows: A dict for each site and load, or each site and temperature. docs/rating.md describes the keys.
        warnings: What was assumed, each limit that a run passed, and any gap in a component's evidence.
    """

    title: str
    rows: list[Row]
    warnings: list[str]
    _scenarios: Sequence[Scenario]
    _request: RatingRequest
    _conditions: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.inputs  # noqa: B018  # take the digests now, before a file can change
        for warning in self.warnings:
            warn(warning)

    def __repr__(self) -> str:
        return f"<Rating of {self.title!r}: {len(self.rows)} rows>"

    def _repr_html_(self) -> str:
        return notebook_html(self.title, warnings=self.warnings, tables=self.tables(), lines=self.statements)

    @cached_property
    def table(self) -> "pd.DataFrame":
        """The rows as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows)

    @cached_property
    def inputs(self) -> list[tuple[str, str]]:
        """The name and the SHA-256 of each file or DataFrame that the rating was computed from."""
        return input_digests(self._scenarios, self._request)

    @property
    def statements(self) -> list[str]:
        """The sentences to quote with the rating: its weather, its other conditions and its interval."""
        weathers = dict.fromkeys(f"{row['weather']} ({row['site']})" for row in self.rows)
        said = [f"This is a simulation, and not a certified rating. Its weather is {', '.join(weathers)}."]
        return [*said, *dict.fromkeys(self._conditions)] + [LEFT_OUT] * any(
            row["interval_95"] for row in self.rows
        )

    def tables(self) -> list[list[list[str]]]:
        """Format the rating as text.

        Returns:
            The main table, followed by that of any intervals and by a collector's power table. Each is a list
                of rows, of which the first holds the headings.
        """
        first = self.rows[0]
        names = _site_names(self.rows)
        shown = [row | {"site": names[row["site"], row["weather"]]} for row in self.rows]
        columns = {key: column for key, column in _COLUMNS.items() if key in first}
        columns |= {key: (f"Class {key[6:]}", "") for key in first if key.startswith("class_")}
        headings = [heading for heading, _ in columns.values()]
        tables = [[headings, *([_cell(row[key], f) for key, (_, f) in columns.items()] for row in shown)]]
        if first["interval_95"]:
            tables.append(_interval_table(shown))
        if powers := first.get("power_W_m2"):
            outputs = [f"{watts:.0f}" for watts in powers.values()]
            tables.append([["Mean fluid less air", *powers], [POWER_HEADING, *outputs]])
        return tables

    def write(self, folder: str | Path) -> list[Path]:
        """Write rating.json and report.html: both, or neither.

        Args:
            folder: Where to write them. It is created if need be.

        Returns:
            The paths of the two files.

        Raises:
            InputError: If a file cannot be written.
        """
        inputs = [{"name": name, "sha256": digest} for name, digest in self.inputs]
        stored = {
            "format": FORMAT,
            "solarfmu": __version__,
            "title": self.title,
            "statements": self.statements,
            "rows": self.rows,
            "warnings": self.warnings,
            "inputs": inputs,
        }
        contents = {
            Path(folder, "rating.json"): json.dumps(stored, indent=2) + "\n",
            Path(folder, "report.html"): rating_html(self, self._scenarios, self._request),
        }
        write_together(contents)
        return list(contents)


def _site_names(rows: Sequence[Row]) -> dict[tuple[str, str], str]:
    """By site and weather, the shortest kind of name that tells the sites apart."""
    sites = list(dict.fromkeys((row["site"], row["weather"]) for row in rows))
    kinds = (
        [shorten(site, 22, placeholder="") or weather for site, weather in sites],
        [weather for _, weather in sites],
        [f"{weather} ({site})" for site, weather in sites],
    )
    return dict(zip(sites, next((k for k in kinds if len(set(k)) == len(k)), kinds[-1]), strict=True))


def _interval_table(rows: Sequence[Row]) -> list[list[str]]:
    case, value = headline_keys(rows[0])
    form = ".4f" if case == "load" else ".1f"
    table = [["Site", _COLUMNS[case][0], "Most of it from", _COLUMNS[value][0], "95 % from", "to"]]
    for row in rows:
        cause = f"{row['largest_contributor']}, {row['contributor_share']:.0%}"
        numbers = (format(number, form) for number in (row[value], *row["interval_95"]))
        table.append([row["site"], str(row[case]), cause, *numbers])
    return table


def _cell(value: Any, form: str) -> str:
    return ("yes" if value else "NO") if isinstance(value, bool) else format(value, form)
