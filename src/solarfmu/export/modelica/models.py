"""The Modelica model of a declared component, and its binaries."""

import re
from collections.abc import Mapping

from ...catalog import source_file
from ...component import Component
from ...errors import InputError
from ...packaging.interface import variables_of
from ...packaging.modelica_names import identifier, unused
from ...record import placed_fields
from .icon import Icon
from .syntax import render
from .wrapper import Wrapper

# The package's own classes, and those that its models look up.
TAKEN = ("Examples", "Internal", "Media", "Types", "Resources", "Modelica", "SolarFMU")


def wrapper_of(component: type[Component], guid: str) -> Wrapper:
    """All that the model is written from."""
    name, variables = component.__name__, variables_of(component)
    receives = {}
    for placed in placed_fields(component):
        if placed.field.receives:
            power = receives[placed.name] = re.sub(r"[^.]*$", placed.field.receives, placed.name, count=1)
            if power not in variables or (variables[power].causality, variables[power].unit) != (
                "output",
                "W",
            ):
                raise InputError(
                    f"{source_file(component)}: {name}: {placed.name} receives '{power}', which is no power. "
                    "Name one that is declared beside it."
                )
    # A parameter stands in the dialog under the first base that declares it.
    sections = {member: _spaced(base.__name__) for base in component.__mro__ for member in vars(base)}
    kinds = tuple(base.__name__ for base in component.__mro__)
    text = (component.__doc__ or "").strip() or name
    return Wrapper(
        unused(identifier(name), set(TAKEN)), name, guid, text, variables, receives, sections, kinds
    )


def model_text(model: Wrapper) -> str:
    """The class, without a `within`."""
    return render("component.mo.j2", m=model, icon=Icon(model))


def binaries(fmu: Mapping[str, bytes]) -> dict[str, bytes]:
    """Those of an unpacked FMU, by their paths in the package."""
    return {
        path.replace("binaries/", "Resources/Library/", 1): data
        for path, data in fmu.items()
        if path.startswith("binaries/")
    }


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).capitalize()
