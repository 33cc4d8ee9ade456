"""The pythonfmu slave inside every Python FMU. It runs the physics on the record that the C layer owns.

pythonfmu turns any exception into fmi2Fatal and a corrupt instance, so none leaves this module: an error
is written to the C layer's message buffer instead. See c/python.c for the other side.
"""

import atexit
import ctypes
import hashlib
import importlib
import importlib.util
import sys
import traceback
from pathlib import Path
from typing import Any

from pythonfmu import Fmi2Slave

# pythonfmu 0.7.0 runs this module's source at each instantiation, and each time releases a reference to
# the module's globals that it does not own.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Slave(Fmi2Slave):  # type: ignore[misc]
    """String variable 0 carries the addresses of the record and the message buffer, and the sizes."""

    def set_string(self, references: list[int], values: list[str]) -> None:
        """Load the physics and attach it to the record."""
        record_address, record_size, message_address, message_size = map(int, values[0].split())
        self.message = (ctypes.c_char * message_size).from_address(message_address)
        while self.resources in sys.path:  # pythonfmu put it there, where it would hide the host's modules
            sys.path.remove(self.resources)
        try:
            self.release_pythonfmu_at_exit()
            package = self.load_package()
            module, name = Path(self.resources, "entry.txt").read_text(encoding="utf-8").split(":")
            self.component = getattr(importlib.import_module(module, package), name)
            structure = importlib.import_module(".record", package).structure(self.component)
            if not 0 <= record_size - ctypes.sizeof(structure) < 8:
                raise TypeError("the declared variables have changed since this FMU was built")
            self.record = structure.from_address(record_address)
        except BaseException as error:
            self.report(error)

    def release_pythonfmu_at_exit(self) -> None:
        """On Linux, pythonfmu 0.7.0 releases its global state twice as the process ends, and so writes to
        freed memory. If the state is released before that, both find nothing to do."""
        if sys.platform == "linux":
            library = ctypes.CDLL(str(Path(self.resources, "pythonfmu", "export.so")))
            atexit.register(library.finalizePythonInterpreter)

    def load_package(self) -> str:
        """Import resources/physics under a name of its own, so that builds and edited copies stay apart."""
        folder = Path(self.resources, "physics")
        sources = b"".join(path.read_bytes() for path in sorted(folder.rglob("*.py")))
        name = "solarfmu_physics_" + hashlib.sha256(bytes(folder) + sources).hexdigest()[:16]
        if name not in sys.modules:
            spec: Any = importlib.util.spec_from_file_location(name, folder / "__init__.py")
            sys.modules[name] = importlib.util.module_from_spec(spec)
        return name

    def exit_initialization_mode(self) -> None:
        """Run the component's `initialize`."""
        try:
            self.component.initialize(self.record)
        except BaseException as error:
            self.report(error)

    def do_step(self, current_time: float, step_size: float) -> bool:
        """Run the component's `step`."""
        try:
            self.component.step(self.record, current_time, step_size)
        except BaseException as error:
            self.report(error)
        return True

    def report(self, error: BaseException) -> None:
        """Hand the C layer an error's message and the line that raised it."""
        frame = traceback.extract_tb(error.__traceback__)[-1]
        text = f"{error} ({type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno})"
        self.message.value = text.encode(errors="replace")[: len(self.message) - 1]
