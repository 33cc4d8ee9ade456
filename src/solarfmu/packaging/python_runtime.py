"""What a Python FMU holds beside the FMI layer: its physics as source, and the slave that runs it."""

import re
from importlib.metadata import packages_distributions, version
from pathlib import Path

from ..component import Component
from ..core import record
from ..errors import InputError
from ..storage.digests import imported_files, imports_of, libraries_of
from . import slave
from .moved import MOVED, forwarding_source
from .sources import sources_of

_NEEDS = """\
This FMU runs its physics as Python source, which is in resources/physics. It needs:

- CPython 3.11 or later, for the host's processor, with its standard library.
  A host that is written in Python, such as FMPy, has it. Any other needs Python's library: python3.dll on the
  PATH on Windows, libpython3 in LD_PRELOAD on Linux, or in DYLD_INSERT_LIBRARIES on macOS.
{modules}- Any file that the physics opens. None is packed.

solarfmu itself is not needed. An FMU from 'solarfmu build --runtime native' needs no Python.
"""


def python_needs(component: type[Component]) -> str:
    """What the FMU needs on the machine that runs it, in words."""
    modules = libraries_of(sources_of(component).files.items())
    providers = packages_distributions() if modules else {}
    lines = ""
    for module in modules:
        packages = " ".join(f"{name}=={version(name)}" for name in sorted({*providers.get(module, ())}))
        origin = f"pip install {packages}" if packages else "ask the FMU's maker for it"
        lines += f"- The module {module}, which the physics imports: {origin}\n"
    return _NEEDS.format(modules=lines)


def slave_file() -> bytes:
    """A C file that holds the source of slave.py."""
    source = Path(slave.__file__).read_text(encoding="ascii")
    return f"const char slave_source[] = {{{','.join(map(str, source.encode()))},0}};\n".encode()


def python_resources(component: type[Component]) -> dict[str, bytes]:
    """The files under resources/, by relative path."""
    entry = f"{sources_of(component).entry.removeprefix('solarfmu')}:{component.__name__}"
    texts = {"entry.txt": entry, "layout.txt": record.layout(component)}
    return {name: text.encode() for name, text in texts.items()} | _physics(component)


def _physics(component: type[Component]) -> dict[str, bytes]:
    """The sources as a package with relative imports only, which loads under any name."""
    files: dict[str, bytes] = {}

    def add(module: str, source: bytes) -> None:
        parts = ["physics", *module.split(".")[1:]]
        for depth in range(1, len(parts)):
            files.setdefault("/".join([*parts[:depth], "__init__.py"]), b"")
        dots = b"." * (len(parts) - 1)
        relative = re.sub(rb"(?m)^([ \t]*from )solarfmu(\.|(?= ))", rb"\1" + dots, source)
        files["/".join(parts) + ".py"] = relative

    for name, path in (sources_of(component).files | dict(imported_files(record.__name__))).items():
        source = path.read_bytes()
        if re.search(rb"(?m)^[ \t]*import solarfmu\b", source):
            raise InputError(f"{path}: write 'from solarfmu.component import ...', not 'import solarfmu'.")
        add(f"{name}.__init__" if path.name == "__init__.py" else name, source)
        for old in MOVED.keys() & imports_of(name, path):
            add(old, forwarding_source(old).encode())
    return files
