"""Renders the package's Jinja templates: HTML pages and Modelica files."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment

Filters = tuple[Callable[..., Any], ...]
_ROOT = Path(__file__).parent.parent


def render_template(template: str, filters: Filters = (), /, **context: Any) -> str:
    """Fill a template. Values are escaped if its name ends in .html.j2.

    Args:
        template: Its path within the package, such as "results/report.html.j2". A template names another by
            such a path too, or by the file name alone if both lie in one folder.
        filters: Functions that the template may use as filters, under their own names.
        **context: The template's variables.
    """
    path = _ROOT / template
    return _environment(path.parent, filters).get_template(path.name).render(**context)


@cache
def _environment(folder: Path, filters: Filters) -> "Environment":
    import jinja2  # here, so that a command which renders nothing starts quickly

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, _ROOT]),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {function.__name__: function for function in filters}
    return environment
