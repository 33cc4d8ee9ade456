"""The Modelica model of a component file, which sets the file's values and documents their evidence."""

from dataclasses import dataclass
from pathlib import Path

from ..component import Component
from ..core.progress import Progress
from ..interop.modelica.icon import Icon
from ..interop.modelica.interfaces import Conditional, Interface
from ..interop.modelica.models import class_name
from ..interop.modelica.syntax import render
from ..lab.fitting import evidence_tables
from ..lab.sharing.component_file import ComponentFile, read_component_file
from ..lab.sharing.component_fmu import check_component_file, model_name


@dataclass(frozen=True)
class Fitted:
    """A component file, and the name of its model."""

    name: str
    path: Path
    file: ComponentFile

    @property
    def component(self) -> type[Component]:
        """The bundled component that the file gives values for."""
        return self.file.model.component


def read_fitted(path: Path, progress: Progress) -> Fitted:
    """Read a component file, and check its values."""
    file = read_component_file(path)
    check_component_file(path, file, progress)
    return Fitted(class_name(model_name(path, file.model)), path, file)


def fitted_text(fitted: Fitted, interface: Interface) -> str:
    """The .mo file of a class that extends an interface. The plant's media replace the test's fluids."""
    model, values = interface.model, fitted.file.model.values
    modifiers = interface.modifiers(values, model.set_by_media)
    if isinstance(interface, Conditional):
        for passage in model.passages:
            if passage.is_optional and any(name.startswith(passage.path) for name in values):
                modifiers[interface.flag(passage)] = "true"
    context = {"name": fitted.name, "path": fitted.path, "file": fitted.file, "f": interface}
    origin = render("origin.html.j2", tables=evidence_tables, **context).strip()
    return render("fitted.mo.j2", modifiers=modifiers, icon=Icon(model), origin=origin, **context)
