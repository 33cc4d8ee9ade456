"""The page of a rating, with all that another lab needs to repeat it."""

import hashlib
import os
import shlex
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any, Protocol

from .. import __version__
from ..config.settings import under
from ..lab.documents import written
from ..lab.fitting import evidence_tables
from ..packaging.catalog import bundled_procedures, bundled_scenarios
from ..results.charts import LAYOUT, Figure
from ..results.diagram import lay_out
from ..results.pages import render_page
from ..scenario.model import Scenario
from ..storage.files import is_file, package_folder
from ..sweeps.packed_case import code_digest, files_read
from ..tabular.in_memory import InMemory
from ..tabular.text import read_text
from .procedure import Procedure
from .uncertainty import component_files


class Rated(Protocol):
    """What the page takes from a Rating."""

    @property
    def title(self) -> str: ...
    @property
    def rows(self) -> list[dict[str, Any]]: ...


def input_digests(
    scenarios: Sequence[Scenario], procedure: Procedure | None, arguments: Mapping[str, Any]
) -> list[tuple[str, str]]:
    """Each file and DataFrame by name, with its SHA-256. Last comes the digest of solarfmu's source."""
    files = _files(scenarios, procedure, arguments)
    found = [(name, hashlib.sha256(path.read_bytes()).hexdigest()) for name, path in files]
    values = (setting.value for scenario in scenarios for setting in scenario.settings.values())
    found += [(str(value), value.sha256) for value in values if isinstance(value, InMemory)]
    return [*dict.fromkeys(found), (f"the source of solarfmu {__version__}, in 32 digits", code_digest())]


def rating_html(
    rating: Rated, scenarios: Sequence[Scenario], procedure: Procedure | None, arguments: Mapping[str, Any]
) -> str:
    """One page that needs no other file. The first scenario is the rated one."""
    evidence = [
        {
            "name": path.name,
            "file": file,
            "estimates": file.fit and evidence_tables.estimate_table(file.fit, file.model),
            "errors": file.verification and evidence_tables.verification_table(file.verification),
            "verdict": file.verification and evidence_tables.verdict_of(file.verification),
            "sources": [one for test in (file.fit, file.verification) if test for one in test.sequences],
        }
        for path, file in component_files(scenarios[0]).items()
    ]
    return render_page(
        "rating/rating.html.j2",
        title=rating.title,
        rating=rating,
        version=__version__,
        chart=_chart(rating.rows),
        scenario=scenarios[0],
        diagram=lay_out(scenarios[0]),
        components=_components(scenarios[0]),
        procedure=procedure,
        reference=scenarios[1] if procedure else None,
        sources=procedure
        and [[key, str(s.value)] for key, s in under(procedure.settings, "sources").items()],
        evidence=evidence,
        command=_command(arguments, procedure),
        texts=[
            (name, read_text(path))
            for name, path in _files(scenarios, procedure, arguments)
            if path.suffix == ".toml"
        ],
    )


def _files(
    scenarios: Sequence[Scenario], procedure: Procedure | None, arguments: Mapping[str, Any]
) -> list[tuple[str, Path]]:
    """Each with the place that it needs in a folder from which the rating is repeated.

    What an argument names has its name alone. Others keep their paths from the scenario or the procedure.
    """
    own = scenarios[0].path
    method = procedure.files if procedure else [own]
    found = [(path, own if one.path == own else method[0]) for one in scenarios for path in files_read(one)]
    found += [(path, method[0]) for path in method]
    given = (arguments["scenario"], *arguments["weather"], *(arguments["overrides"] or {}).values())
    named = {_name(one).partition(":")[0] for one in given if isinstance(one, str | os.PathLike)}
    files: dict[Path, tuple[str, Path]] = {}
    for path, naming in found:
        is_bundled = any(path.is_relative_to(package_folder(name)) for name in ("solarfmu", "pvlib"))
        keeps_folder = not (is_bundled or path.name in named) and path.is_relative_to(naming.parent)
        if is_file(path):
            name = path.relative_to(naming.parent).as_posix() if keeps_folder else path.name
            files.setdefault(path.resolve(), (name, path))
    return list(files.values())


def _components(scenario: Scenario) -> list[list[str]]:
    rows = [["Component", "Type", "Settings"]]
    for name, component in scenario.components.items():
        values = (
            (key, written(float(f"{s.value:.6g}"), component.variables[key]))
            for key, s in component.values.items()
        )
        rows.append([name, component.kind, ", ".join(f"{key} = {_rounded(value)}" for key, value in values)])
    return rows


def _rounded(value: Any) -> str:
    number, _, unit = str(value).partition(" ")
    return f"{float(number):.4g} {unit}" if unit else number


def _command(arguments: Mapping[str, Any], procedure: Procedure | None) -> str:
    """That which repeats it from a folder with its files, or nothing if a program gave data of its own."""
    overrides, weathers = (
        arguments["overrides"] or {},
        [one for one in arguments["weather"] if one is not None],
    )
    named = [arguments["scenario"], *weathers]
    plain = all(
        isinstance(one, str | os.PathLike | int | float | list) for one in (*named, *overrides.values())
    )
    if not plain or (procedure and not is_file(procedure.files[0])):
        return ""
    words = ["solarfmu", "rate", _name(arguments["scenario"])]
    if procedure:
        path = procedure.files[0]
        words += ["--procedure", path.stem if path in bundled_procedures().values() else path.name]
    options = [("--weather", _name(one)) for one in weathers] + [
        ("--load", n) for n in arguments.get("loads", ())
    ]
    for key, value in overrides.items():
        text = (
            str(value).lower() if isinstance(value, bool) else _name(value) if key.endswith("type") else value
        )
        options.append(("--set", f"{key}={text}"))
    options += [(f"--{key}", str(arguments[key])) for key in ("samples", "seed")]
    return shlex.join([*words, *(word for option in options for word in option)])


def _name(source: Any) -> str:
    """Without its folders, which are this machine's own."""
    file, colon, entry = str(source).partition(".csv:")
    return str(source) if source in bundled_scenarios() else Path(file).name + colon + entry


def _chart(rows: list[dict[str, Any]]) -> Figure:
    case, value, titles = (
        ("load", "fractional_savings", ("Load", "Fractional savings"))
        if "load" in rows[0]
        else ("T_mean_degC", "output_kWh_m2", ("Mean fluid temperature, °C", "Yearly output, kWh/m²"))
    )
    traces = []
    for site, weather in dict.fromkeys((row["site"], row["weather"]) for row in rows):
        own = [row for row in rows if (row["site"], row["weather"]) == (site, weather)]
        halves = [row["interval_95"][1] - row[value] if row["interval_95"] else 0 for row in own]
        traces.append(
            {
                "type": "bar",
                "name": escape(site),
                "x": [escape(str(row[case])) for row in own],
                "y": [row[value] for row in own],
                "error_y": {"array": halves, "visible": any(halves)},
                "marker": {"pattern": {"shape": ["" if row.get("meets_load", True) else "/" for row in own]}},
            }
        )
    axes = {
        "xaxis": {"title": {"text": titles[0]}, "type": "category"},
        "yaxis": {"title": {"text": titles[1]}},
    }
    return {"data": traces, "layout": LAYOUT | axes | {"showlegend": True}}
