"""The HTML report of a run, and what a notebook shows of it."""

from typing import Any

from . import charts
from .contents import Recorded
from .diagram import lay_out
from .limits import limits_table
from .monthly_table import balance_table
from .pages import notebook_html, render_page
from .pumps import pumps_table
from .sankey import energy_chart


def report_html(result: Recorded) -> str:
    """One page that needs no other file."""
    return render_page(
        "results/report.html.j2",
        title=result.scenario.title,
        description=result.scenario.description,
        summary=result.summary,
        headline=_headline(result),
        figures=result.component_figures,
        table=balance_table(result),
        limits=limits_table(result.summary["limits"]),
        pumps=pumps_table(result.summary["pumps"], result.summary["days"]),
        energy=energy_chart(result),
        diagram=lay_out(result.scenario),
        balance=charts.balance_chart(result),
        temperatures=charts.temperature_chart(result),
        stores=charts.stratification_charts(result),
        times=charts.chart_times(result),
        week=charts.opening_week(result),
    )


def summary_html(result: Recorded) -> str:
    """The warnings, the headline figures and the monthly table."""
    return notebook_html(
        result.scenario.title,
        warnings=result.summary["warnings"],
        headline=_headline(result),
        lines=[*result.component_figures, "Monthly balance, kWh"],
        tables=[balance_table(result)],
    )


def plotly_figures(result: Recorded) -> dict[str, Any]:
    """The report's charts by name."""
    from plotly.graph_objects import Figure

    stores = {f"stratification of {name}": c for name, c in charts.stratification_charts(result).items()}
    named = {
        "energy": energy_chart(result),
        "balance": charts.balance_chart(result),
        "temperatures": charts.temperature_chart(result),
    }
    return {name: Figure(charts.unpacked(c, result)) for name, c in (named | stores).items() if c}


def _headline(result: Recorded) -> list[tuple[str, str, str]]:
    summary = result.summary
    fraction, energy = summary["solar_fraction"], summary["energy_kWh"]
    digits = 0 if summary["days"] > 30 else 1
    shows_unmet = energy["unmet"] >= 0.5 * 0.1**digits
    terms = ["collected", "auxiliary", "load", "parasitic", *["unmet"] * shows_unmet]
    return [
        ("Solar fraction", "-" if fraction is None else f"{fraction:z.3f}", ""),
        ("Irradiation", f"{summary['irradiation_kWh_m2']:z.{digits}f}", "kWh/m²"),
        *((term.capitalize(), f"{energy[term]:z.{digits}f}", "kWh") for term in terms),
    ]
