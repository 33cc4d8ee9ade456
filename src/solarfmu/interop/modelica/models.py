"""The Modelica classes of a declared component, and its binaries."""

import math
import re
from collections.abc import Mapping, Sequence

from ...component import Component
from ...core.record import placed_fields
from ...errors import InputError
from ...packaging.catalog import Family, family_of
from ...packaging.interface import variables_of
from ...packaging.modelica_names import identifier, unused
from ...packaging.platforms import Target
from ...packaging.sources import source_file
from ...packaging.usage import declared_usage
from . import sampling, usage
from .icon import Icon
from .interfaces import Conditional, Interface
from .messages import warning_of
from .syntax import PACKAGE, render
from .wrapper import Wrapper

# The first two are looked up by models, and the others are the names of the package's own files.
TAKEN = ("Modelica", PACKAGE, "Package", "PlaneWeather")
BASES = "BaseClasses"


def wrapper_of(component: type[Component], guid: str) -> Wrapper:
    """Everything that is needed to write a component's Modelica classes."""
    name, variables = component.__name__, variables_of(component)
    receives = {}
    for placed in placed_fields(component):
        if placed.field.receives:
            power = receives[placed.name] = re.sub(r"[^.]*$", placed.field.receives, placed.name, count=1)
            found = variables.get(power)
            if not (found and found.causality == "output" and found.unit == "W"):
                raise InputError(
                    f"{source_file(component)}: {name}: {placed.name} receives '{power}', which is no power. "
                    "Name one that is declared beside it."
                )
    # A parameter stands in the dialog under the first base that declares it.
    sections = {key: _spaced(base.__name__) for base in component.__mro__ for key in vars(base)}
    kinds = tuple(base.__name__ for base in component.__mro__)
    text = (component.__doc__ or "").strip() or name
    family = package_name(family_of(component))
    usage = declared_usage(component)
    in_use = usage.conditions, usage.assumed
    return Wrapper(family, class_name(name), name, guid, text, variables, receives, sections, kinds, *in_use)


def class_name(name: str) -> str:
    """A component's name as a Modelica class. It is changed only where Modelica would refuse it."""
    return unused(identifier(name), set(TAKEN))


def package_name(family: Family) -> str:
    """The name of a family's package, such as HeatPumps."""
    return family.title.title().replace(" ", "")


def base_file(model: Wrapper) -> dict[str, str]:
    """The partial class that the model's interfaces extend, by its path in the package."""
    name, folder = class_name(model.identifier), _folder_of(model.identifier)
    helpers = {"icon": Icon(model), "sampling": sampling, "warning_of": warning_of}
    return {f"{BASES}/{name}.mo": render("base.mo.j2", m=model, name=name, folder=folder, **helpers)}


def interface_text(interface: Interface) -> str:
    """The class that a plant declares, without a `within`."""
    model = interface.model
    base, current = f"{PACKAGE}.{BASES}.{class_name(model.identifier)}", Conditional(model).full_name
    helpers = {"icon": Icon(model), "pi": math.pi, "usage": usage}
    return render(interface.template, m=model, f=interface, base=base, current=current, **helpers)


def binaries(fmu: Mapping[str, bytes], name: str, targets: Sequence[Target]) -> dict[str, bytes]:
    """The binaries of an unpacked FMU, by their paths in the package."""
    paths = [target.binary(name) for target in targets]
    return {path.replace("binaries", _folder_of(name), 1): fmu[path] for path in paths}


def _folder_of(identifier: str) -> str:
    """The folder of an FMU's binaries. Each has its own, because an exported plant copies whole folders."""
    return f"Resources/Binaries/{identifier}"


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).capitalize()
