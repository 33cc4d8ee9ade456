"""Runs cases in separate processes, so that an FMU that crashes costs only one case.

The processes are not multiprocessing's, which import the user's script again and outlive a killed parent.
These read packed cases from their standard input, and end when it closes.
"""

import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import warnings
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, SimulationError, SolarfmuError
from ..storage.shortage import (
    NO_MEMORY,
    NO_MEMORY_STATUS,
    cannot_be_written,
    is_disk_full,
    is_out_of_memory,
    shortage_message,
)
from .outcome import Outcome
from .packed_case import Parcel, code_digest

OTHER_CODE = "has another solarfmu than this sweep began with. Install the same everywhere, and start again."
_START = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)\n"  # Ctrl-C is the caller's to handle
    "import json, sys; sys.path[:] = json.loads(sys.argv[1])\n"
    "from solarfmu.storage.shortage import exit_when_out_of_memory; exit_when_out_of_memory()\n"
    "from solarfmu.sweeps.worker import serve; serve(sys.argv[2])"
)
# The cases fill the cores, so numpy's threads would only get in each other's way.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """A pool with one process for each thread that calls `run` at the same time."""

    def __init__(self) -> None:
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._lock, self._closed = threading.Lock(), False

    def run(self, parcel: Parcel, contents: Mapping[str, bytes]) -> Outcome:
        """Run a case and wait for it. `contents` holds its files."""
        with self._lock:
            if self._closed:
                return Outcome(None, "the sweep was stopped.", final=False)
            process = self._idle.pop() if self._idle else _Process()
            self._busy.add(process)
        try:
            return process.run(parcel, contents)
        finally:
            with self._lock:
                self._busy.remove(process)
                if self._closed or process.child.poll() is not None:
                    process.close()
                else:
                    self._idle.append(process)

    def close(self) -> None:
        """End all processes, also those in the middle of a case."""
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.child.kill()
            while self._idle:
                self._idle.pop().close()


class _Process:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="solarfmu-sweep-", ignore_cleanup_errors=True)
        self._folder = Path(self._scratch.name).resolve()
        search_path = json.dumps(list(map(str, sys.path)))
        command = [sys.executable, "-P", "-c", _START, search_path, str(self._folder)]
        environment = _ONE_THREAD | dict(os.environ)
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)

    def run(self, parcel: Parcel, contents: Mapping[str, bytes]) -> Outcome:
        assert self.child.stdin and self.child.stdout
        try:
            for name in parcel.files:
                if not (self._folder / name).exists():
                    (self._folder / name).write_bytes(zlib.decompress(contents[name]))
        except OSError as error:
            self.child.kill()
            message = cannot_be_written(self._folder, error, "Set TMPDIR to another folder.")
            raise SolarfmuError(shortage_message(error) or message) from error
        try:
            pickle.dump(parcel, self.child.stdin)
            self.child.stdin.flush()
            answer: Outcome | InputError = pickle.load(self.child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            if (status := self.child.wait()) == NO_MEMORY_STATUS:
                return Outcome(None, NO_MEMORY, final=False)
            reason = f"the process that ran this case ended with status {status}."
            return Outcome(None, f"{reason} An FMU crashed, or memory ran out.", final=False)
        if isinstance(answer, InputError):
            raise answer
        return answer

    def close(self) -> None:
        self.child.kill()
        with suppress(OSError), self.child:  # closes the pipes, and waits
            pass
        self._scratch.cleanup()


def serve(folder: str) -> None:
    """The main function of a worker's process."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what an FMU prints must not get among the answers
    warnings.simplefilter("ignore")  # the summary holds all warnings
    code = code_digest()
    with suppress(EOFError, OSError, pickle.UnpicklingError):  # the caller has gone
        while True:
            parcel = pickle.load(sys.stdin.buffer)
            same = parcel.code == code
            pickle.dump(_run(parcel, Path(folder)) if same else InputError(f"a worker {OTHER_CODE}"), answers)
            answers.flush()
    shutil.rmtree(folder, ignore_errors=True)


def _run(parcel: Parcel, folder: Path) -> Outcome:
    from ..simulation import simulate

    def as_callers(text: str) -> str:
        for name, original in parcel.files.items():
            text = text.replace(str(folder / name), original).replace(name, Path(original).name)
        return text

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: renamed(item) for key, item in value.items()}
        if isinstance(value, list):
            return [renamed(item) for item in value]
        return as_callers(value) if isinstance(value, str) else value

    try:
        return Outcome(renamed(simulate(parcel.unpack(folder), runtime=parcel.runtime).summary))
    except Exception as error:
        if message := shortage_message(error):
            return Outcome(None, message, final=False)
        if not isinstance(error, SolarfmuError):
            return Outcome(None, as_callers(f"{type(error).__name__}: {error}"), final=False)
        # With more room, the case may well run next time.
        is_short = is_out_of_memory(str(error)) or is_disk_full(error.__cause__ or "")
        is_final = isinstance(error, InputError | SimulationError) and not is_short
        return Outcome(None, as_callers(str(error)), is_final, isinstance(error, InputError))
