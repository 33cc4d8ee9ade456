"""Builds FMUs, through the cache."""

import io
import os
import uuid
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..component import Component
from ..core.progress import Progress, silent
from ..core.units import base_exponents
from ..errors import InputError, check_name, reworded
from ..storage.cache import cached_file, cached_folder, is_cached
from ..storage.digests import digest, source_digest
from . import toolchain
from .description import Experiment, model_description
from .documentation.folder import documentation
from .documentation.page import reference_page
from .hosts import check_host, for_host
from .interface import SAMPLE_PERIOD, sample_period, summary_of, variables_of
from .platforms import Target, host_target, placed, targets_named
from .python_runtime import python_needs, python_resources, slave_file
from .record_tables import component_source
from .sources import constants_of, source_file, sources_of
from .toolchain import C_FOLDER

RUNTIMES = ("native", "python")
# Half a day, because FMPy lengthens the step of a default run that would have over 1000.
EXPERIMENT = Experiment(0.0, 43200.0, 60.0)


@dataclass(frozen=True)
class Product:
    """Something in the build cache, which `make` writes if it is not there."""

    title: str
    name: str
    make: Callable[[Path], None]

    def folder(self) -> Path:
        """The product's folder in the cache. It is built now if it is not there."""
        return cached_folder(self.name, self.make)


def build_key(component: type, *options: bytes | str, builder: str = __name__) -> str:
    """A digest of a component, the options, the tools' versions, and the module that builds it."""
    sources = sources_of(component).files.values()
    tools = toolchain.versions(), source_digest(builder)
    return digest(*tools, component.__name__, *sources, constants_of(component), *options)


def fmu(
    component: type[Component], runtime: str = "native", platforms: Sequence[str] = (), host: str = ""
) -> Product:
    """A component's FMU, unpacked. Without `platforms` it is for this machine, and without `host` for any."""
    check_name(runtime, RUNTIMES, "runtime")
    check_host(host, runtime)
    targets = targets_named(platforms)
    name = component.__name__
    needs = python_needs(component) if runtime == "python" else ""
    key = build_key(component, runtime, needs)
    guid = f"{{{uuid.UUID(key)}}}"

    def for_one(target: Target) -> Product:
        return Product(
            name,
            f"{name}-{runtime}-{target.name}-{key}",
            lambda out: _write(component, runtime, target, guid, needs, out),
        )

    def merge(out: Path) -> None:
        built = {target: files_in(for_one(target).folder()) for target in targets}
        binaries = {target: files[target.binary(name)] for target, files in built.items()}
        _unpack(for_host(built[targets[0]] | placed(name, binaries), host), out)

    if len(targets) == 1 and not host:
        return for_one(targets[0])
    # The platforms are not spelt out, as Windows takes paths of only 260 characters.
    return Product(name, f"{name}-{runtime}-{digest(key, host, *(t.name for t in targets))}", merge)


def library(title: str, component: type, methods: Sequence[str]) -> Product:
    """A shared library for this machine, called "kernel", that exports methods without the FMI layer."""
    target = host_target()

    def make(out: Path) -> None:
        code = toolchain.emit_object(kernel(component, methods), target, component, exported=True)
        (out / f"kernel{target.suffix}").write_bytes(toolchain.link("kernel", target, [], {"kernel.o": code}))

    key = build_key(component, target.name, *methods)
    return Product(title, f"{component.__name__}-library-{key}", make)


def kernel(component: type, methods: Sequence[str]) -> str:
    """The LLVM assembly of a component's methods, compiled once for all platforms."""
    key = build_key(component, *methods, builder=toolchain.__name__)
    compiled = partial(toolchain.compile_kernel, component, methods)
    return cached_file(f"{component.__name__}-kernel-{key}", "kernel.ll", compiled).read_text("utf-8")


def fmi_binary(name: str, target: Target, runtime: Sequence[Path], generated: Mapping[str, bytes]) -> bytes:
    """The FMI layer linked with a runtime's C files and with generated files."""
    return toolchain.link(name, target, [*sorted(C_FOLDER.glob("fmi_*.c")), *runtime], generated)


def build_all(products: Iterable[Product], progress: Progress = silent) -> None:
    """Build what the cache lacks, on all cores."""
    missing = {p.name: p for p in products if not is_cached(p.name)}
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
    return zipped(files_in(folder))


def files_in(folder: Path) -> dict[str, bytes]:
    """The content of an unpacked FMU, by path."""
    paths = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {name: path.read_bytes() for name, path in paths.items() if "__pycache__" not in name}


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A zip archive with fixed dates and order."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            packed.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _write(
    component: type[Component], runtime: str, target: Target, guid: str, needs: str, out: Path
) -> None:
    name = component.__name__
    _check(component)
    variables = list(variables_of(component).values())
    variables.append(sample_period(len(variables)))
    summary, needs_python = summary_of(component), runtime == "python"
    xml = model_description(name, summary, guid, variables, EXPERIMENT, needs_python=needs_python)
    files = {"modelDescription.xml": xml, f"documentation/{name}.md": reference_page(component).encode()}
    files |= documentation(name, component.__doc__ or name, variables, needs=needs)
    generated = {"model.c": component_source(component, guid).encode()}
    if runtime == "python":
        files |= {f"resources/{path}": data for path, data in python_resources(component).items()}
        generated["slave.c"] = slave_file()
    else:
        assembly = kernel(component, ("initialize", "step"))
        generated["kernel.o"] = toolchain.emit_object(assembly, target, component)
    binary = fmi_binary(name, target, [C_FOLDER / f"{runtime}.c"], generated)
    _unpack(files | placed(name, {target: binary}), out)


def _unpack(files: Mapping[str, bytes], out: Path) -> None:
    for path, data in files.items():
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        (out / path).write_bytes(data)


def _check(component: type[Component]) -> None:
    """Refuse a declaration that no model description can hold."""
    with reworded(f"{source_file(component)}: {component.__name__}: "):
        for variable in variables_of(component).values():
            if variable.name == SAMPLE_PERIOD:
                raise InputError(f"every FMU has a {SAMPLE_PERIOD} already. Give yours another name.")
            if variable.type == "Real":
                base_exponents(variable.unit)
