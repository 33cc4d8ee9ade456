"""One FMU instance, loaded and driven through FMPy."""

import contextlib
import ctypes
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from ..errors import InputError, SimulationError
from .description import Description, read_description
from .messages import logger
from .system import Member

FMI_ERROR = 3
# FMPy wants every function, but some tools leave out those that their FMU says it does not support.
_OPTIONAL = (
    *("GetFMUstate", "SetFMUstate", "FreeFMUstate", "SerializedFMUstateSize", "SerializeFMUstate"),
    *("DeSerializeFMUstate", "GetDirectionalDerivative", "SetRealInputDerivatives"),
    *("GetRealOutputDerivatives", "CancelStep", "GetStatus", "GetRealStatus", "GetIntegerStatus"),
    *("GetBooleanStatus", "GetStringStatus"),
)
_TYPE_LETTERS = {"Real": "r", "Integer": "i", "Enumeration": "i", "Boolean": "b"}


class Instance:
    """A member's FMU, from its instantiation to `close`."""

    def __init__(self, member: Member) -> None:
        from fmpy import calloc, fmi2, free

        self.member = member
        self.description = description = read_description(member.folder)
        self.log = log = list[str]()

        def keep(message: str) -> None:
            log[:] = [*log[-9:], _with_names(message, description)]

        callbacks = fmi2.fmi2CallbackFunctions()
        self._logger = logger(keep)
        callbacks.logger = ctypes.cast(self._logger, fmi2.fmi2CallbackLoggerTYPE)
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        try:
            with contextlib.chdir("."):  # FMPy leaves the folder, and returns only if the binary loads
                self.fmu = _slave_class()(
                    guid=description.guid,
                    modelIdentifier=description.identifier,
                    unzipDirectory=str(member.folder),
                    instanceName=member.name,
                )
            self.fmu.instantiate(callbacks=callbacks)
        except Exception as error:  # FMPy raises nothing more specific
            reason = self.last_message() if self.log else error
            raise SimulationError(
                f"{member.origin or member.name}: the FMU does not load: {reason}"
            ) from error

    def initialize(self, start: float) -> None:
        """Set the member's values, and take the FMU through initialization."""
        from fmpy.fmi1 import FMICallException

        values, variables = self.member.values, self.description.variables
        inputs = {name: value for name, value in values.items() if variables[name].causality == "input"}
        try:
            self.fmu.setupExperiment(startTime=start)
            self.set({name: value for name, value in values.items() if name not in inputs})
            for name, text in self.member.texts.items():
                self.fmu.setString([self.description.texts[name]], [text])
            self.fmu.enterInitializationMode()
            self.set(inputs)
            self.fmu.exitInitializationMode()
        except FMICallException as error:
            raise InputError(f"{self.member.origin or self.member.name}: {self.last_message()}.") from error

    def set(self, values: Mapping[str, float]) -> None:
        """Set variables by name, to SI values."""
        for name, value in values.items():
            variable = self.description.variables[name]
            if variable.type == "Real":
                self.fmu.setReal([variable.reference], [self.description.scale(name).inverse().of(value)])
            elif variable.type == "Boolean":
                self.fmu.setBoolean([variable.reference], [bool(value)])
            else:
                self.fmu.setInteger([variable.reference], [int(value)])

    def address_of(self, function: str) -> int:
        """The address of one of the FMU's functions, or 0 if it has none of that name."""
        return ctypes.cast(getattr(self.fmu.dll, function, 0), ctypes.c_void_p).value or 0

    def last_message(self) -> str:
        """The FMU's last warning or error."""
        return self.log[-1] if self.log else "the FMU reported an error without a message"

    def terminate(self) -> None:
        """End a run that went well, so that the FMU can finish whatever it writes."""
        from fmpy.fmi1 import FMICallException

        try:
            self.fmu.terminate()
        except FMICallException as error:
            name = self.member.origin or self.member.name
            raise SimulationError(f"{name} failed at the end of the run: {self.last_message()}.") from error

    def close(self, saved_state: int = 0) -> None:
        """Free the instance, and with it a state that it saved."""
        from fmpy.fmi1 import FMICallException

        if saved_state:
            with contextlib.suppress(FMICallException):  # an FMU that has failed may refuse
                self.fmu.freeFMUstate(ctypes.c_void_p(saved_state))
        self.fmu.freeInstance()


def _with_names(message: str, description: Description) -> str:
    """FMI lets a message name a variable by type and value reference, as in #r12#."""

    def name(found: re.Match[str]) -> str:
        for v in description.variables.values() if found[1] else ():
            if (_TYPE_LETTERS[v.type], v.reference) == (found[1], int(found[2])):
                return v.name
        return found[0] if found[1] else "#"

    return re.sub(r"##|#([rib])(\d{1,10})#", name, message).strip().removesuffix(".")


@cache
def _slave_class() -> Any:
    from fmpy.fmi2 import FMU2Slave

    # FMPy derives these by introspection at every load, which takes longer than a short run.
    prototypes: dict[str, Any] = {}

    class FMU2LenientSlave(FMU2Slave):  # type: ignore[misc]
        def _loadFunctions(self) -> None:
            for name in (f"fmi2{name}" for name in _OPTIONAL):
                if not hasattr(self.dll, name):
                    setattr(self.dll, name, ctypes.CFUNCTYPE(ctypes.c_int)(lambda: FMI_ERROR))
            if not prototypes:
                super()._loadFunctions()
                prototypes.update(
                    {n: (f.argnames, f.argtypes, f.restype) for n, f in self._functions.items()}
                )
            for name, prototype in prototypes.items():
                function = self._functions[name] = getattr(self.dll, name)
                function.argnames, function.argtypes, function.restype = prototype

    return FMU2LenientSlave
