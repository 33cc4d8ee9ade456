"""`build`: writes components as .fmu files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..component import Component
from ..core.progress import Progress, silent
from ..errors import InputError, warn
from ..lab.sharing.component_file import read_component_file
from ..lab.sharing.component_fmu import build_component_file, model_name
from ..packaging import publish
from ..packaging.catalog import bundled_components, find_components
from ..packaging.class_source import type_text
from ..packaging.compiler.slices import slice_warnings
from ..packaging.sources import source_file
from ..storage.cache import cache_folder
from ..storage.files import write_together

Named = str | os.PathLike[str] | type


def build(
    components: Named | Sequence[Named] = (),
    out: str | Path = "fmus",
    platforms: Sequence[str] = (),
    *,
    runtime: str = "native",
    host: str = "",
    index: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """Write components as .fmu files, each with its reference page or datasheet.

    Args:
        components: Names of bundled components, classes, .py files and .toml component files. The default is
            all the bundled components.
        out: The folder to write into.
        platforms: Any of "linux64", "win64", "darwin64", "aarch64-linux" and "aarch64-darwin". The default is
            this machine's platform.
        runtime: "native" for compiled FMUs, or "python" for FMUs that run the Python source.
        host: "openmodelica" to describe the FMUs in the way that OpenModelica's importFMU needs.
        index: Whether to write README.md too, which lists the components by family.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The paths of the files written.

    Raises:
        InputError: If a file or an argument has a mistake.
        BuildError: If an FMU cannot be built.
    """
    (declared, files), folder = declared_and_files(components), Path(out)
    named = [(component.__name__, source_file(component)) for component in dict.fromkeys(declared)]
    named += [(model_name(file, read_component_file(file).model), file) for file in files]
    check_distinct(named, "gives {}.fmu")
    for warning in slice_warnings(declared):
        warn(warning)
    contents = publish.publication(declared, runtime, platforms, folder, progress, host)
    contents |= publish.index(declared, folder) if index else {}
    for file in files:
        contents |= build_component_file(file, runtime, platforms, folder, progress, host)
    write_together(contents)
    return list(contents)


def declared_and_files(components: Named | Sequence[Named]) -> tuple[list[type[Component]], list[Path]]:
    """Split some names into the component classes that they stand for and the component files."""
    names = component_names(components)
    files = list(dict.fromkeys(Path(name) for name in names if is_component_file(name)))
    declared = [c for name in names if Path(name) not in files for c in find_components(name)]
    return declared if names else list(bundled_components().values()), files


def check_distinct(named: Iterable[tuple[str, Path]], clash: str = "is called {}") -> None:
    """Refuse two components of one name, each given with its file. Some file systems ignore letter case."""
    seen: dict[str, Path] = {}
    for name, path in named:
        if other := seen.get(name.casefold()):
            fix = "Rename the file." if is_component_file(path.name) else "Rename the class."
            raise InputError(
                f"{_origin(path)}: another component {clash.format(name)} too, in {_origin(other)}. {fix}"
            )
        seen[name.casefold()] = path


def _origin(path: Path) -> str:
    """A component's file as its user knows it. A class that has no file of its own is copied to the cache."""
    if path in map(source_file, bundled_components().values()):
        return "solarfmu itself"
    return "your Python session" if path.is_relative_to(cache_folder()) else str(path)


def is_component_file(name: str) -> bool:
    """Whether a name is that of a .toml component file."""
    return name.casefold().endswith(".toml")


def component_names(components: Named | Sequence[Named]) -> list[str]:
    """One component or several, as the command line would name them."""
    listed = [components] if isinstance(components, str | os.PathLike | type) else components
    return [type_text(one) if isinstance(one, type) else os.fspath(one) for one in listed]
