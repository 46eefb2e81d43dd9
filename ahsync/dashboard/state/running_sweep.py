"""A sweep that goes on in the background, whichever page is open."""

import threading
from collections.abc import Callable, Iterable, Sequence

import polars as pl

from ahsync.dashboard.state.solves import merit
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.reports.words import describe, differences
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
        base: Parameters,
        varied: Sequence[str],
        stream: Stream,
        total: int | None = None,
        earlier: Iterable[Point] = (),
    ) -> None:
        self.base, self.varied, self.total = base, list(varied), total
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

    def outdated_by(self, parameters: Parameters) -> list[str]:
        """The parameters that have changed since the start. Opening a point changes none."""
        if any(point.parameters == parameters for point in self.points):
            return []
        return [name for name in differences(self.base, parameters) if name not in self.varied]

    def _run(self, stream: Stream) -> None:
        try:
            for point in stream(cancelled=lambda: self.cancelled):
                known = {each.parameters: each for each in self.points}
                rivals = point, known.get(point.parameters, point)
                known[point.parameters] = max(rivals, key=_merit_of)
                self.points, self.finished = tuple(known.values()), self.finished + 1
        except AhsyncError as error:
            self.error = error


def _merit_of(point: Point) -> tuple[list[float], int]:
    return merit(point.result) if point.result else ([], 0)
