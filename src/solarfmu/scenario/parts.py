"""A scenario's component, from its type and its settings."""

from ..catalog import find_component
from ..master.archives import ImportedFmu, import_fmu
from ..packaging.interface import variables_of
from .document import Settings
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
    return Part(name, component, variables, component_values(settings, variables, volumes=True), place)


def imported_part(name: str, fmu: ImportedFmu, settings: Settings, place: Place) -> Part:
    """A part that is a ready FMU. Unlike a declared component, it may have Strings."""
    description = fmu.description
    texts = {key: setting for key, setting in settings.items() if key in description.texts}
    for setting in texts.values():
        if not isinstance(setting.value, str) or "\0" in setting.value:
            raise setting.place.error(f"{setting.value!r} is not text. Put it in quotes.")
    numbers = {key: setting for key, setting in settings.items() if key not in texts}
    values = component_values(numbers, description.variables)
    return Part(name, fmu, description.variables, values, place, {key: s.value for key, s in texts.items()})
