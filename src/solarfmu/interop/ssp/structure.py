"""The tree of systems and FMUs in a package."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from ...config.location import SourceLocation
from ...core.variable import Variable
from ...errors import InputError
from ...master.archives import ImportedFmu, import_fmu, inside, read_xml, unpack
from ...master.units import Scale, si_form

Element = etree._Element
Unit = tuple[str, Scale]  # an SI unit, and the scale to that

STRUCTURE = "SystemStructure.ssd"
NAMESPACES = {
    "ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "ssv": "http://ssp-standard.org/SSP1/SystemStructureParameterValues",
}
ANNOTATION, FORMAT = "org.solarfmu", 1
SERIES = "series"  # the component that holds the time series of an exported scenario

FMU_TYPE = "application/x-fmu-sharedlibrary"
_SSD, _SSP = "application/x-ssp-definition", "application/x-ssp-package"
_DEEPEST, _MOST_ELEMENTS = 32, 5000


def find_all(element: Element, path: str) -> list[Element]:
    """The elements at a path that has SSP's prefixes."""
    return element.findall(path, NAMESPACES)


def required(element: Element, attribute: str) -> str:
    """An attribute that the standard requires."""
    if (text := element.get(attribute)) is None:
        tag = etree.QName(element).localname
        raise InputError(f"the {tag} in line {element.sourceline} lacks an attribute: {attribute}. Add it.")
    return text


def number(text: str) -> float:
    """The number that an attribute holds."""
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is a bad value. Give one number.") from None


@dataclass(frozen=True)
class Document:
    """A system structure description, which is called `name` in the package that is unpacked in `folder`."""

    folder: Path
    name: str
    root: Element

    def resolved(self, source: str) -> str:
        """The name in the package of a file that this one refers to."""
        return posixpath.normpath(posixpath.join(posixpath.dirname(self.name), unquote(source)))

    def file(self, source: str) -> Path:
        """The path of a file that this one refers to. A file outside the package is refused."""
        path = inside(self.folder, self.resolved(source))
        if path is None or not path.is_file():
            raise InputError(f"'{source}' is not in the package. Export it again with all its files.")
        return path

    def unit(self, name: str, *nearer: Element) -> Unit:
        """Look up a unit's definition, first in the elements that are `nearer` and then in this document."""
        for document in (*nearer, self.root):
            for unit in find_all(document, "*/ssc:Unit"):
                if unit.get("name") == name:
                    base = dict(item for one in find_all(unit, "ssc:BaseUnit") for item in one.items())
                    try:
                        return si_form(name, base)
                    except ValueError as error:
                        problem = f"the unit '{name}' has a bad value ({error})"
                        raise InputError(f"{problem}. Correct it.") from error
        return si_form(name.strip("[]"), {})


@dataclass(eq=False)
class Node:
    """A system, an FMU or a reference to a signal dictionary.

    `forms` are the elements that describe it. A system in another file has its own, then the component's.
    """

    name: str
    parent: "Node | None"
    forms: list[tuple[Element, Document]]
    children: dict[str, "Node"] = field(default_factory=dict)
    fmu: ImportedFmu | None = None

    def full_name(self, inner: str) -> str:
        """The hierarchical name of something in it. The root has no name."""
        return f"{self.name}.{inner}" if self.name else inner

    def walk(self) -> Iterator["Node"]:
        """Yield every node inside this one, children before their parents, and last this node itself."""
        for child in self.children.values():
            yield from child.walk()
        yield self

    def connectors(self) -> dict[str, tuple[Element, Document]]:
        """Its connectors by name."""
        return {
            connector.get("name", ""): (connector, document)
            for element, document in reversed(self.forms)
            for connector in find_all(element, "ssd:Connectors/ssd:Connector")
        }


class End(NamedTuple):
    """A variable of an FMU, or a connector of anything else."""

    node: Node
    name: str

    def __str__(self) -> str:
        return self.node.full_name(self.name)

    @property
    def variable(self) -> Variable | None:
        """The FMU's variable, unless it is a String."""
        return self.node.fmu.description.variables.get(self.name) if self.node.fmu else None

    @property
    def scale(self) -> Scale:
        """The scale from the FMU's own unit to SI."""
        return self.node.fmu.description.scale(self.name) if self.node.fmu else Scale()

    @property
    def own_unit(self) -> Unit | None:
        """The unit that the FMU gives it."""
        return (variable.unit, self.scale) if (variable := self.variable) and variable.unit else None

    @property
    def unit(self) -> Unit | None:
        """The unit that its connector names, and otherwise its own."""
        if found := self.node.connectors().get(self.name):
            for typed in found[0].iterfind("*[@unit]"):
                if name := typed.get("unit"):
                    return found[1].unit(name)
        return self.own_unit


class Package:
    """An .ssp file. `ours` is solarfmu's annotation, and `warnings` gathers what the user should be told."""

    def __init__(self, path: Path) -> None:
        self.path, self.location = path, SourceLocation(path, STRUCTURE)
        self.warnings: list[str] = []
        self._count = 0
        folder = unpack(path, str(path))
        self.document = Document(folder, STRUCTURE, read_xml(folder / STRUCTURE, str(path)))
        with self.location.in_errors():
            self.system = _system_in(self.document)
        self.root = Node("", None, [(self.system, self.document)])
        self._fill(self.root, 0)
        self.fmus = {node.name: node for node in self.root.walk() if node.fmu}
        if not self.fmus:
            raise self.location.error("the system holds no FMU, so there is nothing to run. Add components.")
        if len(self.fmus) < sum(bool(node.fmu) for node in self.root.walk()):
            raise self.location.error("two FMUs have one hierarchical name. Give each a name of its own.")
        found = find_all(self.system, f"ssd:Annotations/ssc:Annotation[@type='{ANNOTATION}']/Scenario")
        self.ours = found[0] if found else etree.Element("Scenario", format=str(FORMAT))
        if self.ours.get("format") != str(FORMAT):
            raise self.location.error(f"format {self.ours.get('format')} is not known. Upgrade solarfmu.")

    def warn(self, text: str) -> None:
        """Record a warning about this package."""
        self.warnings.append(f"{self.path.name}: {text}")

    def _fill(self, system: Node, depth: int) -> None:
        holder, document = system.forms[0]
        for element in find_all(holder, "ssd:Elements/*"):
            self._count += 1
            if depth > _DEEPEST or self._count > _MOST_ELEMENTS:
                raise self.location.error(
                    f"the limit is {_MOST_ELEMENTS} elements in {_DEEPEST} levels. "
                    "See that no system holds itself."
                )
            name = element.get("name", "")
            if not name or name in system.children:
                raise self.location.error("each element of a system needs a name of its own. Correct it.")
            node = system.children[name] = Node(system.full_name(name), system, [(element, document)])
            if etree.QName(element).localname == "Component":
                with SourceLocation(self.path, node.name).in_errors():
                    self._load(node, element, document)
            self._fill(node, depth + 1)

    def _load(self, node: Node, component: Element, document: Document) -> None:
        kind, source = component.get("type") or FMU_TYPE, component.get("source")
        if source is None:
            raise InputError("this component has no source. Give it an FMU, or remove it.")
        file, _, fragment = source.partition("#")
        if not file and fragment:
            same = [s for s in find_all(document.root, ".//ssd:System") if s.get("id") == fragment]
            if not same:
                raise InputError(f"no system has the id '{fragment}'. Correct the source.")
            node.forms.insert(0, (same[0], document))
        elif kind in (_SSD, _SSP):
            folder, name = document.folder, document.resolved(file)
            if kind == _SSP:
                folder, name = unpack(document.file(file), file), fragment or STRUCTURE
            root = read_xml(Document(folder, "", document.root).file(name), file)
            node.forms.insert(0, (_system_in(inner := Document(folder, name, root)), inner))
        elif kind == FMU_TYPE or source.lower().endswith(".fmu"):
            node.fmu = import_fmu(document.file(source), node.name, source)
            if component.get("implementation") == "ModelExchange":
                self.warn(f"{node.name} is to run as Model Exchange, but runs as co-simulation.")
        else:
            raise InputError(f"'{source}' has the type {kind}, and only FMUs can run. Put one in its place.")


def _system_in(document: Document) -> Element:
    systems, version = find_all(document.root, "ssd:System"), document.root.get("version", "none")
    if not systems or not version.startswith(("1.", "2.")):
        raise InputError(
            f"this is no system structure of SSP 1.0 or 2.0, but of version {version}. Export it again."
        )
    return systems[0]
