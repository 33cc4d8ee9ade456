"""Reads the model description of an unpacked FMU."""

import io
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from ..core.roles import RENAMED
from ..core.variable import Variable
from ..packaging.build import zipped
from ..packaging.description import TOOL, Element, parse_xml, xml_bytes
from ..packaging.platforms import host_target
from ..storage.cache import cached_value
from .units import Scale, as_difference, si_form

_LOG_CATEGORIES = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal")
_PARAMETERS = ("parameter", "calculatedParameter")


@dataclass(frozen=True)
class ModelDescription:
    """What the master needs to know of an FMU.

    `variables` are in SI units. `scales` lead to those from the FMU's own numbers, where it has other units,
    and `own_units` names these. `texts` holds the value references of the String variables that can be set.
    `states` are the other variables, besides parameters and inputs, whose start values can be set.
    `starts_from_inputs` is false only if the FMU says that no initial value depends on an input.
    `log_categories` are those that it has for warnings and errors. `gives_finite` says that it fails rather
    than give a number that is not finite, as those with solarfmu's annotations do. `misdeclared` holds the
    variability of each parameter that has one which FMI 2.0 forbids.
    """

    identifier: str
    guid: str
    can_restore: bool
    variables: Mapping[str, Variable]
    scales: Mapping[str, Scale]
    own_units: Mapping[str, str]
    texts: Mapping[str, int]
    can_serialize: bool
    needs_tool: bool
    once_per_process: bool
    can_vary_step: bool
    states: frozenset[str]
    starts_from_inputs: bool
    log_categories: tuple[str, ...]
    gives_finite: bool
    misdeclared: Mapping[str, str]

    def scale(self, name: str) -> Scale:
        """The scale that converts a variable from the FMU's own unit to SI."""
        return self.scales.get(name, Scale())


@lru_cache(maxsize=256)
def read_description(folder: Path) -> ModelDescription:
    """The description of the FMU in a folder of the build cache, which never changes."""
    xml = (folder / "modelDescription.xml").read_bytes()
    return cached_value(partial(_parsed, folder, xml), xml)


@cache
def import_fmpy() -> Any:
    """Import FMPy, without its message on Arm Linux that its logger fails. The master has its own."""
    with redirect_stdout(io.StringIO()) if host_target().name == "aarch64-linux" else nullcontext():
        import fmpy

    return fmpy


def _parsed(folder: Path, xml: bytes) -> ModelDescription:
    root = parse_xml(xml)
    misdeclared = _fix_variabilities(root)
    source = io.BytesIO(zipped({"modelDescription.xml": xml_bytes(root)})) if misdeclared else folder
    model = import_fmpy().read_model_description(source, validate=False)
    annotations = {  # FMPy does not keep annotations
        scalar.get("name"): annotation
        for scalar in root.iter("ScalarVariable")
        for annotation in scalar.iterfind(f"Annotations/Tool[@name='{TOOL}']/Variable")
    }
    relative = {  # FMPy does not keep a variable's relativeQuantity either
        scalar.get("name"): real.get("relativeQuantity") in ("true", "1")
        for scalar in root.iter("ScalarVariable")
        for real in scalar.iterfind("Real[@relativeQuantity]")
    }
    units = {
        unit.get("name"): dict(base.items())
        for unit in root.iterfind("UnitDefinitions/Unit")
        for base in unit.iterfind("BaseUnit")
    }
    forms = lru_cache(None)(lambda name: si_form(name, units.get(name, {})))
    variables, scales, own_units, texts = {}, {}, {}, {}
    for scalar in model.modelVariables:
        if scalar.type == "String":
            if scalar.causality in ("parameter", "input"):
                texts[scalar.name] = scalar.valueReference
            continue
        own_unit = _inherited(scalar, "unit") or ""
        unit, scale = forms(own_unit)
        if relative.get(scalar.name, _inherited(scalar, "relativeQuantity")):
            unit, scale = as_difference(unit, scale)
        variable = _variable(scalar, unit, scale)
        if scalar.name in annotations:
            variable = _with_annotation(variable, annotations[scalar.name])
        variables[variable.name] = variable
        if scale != Scale():
            scales[variable.name], own_units[variable.name] = scale, own_unit
    simulation = model.coSimulation
    categories = (item.get("name", "") for item in root.iterfind("LogCategories/*"))
    return ModelDescription(
        simulation.modelIdentifier,
        model.guid,
        simulation.canGetAndSetFMUstate,
        variables,
        scales,
        own_units,
        texts,
        can_serialize=simulation.canGetAndSetFMUstate and simulation.canSerializeFMUstate,
        needs_tool=simulation.needsExecutionTool,
        once_per_process=simulation.canBeInstantiatedOnlyOncePerProcess,
        can_vary_step=simulation.canHandleVariableCommunicationStepSize,
        states=frozenset(scalar.name for scalar in model.modelVariables if _is_state(scalar)),
        starts_from_inputs=_starts_from_inputs(root, model.modelVariables),
        log_categories=tuple(name for name in categories if name in _LOG_CATEGORIES),
        gives_finite=bool(annotations),
        misdeclared=misdeclared,
    )


def _fix_variabilities(root: Element) -> dict[str, str]:
    """Make each parameter fixed whose variability FMI 2.0 forbids, as Dymola once wrote "constant".

    Returns the variabilities that they had, by name.
    """
    found = {}
    for scalar in root.iterfind("ModelVariables/ScalarVariable"):
        variability = scalar.get("variability", "continuous")
        if scalar.get("causality") in _PARAMETERS and variability in ("constant", "discrete", "continuous"):
            found[scalar.get("name", "")] = variability
            scalar.set("variability", "fixed")
    return found


def _is_state(scalar: Any) -> bool:
    settable = scalar.initial in ("exact", "approx") and scalar.variability != "constant"
    return settable and scalar.causality not in ("parameter", "input") and scalar.type != "String"


def _starts_from_inputs(root: Element, scalars: Sequence[Any]) -> bool:
    """Whether any initial value may depend on an input. In FMI, an absent list means that it may."""
    inputs = {str(index) for index, scalar in enumerate(scalars, 1) if scalar.causality == "input"}
    listed = [unknown.get("dependencies") for unknown in root.iterfind("ModelStructure/InitialUnknowns/*")]
    return not listed or any(known is None or inputs.intersection(known.split()) for known in listed)


def _inherited(scalar: Any, attribute: str) -> Any:
    return getattr(scalar, attribute) or getattr(scalar.declaredType, attribute, None)


def _variable(scalar: Any, unit: str, scale: Scale) -> Variable:
    bounds = [_inherited(scalar, end) for end in ("min", "max")][:: 1 if scale.factor > 0 else -1]
    low, high = (None if bound is None else scale.of(float(bound)) for bound in bounds)
    items = scalar.declaredType.items if scalar.type == "Enumeration" else []
    return Variable(
        name=scalar.name,
        reference=scalar.valueReference,
        type=scalar.type,
        causality=scalar.causality,
        start=scale.of(float({"true": 1, "false": 0, None: 0}.get(scalar.start, scalar.start))),
        unit=unit,
        description=scalar.description or "",
        min=low,
        max=high,
        discrete=scalar.variability == "discrete" or scalar.type != "Real",
        choice_type=scalar.declaredType.name if items else "",
        choices=tuple((item.name, int(item.value)) for item in items),
    )


def _with_annotation(variable: Variable, annotation: Any) -> Variable:
    """Add the content of solarfmu's annotation, and undo the changes of packaging/hosts.py."""
    return replace(
        variable,
        name=annotation.get("name", variable.name),
        type=annotation.get("type", variable.type),
        count=annotation.get("count", ""),
        role=RENAMED.get(role := annotation.get("role", ""), role),
        mean=annotation.get("mean") == "true",
        choice_type=annotation.get("declaredType", variable.choice_type),
        choices=tuple((item.get("name"), int(item.get("value"))) for item in annotation) or variable.choices,
    )
