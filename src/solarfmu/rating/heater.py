"""`rate`: compares a water heater with a reference heater, for each site and load of a procedure."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..config.documents import Source, read_document
from ..core.progress import Progress, silent
from ..errors import InputError
from ..scenario.read.layers import scenario_path
from ..sweeps.engine import check_jobs
from .air import air_statements
from .bench import heater_bench, reference_bench
from .procedure import Procedure, read_procedure
from .request import RatingRequest, weather_names
from .result import Rating, Row, interval_keys, weathers_of
from .sites import RatingSite, site_of
from .uncertainty import SAMPLES, Sampler, evidence_warnings
from .years import RATED, REFERENCE, Case, Totals, Years

NEGLIGIBLE = 1e-6  # of the demand


def rate(
    scenario: Source,
    procedure: Source,
    weather: Any = None,
    *,
    loads: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Rating:
    """Simulate the yearly savings of a water heater against a reference heater. It is not a certified rating.

    Args:
        scenario: A scenario with one hot water load, as for `simulate`. It may also be the component file of
            a whole heater.
        procedure: A TOML file, a bundled name such as "eu-814-m", or a dict with a file's structure.
        weather: Whole years of weather, as for `simulate`, or a list with one for each site. The default is
            the procedure's weather, or else the scenario's.
        loads: The names of the procedure's loads to rate, in place of its own selection.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        samples: How many random draws of the fitted parameters give the 95 % interval. With 0 there is none.
        seed: The seed of those draws.
        jobs: How many simulations run at once. The default is one for each core.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        A rating with a row for each site and load.

    Raises:
        InputError: If a file or an argument has a mistake, or the system cannot be rated.
        SimulationError: If an FMU fails during a run.
    """
    check_jobs(jobs)
    method, source = read_procedure(procedure, loads), _as_scenario(scenario)
    weathers = weathers_of(weather) or [_beside(method, name) for name in method.top.weather] or [None]
    files = weather_names(weathers)
    cases = [
        case
        for one, file in zip(weathers, files, strict=True)
        for case in _cases(source, dict(overrides or {}), one, file, method)
    ]
    sites = {case.site for case in cases}
    is_named = len({site.name for site in sites}) == len(sites)
    cases = [replace(c, label=f"{c.site.name if is_named else c.site.file}, load {c.load}") for c in cases]
    sampler = Sampler(cases[0].heater, samples, seed)
    years = Years(cases, sampler, jobs, progress)

    rows, warnings = [], [*cases[0].warnings, *evidence_warnings(cases[0].heater), *sampler.warnings]
    said: dict[tuple[RatingSite, str], str] = {}  # a site's first warning of each kind
    statements = list(air_statements(cases[0].heater, method.conditions.T_indoor, "The"))
    for i, case in enumerate(cases):
        reference, rated, *sampled = (years.totals(i, run) for run in range(REFERENCE, len(sampler)))
        row = _row(case, rated, reference, method) | {"lead_in_days": years.lead_in(i, RATED)}
        savings = [_savings(one, reference, method) for one in sampled]
        rows.append(row | interval_keys(sampler, row["fractional_savings"], savings))
        warnings += [*_unmet_warnings(case.label, rated, reference, method), *years.warnings(i)]
        for run, whose in ((RATED, ""), (REFERENCE, "the reference heater's ")):
            for kind, text in _warnings(case, whose, years.summary(i, run)):
                said.setdefault((case.site, kind), text)
        statements += air_statements(case.reference, method.conditions.T_indoor, "The reference heater's")
    warnings += said.values()
    request = RatingRequest(scenario, weathers, overrides or {}, samples, seed, method, loads)
    title = f"{cases[0].heater.title}: {method.title}"
    scenarios = [one for case in cases for one in (case.heater, case.reference)]
    scenarios += [one for case in cases for one in case.written]
    return Rating(title, rows, list(dict.fromkeys(warnings)), scenarios, request, statements)


def _warnings(case: Case, whose: str, summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each warning of one run, as its kind and its text. A component's warning is labelled with its run."""
    for warning in summary["warnings"]:
        if warning.partition(":")[0] in (*case.heater.components, *case.reference.components):
            text = f"{case.label}, in {summary['days']:.0f} days: {whose}{warning}"
            yield whose + re.sub(r"-?[\d.]+", "", warning), text
        else:
            yield warning, warning


def _as_scenario(source: Source) -> Source:
    """Turn the component file of a whole heater into a scenario, with a load on its first port."""
    path = scenario_path(source)
    if isinstance(source, Mapping) or path.suffix.lower() != ".toml":
        return source
    document = read_document(path)
    if "component" not in document or "sequences" in document:
        return source
    if not isinstance(table := document["component"], dict) or table.get("type") != "HeatPumpWaterHeater":
        raise InputError(
            f"{path} is one component, and no water heater. Name it as a type in a scenario, or for a "
            "collector's own output give no procedure."
        )
    return {
        "title": document.get("title", path.stem),
        "weather": {"file": "greensboro"},
        "components": {"heater": {"type": os.fspath(path)}, "load": {"type": "HotWaterLoad"}},
        "circuits": {"tap": {"path": ["load", "heater.port[1]", "load"]}},
    }


def _beside(procedure: Procedure, name: str) -> str | Path:
    path = procedure.settings["weather"].location.folder / name
    return path if path.is_file() else name


def _cases(
    source: Source, overrides: dict[str, Any], weather: Any, file: str, procedure: Procedure
) -> list[Case]:
    site_override = {} if weather is None else {"weather.file": weather}
    heater = heater_bench(source, overrides | site_override, procedure)
    site, cases = site_of(heater.own), []
    site = replace(site, file=file or site.file)
    for load in procedure.loads:
        scenario = heater.scenario(load, site.latitude)
        reference = reference_bench(procedure, load, heater.own)
        against, written = reference.scenario(load, site.latitude), (heater.own, reference.own)
        cases.append(Case(site, load, scenario, against, written, list(heater.warnings())))
    return cases


def _bought(totals: Totals, procedure: Procedure) -> float:
    return totals["auxiliary"] + totals["parasitic"] * procedure.report.parasitic


def _savings(rated: Totals, reference: Totals, procedure: Procedure) -> float:
    """Unmet demand is charged at the reference heater's rate, so failing to meet it saves nothing."""
    return 1 - _bought(rated, procedure) / _bought(reference, procedure) - rated["unmet"] / rated["demand"]


def _meets(totals: Totals, procedure: Procedure) -> bool:
    return totals["unmet"] <= max(procedure.report.unmet_limit, NEGLIGIBLE) * totals["demand"]


def _row(case: Case, rated: Totals, reference: Totals, procedure: Procedure) -> Row:
    if not (rated["demand"] > 0 and _bought(reference, procedure) > 0):
        raise procedure.load(case.load)["type"].error(
            "this load has no demand, or the reference heater buys nothing for it. Check its draws, that "
            "its T_set is above the mains, and the reference."
        )
    row: Row = {"site": case.site.name, "weather": case.site.file, "load": case.load}
    row |= {f"{term}_kWh": rated[term] for term in ("demand", "auxiliary", "parasitic")}
    row["reference_kWh"] = _bought(reference, procedure)
    row["fractional_savings"] = _savings(rated, reference, procedure)
    row |= {"unmet_kWh": max(rated["unmet"], 0.0), "meets_load": _meets(rated, procedure)}
    row |= {key: rated[key] for key in ("frost_h", "boiling_h", "stagnation_h")}
    for i, name in enumerate(procedure.report.classes, 1):
        share = rated[f"E_below[{i}]"] / rated["demand"]
        row |= {f"class_{name}": share <= NEGLIGIBLE, f"share_below_class_{name}": share}
    return row | {"certified": False}


def _unmet_warnings(label: str, rated: Totals, reference: Totals, procedure: Procedure) -> list[str]:
    return [
        f"{label}: {who} FAILS to meet {totals['unmet'] / totals['demand']:.2%} "
        f"of the demand, and the limit is {procedure.report.unmet_limit:.2%}. {fix}"
        for who, totals, fix in (
            ("the heater", rated, "That is charged to its savings. Check its set point, power and volume."),
            ("the reference heater", reference, "The savings are then too low. Give it more power or heat."),
        )
        if not _meets(totals, procedure)
    ]
