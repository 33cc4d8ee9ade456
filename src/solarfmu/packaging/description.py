"""Writes modelDescription.xml."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from lxml import etree

from .. import __version__
from ..core.units import DISPLAY_UNITS, base_exponents, fmi_unit
from ..core.variable import KELVIN_DIFFERENCE, Variable
from ..errors import InputError

# The tool name under which a variable's role, count and averaging are annotated.
TOOL = "solarfmu"

Element = etree._Element


class Experiment(NamedTuple):
    """The run that a host offers by default, in seconds."""

    start: float
    stop: float
    step: float


def model_description(
    name: str,
    summary: str,
    guid: str,
    variables: Sequence[Variable],
    experiment: Experiment,
    *,
    needs_python: bool = False,
    can_restore: bool = True,
    can_vary_step: bool = True,
    once_per_process: bool = False,
) -> bytes:
    """The XML of an FMU. It carries no date, so that equal sources give equal bytes."""
    root = etree.Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=name,
        guid=guid,
        description=summary,
        generationTool=f"solarfmu {__version__}",
        variableNamingConvention="structured",
        numberOfEventIndicators="1",
    )
    abilities = {
        "modelIdentifier": name,
        "needsExecutionTool": str(needs_python).lower(),
        "canNotUseMemoryManagementFunctions": "true",
        "canGetAndSetFMUstate": str(can_restore).lower(),
        "canSerializeFMUstate": str(can_restore).lower(),
    }
    if once_per_process:
        abilities["canBeInstantiatedOnlyOncePerProcess"] = "true"
    etree.SubElement(root, "ModelExchange", abilities, completedIntegratorStepNotNeeded="true")
    varies = str(can_vary_step).lower()
    etree.SubElement(root, "CoSimulation", abilities, canHandleVariableCommunicationStepSize=varies)
    _add_units(root, variables)
    _add_enumerations(root, variables)
    categories = etree.SubElement(root, "LogCategories")
    for category in ("logStatusWarning", "logStatusError"):
        etree.SubElement(categories, "Category", name=category)
    start, stop, step = (f"{seconds:.15g}" for seconds in experiment)
    etree.SubElement(root, "DefaultExperiment", startTime=start, stopTime=stop, stepSize=step)
    listed = etree.SubElement(root, "ModelVariables")
    for variable in variables:
        _add_variable(listed, variable)
    _add_structure(root, variables)
    return xml_bytes(root)


def parse_xml(content: bytes) -> Element:
    """The root of a document from anywhere, with no entity expanded and nothing fetched."""
    return etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))


def xml_bytes(root: Element) -> bytes:
    """A document as a file holds it."""
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def annotation_of(scalar: Element) -> Element:
    """solarfmu's annotation of a ScalarVariable, which is added if there is none."""
    for tag, attributes in (("Annotations", {}), ("Tool", {"name": TOOL}), ("Variable", {})):
        there = (child for child in scalar.iterfind(tag) if dict(child.items()).items() >= attributes.items())
        found = next(there, None)
        scalar = etree.SubElement(scalar, tag, attributes) if found is None else found
    return scalar


def _add_units(root: Element, variables: Sequence[Variable]) -> None:
    units = sorted({fmi_unit(v.unit) for v in variables if v.type == "Real" and v.unit})
    if not units:
        return
    definitions = etree.SubElement(root, "UnitDefinitions")
    for name in units:
        unit = etree.SubElement(definitions, "Unit", name=name)
        with suppress(InputError):  # a system may hold another tool's FMU, with a unit that is only a name
            etree.SubElement(unit, "BaseUnit", {base: str(n) for base, n in base_exponents(name).items()})
        if name in DISPLAY_UNITS:
            display, factor, offset = DISPLAY_UNITS[name]
            etree.SubElement(unit, "DisplayUnit", name=display, factor=repr(factor), offset=repr(offset))


def _add_enumerations(root: Element, variables: Sequence[Variable]) -> None:
    types = {v.choice_type: v.choices for v in variables if v.choices}
    if not types:
        return
    definitions = etree.SubElement(root, "TypeDefinitions")
    for name, choices in types.items():
        items = etree.SubElement(etree.SubElement(definitions, "SimpleType", name=name), "Enumeration")
        for item, value in choices:
            etree.SubElement(items, "Item", name=item, value=str(value))


def _add_variable(parent: Element, variable: Variable) -> None:
    changing = "discrete" if variable.discrete else "continuous"
    scalar = etree.SubElement(
        parent,
        "ScalarVariable",
        name=variable.name,
        valueReference=str(variable.reference),
        description=variable.description,
        causality=variable.causality,
        variability="fixed" if variable.causality == "parameter" else changing,
    )
    typed = etree.SubElement(scalar, variable.type)
    if variable.choices:
        typed.set("declaredType", variable.choice_type)
    if variable.type == "Real" and variable.unit:
        typed.set("unit", fmi_unit(variable.unit))
        if variable.unit in DISPLAY_UNITS:
            typed.set("displayUnit", DISPLAY_UNITS[variable.unit][0])
        if variable.unit == KELVIN_DIFFERENCE:
            typed.set("relativeQuantity", "true")
    start = None if variable.causality == "output" else variable.start
    for key, value in (("min", variable.min), ("max", variable.max), ("start", start)):
        if value is not None:
            typed.set(key, _literal(value, variable))
    annotations = {"role": variable.role, "count": variable.count, "mean": "true" if variable.mean else ""}
    if any(annotations.values()):
        annotation_of(scalar).attrib.update({key: text for key, text in annotations.items() if text})


def _literal(value: float, variable: Variable) -> str:
    if variable.type == "Boolean":
        return "true" if value else "false"
    return repr(float(value)) if variable.type == "Real" else str(int(value))


def _add_structure(root: Element, variables: Sequence[Variable]) -> None:
    """Outputs change only in a step and start from parameters alone, so none depends on an input.

    The parameters are not listed for each initial output. Hosts order only inputs and outputs by these lists,
    and OMSimulator takes 20 s to read those of a store.
    """
    structure = etree.SubElement(root, "ModelStructure")
    outputs = [str(i) for i, v in enumerate(variables, 1) if v.causality == "output"]
    for tag in ("Outputs", "InitialUnknowns") if outputs else ():
        section = etree.SubElement(structure, tag)
        for index in outputs:
            etree.SubElement(section, "Unknown", index=index, dependencies="")
