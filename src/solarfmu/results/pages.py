"""Renders the HTML templates of this package into pages that work offline."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..files import package_folder


def render_page(template: str, **context: Any) -> str:
    """A template that extends page.html.j2, with plotly's script inside and all other text escaped."""
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
    )
    plotly = (package_folder("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return environment.get_template(template).render(plotly=plotly, **context)
