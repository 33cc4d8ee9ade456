"""A scenario's component, from its type and its settings."""

import re
from collections.abc import Mapping
from dataclasses import replace

from ...config.field import read_field
from ...config.keys import key_of
from ...config.location import SourceLocation
from ...config.settings import Setting, Settings, under
from ...config.values import component_values
from ...core.variable import Variable
from ...master.archives import ImportedFmu, import_fmu
from ...packaging.catalog import find_component
from ...packaging.interface import variables_of
from ...packaging.usage import declared_usage
from ..model import ScenarioComponent
from .layers import SECTIONS, TEXTS


def make_component(
    name: str, kind: Setting, settings: Settings, location: SourceLocation
) -> ScenarioComponent:
    """Build a component from its settings. `kind` names a bundled component, a .py or an .fmu file."""
    text = str(kind.value)
    if text.lower().endswith(".fmu"):
        with kind.location.in_errors():
            fmu = import_fmu(kind.location.folder / text, name)
        return imported_component(name, fmu, settings, location)
    with kind.location.in_errors():
        definition = find_component(text, kind.location.folder)
        declared_usage(definition)
    variables = variables_of(definition)
    field, settings = _field_apart(settings, variables)
    values = component_values(settings, variables, volumes=True)
    return _in_field(ScenarioComponent(name, definition, variables, values, location), field)


def imported_component(
    name: str, fmu: ImportedFmu, settings: Settings, location: SourceLocation
) -> ScenarioComponent:
    """Build a component from an imported FMU. Unlike a declared one, it may have String variables."""
    description = fmu.description
    field, settings = _field_apart(settings, description.variables)
    texts = {key: setting for key, setting in settings.items() if key in description.texts}
    for setting in texts.values():
        if not isinstance(setting.value, str) or "\0" in setting.value:
            raise setting.error(f"{setting.value!r} is not text. Put it in quotes.")
    numbers = {key: setting for key, setting in settings.items() if key not in texts}
    values = component_values(numbers, description.variables)
    strings = {key: setting.value for key, setting in texts.items()}
    return _in_field(ScenarioComponent(name, fmu, description.variables, values, location, strings), field)


def _field_apart(settings: Settings, variables: Mapping[str, Variable]) -> tuple[Settings, Settings]:
    """Split the settings into the table `field`, which only a component with a plane has, and the rest."""
    own = [key for key in settings if key.partition(".")[0].lower() == "field" and key not in variables]
    if not own or not any(variable.role == "plane:tilt" for variable in variables.values()):
        return {}, settings
    return {key.lower(): settings[key] for key in own}, {k: s for k, s in settings.items() if k not in own}


def _in_field(component: ScenarioComponent, field: Settings) -> ScenarioComponent:
    tilt = component.with_role("plane:tilt") if field else None
    return replace(component, in_field=read_field(field, component.value(tilt.name))) if tilt else component


def read_component(settings: Settings, name: str) -> ScenarioComponent:
    """The component that the table [components.NAME] describes."""
    key = key_of("components", name)
    own = under(settings, key)
    first = next(s for k, s in settings.items() if k == key or k.startswith((f"{key}.", f"{key}[")))
    location = SourceLocation(own.get("type", first).location.file, key)
    has_point = "type" not in own and any(other.endswith(".type") for other in own)
    if not re.fullmatch(r"[^\W\d_][\w-]{0,63}", name) or name in SECTIONS + TEXTS or has_point:
        raise location.error(
            "this cannot be a component's name. Begin with a letter, go on with letters, digits, _ or -, "
            "and don't use the name of a section."
        )
    if "type" not in own:
        raise location.error(f'the type is missing. Under [{key}], add one, as in type = "Pump".')
    kind = own.pop("type")
    return make_component(name, kind, own, location)
