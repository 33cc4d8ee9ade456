"""Renders HTML pages that work offline, and fragments for notebooks."""

from collections.abc import Sequence
from typing import Any

from .. import __version__
from ..core.templates import render_template
from ..storage.files import package_folder

Rows = Sequence[Sequence[str]]


def render_page(template: str, **context: Any) -> str:
    """Render a template that extends page.html.j2. Plotly's script goes inside, and other text is escaped."""
    plotly = (package_folder("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return render_template(template, plotly=plotly, version=__version__, **context)


def notebook_html(
    title: str,
    *,
    warnings: Sequence[str],
    tables: Sequence[Rows],
    lines: Sequence[str] = (),
    headline: Sequence[tuple[str, str, str]] = (),
) -> str:
    """Render a fragment with no scripts or style sheet. `headline` holds names, numbers and units."""
    context = {"warnings": warnings, "tables": tables, "lines": lines, "headline": headline}
    return render_template("results/notebook.html.j2", title=title, **context)
