"""Solve many points of one case, on any pool, and stream them as they finish."""

import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.sweeps.kept import KeptPoints
from ahsync.sweeps.order import Agenda, is_tighter
from ahsync.sweeps.points import Point
from ahsync.sweeps.table import sweep_table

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
    known: Iterable[Result] = (),
    cancelled: Callable[[], bool] | None = None,
) -> Generator[Point, None, None]:
    """Yield each distinct point as it ends.

    Those among this case's `known` results, or kept in the folder `keep`, are not solved again.
    No more jobs are submitted than the pool has workers, so another visitor's solve waits for one
    point at most. Cancelling, or closing the generator, cancels the points under way.
    """
    kept = KeptPoints(case, keep) if keep else None
    at_hand = {result.parameters: result for result in known if not _was_cut_short(result)}
    reused = {}
    for parameters in (points := list(dict.fromkeys(points))):
        if result := at_hand.get(parameters) or (kept.get(parameters) if kept else None):
            reused[parameters] = result
            yield Point(parameters, result, reused=True)
    agenda = Agenda(point for point in points if point not in reused)
    for result in reused.values():
        agenda.record(result)
    with closing(_solve(case, agenda, pool, cancelled or (lambda: False))) as solved:
        for point in solved:
            if kept and point.result and not _was_cut_short(point.result):
                kept.put(point.result)
            yield point


def _solve(
    case: Case, agenda: Agenda, pool: Pool, cancelled: Callable[[], bool]
) -> Generator[Point, None, None]:
    running: dict[Parameters, Solving] = {}
    ended: list[Point] = []
    try:
        while (agenda or running) and not cancelled():
            if agenda and len(running) < pool.size:
                parameters = agenda.take()
                running[parameters] = pool.submit(case, parameters, agenda.start_for(parameters))
            elif done := next((point for point, job in running.items() if job.done()), None):
                ended.append(_collect(done, running.pop(done)))
                while point := _settled(ended, running):
                    ended.remove(point)
                    if point.result:
                        point = replace(point, result=(best := agenda.best_for(point.result)))
                        agenda.record(best)
                    yield point
            else:
                time.sleep(_POLL)
    finally:
        for job in running.values():
            job.cancel()


def _settled(ended: list[Point], running: Iterable[Parameters]) -> Point | None:
    """An unproven point waits for tighter ones under way, so that a curve never bends back."""
    pending = [*running, *(point.parameters for point in ended)]
    for point in ended:
        is_final = not point.result or point.result.proven
        if is_final or not any(is_tighter(other, point.parameters) for other in pending):
            return point
    return None


def _collect(parameters: Parameters, job: Solving) -> Point:
    try:
        return Point(parameters, job.wait())
    except AhsyncError as error:
        return Point(parameters, error=str(error))


def _was_cut_short(result: Result) -> bool:
    return any(stage.status in ("cancelled", "interrupted") for stage in result.stages)
