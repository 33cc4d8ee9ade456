"""Where cases run: on this machine's cores, or on a Dask cluster."""

import os
import uuid
import warnings
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from ..errors import InputError, SolarfmuError
from .outcome import Outcome
from .packed_case import Parcel, code_digest
from .worker import OTHER_CODE, Workers

_CONNECT_SECONDS = 10


class Pool(Protocol):
    """Takes cases, and gives their outcomes later."""

    def room(self) -> int:
        """How many cases may be under way."""

    def submit(self, parcel: Parcel, contents: Mapping[str, bytes]) -> Future[Outcome]:
        """Start a case."""

    def close(self) -> None:
        """Stop whatever is under way."""


class LocalPool:
    """`jobs` processes, or one for each core that this process may use."""

    def __init__(self, jobs: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._jobs = jobs or cores or 1
        self._threads, self._workers = ThreadPoolExecutor(self._jobs), Workers()

    def room(self) -> int:
        return 2 * self._jobs  # so that no process waits while the next case is loaded

    def submit(self, parcel: Parcel, contents: Mapping[str, bytes]) -> Future[Outcome]:
        return self._threads.submit(self._workers.run, parcel, contents)

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)


class ClusterPool:
    """Each thread of a Dask worker runs its cases in a process of its own. A file is sent once."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError("a scheduler needs Dask. Install it: pip install 'solarfmu[dask]'.") from error
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"no Dask scheduler answers at '{address}' ({error}). "
                "Give the address that it printed, as in tcp://127.0.0.1:8786."
            ) from error
        self._address, self._jobs, self._sweep = address, jobs, uuid.uuid4().hex
        self._files: dict[str, Any] = {}
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise

    def room(self) -> int:
        try:
            return self._jobs or 2 * max(int(sum(self._client.nthreads().values())), 1)
        except Exception as error:  # Dask has several ways to say that it is not connected
            raise self._lost(error) from error

    def submit(self, parcel: Parcel, contents: Mapping[str, bytes]) -> Future[Outcome]:
        try:
            # Tasks, unlike scattered data, survive the loss of a worker.
            for name in parcel.files.keys() - self._files.keys():
                self._files[name] = self._client.submit(bytes, contents[name], key=f"file-{name}")
            files = [self._files[name] for name in parcel.files]
            task = self._client.submit(_run_case, self._sweep, parcel, *files, pure=False)
        except Exception as error:
            raise self._lost(error) from error
        future: Future[Outcome] = Future()

        def finish(done: Any) -> None:
            from distributed import KilledWorker

            try:
                future.set_result(done.result())
            except KilledWorker:
                future.set_result(Outcome(None, "each Dask worker that took this case died.", final=False))
            except BaseException as error:
                future.set_exception(error if isinstance(error, SolarfmuError) else self._lost(error))

        task.add_done_callback(finish)
        return future

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone
            if self._client.status == "running":
                self._client.run(_end_sweep, self._sweep, on_error="ignore")
        self._client.close()

    def _check_workers(self) -> None:
        try:
            digests = self._client.run(code_digest)
        except Exception as error:
            raise InputError(
                f"the cluster at {self._address} cannot run solarfmu ({error}). "
                "Install it for the scheduler and every worker."
            ) from error
        ours = code_digest()
        for worker, digest in digests.items():
            if digest != ours:
                raise InputError(f"the worker {worker} {OTHER_CODE}")
        if not digests:
            warnings.warn(f"{self._address} has no workers yet. The sweep waits for one.", stacklevel=4)

    def _lost(self, error: BaseException) -> SolarfmuError:
        return SolarfmuError(
            f"the cluster at {self._address} failed ({type(error).__name__}: {error}). "
            "Start the sweep again to resume it."
        )


# On a Dask worker: the processes of each sweep.
_WORKERS: dict[str, Workers] = {}


def _run_case(sweep: str, parcel: Parcel, *contents: bytes) -> Outcome:
    return _WORKERS.setdefault(sweep, Workers()).run(parcel, dict(zip(parcel.files, contents, strict=True)))


def _end_sweep(sweep: str) -> None:
    """End a sweep's processes. Its closed entry stays, to turn away a case that was already queued."""
    _WORKERS.setdefault(sweep, Workers()).close()
