"""`modelica_package`: writes components as the Modelica package SolarFMU."""

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from .. import __version__
from ..component import Component
from ..config.fluids import BUILT_IN_FLUIDS
from ..core.progress import Progress, silent
from ..errors import InputError, warn
from ..interop.modelica.interfaces import Conditional, Counting
from ..interop.modelica.models import (
    BASES,
    base_file,
    binaries,
    class_name,
    interface_text,
    package_name,
    wrapper_of,
)
from ..interop.modelica.syntax import FOLDER, PACKAGE, render
from ..interop.modelica.wrapper import Wrapper
from ..master.description import read_description
from ..packaging.build import build_all, files_in, fmu
from ..packaging.catalog import bundled_components, by_family, find_components
from ..packaging.compiler.slices import slice_warnings
from ..packaging.documentation.licences import licence_files
from ..packaging.platforms import targets_named
from ..packaging.sources import source_file
from ..storage.files import write_together
from .components import check_distinct, component_names, is_component_file
from .examples import EXAMPLES, example_files
from .fitted import Fitted, fitted_text, read_fitted

MANIFEST, FORMAT = "Resources/solarfmu.json", 1
PLANE = "TiltedPlane"  # it computes the weather for every model that has a plane


def modelica_package(
    out: str | Path,
    components: Sequence[str | Path | type] = (),
    platforms: Sequence[str] = (),
    *,
    progress: Progress = silent,
) -> Path:
    """Write the Modelica package SolarFMU, with a model for each component.

    Args:
        out: The folder to write it into. A package that solarfmu wrote there before is replaced.
        components: Names of bundled components, classes, .py files and .toml component files. The package
            holds all the bundled components, unless some of them are named.
        platforms: Any of "linux64", "win64", "darwin64", "aarch64-linux" and "aarch64-darwin". The default is
            this machine's platform.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The package's folder, which holds package.mo.

    Raises:
        InputError: If a file or an argument has a mistake, or `out` holds another folder called SolarFMU.
        BuildError: If an FMU cannot be built.
    """
    folder, targets = Path(out) / PACKAGE, targets_named(platforms)
    earlier = _written_before(folder)
    names = component_names(components)
    fitted = [read_fitted(Path(name), progress) for name in dict.fromkeys(names) if is_component_file(name)]
    chosen = _chosen([name for name in names if not is_component_file(name)], fitted)
    _check_names(chosen, fitted)
    for warning in slice_warnings(chosen):
        warn(warning)
    products = {component: fmu(component, "native", platforms) for component in chosen}
    build_all(products.values(), progress)
    files: dict[str, str | bytes] = {}
    models: dict[str, Wrapper] = {}
    for component, product in products.items():
        model = models[component.__name__] = wrapper_of(component, read_description(product.folder()).guid)
        files |= binaries(files_in(product.folder()), component.__name__, targets)
        files |= base_file(model)
        for interface in (Conditional(model), Counting(model)):
            text = f"within {interface.within};\n{interface_text(interface)}"
            files[_path(interface.within, model.name)] = text
            for one in (one for one in fitted if one.component is component):
                files[_path(interface.within, one.name)] = fitted_text(one, interface)
    if PLANE in models:
        files[f"{BASES}/PlaneWeather.mo"] = (FOLDER / "templates" / "PlaneWeather.mo").read_bytes()
    examples = example_files(EXAMPLES, models, targets, progress)
    families = {package_name(family): family.summary for family in by_family(chosen)}
    files |= examples
    files |= _subpackage(PACKAGE, BASES, "What the models extend. It is not for plants", files)
    for name, summary in families.items():
        files |= _subpackage(f"{PACKAGE}.Components", name, summary, files)
        files |= _subpackage(PACKAGE, name, f"For older plants. New ones take Components.{name}", files)
    files |= _subpackage(PACKAGE, "Components", "The models for plants, by family", files)
    order = ["Examples"] * bool(examples) + ["Components", "Media", "Types", *families, BASES, "Internal"]
    aliases = {one.name: models[one.component.__name__] for one in fitted}
    files |= {
        "package.mo": render("package.mo.j2", version=__version__),
        "package.order": "\n".join([*order, ""]),
        "Types.mo": render("Types.mo.j2", models=models.values(), fitted=aliases),
        "Media.mo": render("Media.mo.j2", fluids=BUILT_IN_FLUIDS),
        "Internal.mo": (FOLDER / "templates" / "Internal.mo").read_bytes(),
        **{f"Resources/Include/{path.name}": path.read_bytes() for path in (FOLDER / "c").glob("*.h")},
        **{f"Resources/Licenses/{file}": content for file, content in licence_files().items()},
    }
    _replace(folder, files, earlier)
    return folder


def _chosen(names: Sequence[str], fitted: Sequence[Fitted]) -> list[type[Component]]:
    """The components to include: those named, and those that their models or component files need."""
    named, bundled = [c for name in names for c in find_components(name)], bundled_components()
    chosen = named if set(named) & set(bundled.values()) else [*bundled.values(), *named]
    chosen += [one.component for one in fitted]
    chosen += [bundled[PLANE]] * any(wrapper_of(component, "").plane for component in chosen)
    return list(dict.fromkeys(chosen))


def _check_names(components: Sequence[type[Component]], fitted: Sequence[Fitted]) -> None:
    """Refuse two models of one name. Their binaries go by that name, and some file systems ignore case."""
    declared = [(class_name(component.__name__), source_file(component)) for component in components]
    check_distinct([*declared, *((one.name, one.path) for one in fitted)])


def _path(within: str, name: str) -> str:
    return "/".join([*within.split(".")[1:], f"{name}.mo"])


def _subpackage(within: str, name: str, summary: str, files: Collection[str]) -> dict[str, str]:
    """The package.mo and package.order that make a folder of classes into a Modelica package."""
    folder = _path(within, name).removesuffix(".mo")
    inside = (path.removeprefix(f"{folder}/") for path in files if path.startswith(f"{folder}/"))
    classes = sorted({path.partition("/")[0].removesuffix(".mo") for path in inside})
    return {
        f"{folder}/package.mo": render("family.mo.j2", within=within, name=name, summary=summary),
        f"{folder}/package.order": "\n".join([*classes, ""]),
    }


def _written_before(folder: Path) -> set[str]:
    """The files of an earlier package in the folder. A folder that solarfmu did not write is refused."""
    if not folder.is_dir() or not any(folder.iterdir()):
        return set()
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        number, listed = manifest["format"], set(manifest["files"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} is there already, and solarfmu did not write it. Move it, or choose another folder."
        ) from None
    if number != FORMAT:
        raise InputError(f"{folder / MANIFEST}: format {number!r} is not known. Upgrade solarfmu.")
    return listed


def _replace(folder: Path, files: Mapping[str, str | bytes], earlier: set[str]) -> None:
    """Write the files, and remove those of the earlier package that are obsolete. A user's own files stay."""
    manifest = json.dumps({"format": FORMAT, "solarfmu": __version__, "files": sorted(files)}, indent=1)
    write_together({folder / path: content for path, content in {**files, MANIFEST: manifest}.items()})
    for path in list(folder.rglob("*")):
        if path.relative_to(folder).as_posix() in earlier - files.keys():
            with suppress(OSError):
                path.unlink()
                for parent in path.parents:
                    parent.rmdir()  # as long as that has emptied it
