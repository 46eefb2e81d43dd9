"""The best timetable so far, the best bounds so far, and what the two prove together."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ahsync.analysis.objectives import objective_order, objective_values
from ahsync.analysis.result import Result
from ahsync.domain.arrays import Ints
from ahsync.domain.case import Case
from ahsync.domain.stage import Stage, Status
from ahsync.model.network import tight
from ahsync.solving.infeasibility import nothing_found
from ahsync.solving.instance import Instance

# Costs closer than this are equal. A connection, a unit of penalty or a minute costs 1 to 100.
EQUAL = 1e-3
# Making a checked result takes time, so progress gets at most this share of a solve.
_REPORTING_SHARE = 0.15


def agreement(one: Sequence[float], other: Sequence[float]) -> int:
    """How many costs two lists begin with that are equal."""
    return [*(abs(a - b) <= EQUAL for a, b in zip(one, other, strict=False)), False].index(False)


def compare(one: Sequence[float], other: Sequence[float]) -> int:
    """Order two lists of costs by their first difference; 0 if they agree as far as both go."""
    if (place := agreement(one, other)) == min(len(one), len(other)):
        return 0
    return -1 if one[place] < other[place] else 1


class _Entry(NamedTuple):
    moves: Ints
    costs: list[float]


class Incumbent:
    """Keeps the best timetable and the best bounds, and turns them into results.

    Costs come in the order of the instance's, and less is better in each.

    `valid` is the best timetable that the search has found. While `costs` is empty, that keeps the
    network's rules, but not all demands and limits. `first` is the one that it began with. That
    is no answer to a `changed_model`, whose own constraints it may break.
    """

    def __init__(
        self,
        source: Case,
        instance: Instance,
        valid: Ints,
        started: float,
        on_progress: Callable[[Result], None] | None = None,
        changed_model: bool = False,
    ) -> None:
        self._changed_model = changed_model
        self.source, self.instance, self._on_progress = source, instance, on_progress
        is_answer = instance.is_allowed(valid) and not changed_model
        self.moves, self.costs = valid, instance.costs(valid) if is_answer else []
        self.first_moves = valid
        self._fallback: _Entry | None = None
        self._loose, self._bounds = instance.loose_bounds(), list[float]()
        self._seconds, self._stage, self._since = (
            [0.0] * len(objective_order(instance.parameters)),
            0,
            started,
        )
        self._reported: list[float] = []
        self._report_after = 0.0
        self.report()
        self._report_after = 0.0  # the first gain is shown at once

    def offer(self, moves: Ints, *, tidy: bool = True) -> None:
        """Take a timetable that keeps the network's rules, if it is allowed and the best yet."""
        if not self.instance.network.is_in_range(moves):  # a rule on tracks was learnt meanwhile
            return
        instance, costs = self.instance, self.instance.costs(moves)
        # Within the tolerance, a timetable may seem to beat a bound. One that meets it is better.
        meets = agreement(costs, self._bounds) == len(self._bounds) > self.proven
        if self.costs and not meets and compare(costs, self.costs) >= 0:
            return
        if tidy and (not self.costs or compare(costs[: len(instance.goals)], self.costs) < 0):
            # Give today's times back to the trains that have no reason to move.
            near = tight(instance.pinned(instance.network.ordered_as(moves), moves)).nearest_times()
            is_tidier = compare(instance.costs(near), costs) < 0 and instance.is_allowed(near)
            if is_tidier and not instance.crowds(near):
                moves, costs = near, instance.costs(near)
        if not instance.is_allowed(moves) or instance.add_track_rules(moves):
            return
        self.moves, self.costs = moves, costs
        self.report()

    def fall_back_on(self, moves: Ints) -> None:
        """Show this until the search does better. It is kept apart, not to steer the search."""
        if self.instance.is_allowed(moves):
            self._fallback = _Entry(moves, self.instance.costs(moves))
            self.report(now=True)

    def bound(self, costs: Sequence[float]) -> None:
        """Record that no timetable comes before these costs in their order."""
        if (
            len(costs) == len(self.instance.goals)
            or (compare(costs, self._bounds) or len(costs) - len(self._bounds)) > 0
        ):
            self._bounds = list(costs)

    @property
    def proven(self) -> int:
        """How many costs, from the first on, the best timetable is proven to reach."""
        return agreement(self.costs, self._bounds)

    def work_on(self, stage: int) -> None:
        """Charge the time from here on to a stage."""
        now = time.perf_counter()
        self._seconds[self._stage] += now - self._since
        self._stage, self._since = stage, now

    def report(self, *, now: bool = False) -> None:
        began, shown = time.perf_counter(), self._shown().costs
        if (
            self._on_progress
            and shown
            and (now or (shown != self._reported and began >= self._report_after))
        ):
            self._on_progress(self.result("running"))
            self._reported = shown
            self._report_after = began + (time.perf_counter() - began) / _REPORTING_SHARE

    def result(self, unproven: Status) -> Result:
        moves, costs = (self.moves, self.costs) if unproven == "work_limit" else self._shown()
        if not costs:
            raise nothing_found(self.instance, unproven)
        today, parameters = self.instance.today, self.instance.parameters
        plan = self.instance.railway.plan(moves)
        values, proven = objective_values(today, plan, parameters), agreement(costs, self._bounds)
        self.work_on(self._stage)
        stages = []
        for objective, seconds in zip(objective_order(parameters), self._seconds, strict=True):
            place = [*self.instance.goals, "shift"].index(objective)
            if place < proven:
                stages.append(
                    Stage(objective, "optimal", values[objective], values[objective], seconds)
                )
                continue
            # A bound rests on the optima before it. Past an open stage, a loose one must do.
            cost = max([self._loose[place], *self._bounds[place : proven + 1]])
            bound = round(cost * self.instance.unit(objective), 6) + 0.0
            stages.append(Stage(objective, unproven, values[objective], bound, seconds))
        return Result(
            self.source, today, plan, parameters, tuple(stages), changed_model=self._changed_model
        )

    def _shown(self) -> _Entry:
        if self._fallback and (not self.costs or compare(self._fallback.costs, self.costs) < 0):
            return self._fallback
        return _Entry(self.moves, self.costs)
