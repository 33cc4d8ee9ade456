"""The Python side of c/python.c. Its source is inside the binary of every Python FMU.

It runs the physics on the record that the C layer owns. Each method returns an error's message, or nothing.
"""

import hashlib
import importlib
import importlib.util
import os
import sys
import traceback
from pathlib import Path
from typing import Any


class Slave:
    """One instance of the FMU."""

    def load(self, resources: bytes, address: int) -> bytes:
        """Import the physics, and attach it to the record."""
        try:
            folder = Path(os.fsdecode(resources))
            module, name = (folder / "entry.txt").read_text(encoding="utf-8").split(":")
            package = _load_package(folder / "physics")
            self.component = getattr(importlib.import_module(module, package), name)
            record = importlib.import_module(".core.record", package)
            if record.layout(self.component) != (folder / "layout.txt").read_text(encoding="utf-8"):
                raise TypeError("the declared variables have changed since this FMU was built")
            self.record = record.structure(self.component).from_address(address)
        except BaseException as error:
            return _message(error)
        return b""

    def run(self, method: str, *arguments: float) -> bytes:
        """Run the component's `initialize` or `step`."""
        try:
            getattr(self.component, method)(self.record, *arguments)
        except BaseException as error:
            return _message(error)
        return b""


def _load_package(folder: Path) -> str:
    """Import it under a name of its own, so that builds and edited copies stay apart."""
    sources = b"".join(path.read_bytes() for path in sorted(folder.rglob("*.py")))
    name = "solarfmu_physics_" + hashlib.sha256(bytes(folder) + sources).hexdigest()[:16]
    spec: Any = importlib.util.spec_from_file_location(name, folder / "__init__.py")
    sys.modules.setdefault(name, importlib.util.module_from_spec(spec))
    return name


def _message(error: BaseException) -> bytes:
    """The message for an error, with the file and line of the physics that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([frame for frame in frames if "physics" in Path(frame.filename).parts] or frames)[-1]
    text = f"{error} ({type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno})"
    if isinstance(error, ModuleNotFoundError):
        text += ". Install what the FMU's documentation/externalDependencies.txt names"
    return text.encode(errors="replace")
