"""One FMU instance, loaded and driven through FMPy."""

import contextlib
import copy
import ctypes
import math
import re
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..errors import InputError, SimulationError
from ..storage.shortage import shortage_message
from .binding import slave_class
from .compiled.plan import FMI_FATAL, FMI_WARNING
from .description import ModelDescription, import_fmpy
from .messages import Warnings, logger, moment
from .system import FmuComponent

_TYPE_LETTERS = {"Real": "r", "Integer": "i", "Enumeration": "i", "Boolean": "b"}
_LOADING = threading.RLock()  # pythonfmu, for one, makes its instances through the interpreter's globals
# By folder, the instances of FMUs that allow one in a process.
_SOLE: "weakref.WeakValueDictionary[Path, Instance]" = weakref.WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Saved:
    """An fmi2FMUstate, and what the FMU had logged by then."""

    state: int
    warnings: Warnings


class Instance:
    """A component's FMU, from its instantiation to `close`. `now` tells the time of what it logs."""

    def __init__(self, component: FmuComponent, now: Callable[[], float] = float) -> None:
        fmpy = import_fmpy()
        fmi2 = fmpy.fmi2

        self.component = component
        self.description = description = component.description
        self.log = log = list[str]()
        self.warnings = warnings = Warnings()
        self._saved: list[tuple[weakref.ref[Saved], int]] = []
        self._copy: tempfile.TemporaryDirectory[str] | None = None
        self._now, self._logged_at = now, (logged_at := [0.0])

        def keep(message: str) -> None:
            log[:], logged_at[0] = [*log[-9:], _with_names(message, description)], now()
            warnings.add(log[-1], now())

        callbacks = fmi2.fmi2CallbackFunctions()
        self._logger = logger(keep)
        callbacks.logger = ctypes.cast(self._logger, fmi2.fmi2CallbackLoggerTYPE)
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
        try:
            with _LOADING:
                self.fmu = slave_class()(component.name, self._own_folder(), description)
                self.fmu.instantiate(callbacks=callbacks)
            self._ask_for_warnings()
        except Exception as error:  # FMPy raises nothing more specific
            reason = shortage_message(error) or ". ".join(self.log[-3:]) or error
            raise SimulationError(f"{component.label}: the FMU does not load: {reason}") from error

    def _own_folder(self) -> Path:
        """The folder to load from. If an FMU allows only one instance, a second is loaded from a copy."""
        folder = self.component.folder
        if not self.description.once_per_process or _SOLE.setdefault(folder, self) is self:
            return folder
        self._copy = tempfile.TemporaryDirectory(prefix="solarfmu-", ignore_cleanup_errors=True)
        return Path(shutil.copytree(folder, Path(self._copy.name, "fmu")))

    def _ask_for_warnings(self) -> None:
        """Turn logging on, as some FMUs log no errors without it. An FMU that refuses still runs."""
        try:
            if self.description.log_categories:
                self.fmu.setDebugLogging(True, self.description.log_categories)
        except self.fmu.CallError:
            if self.fmu.corrupted:
                raise

    def initialize(self, start: float) -> None:
        """Set the component's values, and take the FMU through initialization on its own."""
        self.enter_initialization(start)
        with self._raising(self.refusal):
            self.fmu.exitInitializationMode()

    def enter_initialization(self, start: float) -> None:
        """Set the component's values, and leave the FMU in initialization mode."""
        values, variables = self.component.values, self.description.variables
        inputs = {name: value for name, value in values.items() if variables[name].causality == "input"}
        with self._raising(self.refusal):
            self.fmu.setupExperiment(startTime=start)
            self.set({name: value for name, value in values.items() if name not in inputs})
            for name, text in self.component.texts.items():
                self.fmu.setString([self.description.texts[name]], [text])
            self.fmu.enterInitializationMode()
            self.set(inputs)
        for name in values.keys() & self.description.misdeclared.keys():
            kept = self.description.scale(name).of(self.getter(name)())
            if not math.isclose(kept, values[name], rel_tol=1e-6):
                raise InputError(
                    f"{self.component.label}: the FMU holds {name} constant at {kept:g}, whatever it is set "
                    "to. Export it again with the value that you need."
                )

    def refusal(self) -> InputError:
        """The error for an initialization that has failed."""
        return InputError(f"{self.component.label}: {self.last_message()}.")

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

    def getter(self, name: str) -> Callable[[], float]:
        """A function that gets a variable, in the FMU's own unit. It takes a tenth of the time of FMPy's."""
        variable = self.description.variables[name]
        kind = "Integer" if variable.type == "Enumeration" else variable.type
        value = ctypes.c_double() if kind == "Real" else ctypes.c_int()
        get = partial(
            self.fmu.dll[f"fmi2Get{kind}"],  # a fresh function, without FMPy's checks of its arguments
            ctypes.c_void_p(self.fmu.component),
            ctypes.byref(ctypes.c_uint(variable.reference)),
            ctypes.c_size_t(1),
            ctypes.byref(value),
        )

        def read() -> float:
            if (status := get()) > FMI_WARNING:
                self.fmu.corrupted |= status == FMI_FATAL
                raise self._failed(f"to give {name}")
            return value.value

        return (lambda: bool(read())) if kind == "Boolean" else read

    def save(self) -> Saved:
        """Save the FMU's state, and free the earlier states that nothing refers to any more."""
        gone = {state for saved, state in self._saved if saved() is None}
        self._saved = [item for item in self._saved if item[1] not in gone]
        for state in gone:
            self._free_state(state)
        with self._raising(partial(self._failed, "to save its state")):
            saved = Saved(self.fmu.getFMUstate().value, copy.deepcopy(self.warnings))
        self._saved.append((weakref.ref(saved), saved.state))
        return saved

    def restore(self, saved: Saved) -> None:
        """Restore a state that this instance has saved."""
        if self.fmu.corrupted:
            raise SimulationError(f"{self.component.label} has failed beyond repair.")
        with self._raising(partial(self._failed, "to restore its state")):
            self.fmu.setFMUstate(ctypes.c_void_p(saved.state))
        vars(self.warnings).update(vars(copy.deepcopy(saved.warnings)))
        self.log.clear()

    @contextlib.contextmanager
    def _raising(self, failure: Callable[[], Exception]) -> Iterator[None]:
        """Turn a failed FMI call into the error that `failure` makes."""
        try:
            yield
        except self.fmu.CallError as error:
            raise failure() from error

    def _failed(self, task: str) -> SimulationError:
        name = self.component.label
        return SimulationError(f"{name} failed {task} {moment(self._now())}: {self.last_message()}.")

    def address_of(self, function: str) -> int:
        """The address of one of the FMU's functions, or 0 if it has none of that name."""
        return ctypes.cast(getattr(self.fmu.dll, function, 0), ctypes.c_void_p).value or 0

    def last_message(self, otherwise: str = "the FMU reported an error without a message") -> str:
        """The FMU's last warning or error, unless that is from an earlier step."""
        return self.log[-1] if self.log and self._logged_at[0] == self._now() else otherwise

    def terminate(self) -> None:
        """End a run that went well, so that the FMU can finish whatever it writes."""
        try:
            self.fmu.terminate()
        except self.fmu.CallError as error:
            name = self.component.label
            raise SimulationError(f"{name} failed at the end of the run: {self.last_message()}.") from error

    def close(self, saved_state: int = 0) -> None:
        """Free the instance, and the states that it saved. After fmi2Fatal, only unload its binary."""
        for state in (saved_state, *(state for _, state in self._saved)):
            self._free_state(state)
        with _LOADING:
            if self.fmu.corrupted:
                self.fmu.freeLibrary()
            else:
                self.fmu.freeInstance()
            if _SOLE.get(self.component.folder) is self:
                del _SOLE[self.component.folder]
        if self._copy:
            self._copy.cleanup()

    def _free_state(self, state: int) -> None:
        if state and not self.fmu.corrupted:
            with contextlib.suppress(self.fmu.CallError):  # an FMU that has failed may refuse
                self.fmu.freeFMUstate(ctypes.c_void_p(state))


def _with_names(message: str, description: ModelDescription) -> str:
    """Replace each value reference in a log message, such as #r12#, by the name of its variable."""

    def name(found: re.Match[str]) -> str:
        for v in description.variables.values() if found[1] else ():
            if (_TYPE_LETTERS[v.type], v.reference) == (found[1], int(found[2])):
                return v.name
        return found[0] if found[1] else "#"

    return re.sub(r"##|#([rib])(\d{1,10})#", name, message).strip().removesuffix(".")
