"""A bounded number of warm worker processes, and a queue for the solves that find none free."""

import os
import threading
from collections import deque
from contextlib import suppress
from typing import Self

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError, refusal
from ahsync.domain.parameters import Parameters
from ahsync.workers.job import Job, JobQueue
from ahsync.workers.process import Process

MAX_SIZE = 256
_MAX_DEFAULT_SIZE = 8


def pool_size(wanted: int | None = None) -> int:
    """The number asked for, or else AHSYNC_WORKERS, or else one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    usual = os.environ.get("AHSYNC_WORKERS") or min(cores or 1, _MAX_DEFAULT_SIZE)
    size = str(usual if wanted is None else wanted).strip()
    if not (size.isdecimal() and 1 <= int(size) <= MAX_SIZE):
        name = "AHSYNC_WORKERS" if wanted is None else "workers"
        remedy = f"Give a whole number from 1 to {MAX_SIZE}."
        raise refusal(f"{name} cannot be {size}.", remedy)
    return int(size)


class _Worker:
    """A place in the pool. Its process starts on first use, and again whenever it has died."""

    def __init__(self) -> None:
        self.process: Process | None = None
        self.job: Job | None = None
        self.solved: deque[int] = deque(maxlen=8)

    def start(self) -> Process:
        if not (self.process and self.process.alive):
            self.process = Process()
            self.solved.clear()
        return self.process

    def fitness(self, case: int) -> tuple[bool, bool]:
        return bool(self.process and self.process.alive), case in self.solved


class WorkerPool:
    """Safe to share between threads. Workers end with `close`, or with their parent process."""

    def __init__(self, size: int | None = None) -> None:
        self.size = pool_size(size)
        self._workers = [_Worker() for _ in range(self.size)]
        self._queue = JobQueue()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def warm_up(self) -> None:
        """Start two workers: one for the first solve, and one for the solve that outdates it."""
        with self._queue.lock, suppress(OSError):  # the first job will say what is wrong
            for worker in self._workers[:2]:
                if not (self._closed or worker.process):
                    worker.start()

    def submit(
        self,
        case: Case,
        parameters: Parameters,
        start: Result | None = None,
        spare: bool = False,
        solver: str | None = None,
    ) -> Job:
        job = Job(case, parameters, start, self._queue, spare, solver)
        with self._queue.lock:
            if self._closed:
                raise AhsyncError("The solver has been shut down.")
            self._queue.jobs.append(job)
            self._dispatch()
        return job

    def close(self) -> None:
        """Cancel every job, and end every process."""
        with self._queue.lock:
            self._closed = True
            for job in [*self._queue.jobs, *(w.job for w in self._workers if w.job)]:
                job.cancel()
            for worker in self._workers:
                if worker.process:
                    worker.process.kill()

    def _dispatch(self) -> None:
        """Give each waiting job a free worker, best one that knows its case; or make room."""
        self._queue.jobs.sort(key=lambda job: job.spare)
        while self._queue.jobs and (free := [w for w in self._workers if not w.job]):
            job = self._queue.jobs.pop(0)
            case = hash(job.case)
            worker = max(free, key=lambda worker: worker.fitness(case))
            try:
                process = worker.start()
            except OSError as error:
                job.end(AhsyncError(f"The solver's process could not start: {error}."))
                continue
            worker.job, job.state = job, "running"
            worker.solved.append(case)
            threading.Thread(target=self._run, args=(worker, process, job), daemon=True).start()
        spares = [w.job for w in self._workers if w.job and w.job.spare]
        for job in sorted(spares, key=lambda job: job.submitted)[: len(self._queue.jobs)]:
            job.cancel()

    def _run(self, worker: _Worker, process: Process, job: Job) -> None:
        fault = None
        try:
            job.run_in(process)
        except AhsyncError as error:
            fault = error
        except Exception as error:  # the job must end, or its visitor would wait for ever
            process.kill()
            fault = AhsyncError(f"The solve failed ({type(error).__name__}: {error}).")
        with self._queue.lock:
            worker.job = None
            job.end(fault)
            self._dispatch()
            if not (self._closed or worker.job):
                worker.start()
