"""Builds FMUs, through the cache."""

import io
import os
import uuid
import zipfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..catalog import source_file
from ..component import Component
from ..errors import InputError, suggest
from ..progress import Progress, silent
from . import toolchain
from .cache import build_key, cache_folder, cached
from .description import model_description
from .interface import summary_of, variables_of
from .page import reference_page
from .python_runtime import python_resources
from .sources import source_closure
from .tables import model_source
from .toolchain import C_FOLDER, Target

RUNTIMES = ("native", "python")


@dataclass(frozen=True)
class Product:
    """Something in the build cache, which `make` writes if it is not there."""

    title: str
    name: str
    make: Callable[[Path], None]

    def folder(self) -> Path:
        """Its folder in the cache, built now if need be."""
        return cached(self.name, self.make)


def fmu(component: type[Component], runtime: str = "native", platforms: Sequence[str] = ()) -> Product:
    """A component's FMU, unpacked. Without `platforms` it is for this machine."""
    if runtime not in RUNTIMES:
        raise InputError(f"there is no runtime '{runtime}'. {suggest(runtime, RUNTIMES)}")
    targets = [toolchain.TARGETS[name] for name in platforms] or [toolchain.host_target()]
    name = component.__name__
    key = build_key(source_closure(component).values(), name, runtime, *(t.name for t in targets))
    guid = f"{{{uuid.UUID(key)}}}"
    return Product(
        name, f"{name}-{runtime}-{key}", lambda out: _write(component, runtime, targets, guid, out)
    )


def library(title: str, component: type, methods: Sequence[str]) -> Product:
    """A shared library for this machine, called "kernel", that exports methods without the FMI layer."""
    target = toolchain.host_target()

    def make(out: Path) -> None:
        with TemporaryDirectory() as name:
            code = Path(name, "kernel.o")
            assembly = toolchain.compile_kernel(component, methods, code.parent)
            code.write_bytes(toolchain.emit_object(assembly, target, component, exported=True))
            toolchain.link([code], target, out / f"kernel{target.suffix}")

    key = build_key(source_closure(component).values(), component.__name__, target.name, *methods)
    return Product(title, f"{component.__name__}-library-{key}", make)


def build_all(products: Iterable[Product], progress: Progress = silent) -> None:
    """Build what the cache lacks, on all cores."""
    missing = {p.name: p for p in products if not (cache_folder() / p.name).is_dir()}
    if not missing:
        return
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        jobs = [(product, pool.submit(product.folder)) for product in missing.values()]
        for done, (product, job) in enumerate(jobs):
            progress("Building", done, len(jobs), product.title)
            job.result()
        progress("Building", len(jobs), len(jobs), "")
    finally:
        pool.shutdown(cancel_futures=True)


def archive(folder: Path) -> bytes:
    """An unpacked FMU as a zip archive, with fixed dates and order."""
    buffer = io.BytesIO()
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    with zipfile.ZipFile(buffer, "w") as zipped:
        for name in sorted(name for name in files if "__pycache__" not in name):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            zipped.writestr(entry, files[name].read_bytes(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _write(component: type[Component], runtime: str, targets: list[Target], guid: str, out: Path) -> None:
    name = component.__name__
    variables = list(variables_of(component).values())
    try:
        xml = model_description(
            name, summary_of(component), guid, variables, needs_python=runtime == "python"
        )
    except InputError as error:
        raise InputError(f"{source_file(component)}: {name}: {error}") from error
    files = {"modelDescription.xml": xml, f"documentation/{name}.md": reference_page(component).encode()}
    if runtime == "python":
        files |= {f"resources/{path}": data for path, data in python_resources(component, targets).items()}
    for path, data in (files | _binaries(component, runtime, targets, guid)).items():
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        (out / path).write_bytes(data)


def _binaries(component: type[Component], runtime: str, targets: list[Target], guid: str) -> dict[str, bytes]:
    binaries = {}
    with TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "model.c").write_text(model_source(component, guid), encoding="ascii")
        sources = [*sorted(C_FOLDER.glob("fmi_*.c")), C_FOLDER / f"{runtime}.c", scratch / "model.c"]
        if runtime == "native":
            assembly = toolchain.compile_kernel(component, ["initialize", "step"], scratch)
            sources.append(scratch / "kernel.o")
        for target in targets:
            if runtime == "native":
                sources[-1].write_bytes(toolchain.emit_object(assembly, target, component))
            binary = scratch / f"{component.__name__}{target.suffix}"
            toolchain.link(sources, target, binary)
            binaries[f"binaries/{target.name}/{binary.name}"] = binary.read_bytes()
    return binaries
