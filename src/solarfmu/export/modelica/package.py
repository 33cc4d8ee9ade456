"""`modelica_package`: from components to the folder of the Modelica package SolarFMU."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ... import __version__
from ...catalog import bundled_components, by_family, find_components, source_file
from ...component import Component
from ...errors import InputError, warn
from ...files import write_together
from ...lab.sharing.component_file import read_component_file
from ...lab.sharing.component_fmu import component_of_file
from ...master.description import read_description
from ...packaging.build import build_all, files_in, fmu
from ...packaging.documentation.licences import licence_files
from ...packaging.language.slices import notes_on_slices
from ...packaging.platforms import targets_named
from ...progress import Progress, silent
from ...scenario.sections import BUILT_IN_FLUIDS
from ..components import component_names
from .examples import EXAMPLES, example_files
from .models import binaries, model_name, model_text, package_name, wrapper_of
from .syntax import PACKAGE, render
from .wrapper import Wrapper

MANIFEST, FORMAT = "Resources/solarfmu.json", 1
_HERE = Path(__file__).parent


def modelica_package(
    out: str | Path,
    components: Sequence[str | Path | type] = (),
    platforms: Sequence[str] = (),
    *,
    progress: Progress = silent,
) -> Path:
    """Write the Modelica package SolarFMU, and return its folder.

    Args:
        out: The folder to write it into. A package that was written there before is replaced.
        components: Names of bundled components, classes, .py files and .toml component files. Unless some
            of the bundled components are named, the package holds all of them.
        platforms: Any of "linux64", "win64", "darwin64", "aarch64-linux" and "aarch64-darwin". Without any,
            this machine's.
        progress: As for `simulate`.
    """
    folder, targets = Path(out) / PACKAGE, targets_named(platforms)
    earlier = _written_before(folder)
    chosen = _chosen(component_names(components), progress)
    _check_names(chosen)
    for note in notes_on_slices(chosen):
        warn(note)
    products = {component: fmu(component, "native", platforms) for component in chosen}
    build_all(products.values(), progress)
    files: dict[str, str | bytes] = {}
    models: dict[str, Wrapper] = {}
    families = by_family(chosen)
    for family, members in families.items():
        package, first = package_name(family), len(models)
        for component in members:
            built = products[component].folder()
            model = wrapper_of(component, read_description(built).guid)
            models[model.name] = model
            files[f"{package}/{model.name}.mo"] = f"within {model.within};\n{model_text(model)}"
            files |= binaries(files_in(built), component.__name__, targets)
        files[f"{package}/package.mo"] = render("family.mo.j2", name=package, summary=family.summary)
        files[f"{package}/package.order"] = "\n".join([*list(models)[first:], ""])
    examples = example_files(EXAMPLES, models, targets, progress)
    order = ["Examples"] * bool(examples) + [*map(package_name, families), "Media", "Types", "Internal"]
    files |= examples | {
        "package.mo": render("package.mo.j2", version=__version__),
        "package.order": "\n".join([*order, ""]),
        "Types.mo": render("Types.mo.j2", models=models.values()),
        "Media.mo": render("Media.mo.j2", fluids=BUILT_IN_FLUIDS),
        "Internal.mo": (_HERE / "templates" / "Internal.mo").read_bytes(),
        **{f"Resources/Include/{path.name}": path.read_bytes() for path in (_HERE / "c").glob("*.h")},
        **{f"Resources/Licenses/{file}": content for file, content in licence_files().items()},
    }
    _replace(folder, files, earlier)
    return folder


def _chosen(names: Sequence[str], progress: Progress) -> list[type[Component]]:
    named: list[type[Component]] = []
    for name in names:
        if name.casefold().endswith(".toml"):
            named.append(component_of_file(Path(name), read_component_file(Path(name)), progress))
        else:
            named += find_components(name)
    bundled = list(bundled_components().values())
    return list(dict.fromkeys(named if set(named) & set(bundled) else [*bundled, *named]))


def _check_names(components: Sequence[type[Component]]) -> None:
    """Binaries and choices go by a model's name alone, and some file systems ignore its case."""
    seen = set()
    for component in components:
        if (name := model_name(component)).casefold() in seen:
            raise InputError(f"{source_file(component)}: another component is called {name} too. Rename one.")
        seen.add(name.casefold())


def _written_before(folder: Path) -> set[str]:
    """The files of the package that is there. A folder of that name which is something else is refused."""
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
    """Of the earlier files, remove those that are written no more. A user's own files stay."""
    manifest = json.dumps({"format": FORMAT, "solarfmu": __version__, "files": sorted(files)}, indent=1)
    write_together({folder / path: content for path, content in {**files, MANIFEST: manifest}.items()})
    for path in list(folder.rglob("*")):
        if path.relative_to(folder).as_posix() in earlier - files.keys():
            with suppress(OSError):
                path.unlink()
                path.parent.rmdir()  # if that has emptied it
