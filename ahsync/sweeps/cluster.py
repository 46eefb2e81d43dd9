"""A Dask cluster as the pool of a sweep. Its workers need the same version of ahsync."""

import time
from contextlib import suppress
from functools import cache
from typing import Any
from uuid import uuid4

import distributed

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.workers.pool import MAX_SIZE, WorkerPool

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
_dask: Any = distributed  # it is only partly typed


class Cluster:
    """Dask itself solves a point again elsewhere if its worker dies."""

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            self._client = _dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise AhsyncError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
            ) from error
        self._threads, self._counted_at = 0, 0.0

    @property
    def size(self) -> int:
        return self.threads()

    def threads(self) -> int:
        """The workers' threads, counted every second. With none left, it waits a while for one."""
        if time.monotonic() > self._counted_at + 1 or not self._threads:
            try:
                self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
                self._threads = sum(self._client.nthreads().values())
            except Exception as error:  # Dask has many words for a lost connection
                raise AhsyncError(
                    f"The Dask scheduler at {self._address} is gone, or has no workers ({error}). "
                    "Start it with `dask scheduler` and `dask worker ADDRESS`, and sweep again."
                ) from error
            self._counted_at = time.monotonic()
        return self._threads

    def submit(self, case: Case, parameters: Parameters, start: Result | None) -> "RemoteJob":
        # As one object, or Dask would search every call of the timetable for futures.
        task = _Solve(case, parameters, start)
        return RemoteJob(self, self._client.submit(task, key=f"ahsync-{uuid4().hex}"))

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()


class RemoteJob:
    def __init__(self, cluster: Cluster, future: Any) -> None:
        self._cluster, self._future = cluster, future

    def done(self) -> bool:
        self._cluster.threads()  # raises, where waiting would be for ever
        return bool(self._future.done())

    def wait(self) -> Result:
        try:
            result: Result = self._future.result()
        except AhsyncError:
            raise
        except Exception as error:
            raise AhsyncError(f"Dask lost the point ({type(error).__name__}: {error}).") from error
        return result

    def cancel(self) -> None:
        with suppress(Exception):
            self._future.cancel()


class _Solve:
    def __init__(self, case: Case, parameters: Parameters, start: Result | None) -> None:
        self._arguments = case, parameters, start

    def __call__(self) -> Result:
        """Solve in a process beside the Dask worker: that gives the deadline, and real cores."""
        state, key = _dask.get_worker().state, _dask.get_worker().get_current_task()
        job = _local_pool().submit(*self._arguments)
        while not job.done(0.2):
            if state.tasks[key].state == "cancelled":
                job.cancel()
        return job.wait()


@cache
def _local_pool() -> WorkerPool:
    return WorkerPool(min(_dask.get_worker().state.nthreads, MAX_SIZE))
