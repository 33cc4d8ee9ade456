"""Model descriptions for hosts that misread a plain one. The binary stays the same.

A variable that is changed keeps what it was in solarfmu's annotation, so that solarfmu reads both alike.
"""

from collections.abc import Iterable, Mapping

from lxml import etree

from ..core.variable import Variable
from ..errors import InputError, check_name
from .description import Element, annotation_of, parse_xml, xml_bytes
from .modelica_names import identifier, unused

DESCRIPTION = "modelDescription.xml"
HOSTS = ("openmodelica",)

# What the model that importFMU writes declares besides the FMU's variables.
_IMPORTERS_NAMES = """
    fmuWorkingDir logLevel debugLogging fmi2me numberOfContinuousStates fmi_x fmi_x_new
    numberOfEventIndicators fmi_z fmi_z_positive flowStartTime flowTime flowEnterInitialization
    flowInitialized flowParamsStart flowInitInputs flowStatesInputs callEventUpdate newStatesAvailable
    triggerDSSEvent nextEventTime
"""


def check_host(host: str, runtime: str = "native") -> None:
    """Refuse a host that is not known, or cannot run the runtime. No name means any host."""
    if host:
        check_name(host, HOSTS, "host")
    if host and runtime != "native":
        raise InputError(f"{host} has no Python in its process. Build the native runtime for it.")


def for_host(files: Mapping[str, bytes], host: str) -> dict[str, bytes]:
    """One of solarfmu's FMUs, by path, as that host needs it.

    OpenModelica 1.27 passes no enumeration and garbles all Booleans but the first, so both become Integers.
    It also takes names as they are, so one that Modelica reserves gets an underscore.
    """
    if not host:
        return dict(files)
    root = parse_xml(files[DESCRIPTION])
    _number_choices(root)
    _number_booleans(root)
    _rename(root)
    return {**files, DESCRIPTION: xml_bytes(root)}


def with_numbered_choices(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Any tool's FMU with its enumerations as Integers, which FMI sets and gets by the same calls.

    libcosim ignores an enumeration, and OMSimulator the value that an SSP gives it.
    """
    root = parse_xml(files[DESCRIPTION])
    if root.find("ModelVariables/ScalarVariable/Enumeration") is None:
        return dict(files)
    _number_choices(root)
    return {**files, DESCRIPTION: xml_bytes(root)}


def lost_by_openmodelica(variables: Iterable[Variable]) -> set[str]:
    """The parameters that OpenModelica's import does not pass to an FMU with the plain description."""
    parameters = [v for v in variables if v.causality == "parameter"]
    booleans = [v.name for v in parameters if v.type == "Boolean"]
    return {v.name for v in parameters if v.choices} | set(booleans[1:])


def _number_choices(root: Element) -> None:
    types = {kind.get("name"): kind for kind in root.findall("TypeDefinitions/SimpleType[Enumeration]")}
    for scalar in root.findall("ModelVariables/ScalarVariable[Enumeration]"):
        name = str(scalar[0].attrib.pop("declaredType", ""))
        items = {str(item.get("name")): int(item.get("value", 0)) for item in types[name].iter("Item")}
        annotation = _as_integer(scalar, items)
        annotation.set("declaredType", name)
        for item, value in items.items():
            etree.SubElement(annotation, "Item", name=item, value=str(value))
    for definitions in root.findall("TypeDefinitions"):
        definitions[:] = [kind for kind in definitions if kind.get("name") not in types]
        if definitions.find("SimpleType") is None:
            root.remove(definitions)


def _number_booleans(root: Element) -> None:
    items = {"false": 0, "true": 1}
    for scalar in root.findall("ModelVariables/ScalarVariable[Boolean]"):
        if start := scalar[0].get("start"):
            scalar[0].set("start", str(items[start]))
        _as_integer(scalar, items)


def _as_integer(scalar: Element, items: Mapping[str, int]) -> Element:
    """Turn a variable into an Integer that numbers its items. Returns the variable's annotation."""
    typed, annotation = scalar[0], annotation_of(scalar)
    annotation.set("type", str(typed.tag))
    typed.tag = "Integer"
    for end, bound in (("min", min(items.values())), ("max", max(items.values()))):
        typed.set(end, typed.get(end, str(bound)))
    legend = ", ".join(f"{value} = {item}" for item, value in items.items())
    scalar.set("description", f"{scalar.get('description', '')} ({legend})".strip())
    return annotation


def _rename(root: Element) -> None:
    taken = set(_IMPORTERS_NAMES.split())
    for scalar in root.iter("ScalarVariable"):
        name = str(scalar.get("name"))
        imported = identifier(name)
        if (free := unused(imported, taken)) != imported:
            annotation_of(scalar).set("name", name)
            scalar.set("name", free)
