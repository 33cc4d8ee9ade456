"""The HTML report of a run."""

from . import charts
from .contents import Recorded
from .diagram import lay_out
from .limits import limits_table
from .monthly_table import balance_table
from .pages import render_page


def report_html(result: Recorded) -> str:
    """One page that needs no other file."""
    return render_page(
        "report.html.j2",
        title=result.scenario.title,
        description=result.scenario.description,
        summary=result.summary,
        figures=result.component_figures,
        table=balance_table(result),
        limits=limits_table(result.summary["limits"]),
        diagram=lay_out(result.scenario),
        balance=charts.balance_chart(result),
        temperatures=charts.temperature_chart(result),
        stores=charts.stratification_charts(result),
        times=charts.chart_times(result),
    )
