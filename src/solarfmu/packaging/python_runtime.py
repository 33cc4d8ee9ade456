"""The resources of a Python FMU: its physics as source, and pythonfmu to reach it."""

import hashlib
import re
from importlib.metadata import distribution
from pathlib import Path

from .. import record
from ..component import Component
from ..errors import InputError
from ..moved import MOVED, forwarding_source
from .sources import imports_of, module_name, source_closure
from .toolchain import Target

_PYTHONFMU_BINARIES = {"linux64": "libpythonfmu-export.so", "win64": "pythonfmu-export.dll"}


def python_resources(component: type[Component], targets: list[Target]) -> dict[str, bytes]:
    """The files under resources/, by relative path."""
    slave = Path(__file__).with_name("slave.py").read_bytes()
    # pythonfmu imports the slave by name into the host's interpreter, where other builds may be loaded.
    slave_name = f"solarfmu_slave_{hashlib.sha256(slave).hexdigest()[:12]}"
    entry = f"{module_name(component).removeprefix('solarfmu')}:{component.__name__}"
    files = {"slavemodule.txt": slave_name.encode(), f"{slave_name}.py": slave, "entry.txt": entry.encode()}
    return files | _physics(component) | _pythonfmu(targets)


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

    for name, path in (source_closure(component) | source_closure(record.Placed)).items():
        source = path.read_bytes()
        if re.search(rb"(?m)^[ \t]*import solarfmu\b", source):
            raise InputError(f"{path}: write 'from solarfmu.component import ...', not 'import solarfmu'.")
        add(f"{name}.__init__" if path.name == "__init__.py" else name, source)
        for old in MOVED.keys() & imports_of(name, path):
            add(old, forwarding_source(old).encode())
    return files


def _pythonfmu(targets: list[Target]) -> dict[str, bytes]:
    # Not found by import: a Python FMU that ran in this process may have imported its own copy.
    installed = distribution("pythonfmu")
    folder = Path(str(installed.locate_file("pythonfmu")))
    files = {f"pythonfmu/{path.name}": path.read_bytes() for path in folder.glob("*.py")}
    files["pythonfmu/LICENSE"] = (installed.read_text("licenses/LICENSE") or "").encode()
    for target in targets:
        if target.name not in _PYTHONFMU_BINARIES:
            raise InputError(f"pythonfmu has no binary for {target.name}. Use the native runtime there.")
        binary = folder / "resources" / "binaries" / target.name / _PYTHONFMU_BINARIES[target.name]
        files[f"pythonfmu/export{target.suffix}"] = binary.read_bytes()
    return files
