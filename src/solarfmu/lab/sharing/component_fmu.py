"""Builds the FMU of a component file, with its datasheet, its reference run and a manifest inside."""

import hashlib
import json
import keyword
import re
import shutil
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ... import __version__
from ...component import Component
from ...config.documents import FORMAT
from ...core.progress import Progress, silent
from ...errors import InputError, warn
from ...packaging.build import archive, build_all, files_in, fmu
from ...packaging.catalog import find_component
from ...packaging.documentation.folder import INDEX
from ...storage.cache import cached_file
from ...storage.digests import digest
from ...storage.files import scratch_folder
from ..documents import Model
from ..fitting.replay import check_values
from .component_file import ComponentFile, read_component_file
from .datasheet import datasheet_html
from .defaults import attribute_names, redeclared
from .reference_run import reference_run

DATASHEET, VARIABLES = INDEX, "documentation/variables.html"
# FMI reserves "extra" for tools' own files.
COMPONENT, REFERENCE, MANIFEST = (
    f"extra/solarfmu/{name}" for name in ("component.toml", "reference.csv", "manifest.json")
)


def build_component_file(
    path: Path,
    runtime: str,
    platforms: Sequence[str],
    folder: Path,
    progress: Progress = silent,
    host: str = "",
) -> dict[Path, str | bytes]:
    """The FMU and a copy of its datasheet, by the paths that they would have in `folder`."""
    file = read_component_file(path)
    check_component_file(path, file, progress)
    component = with_defaults(file.model, model_name(path, file.model))
    name = component.__name__
    shipped, local = fmu(component, runtime, platforms, host), fmu(component, runtime)
    build_all([shipped, local], progress)
    added = {
        DATASHEET: datasheet_html(file, name, in_fmu=True),
        COMPONENT: file.text(),
        REFERENCE: reference_run(file.model, local.folder()),
    }
    with scratch_folder() as scratch:
        root = Path(shutil.copytree(shipped.folder(), Path(scratch, name)))
        (root / INDEX).rename(root / VARIABLES)
        for inner, text in added.items():
            (root / inner).parent.mkdir(parents=True, exist_ok=True)
            (root / inner).write_bytes(text.encode())
        manifest = {"format": FORMAT, "solarfmu": __version__, "sha256": file_digests(root)}
        (root / MANIFEST).write_bytes(json.dumps(manifest, indent=1).encode())
        return {folder / f"{name}.fmu": archive(root), folder / f"{name}.html": datasheet_html(file, name)}


def check_component_file(path: Path, file: ComponentFile, progress: Progress = silent) -> None:
    """Refuse values that its component does not take, and warn if they are not those that were verified."""
    check_values(file.model, path, progress)
    if file.edited:
        warn(f"{path}: parameters were changed after the verification. Verify again, with --save.")


def file_digests(folder: Path) -> dict[str, str]:
    """The SHA-256 of each file of an unpacked FMU, but for its manifest."""
    files = sorted(files_in(folder).items())
    return {name: hashlib.sha256(content).hexdigest() for name, content in files if name != MANIFEST}


def model_name(path: Path, model: Model) -> str:
    """The FMU's name, of ASCII letters and digits: FlatPlate for flat-plate.toml."""
    plain = unicodedata.normalize("NFKD", path.stem).encode("ascii", "ignore").decode()
    name = "".join(word[0].upper() + word[1:] for word in re.findall(r"[A-Za-z0-9]+", plain))[:60]
    reserved = keyword.iskeyword(name) or re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", name)  # by Windows
    return name if name[:1].isalpha() and not reserved else model.component.__name__ + name


def with_defaults(model: Model, name: str) -> type[Component]:
    """A subclass of the model's component, whose defaults are the model's values.

    The generated source holds only the checked name, the component's own variable names and numbers. No
    other text from a file gets into it.
    """
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name):
        raise InputError(f"'{name}' cannot name an FMU. Use letters and digits.")
    values = {known: float(model.values[known]) for known in model.variables if known in model.values}
    base = model.component
    lines = [
        f"from {redeclared.__module__} import redeclared as _redeclared",
        f"from {base.__module__} import {base.__name__} as _Base",
        f"_VALUES = {values!r}",
        f"class {name}(_Base):",
        "    __doc__ = _Base.__doc__",
        *(f"    {key} = _redeclared(_Base, {key!r}, _VALUES)" for key in attribute_names(values)),
    ]
    source = "\n".join([*lines, ""]).encode()
    return find_component(str(cached_file(f"source-{digest(source)}", "component.py", lambda: source)))
