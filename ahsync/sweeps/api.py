"""Sweeps and frontiers from start to finish, for the library and the command line."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError, refusal
from ahsync.domain.parameters import Parameters
from ahsync.sweeps.frontier import POINT_SECONDS, Against, frontier_points, frontier_table
from ahsync.sweeps.points import Point, Vary, grid_points
from ahsync.sweeps.run import Pool, run_points
from ahsync.sweeps.table import sweep_table
from ahsync.workers.pool import WorkerPool


@dataclass(frozen=True)
class Sweep:
    """The points in the order in which they finished, and their table, sorted by parameter."""

    points: tuple[Point, ...]
    table: pl.DataFrame


def sweep(
    case: Case,
    vary: Vary,
    parameters: Parameters | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    keep: str | Path | None = None,
    on_point: Callable[[Point], None] | None = None,
) -> Sweep:
    """Solve every combination of the values in `vary`, with `parameters` for all else.

    Points run on local worker processes, or on the Dask cluster at `scheduler`. Each goes to
    `on_point` as it ends, and into the folder `keep`, where a rerun finds it.
    """
    points = grid_points(parameters or defaults_for(case), vary)

    def stream(pool: Pool) -> Generator[Point, None, None]:
        yield from (point for point in points if point.error)
        valid = [point.parameters for point in points if not point.error]
        yield from run_points(case, valid, pool, keep=Path(keep) if keep else None)

    finished = _gather(stream, workers, scheduler, on_point)
    return Sweep(finished, sweep_table(finished, vary))


def frontier(
    case: Case,
    against: Against = "moved_trains",
    parameters: Parameters | None = None,
    *,
    seconds: float = POINT_SECONDS,
    workers: int | None = None,
    scheduler: str | None = None,
    keep: str | Path | None = None,
    on_point: Callable[[Point], None] | None = None,
) -> Sweep:
    """The most connections for each number of trains moved, flights served or extra stops.

    With the priority `passengers`, it is the most time saved for them instead.

    `seconds` is the time limit of each point. The rest is as in `sweep`.
    """
    base, folder = parameters or defaults_for(case), Path(keep) if keep else None

    def stream(pool: Pool) -> Generator[Point, None, None]:
        return frontier_points(case, base, pool, against, seconds=seconds, keep=folder)

    finished = _gather(stream, workers, scheduler, on_point)
    return Sweep(finished, frontier_table(finished, against))


def _gather(
    stream: Callable[[Pool], Generator[Point, None, None]],
    workers: int | None,
    scheduler: str | None,
    on_point: Callable[[Point], None] | None,
) -> tuple[Point, ...]:
    finished = []
    with closing(_open_pool(workers, scheduler)) as pool, closing(stream(pool)) as points:
        for point in points:
            finished.append(point)
            if on_point:
                on_point(point)
    return tuple(finished)


def _open_pool(workers: int | None, scheduler: str | None) -> Pool:
    if not scheduler:
        return WorkerPool(workers)
    if workers is not None:
        raise refusal("Both workers and scheduler are given.", "Give one of them.")
    try:
        from ahsync.sweeps.cluster import Cluster
    except ModuleNotFoundError as error:
        raise AhsyncError(
            "A scheduler needs Dask. Install ahsync with its `dask` extra."
        ) from error
    return Cluster(scheduler)
