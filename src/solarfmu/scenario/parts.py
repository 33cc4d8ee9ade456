"""A scenario's component, from its type and its settings."""

from collections.abc import Mapping
from dataclasses import replace

from ..catalog import find_component
from ..master.archives import ImportedFmu, import_fmu
from ..packaging.interface import variables_of
from ..variable import Variable
from .document import Settings
from .field import read_field
from .model import Part
from .place import Place, Setting
from .usage import declared_usage
from .values import component_values


def make_part(name: str, kind: Setting, settings: Settings, place: Place) -> Part:
    """`kind` names a bundled component, a .py file or an .fmu file."""
    text = str(kind.value)
    if text.lower().endswith(".fmu"):
        with kind.place.blamed():
            fmu = import_fmu(kind.place.folder / text, name)
        return imported_part(name, fmu, settings, place)
    with kind.place.blamed():
        component = find_component(text, kind.place.folder)
        declared_usage(component)
    variables = variables_of(component)
    field, settings = _field_apart(settings, variables)
    values = component_values(settings, variables, volumes=True)
    return _in_field(Part(name, component, variables, values, place), field)


def imported_part(name: str, fmu: ImportedFmu, settings: Settings, place: Place) -> Part:
    """A part that is a ready FMU. Unlike a declared component, it may have Strings."""
    description = fmu.description
    field, settings = _field_apart(settings, description.variables)
    texts = {key: setting for key, setting in settings.items() if key in description.texts}
    for setting in texts.values():
        if not isinstance(setting.value, str) or "\0" in setting.value:
            raise setting.place.error(f"{setting.value!r} is not text. Put it in quotes.")
    numbers = {key: setting for key, setting in settings.items() if key not in texts}
    values = component_values(numbers, description.variables)
    part = Part(name, fmu, description.variables, values, place, {key: s.value for key, s in texts.items()})
    return _in_field(part, field)


def _field_apart(settings: Settings, variables: Mapping[str, Variable]) -> tuple[Settings, Settings]:
    """The table `field` of a component with a plane, which is the weather's business, and the rest."""
    own = [key for key in settings if key.partition(".")[0].lower() == "field" and key not in variables]
    if not own or not any(variable.role == "plane:tilt" for variable in variables.values()):
        return {}, settings
    return {key.lower(): settings[key] for key in own}, {k: s for k, s in settings.items() if k not in own}


def _in_field(part: Part, field: Settings) -> Part:
    tilt = part.with_role("plane:tilt") if field else None
    return replace(part, in_field=read_field(field, part.value(tilt.name))) if tilt else part
