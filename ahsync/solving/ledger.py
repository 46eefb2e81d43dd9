"""The best timetable so far, the best bounds so far, and what the two prove together."""

import time
from collections.abc import Callable, Sequence

from ahsync.analysis.objectives import objective_order, objective_values
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.stage import Stage, Status
from ahsync.solving.demands import not_met_in_time
from ahsync.solving.instance import Instance, Timetable
from ahsync.timetable.runs import retimed

# Costs closer than this are equal. Weights are scaled to at most 1, so it is relative to them.
_EQUAL = 2e-5
# Making a checked result takes time, so progress gets at most this share of a solve.
_REPORTING_SHARE = 0.15


def compare(one: Sequence[float], other: Sequence[float]) -> int:
    """Order two lists of costs by their first difference; 0 if they agree as far as both go."""
    differences = (a - b for a, b in zip(one, other, strict=False) if abs(a - b) > _EQUAL)
    first = next(differences, 0)
    return (first > 0) - (first < 0)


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
        self.best, self._rank = instance.times, self.rank(instance.times)
        self._loose = (*instance.scores.loose_bounds(), 0.0)
        self._bounds: tuple[float, ...] = ()
        self._seconds, self._stage, self._since = [0.0] * 4, 0, started
        self._unreported, self._report_after = True, 0.0
        self.report()

    def rank(self, timetable: Timetable) -> tuple[float, ...]:
        """Unmet demands, the four objectives, and last the moves of the times in between."""
        taken, instance = self.instance.taken(timetable), self.instance
        return instance.shortfall(taken), *instance.scores.costs(taken), *instance.change(timetable)

    def offer(self, timetable: Timetable) -> bool:
        """Take a timetable that keeps the rules between trains, if it is the best yet."""
        rank = self.rank(timetable)
        better = compare(rank, self._rank) < 0 and self.instance.within_limits(timetable)
        if better:
            self.best, self._rank, self._unreported = list(timetable), rank, True
        self.report()
        return better

    def bound(self, costs: Sequence[float]) -> None:
        """Record that no timetable comes before these costs in the order of the objectives."""
        if (compare(costs, self._bounds) or len(costs) - len(self._bounds)) > 0:
            self._bounds = tuple(costs)

    @property
    def proven(self) -> int:
        """How many objectives, from the first on, the best timetable is proven to reach."""
        shortfall, *costs = self._rank
        reached = [abs(a - b) <= _EQUAL for a, b in zip(costs, self._bounds, strict=False)]
        return 0 if shortfall else [*reached, False].index(False)

    def work_on(self, stage: int) -> None:
        """Charge the time from here on to a stage."""
        now = time.perf_counter()
        self._seconds[self._stage] += now - self._since
        self._stage, self._since = stage, now

    def report(self, *, now: bool = False) -> None:
        due = self._unreported and time.perf_counter() >= self._report_after
        if self._on_progress and (now or due) and not self._rank[0]:
            began = time.perf_counter()
            self._on_progress(self.result("running"))
            self._unreported = False
            self._report_after = began + (time.perf_counter() - began) / _REPORTING_SHARE

    def result(self, unproven: Status) -> Result:
        if self._rank[0]:
            raise not_met_in_time()
        today, parameters = self.instance.today, self.instance.parameters
        plan = retimed(today, self.best)
        values, proven = objective_values(today, plan, parameters), self.proven
        # A bound holds only given the optima before it. Past an open stage, the loose one must do.
        bounds = [*self._bounds[: proven + 1], *self._loose[min(proven + 1, len(self._bounds)) :]]
        self.work_on(self._stage)
        stages = []
        for place, objective in enumerate(objective_order(parameters)):
            value, seconds = values[objective], self._seconds[place]
            bound = round(bounds[place] * self.instance.scores.units[objective], 6) + 0.0
            status, bound = ("optimal", value) if place < proven else (unproven, bound)
            stages.append(Stage(objective, status, value, bound, seconds))
        return Result(self.source, today, plan, parameters, tuple(stages))
