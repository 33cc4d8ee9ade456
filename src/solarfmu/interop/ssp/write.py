"""Writes a system as an SSP 1.0 package. read.py reads one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from lxml import etree

from ... import __version__
from ...core.units import base_exponents, fmi_unit
from ...core.variable import Variable
from ...errors import InputError
from ...master.description import ModelDescription
from ...master.order import Interfaces
from ...master.system import Clock, FmuComponent, Link, Ref, System
from ...master.units import Scale
from ...packaging.build import files_in, fmu, zipped
from ...packaging.description import xml_bytes
from ...packaging.hosts import with_numbered_choices
from ...packaging.modelica_names import identifier, unused
from ...packaging.platforms import Target
from ...scenario.model import Scenario
from ..system_fmu.series import series_fmu
from ..system_fmu.signals import origin_of_series, signals_of, xml_text
from ..system_fmu.system import folder_names
from .conversion import Conversion
from .structure import ANNOTATION, FMU_TYPE, FORMAT, NAMESPACES, SERIES, STRUCTURE, Element

_OMSIMULATOR = "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd"
_PREFIXES = NAMESPACES | {"oms": _OMSIMULATOR, "osp": "http://opensimulationplatform.com/SSP/OSPAnnotations"}
# The step that is suggested to masters that do not iterate, unless the scenario's is shorter.
_EXPLICIT_STEP = 60.0
# Every component's values go by this name, because Ecos applies only the sets of one name.
PARAMETER_SET = "initialValues"


def ssp_package(
    name: str,
    scenario: Scenario,
    system: System,
    clock: Clock,
    names: Mapping[Ref, str],
    targets: Sequence[Target],
) -> bytes:
    """The .ssp archive: the structure with its values, the components' FMUs and one of the input series."""
    attributes = {"version": "1.0", "name": name, "generationTool": f"solarfmu {__version__}"}
    root = etree.Element(_tag("ssd:SystemStructureDescription"), attributes, nsmap=_PREFIXES)
    body = _add(root, "ssd:System", name="Root", description=xml_text(scenario.description))
    elements = _add(body, "ssd:Elements")
    files, links = {}, list(system.links)
    interfaces = {one.name: one.description.variables for one in system.components}
    if signals := signals_of(system, names):
        series = replace(series_fmu(signals, clock), details=origin_of_series(scenario, clock))
        files[f"resources/{series.name}.fmu"] = zipped(series.files(targets))
        interfaces[SERIES] = {variable.name: variable for variable, _ in series.tables.variables}
        _add_component(elements, SERIES, series.name, list(interfaces[SERIES].values()), {})
        links += [Link(Ref(SERIES, s.variable.name), target) for s in signals for target in s.targets]
    conversions, links = _with_conversions(links, interfaces, targets)
    system = replace(system, components=[*system.components, *conversions])
    descriptions = {component.name: component.description for component in system.components}

    fmus = folder_names(system, taken=["TimeSeries"])
    for folder, inner in fmus.items():
        files[f"resources/{inner}.fmu"] = zipped(with_numbered_choices(files_in(folder)))
    linked = {end for link in links for end in (link.source, link.target)}
    for component in system.components:
        description = component.description
        shown = [v for v in description.variables.values() if _is_shown(v, component, linked)]
        node = _add_component(elements, component.name, fmus[component.folder], shown, description.scales)
        _add_values(node, component, description)
    if links:
        _add_connections(_add(body, "ssd:Connections"), links, descriptions)
    _add_annotations(_add(body, "ssd:Annotations"), scenario, clock)
    _add_units(root)
    _add_experiment(root, clock)
    files[STRUCTURE] = xml_bytes(root)
    return zipped(files)


def _with_conversions(
    links: Sequence[Link], interfaces: Interfaces, targets: Sequence[Target]
) -> tuple[list[FmuComponent], list[Link]]:
    """Lead each link between two types through a Conversion. Returns those components, and all links."""
    added, joined, taken = [], [], set(interfaces)
    for link in links:
        given, wanted = (_type(interfaces[end.component][end.variable]) for end in (link.source, link.target))
        if given == wanted:
            joined.append(link)
            continue
        name = unused(identifier(str(link.target)), taken)
        folder = fmu(Conversion, platforms=[target.name for target in targets]).folder()
        added.append(FmuComponent(name, folder, {"factor": link.factor, "offset": link.offset}))
        joined.append(Link(link.source, Ref(name, f"from_{given}")))
        joined.append(Link(Ref(name, f"to_{wanted}"), link.target))
    return added, joined


def _tag(name: str) -> str:
    prefix, _, local = name.partition(":")
    return f"{{{_PREFIXES[prefix]}}}{local}"


def _add(parent: Element, tag: str, /, **attributes: str) -> Element:
    return etree.SubElement(parent, _tag(tag), {key: text for key, text in attributes.items() if text})


def _add_component(
    parent: Element, name: str, file: str, variables: Sequence[Variable], scales: Mapping[str, Scale]
) -> Element:
    fmu_file = {"type": FMU_TYPE, "source": f"resources/{file}.fmu", "implementation": "CoSimulation"}
    node = _add(parent, "ssd:Component", name=name, **fmu_file)
    connectors = _add(node, "ssd:Connectors") if variables else node
    for v in variables:
        connector = _add(connectors, "ssd:Connector", name=v.name, kind=v.causality)
        has_unit = v.type == "Real" and v.name not in scales and _exponents(v.unit) is not None
        _add(connector, f"ssc:{_type(v)}", unit=fmi_unit(v.unit) if has_unit else "")
    return node


def _type(variable: Variable) -> str:
    """A variable's type as the FMUs in the package describe it."""
    return "Integer" if variable.type == "Enumeration" else variable.type


def _exponents(unit: str) -> dict[str, int] | None:
    with suppress(InputError):
        return base_exponents(unit)
    return None


def _add_values(node: Element, component: FmuComponent, description: ModelDescription) -> None:
    """Bind a component's values, each in the FMU's own unit."""
    if not component.values and not component.texts:
        return
    binding = _add(_add(node, "ssd:ParameterBindings"), "ssd:ParameterBinding")
    inline = _add(binding, "ssd:ParameterValues")
    values = _add(inline, "ssv:ParameterSet", version="1.0", name=PARAMETER_SET)
    parameters = _add(values, "ssv:Parameters")
    for name, value in component.values.items():
        variable = description.variables[name]
        if variable.type == "Real":
            text = repr(description.scale(name).inverse().of(float(value)))
        else:
            text = str(bool(value)).lower() if variable.type == "Boolean" else str(int(value))
        _add(_add(parameters, "ssv:Parameter", name=name), f"ssv:{_type(variable)}", value=text)
    for name, text in component.texts.items():
        _add(_add(parameters, "ssv:Parameter", name=name), "ssv:String").set("value", xml_text(text))


def _add_connections(
    parent: Element, links: Sequence[Link], descriptions: Mapping[str, ModelDescription]
) -> None:
    """Add the links. Any conversion of units is spelt out, because not every host converts them."""

    def scale_of(ref: Ref) -> Scale:
        return descriptions[ref.component].scale(ref.variable) if ref.component in descriptions else Scale()

    for link in links:
        start = {"startElement": link.source.component, "startConnector": link.source.variable}
        end = {"endElement": link.target.component, "endConnector": link.target.variable}
        connection = _add(parent, "ssd:Connection", **start, **end)
        scales = scale_of(link.source), Scale(link.factor, link.offset), scale_of(link.target).inverse()
        if set(scales) != {Scale()}:
            factor, offset = scales[0].then(scales[1]).then(scales[2])
            connection.set("suppressUnitConversion", "true")
            _add(connection, "ssc:LinearTransformation", factor=repr(factor), offset=repr(offset))


def _add_units(root: Element) -> None:
    """Define the units that connectors name."""
    units = sorted({unit for element in root.iter(_tag("ssc:Real")) if (unit := element.get("unit"))})
    definitions = _add(root, "ssd:Units") if units else root
    for unit in units:
        exponents = {base: str(power) for base, power in base_exponents(unit).items()}
        _add(_add(definitions, "ssc:Unit", name=unit), "ssc:BaseUnit", **exponents)


def _explicit_step(clock: Clock) -> str:
    """The step to suggest to other tools, as text for their annotations."""
    return repr(min(float(clock.step), _EXPLICIT_STEP))


def _for_omsimulator(annotations: Element) -> Element:
    """Add OMSimulator's annotation. It must come first, because OMSimulator reads no further."""
    theirs = _add(_add(annotations, "ssc:Annotation", type="org.openmodelica"), "oms:Annotations")
    return _add(theirs, "oms:SimulationInformation")


def _add_experiment(root: Element, clock: Clock) -> None:
    times = {"startTime": repr(float(clock.start)), "stopTime": repr(float(clock.stop))}
    annotations = _add(_add(root, "ssd:DefaultExperiment", **times), "ssd:Annotations")
    # Without a signal filter it saves the package with no FMUs.
    _for_omsimulator(annotations).attrib.update(
        {"resultFile": f"{root.get('name')}_res.mat", "bufferSize": "10", "signalFilter": ".*"}
    )
    libcosim = _add(_add(annotations, "ssc:Annotation", type="com.opensimulationplatform"), "osp:Algorithm")
    _add(libcosim, "osp:FixedStepAlgorithm", baseStepSize=_explicit_step(clock))


def _add_annotations(parent: Element, scenario: Scenario, clock: Clock) -> None:
    step = _explicit_step(clock)
    _add(_for_omsimulator(parent), "oms:FixedStepMaster", description="oms-ma", stepSize=step)
    annotation = _add(parent, "ssc:Annotation", type=ANNOTATION)
    ours = etree.SubElement(annotation, "Scenario", format=str(FORMAT), title=xml_text(scenario.title))
    held_elsewhere = {"days", "duration", "start_day", "summer_time"}
    settings = scenario.simulation.model_dump(exclude=held_elsewhere, exclude_none=True)
    etree.SubElement(ours, "Simulation", {key: repr(+value) for key, value in settings.items()})  # True is 1
    for circuit in scenario.wiring.circuits:
        attributes = {"name": xml_text(circuit.name), "fluid": xml_text(circuit.fluid)}
        element = etree.SubElement(ours, "Circuit", attributes)
        for component in circuit.components:
            etree.SubElement(element, "Passes", component=component)


def _is_shown(variable: Variable, component: FmuComponent, linked: set[Ref]) -> bool:
    """Whether a variable gets a connector: it is linked, has a value, or is a term of the balance."""
    is_set = variable.name in component.values and variable.causality != "local"
    return Ref(component.name, variable.name) in linked or is_set or bool(variable.role_in("energy"))
