"""The best timetable so far, the best bounds so far, and what the two prove together."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ahsync.analysis.objectives import objective_order, objective_values
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.stage import Stage, Status
from ahsync.rules.runs import retimed
from ahsync.solving.demands import not_met_in_time
from ahsync.solving.instance import Instance, Timetable

# Costs closer than this are equal. Weights are scaled to at most 1, so it is relative to them.
_EQUAL = 2e-5
# Making a checked result takes time, so progress gets at most this share of a solve.
_REPORTING_SHARE = 0.15


def compare(one: Sequence[float], other: Sequence[float]) -> int:
    """Order two lists of costs by their first difference; 0 if they agree as far as both go."""
    differences = (a - b for a, b in zip(one, other, strict=False) if abs(a - b) > _EQUAL)
    first = next(differences, 0)
    return (first > 0) - (first < 0)


class _Entry(NamedTuple):
    timetable: Timetable
    rank: tuple[float, ...]


class Ledger:
    """Costs come in the order of the objectives, and less is better in each."""

    def __init__(
        self,
        source: Case,
        instance: Instance,
        started: float,
        on_progress: Callable[[Result], None] | None = None,
    ) -> None:
        self.source, self.instance, self._on_progress = source, instance, on_progress
        self._found = self._fallback = self._entry(instance.times)
        self._loose = (*instance.scores.loose_bounds(), 0.0)
        self._bounds: tuple[float, ...] = ()
        self._seconds, self._stage, self._since = [0.0] * 4, 0, started
        self._reported: _Entry | None = None
        self._report_after = 0.0
        self.report()

    @property
    def best(self) -> Timetable:
        """The best timetable that the search itself has found."""
        return self._found.timetable

    def offer(self, timetable: Timetable) -> bool:
        """Take a timetable that keeps the rules between trains, if it is the best yet."""
        entry = self._entry(timetable)
        better = compare(entry.rank, self._found.rank) < 0 and self.instance.within_limits(
            timetable
        )
        if better:
            self._found = entry
        self.report()
        return better

    def fall_back_on(self, timetable: Timetable) -> None:
        """Show this until the search does better. It is kept apart, not to steer the search."""
        self._fallback = self._entry(timetable)
        self.report(now=True)

    def bound(self, costs: Sequence[float]) -> None:
        """Record that no timetable comes before these costs in the order of the objectives."""
        if (compare(costs, self._bounds) or len(costs) - len(self._bounds)) > 0:
            self._bounds = tuple(costs)

    @property
    def proven(self) -> int:
        """How many objectives, from the first on, the best timetable is proven to reach."""
        return self._proven(self._found)

    def work_on(self, stage: int) -> None:
        """Charge the time from here on to a stage."""
        now = time.perf_counter()
        self._seconds[self._stage] += now - self._since
        self._stage, self._since = stage, now

    def report(self, *, now: bool = False) -> None:
        began, shown = time.perf_counter(), self._shown()
        due = now or (shown is not self._reported and began >= self._report_after)
        if self._on_progress and due and not shown.rank[0]:
            self._on_progress(self.result("running"))
            self._reported = shown
            self._report_after = began + (time.perf_counter() - began) / _REPORTING_SHARE

    def result(self, unproven: Status) -> Result:
        entry = self._found if unproven == "work_limit" else self._shown()
        if entry.rank[0]:
            raise not_met_in_time()
        today, parameters = self.instance.today, self.instance.parameters
        plan = retimed(today, entry.timetable)
        values, proven = objective_values(today, plan, parameters), self._proven(entry)
        self.work_on(self._stage)
        stages = []
        for place, objective in enumerate(objective_order(parameters)):
            value, seconds = values[objective], self._seconds[place]
            if place < proven:
                stages.append(Stage(objective, "optimal", value, value, seconds))
                continue
            # A bound rests on the optima before it. Past an open stage, a loose one must do.
            cost = max(self._loose[place], *self._bounds[place : proven + 1], -float("inf"))
            bound = round(cost * self.instance.scores.units[objective], 6) + 0.0
            stages.append(Stage(objective, unproven, value, bound, seconds))
        return Result(self.source, today, plan, parameters, tuple(stages))

    def _entry(self, timetable: Timetable) -> _Entry:
        return _Entry(list(timetable), self.instance.rank(timetable))

    def _shown(self) -> _Entry:
        return self._fallback if compare(self._fallback.rank, self._found.rank) < 0 else self._found

    def _proven(self, entry: _Entry) -> int:
        shortfall, *costs = entry.rank
        reached = [abs(a - b) <= _EQUAL for a, b in zip(costs, self._bounds, strict=False)]
        return 0 if shortfall else [*reached, False].index(False)
