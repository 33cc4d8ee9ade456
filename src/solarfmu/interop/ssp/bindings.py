"""The values that a package binds to variables and connectors (SSP 2.0, section 5.2.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from ...config.location import SourceLocation
from ...core.conversion import conversion
from ...core.units import fmi_unit
from ...core.variable import KELVIN_DIFFERENCE
from ...errors import InputError, suggest
from ...master.archives import inside, read_xml
from .structure import Document, Element, End, Node, Package, Unit, find_all, number, required
from .transformations import TRUTH, Leg, looked_up, scale_along

_MAPPING = "{http://ssp-standard.org/SSP1/SystemStructureParameterMapping}"
_VALUES = "application/x-ssp-parameter-set"
_MOST_NAMED = 8


@dataclass(frozen=True)
class Bound:
    """A value as its parameter set has it, and the MappingEntry that leads it on."""

    text: str
    unit: Unit | None
    entry: Element | None

    def written(self, at: End, onward: Sequence[Leg], target: End) -> Any:
        """The value as a scenario would write it for `target`.

        It is bound at `at`, and reaches the target along the legs `onward`.
        """
        legs = [Leg(self.entry, at.own_unit or at.unit), *onward]
        variable, text = target.variable, looked_up(self.text, legs)
        if variable is None:
            return self.text
        if variable.choices:
            return next((item for item, value in variable.choices if str(value) == text), text)
        if variable.type == "Boolean":
            return TRUTH.get(text, text)
        value = target.scale.of(scale_along(self.unit, legs, variable).of(number(text)))
        needs_unit = variable.unit in ("K", KELVIN_DIFFERENCE, "rad")
        return f"{value!r} {fmi_unit(variable.unit)}" if needs_unit else value


def bound_values(package: Package) -> dict[End, Bound]:
    """All bound values. A later binding overrules an earlier one, and a system's overrules its elements'."""
    values: dict[End, Bound] = {}
    for node in package.root.walk():
        for element, document in node.forms:
            for binding in find_all(element, "ssd:ParameterBindings/ssd:ParameterBinding"):
                with (SourceLocation(package.path, node.name) if node.name else package.location).in_errors():
                    values |= _applied(package, node, binding, document)
    return values


def listed(names: Sequence[str]) -> str:
    """Names for a message, cut short if there are many."""
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _applied(package: Package, node: Node, binding: Element, document: Document) -> dict[End, Bound]:
    scope = node.name or "the system"
    what = f"the values{f' of {source}' if (source := binding.get('source')) else ''} for {scope}"
    if binding.get("type", _VALUES) != _VALUES and (source or binding.find("*/{*}ParameterSet") is None):
        package.warn(f"{what} are not used, since they have the type {binding.get('type')}.")
        return {}
    given = {
        binding.get("prefix", "") + name: value
        for values in _content(binding, "ssd:ParameterValues/ssv:ParameterSet", node, document)
        for name, value in _parameters(values, document)
    }
    entries: list[tuple[str, str, Element | None]] = [(name, name, None) for name in given]
    mappings = [m for m in find_all(binding, "ssd:ParameterMapping") if m.get("source") or len(m)]
    if mappings:
        entries = [
            (required(entry, "source"), required(entry, "target"), entry)
            for mapping in _content(mappings[0], f"{_MAPPING}ParameterMapping", node, document)
            for entry in mapping.iterfind(f"{_MAPPING}MappingEntry")
        ]
    values, unknown, fixed, unitless = {}, [], [], []
    for name, target, entry in entries:
        if name not in given:
            continue
        (text, unit), ends = given[name], list(_named(node, target))
        unknown += [target] * (not ends)
        for end in ends:
            if not _can_be_set(end):
                fixed.append(target)
            elif unit and not _is_known(unit[0]) and unit != (end.own_unit or end.unit or unit):
                unitless.append(f"{target} ({unit[0]})")
                values[end] = Bound(text, None, entry)
            else:
                values[end] = Bound(text, unit, entry)
    sources = dict.fromkeys(name for name, _, _ in entries)
    for names, why in (
        (unknown, "name no variable, and are not used"),
        (fixed, "name variables that take no start value, and are not used"),
        (unitless, "have units that are neither defined nor known, and are taken in their variables' own"),
        ([name for name in given if name not in sources], "are not in the mapping, and are not used"),
        ([n for n in sources if n and n not in given], "are missing, though the mapping has them"),
    ):
        if names:
            hint = suggest(names[0], _names_in(node)) if names is unknown else ""
            package.warn(f"of {what}, these {why}: {listed(names)}. {hint * hint.startswith('Did')}".strip())
    return values


def _content(holder: Element, inline: str, node: Node, document: Document) -> list[Element]:
    """The root of the file that an element names, or else what it holds."""
    if not (source := holder.get("source")):
        return find_all(holder, inline)
    if holder.get("sourceBase") != "component":
        return [read_xml(document.file(source), source)]
    if node.fmu and (path := inside(node.fmu.folder, unquote(source))) and path.is_file():
        return [read_xml(path, source)]
    if len(node.forms) > 1:
        return [read_xml(node.forms[0][1].file(source), source)]
    folder, slash, _ = node.forms[0][0].get("source", "").rpartition("/")
    return [read_xml(document.file(folder + slash + source), source)]


def _parameters(values: Element, document: Document) -> Iterator[tuple[str, tuple[str, Unit | None]]]:
    if values.find("{*}Parameters") is None and not values.tag.endswith("}ParameterSet"):
        raise InputError("the source of a binding is no parameter set. Name an .ssv file.")
    for parameter in values.iterfind("{*}Parameters/{*}Parameter"):
        typed = parameter.xpath("*[@value] | */*[local-name() = 'Value']")
        assert isinstance(typed, list)
        for value in typed[:1]:
            assert isinstance(value, Element)
            unit = document.unit(name, values) if (name := value.get("unit")) else None
            yield required(parameter, "name"), (required(value, "value"), unit)


def _named(node: Node, name: str) -> Iterator[End]:
    """Every variable or connector with a hierarchical name. Several may match, as names may hold dots."""
    if node.fmu:
        if name in node.fmu.description.variables or name in node.fmu.description.texts:
            yield End(node, name)
    elif name in node.connectors():
        yield End(node, name)
    for own, child in node.children.items():
        if name.startswith(f"{own}."):
            yield from _named(child, name.removeprefix(f"{own}."))


def _names_in(scope: Node) -> Iterator[str]:
    for node in scope.walk():
        names = node.fmu.description.variables if node.fmu else node.connectors()
        yield from (node.full_name(name).removeprefix(scope.full_name("")) for name in names)


def _is_known(unit: str) -> bool:
    try:
        conversion(f"({unit})", unit)
    except InputError:
        return False
    return True


def _can_be_set(end: End) -> bool:
    if not (end.node.fmu and end.variable):
        return True
    return end.variable.causality in ("parameter", "input") or end.name in end.node.fmu.description.states
