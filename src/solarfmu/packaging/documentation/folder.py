"""The files under documentation/ that every FMU has."""

from collections.abc import Iterable, Mapping

from ... import __version__
from ...core.templates import render_template
from ...core.variable import Variable
from .licences import licence_files
from .page import UNITS_NOTE, paragraphs, variable_tables, with_code

INDEX, NEEDS = "documentation/index.html", "documentation/externalDependencies.txt"


def documentation(
    name: str,
    text: str,
    variables: Iterable[Variable],
    *,
    needs: str = "",
    components: Mapping[str, str] | None = None,
) -> dict[str, bytes]:
    """The files of an FMU's documentation/ folder, by their paths in the FMU.

    Args:
        name: The FMU's name.
        text: A description of the FMU, written as a docstring.
        variables: The variables that a host sees.
        needs: What the FMU needs beyond the C library, if anything.
        components: For each FMU inside it, the path of that FMU's own page, or "" if it has none.
    """
    page = render_template(
        "packaging/documentation/index.html.j2",
        (paragraphs, with_code),
        name=name,
        text=text,
        version=__version__,
        units_note=UNITS_NOTE,
        tables=variable_tables(variables),
        needs=needs,
        components=components,
    )
    files = {INDEX: page.encode()} | ({NEEDS: needs.encode()} if needs else {})
    return files | {f"documentation/licenses/{file}": content for file, content in licence_files().items()}
