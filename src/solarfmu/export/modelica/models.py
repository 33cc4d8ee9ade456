"""The Modelica model of a declared component, and its binaries."""

import re
from collections.abc import Mapping, Sequence

from ...catalog import Family, family_of, source_file
from ...component import Component
from ...errors import InputError
from ...packaging.interface import variables_of
from ...packaging.modelica_names import identifier, unused
from ...packaging.platforms import Target
from ...record import placed_fields
from .icon import Icon
from .syntax import PACKAGE, render
from .wrapper import Wrapper

TAKEN = ("Modelica", PACKAGE, "Package")  # the first two are looked up by models, and package.mo is taken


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
    within = f"{PACKAGE}.{package_name(family_of(component))}"
    return Wrapper(within, model_name(component), name, guid, text, variables, receives, sections, kinds)


def model_name(component: type[Component]) -> str:
    """The component's own, where Modelica allows it."""
    return unused(identifier(component.__name__), set(TAKEN))


def package_name(family: Family) -> str:
    """HeatPumps, for the heat pumps."""
    return family.title.title().replace(" ", "")


def model_text(model: Wrapper) -> str:
    """The class, without a `within`."""
    return render("component.mo.j2", m=model, icon=Icon(model))


def binaries(fmu: Mapping[str, bytes], name: str, targets: Sequence[Target]) -> dict[str, bytes]:
    """Those of an unpacked FMU, by their paths in the package."""
    paths = [target.binary(name) for target in targets]
    return {path.replace("binaries/", "Resources/Library/", 1): fmu[path] for path in paths}


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).capitalize()
