"""The reference page of an FMU and the index of such pages, in Markdown, and the parts of them as HTML."""

import html
import inspect
import re
from collections.abc import Iterable

from ...component import Component
from ...core.units import as_text, displayed, fmi_unit
from ...core.variable import Variable
from ..catalog import by_family
from ..interface import summary_of, variables_of

UNITS_NOTE = "The FMU takes and gives values in the Unit, such as K, also where a default is shown in degC."
_INDEX = re.compile(r"\d+(?=[,\d]*\])")


def reference_page(component: type[Component]) -> str:
    """The component's docstring and a table each of its parameters, inputs and outputs."""
    origin = "<!-- Generated from the component's declaration by build_fmus.py. -->"
    lines = [origin, f"# {component.__name__}", "", inspect.cleandoc(component.__doc__ or ""), "", UNITS_NOTE]
    for heading, (heads, *rows) in variable_tables(variables_of(component).values()).items():
        cells = [heads, ["---"] * len(heads), *([cell.replace("|", "\\|") for cell in row] for row in rows)]
        lines += ["", f"## {heading}", "", *(f"| {' | '.join(row)} |" for row in cells)]
    return "\n".join(lines) + "\n"


def variable_tables(variables: Iterable[Variable]) -> dict[str, list[list[str]]]:
    """The parameters, the inputs and the outputs, each under a row of headings. Code is in backticks."""
    families: dict[str, dict[str, list[Variable]]] = {"parameter": {}, "input": {}, "output": {}}
    for variable in variables:
        name = _INDEX.sub("", variable.name)
        families[variable.causality].setdefault(name, []).append(variable)
    tables = {}
    for causality, named in families.items():
        if named:
            middle = ["Balance term"] if causality == "output" else ["Default", "Range"]
            headings = ["Name", "Unit", *middle, "Description"]
            tables[f"{causality.title()}s"] = [headings, *map(_row, named.values())]
    return tables


def paragraphs(docstring: str) -> str:
    """A docstring as HTML. An indented paragraph, such as an equation, keeps its layout."""
    blocks = []
    for block in re.split(r"\n\s*\n", inspect.cleandoc(docstring)):
        tag = "pre" if block.startswith(" ") else "p"
        blocks.append(f"<{tag}>{with_code(block)}</{tag}>")
    return "\n".join(blocks)


def with_code(text: str) -> str:
    """Text as HTML, in which only backticks are markup."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False))


def index_page(components: Iterable[type[Component]]) -> str:
    """Links to the reference pages, by family."""
    lines = ["<!-- Generated from the components' declarations by build_fmus.py. -->", "# Components"]
    for family, of_family in by_family(components).items():
        lines += ["", f"## {family.title}", "", family.summary, "", "| FMU | Description |", "|---|---|"]
        for component in of_family:
            name, summary = component.__name__, summary_of(component).replace("|", "\\|")
            lines.append(f"| [{name}]({name}.md) | {summary} |")
    return "\n".join(lines) + "\n"


def _row(family: list[Variable]) -> list[str]:
    """One row for a scalar, or for all elements of an array."""
    first = family[0]
    indices = zip(*(_INDEX.findall(variable.name) for variable in family), strict=True)
    name = _INDEX.sub(lambda _: _span(next(indices)), first.name)
    description = first.description
    if first.count:
        description += f" (`{re.sub(r'[0-9]+]', 'i]', first.count)}` of them in use)"
    if first.role_in("weather"):
        description += f" (from `weather.{first.role_in('weather')}`)"
    unit = fmi_unit(first.unit) if first.type == "Real" else first.type.lower()
    if first.causality == "output":
        return [f"`{name}`", unit, first.role_in("energy"), description]
    defaults = [_value(variable, variable.start) for variable in family]
    shown = defaults[:1] if len(set(defaults)) == 1 else defaults[:24] + ["..."] * (len(defaults) > 24)
    return [f"`{name}`", unit, ", ".join(shown), allowed_range(first), description]


def _span(indices: Iterable[str]) -> str:
    """Indices as text, such as "1..4". A system's FMU has only the array elements that it uses."""
    used = sorted({*map(int, indices)})
    is_unbroken = 1 < len(used) == used[-1] - used[0] + 1
    return f"{used[0]}..{used[-1]}" if is_unbroken else " and ".join(map(str, used))


def allowed_range(variable: Variable) -> str:
    """The values that a variable may take, in words."""
    low, high = variable.min, variable.max
    if variable.choices:
        return ", ".join(f"{name} ({value})" for name, value in variable.choices)
    if low is not None and high is not None:
        return f"{displayed(low, variable.unit)[0]:.6g} to {as_text(high, variable.unit)}"
    if low is not None:
        return f"at least {as_text(low, variable.unit)}"
    return "" if high is None else f"at most {as_text(high, variable.unit)}"


def _value(variable: Variable, value: float) -> str:
    if variable.choices:
        return next(name for name, number in variable.choices if number == value)
    return str(bool(value)).lower() if variable.type == "Boolean" else as_text(value, variable.unit)
