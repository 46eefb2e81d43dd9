"""Solve many points of one case, on any pool, and stream them as they finish."""

import time
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Protocol

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.sweeps.kept import KeptPoints
from ahsync.sweeps.order import neighbours
from ahsync.sweeps.points import Point
from ahsync.sweeps.table import sweep_table
from ahsync.workers.pool import without_penalty_weights

__all__ = ["Point", "Pool", "run_points", "sweep_table"]

_POLL = 0.02


class Solving(Protocol):
    def done(self) -> bool: ...
    def wait(self) -> Result: ...
    def cancel(self) -> None: ...


class Pool(Protocol):
    """Local worker processes, or a Dask cluster."""

    @property
    def size(self) -> int: ...
    def submit(self, case: Case, parameters: Parameters, start: Result | None) -> Solving: ...
    def close(self) -> None: ...


def run_points(
    case: Case,
    points: Iterable[Parameters],
    pool: Pool,
    *,
    keep: Path | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Generator[Point, None, None]:
    """Yield each distinct point as it ends. Those kept in the folder `keep` are not solved again.

    No more jobs are submitted than the pool has workers, so another visitor's solve waits for one
    point at most. Cancelling, or closing the generator, cancels the points under way.
    """
    kept = KeptPoints(case, keep) if keep else None
    waiting = neighbours(points)
    answers: dict[Parameters | None, Result | None] = {None: None}
    for parameters in list(waiting):
        if kept and (result := kept.get(parameters)):
            del waiting[parameters]
            answers[parameters] = result
            yield Point(parameters, result, reused=True)
    running: dict[Parameters, Solving] = {}
    last = None
    try:
        while (waiting or running) and not (cancelled and cancelled()):
            ready = [point for point, start in waiting.items() if start in answers]
            if ready and len(running) < pool.size:
                parameters = _next(ready, last, running)
                running[parameters] = pool.submit(
                    case, parameters, answers[waiting.pop(parameters)]
                )
            elif last := next((point for point, job in running.items() if job.done()), None):
                point = _collect(last, running.pop(last))
                answers[last] = point.result
                if kept and point.result and not _was_cancelled(point.result):
                    kept.put(point.result)
                yield point
            else:
                time.sleep(_POLL)
    finally:
        for job in running.values():
            job.cancel()


def _next(
    ready: list[Parameters], last: Parameters | None, running: Iterable[Parameters]
) -> Parameters:
    """Keep the worker that has just finished on the M1 and M2 it knows, and off the others'."""
    known = last and without_penalty_weights(last)
    taken = set(map(without_penalty_weights, running))

    def waste(point: Parameters) -> int:
        work = without_penalty_weights(point)
        return 0 if work == known else 2 if work in taken else 1

    return min(ready[:64], key=waste)  # related points stand together, so the first few will do


def _collect(parameters: Parameters, job: Solving) -> Point:
    try:
        return Point(parameters, job.wait())
    except AhsyncError as error:
        return Point(parameters, error=str(error))


def _was_cancelled(result: Result) -> bool:
    return any(stage.status == "cancelled" for stage in result.stages)
