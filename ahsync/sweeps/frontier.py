"""The price of the gain: connections or hours against trains moved, coverage or extra stops."""

from collections.abc import Callable, Collection, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import polars as pl

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import Parameters
from ahsync.rules.stops import extra_stops
from ahsync.sweeps.points import Point
from ahsync.sweeps.run import Pool, run_points
from ahsync.sweeps.table import sweep_table

Against = Literal["moved_trains", "coverage", "extra_stops"]
LIMITS = {
    "moved_trains": ["max_moved_trains"],
    "coverage": ["min_coverage", "priority"],
    "extra_stops": ["max_extra_stops"],
}

# With the ends, that is at most six rounds of this many seconds on two cores.
POINT_SECONDS = 15.0
_INNER_POINTS = 8
# How far a frontier against extra stops goes, unless max_extra_stops says.
MOST_STOPS = 5


def frontier_points(
    case: Case,
    parameters: Parameters,
    pool: Pool,
    against: Against = "moved_trains",
    *,
    seconds: float = POINT_SECONDS,
    keep: Path | None = None,
    known: Collection[Result] = (),
    cancelled: Callable[[], bool] | None = None,
) -> Generator[Point, None, None]:
    """Solve the frontier's ends, then the limits that lie between them, each for `seconds`."""
    if against not in LIMITS:
        remedy = f"Use one of: {', '.join(LIMITS)}."
        raise refusal(f"There is no frontier against {against!r}.", remedy)
    priority = "synchronizations" if parameters.priority == "coverage" else parameters.priority
    base = replace(parameters, priority=priority, time_limit=seconds)
    if against == "moved_trains":
        ends = [base] if base.held_times else [base, replace(base, max_moved_trains=0)]
    elif against == "extra_stops":
        base = replace(base, max_extra_stops=base.max_extra_stops or MOST_STOPS)
        ends = [base, replace(base, max_extra_stops=0)]
    else:
        rules: dict[str, Any] = {
            "keep_order": base.order_is_kept,
            "whole_trains": base.trains_move_whole,
        }
        ends = [base, replace(base, priority="coverage", **rules)]
    run = partial(run_points, case, pool=pool, keep=keep, known=known, cancelled=cancelled)
    solved = {}
    for point in run(ends):
        solved[point.parameters] = point.result
        yield point
    if not (free := solved.get(base)):
        return
    if against == "moved_trains":
        # Held trains move, and move others: the curve starts where a limit leaves room for that.
        limits = _spread(0 if base.held_times else 1, free.after.moved_trains - 1, bias=2)
        points = run(replace(base, max_moved_trains=limit) for limit in limits)
        with closing(points):
            yield from (point for point in points if point.result or not base.held_times)
    elif against == "extra_stops":
        limits = _spread(1, len(extra_stops(free.today, free.plan)) - 1, bias=2)
        yield from run(replace(base, max_extra_stops=limit) for limit in limits)
    elif widest := solved.get(ends[1]):
        limits = _spread(flights_served(free) + 1, flights_served(widest), bias=1)
        yield from run(replace(base, min_coverage=limit) for limit in limits)


def frontier_table(points: Iterable[Point], against: Against) -> pl.DataFrame:
    """A row for each point, by its limit. The ends that have no limit come last."""
    return sweep_table(points, LIMITS[against])


def flights_served(result: Result) -> int:
    """What `min_coverage` counts: the served flights among those that are optimized for."""
    departing, arriving = result.after.coverage, result.after.arrival_coverage
    counts = {"departures": departing, "arrivals": arriving, "both": departing + arriving}
    return counts[result.parameters.direction]


def _spread(low: int, high: int, bias: int) -> list[int]:
    """All whole numbers from low to high, or a few of them. A bias above 1 favours the low ones."""
    spare = high - low + 1 - _INNER_POINTS
    if spare <= 0:
        return list(range(low, high + 1))
    last = _INNER_POINTS - 1
    return [low + step + round(spare * (step / last) ** bias) for step in range(_INNER_POINTS)]
