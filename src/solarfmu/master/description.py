"""Reads the model description of an unpacked FMU."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from lxml import etree

from ..packaging.description import TOOL
from ..variable import KELVIN_DIFFERENCE, Variable


@dataclass(frozen=True)
class Description:
    """What the master needs to know of an FMU."""

    identifier: str
    guid: str
    can_restore: bool
    variables: Mapping[str, Variable]


@lru_cache(maxsize=256)
def read_description(folder: Path) -> Description:
    """The description of the FMU in a folder of the build cache, which never changes."""
    from fmpy import read_model_description

    model = read_model_description(folder, validate=False)
    tree = etree.parse(folder / "modelDescription.xml", etree.XMLParser(resolve_entities=False))
    notes = {  # FMPy does not keep annotations
        scalar.get("name"): dict(note.items())
        for scalar in tree.iter("ScalarVariable")
        for note in scalar.iterfind(f"Annotations/Tool[@name='{TOOL}']/Variable")
    }
    variables = {
        scalar.name: _variable(scalar, notes.get(scalar.name, {}))
        for scalar in model.modelVariables
        if scalar.type != "String"
    }
    simulation = model.coSimulation
    return Description(simulation.modelIdentifier, model.guid, simulation.canGetAndSetFMUstate, variables)


def _variable(scalar: Any, notes: Mapping[Any, Any]) -> Variable:
    def inherited(attribute: str) -> Any:
        return getattr(scalar, attribute) or getattr(scalar.declaredType, attribute, None)

    low, high, unit = inherited("min"), inherited("max"), inherited("unit") or ""
    items = scalar.declaredType.items if scalar.type == "Enumeration" else []
    return Variable(
        name=scalar.name,
        reference=scalar.valueReference,
        type=scalar.type,
        causality=scalar.causality,
        start=float({"true": 1, "false": 0, None: 0}.get(scalar.start, scalar.start)),
        unit=KELVIN_DIFFERENCE if unit == "K" and inherited("relativeQuantity") else unit,
        description=scalar.description or "",
        min=None if low is None else float(low),
        max=None if high is None else float(high),
        count=notes.get("count", ""),
        role=notes.get("role", ""),
        mean=notes.get("mean") == "true",
        discrete=scalar.variability == "discrete" or scalar.type != "Real",
        choice_type=scalar.declaredType.name if items else "",
        choices=tuple((item.name, int(item.value)) for item in items),
    )
