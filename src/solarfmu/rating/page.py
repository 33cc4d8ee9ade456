"""The page of a rating, with everything that another lab needs to repeat it."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any, Protocol

from .. import __version__
from ..config.keys import split_key
from ..config.settings import under
from ..lab.documents import written
from ..lab.fitting import evidence_tables
from ..results.charts import LAYOUT, Figure, titled
from ..results.diagram import lay_out
from ..results.pages import render_page
from ..scenario.model import Scenario
from ..storage.files import is_file, package_folder
from ..sweeps.packed_case import code_digest, files_read
from ..tabular.in_memory import InMemory
from ..tabular.text import read_text
from .request import RatingRequest, told_apart
from .uncertainty import component_files

_TITLES = {
    "load": "Load",
    "fractional_savings": "Fractional savings",
    "T_mean_degC": "Mean fluid temperature, °C",
    "output_kWh_m2": "Yearly output, kWh/m²",
}


class Rated(Protocol):
    """What the page takes from a Rating."""

    @property
    def title(self) -> str: ...

    @property
    def rows(self) -> list[dict[str, Any]]: ...


def input_digests(scenarios: Sequence[Scenario], request: RatingRequest) -> list[tuple[str, str]]:
    """The name and the SHA-256 of each input file and DataFrame, and last the digest of solarfmu's source."""
    files = _files(scenarios, request)
    found = [(name, hashlib.sha256(path.read_bytes()).hexdigest()) for name, path in files]
    values = (setting.value for scenario in scenarios for setting in scenario.settings.values())
    found += [(str(value), value.sha256) for value in values if isinstance(value, InMemory)]
    return [*dict.fromkeys(found), (f"the source of solarfmu {__version__}, in 32 digits", code_digest())]


def rating_html(rating: Rated, scenarios: Sequence[Scenario], request: RatingRequest) -> str:
    """A Rating as one page that needs no other file. The first scenario is the rated one."""
    procedure, files = request.procedure, _files(scenarios, request)
    stated = under(procedure.settings, "sources") if procedure else {}
    sources = {"".join(split_key(key)): setting for key, setting in stated.items()}
    return render_page(
        "rating/rating.html.j2",
        title=rating.title,
        rating=rating,
        chart=_chart(rating.rows),
        scenario=scenarios[0],
        diagram=lay_out(scenarios[0]),
        components=_components(scenarios[0]),
        procedure=procedure,
        reference=scenarios[1] if procedure else None,
        sources=[[key, str(setting.value)] for key, setting in sources.items()],
        evidence=component_files(scenarios[0]),
        tables=evidence_tables,
        command=request.command,
        texts=[(name, read_text(path)) for name, path in files if path.suffix == ".toml"],
    )


def _files(scenarios: Sequence[Scenario], request: RatingRequest) -> list[tuple[str, Path]]:
    """Each input file, with the name that it must have in a folder from which the rating is repeated.

    A file that an argument names goes by its name alone. Other files keep their paths relative to the
    scenario or the procedure.
    """
    own = scenarios[0].path
    method = request.procedure.files if request.procedure else [own]
    found = [(path, own if one.path == own else method[0]) for one in scenarios for path in files_read(one)]
    found += [(path, method[0]) for path in method]
    named = request.file_names
    files: dict[Path, tuple[str, Path]] = {}
    for path, naming in found:
        is_bundled = any(path.is_relative_to(package_folder(name)) for name in ("solarfmu", "pvlib"))
        keeps_folder = not (is_bundled or path.name in named) and path.is_relative_to(naming.parent)
        if is_file(path):
            name = path.relative_to(naming.parent).as_posix() if keeps_folder else path.name
            files.setdefault(path.resolve(), (name, path))
    counts = Counter(name for name, _ in files.values())
    longer = told_apart(path.absolute() for name, path in files.values() if counts[name] > 1)
    return [(longer.get(path.absolute(), name), path) for name, path in files.values()]


def _components(scenario: Scenario) -> list[list[str]]:
    rows = [["Component", "Type", "Settings"]]
    for name, component in scenario.components.items():
        variables = component.variables
        values = {n: written(float(f"{s.value:.6g}"), variables[n]) for n, s in component.values.items()}
        rows.append([name, component.kind, ", ".join(f"{n} = {_rounded(v)}" for n, v in values.items())])
    return rows


def _rounded(value: Any) -> str:
    number, _, unit = str(value).partition(" ")
    return f"{float(number):.4g} {unit}" if unit else number


def headline_keys(row: Mapping[str, Any]) -> tuple[str, str]:
    """The key that tells a site's rows apart, and the key of their main result."""
    return ("load", "fractional_savings") if "load" in row else ("T_mean_degC", "output_kWh_m2")


def _chart(rows: list[dict[str, Any]]) -> Figure:
    case, value = headline_keys(rows[0])
    traces = []
    for site, weather in dict.fromkeys((row["site"], row["weather"]) for row in rows):
        own = [row for row in rows if (row["site"], row["weather"]) == (site, weather)]
        halves = [row["interval_95"][1] - row[value] if row["interval_95"] else 0 for row in own]
        trace = {
            "type": "bar",
            "name": escape(site),
            "x": [escape(str(row[case])) for row in own],
            "y": [row[value] for row in own],
            "error_y": {"array": halves, "visible": any(halves)},
            "marker": {"pattern": {"shape": ["" if row.get("meets_load", True) else "/" for row in own]}},
        }
        traces.append(trace)
    axes = {"xaxis": titled(_TITLES[case]) | {"type": "category"}, "yaxis": titled(_TITLES[value])}
    return {"data": traces, "layout": LAYOUT | axes | {"showlegend": True}}
