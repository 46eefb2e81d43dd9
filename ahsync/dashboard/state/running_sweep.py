"""A sweep that goes on in the background, whichever page is open."""

import threading
from collections.abc import Callable, Iterable, Sequence

import polars as pl

from ahsync.analysis.result import Result
from ahsync.dashboard.state.origin import Origin
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.reports.words import describe
from ahsync.sweeps.points import Point
from ahsync.sweeps.table import sweep_table

# Yields points as they finish, until the function that it gets as `cancelled` says to stop.
Stream = Callable[..., Iterable[Point]]


class Sweep:
    """`total` is None for a frontier, whose points depend on its first answers.

    The `earlier` points of a sweep that is run again stay, until ones at least as good come.
    """

    def __init__(
        self,
        origin: Origin,
        varied: Sequence[str],
        stream: Stream,
        total: int | None = None,
        earlier: Iterable[Point] = (),
    ) -> None:
        self.origin, self.varied, self.total = origin, list(varied), total
        self.points, self.finished = tuple(earlier), 0
        self.error: AhsyncError | None = None
        self.cancelled = False
        self._thread = threading.Thread(target=self._run, args=(stream,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def table(self) -> pl.DataFrame:
        points = self.points
        return sweep_table(points, self.varied, point=[self.name(p.parameters) for p in points])

    def name(self, parameters: Parameters) -> str:
        return describe(parameters, self.varied)

    def cancel(self) -> None:
        self.cancelled = True

    def origin_near(self, now: Origin) -> Origin:
        """Opening one of its points does not outdate a sweep, as long as the plan is the same."""
        is_a_point = any(point.parameters == now.parameters for point in self.points)
        if is_a_point and now.plan == self.origin.plan:
            return Origin(self.origin.case, now.parameters)
        return self.origin

    def finished_results(self) -> list[Result]:
        """What need not be solved again. After a full run, unproven points get another try."""
        results = [point.result for point in self.points if point.result]
        return [result for result in results if result.proven or self.cancelled]

    def _run(self, stream: Stream) -> None:
        try:
            for point in stream(cancelled=lambda: self.cancelled):
                known = {each.parameters: each for each in self.points}
                rivals = point, known.get(point.parameters, point)
                known[point.parameters] = max(rivals, key=_merit_of)
                self.points, self.finished = tuple(known.values()), self.finished + 1
        except AhsyncError as error:
            self.error = error


def merit(result: Result) -> tuple[list[float], int]:
    """Larger is better: the objectives in their order, and then how many of them are proven."""
    stages = result.stages
    return [stage.merit for stage in stages], sum(stage.status == "optimal" for stage in stages)


def _merit_of(point: Point) -> tuple[list[float], int]:
    return merit(point.result) if point.result else ([], 0)
