"""One FMU instance, loaded and driven through FMPy."""

import ctypes
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, SimulationError
from .description import read_description
from .system import Member

FMI_WARNING = 1


class Instance:
    """A member's FMU, from its instantiation to `close`."""

    def __init__(self, member: Member) -> None:
        from fmpy import calloc, fmi2, free

        self.member = member
        self.description = read_description(member.folder)
        self.log: list[str] = []
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(self._keep_message)
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        try:
            self.fmu = fmi2.FMU2Slave(
                guid=self.description.guid,
                modelIdentifier=self.description.identifier,
                unzipDirectory=str(member.folder),
                instanceName=member.name,
            )
            self.fmu.instantiate(callbacks=callbacks)
        except Exception as error:  # FMPy raises nothing more specific
            reason = self.last_message() if self.log else error
            raise SimulationError(
                f"{member.name}: the FMU in {member.folder} does not load: {reason}"
            ) from error

    def initialize(self, start: float) -> None:
        """Set the member's values, and take the FMU through initialization."""
        from fmpy.fmi1 import FMICallException

        try:
            self.fmu.setupExperiment(startTime=start)
            self.set(self.member.values)
            self.fmu.enterInitializationMode()
            self.fmu.exitInitializationMode()
        except FMICallException as error:
            raise InputError(f"{self.member.origin or self.member.name}: {self.last_message()}.") from error

    def set(self, values: Mapping[str, float]) -> None:
        """Set variables by name."""
        for name, value in values.items():
            variable = self.description.variables[name]
            if variable.type == "Real":
                self.fmu.setReal([variable.reference], [value])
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

    def close(self, saved_state: int = 0) -> None:
        """Free the instance, and with it a state that it saved."""
        if saved_state:
            self.fmu.freeFMUstate(ctypes.c_void_p(saved_state))
        self.fmu.freeInstance()

    def _keep_message(self, _: Any, name: bytes, status: int, category: bytes, message: bytes | None) -> None:
        if status >= FMI_WARNING:
            text = (message or b"").decode(errors="replace").replace("%%", "%").replace("##", "#")
            self.log = [*self.log[-9:], text]
