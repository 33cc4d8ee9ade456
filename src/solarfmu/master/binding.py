"""FMPy's binding of an FMU's binary."""

import contextlib
import ctypes
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..packaging.platforms import binary_in, host_target
from .compiled.plan import FMI_DISCARD, FMI_ERROR, FMI_FATAL
from .description import ModelDescription, import_fmpy

# FMPy wants every function, but some tools leave out those that their FMU says it does not support.
_OPTIONAL = (
    *("GetFMUstate", "SetFMUstate", "FreeFMUstate", "SerializedFMUstateSize", "SerializeFMUstate"),
    *("DeSerializeFMUstate", "GetDirectionalDerivative", "SetRealInputDerivatives"),
    *("GetRealOutputDerivatives", "CancelStep", "GetStatus", "GetRealStatus", "GetIntegerStatus"),
    *("GetBooleanStatus", "GetStringStatus"),
)


@cache
def slave_class() -> Any:
    """A subclass of FMPy's FMU2Slave that is safe to load while other threads are running."""
    import_fmpy()
    from fmpy.fmi1 import FMICallException
    from fmpy.fmi2 import FMU2Slave

    # FMPy derives these by introspection at every load, which takes longer than a short run.
    prototypes: dict[str, Any] = {}

    class FMU2LenientSlave(FMU2Slave):  # type: ignore[misc]
        CallError = FMICallException  # so that callers need not import FMPy
        corrupted = False  # whether this FMU has returned fmi2Fatal, after which no call is allowed

        def __init__(self, name: str, folder: Path, description: ModelDescription) -> None:
            """Load the binary. Unlike FMPy, change the process's working folder only if loading needs it."""
            self.guid, self.modelIdentifier = description.guid, description.identifier
            self.unzipDirectory, self.instanceName = str(folder), name
            self.fmiCallLogger = self.component = self.callbacks = None
            self._functions: dict[str, Any] = {}
            target, identifier = host_target(), description.identifier
            binary = (binary_in(folder, identifier, target) or folder / target.binary(identifier)).absolute()
            try:
                self.dll = ctypes.CDLL(str(binary))
            except OSError:
                with contextlib.chdir(binary.parent):
                    self.dll = ctypes.CDLL(str(binary))
            self._loadFunctions()

        def _call(self, name: str, *arguments: Any) -> Any:
            try:
                return super()._call(name, *arguments)
            except FMICallException as error:
                self.corrupted |= error.status == FMI_FATAL
                raise

        def _loadFunctions(self) -> None:
            for name in (f"fmi2{name}" for name in _OPTIONAL):
                if not hasattr(self.dll, name):
                    status = FMI_DISCARD if name.endswith("Status") else FMI_ERROR
                    setattr(self.dll, name, ctypes.CFUNCTYPE(ctypes.c_int)(partial(int, status)))
            if not prototypes:
                super()._loadFunctions()
                loaded = self._functions.items()
                prototypes.update((n, (f.argnames, f.argtypes, f.restype)) for n, f in loaded)
            for name, prototype in prototypes.items():
                function = self._functions[name] = getattr(self.dll, name)
                function.argnames, function.argtypes, function.restype = prototype

    return FMU2LenientSlave
