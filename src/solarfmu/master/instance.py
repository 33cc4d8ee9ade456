"""One FMU instance, loaded and driven through FMPy."""

import contextlib
import ctypes
import re
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from ..errors import InputError, SimulationError
from .description import Description, read_description
from .kernel.plan import FMI_DISCARD, FMI_ERROR, FMI_FATAL
from .messages import Warnings, logger
from .system import Member

# FMPy wants every function, but some tools leave out those that their FMU says it does not support.
_OPTIONAL = (
    *("GetFMUstate", "SetFMUstate", "FreeFMUstate", "SerializedFMUstateSize", "SerializeFMUstate"),
    *("DeSerializeFMUstate", "GetDirectionalDerivative", "SetRealInputDerivatives"),
    *("GetRealOutputDerivatives", "CancelStep", "GetStatus", "GetRealStatus", "GetIntegerStatus"),
    *("GetBooleanStatus", "GetStringStatus"),
)
_TYPE_LETTERS = {"Real": "r", "Integer": "i", "Enumeration": "i", "Boolean": "b"}


class Instance:
    """A member's FMU, from its instantiation to `close`. `now` tells the time of what it logs."""

    def __init__(self, member: Member, now: Callable[[], float] = float) -> None:
        from fmpy import calloc, fmi2, free

        self.member = member
        self.description = description = read_description(member.folder)
        self.log = log = list[str]()
        self.warnings = warnings = Warnings()
        self._now, self._logged_at = now, (logged_at := [0.0])

        def keep(message: str) -> None:
            log[:], logged_at[0] = [*log[-9:], _with_names(message, description)], now()
            warnings.add(log[-1], now())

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
            self._ask_for_warnings()
        except Exception as error:  # FMPy raises nothing more specific
            reason = ". ".join(self.log[-3:]) or error
            raise SimulationError(
                f"{member.origin or member.name}: the FMU does not load: {reason}"
            ) from error

    def _ask_for_warnings(self) -> None:
        """Some FMUs keep even their errors to themselves otherwise. Others refuse, and run all the same."""
        from fmpy.fmi1 import FMICallException

        try:
            if self.description.log_categories:
                self.fmu.setDebugLogging(True, self.description.log_categories)
        except FMICallException:
            if self.fmu.corrupted:
                raise

    def initialize(self, start: float) -> None:
        """Set the member's values, and take the FMU through initialization on its own."""
        from fmpy.fmi1 import FMICallException

        self.enter_initialization(start)
        try:
            self.fmu.exitInitializationMode()
        except FMICallException as error:
            raise self.refusal() from error

    def enter_initialization(self, start: float) -> None:
        """Set the member's values, and leave the FMU in initialization mode."""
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
        except FMICallException as error:
            raise self.refusal() from error

    def refusal(self) -> InputError:
        """The error for an initialization that has failed."""
        return InputError(f"{self.member.origin or self.member.name}: {self.last_message()}.")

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

    def last_message(self, otherwise: str = "the FMU reported an error without a message") -> str:
        """The FMU's last warning or error, unless that is from an earlier step."""
        return self.log[-1] if self.log and self._logged_at[0] == self._now() else otherwise

    def terminate(self) -> None:
        """End a run that went well, so that the FMU can finish whatever it writes."""
        from fmpy.fmi1 import FMICallException

        try:
            self.fmu.terminate()
        except FMICallException as error:
            name = self.member.origin or self.member.name
            raise SimulationError(f"{name} failed at the end of the run: {self.last_message()}.") from error

    def close(self, saved_state: int = 0) -> None:
        """Free the instance, and with it a state that it saved. After fmi2Fatal, only unload its binary."""
        from fmpy.fmi1 import FMICallException

        if saved_state and not self.fmu.corrupted:
            with contextlib.suppress(FMICallException):  # an FMU that has failed may refuse
                self.fmu.freeFMUstate(ctypes.c_void_p(saved_state))
        if self.fmu.corrupted:
            self.fmu.freeLibrary()
        else:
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
    from fmpy.fmi1 import FMICallException
    from fmpy.fmi2 import FMU2Slave

    # FMPy derives these by introspection at every load, which takes longer than a short run.
    prototypes: dict[str, Any] = {}

    class FMU2LenientSlave(FMU2Slave):  # type: ignore[misc]
        corrupted = False  # whether this FMU has returned fmi2Fatal, after which no call is allowed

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
                prototypes.update(
                    {n: (f.argnames, f.argtypes, f.restype) for n, f in self._functions.items()}
                )
            for name, prototype in prototypes.items():
                function = self._functions[name] = getattr(self.dll, name)
                function.argnames, function.argtypes, function.restype = prototype

    return FMU2LenientSlave
