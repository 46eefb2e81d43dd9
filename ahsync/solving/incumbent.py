"""The incumbent: the best timetable so far, the best bounds so far, and what the two prove.

Every way of solving offers its timetables and reports its bounds here, and only this module says
that a stage is optimal. Costs and bounds are lists in the order of `Instance.costs`, and are
compared lexicographically. A cost is proven if it, and every cost before it, equals its bound.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ahsync.analysis.objectives import objective_values
from ahsync.analysis.result import Result
from ahsync.domain.arrays import Ints
from ahsync.domain.case import Case
from ahsync.domain.stage import Stage, Status
from ahsync.model.network import tight
from ahsync.solving.infeasibility import nothing_found
from ahsync.solving.instance import Instance

# Costs closer than this are equal. `goals` scales the costs so that it is a tiny difference.
EQUAL = 1e-3
# Making a checked result takes time, so progress gets at most this share of a solve.
_REPORTING_SHARE = 0.15


def agreement(one: Sequence[float], other: Sequence[float]) -> int:
    """How many equal costs two lists begin with."""
    count = 0
    while count < min(len(one), len(other)) and abs(one[count] - other[count]) <= EQUAL:
        count += 1
    return count


def compare(one: Sequence[float], other: Sequence[float]) -> int:
    """-1 if the first list of costs is better, 1 if it is worse, 0 if equal as far as both go."""
    place = agreement(one, other)
    if place == min(len(one), len(other)):
        return 0
    return -1 if one[place] < other[place] else 1


class _Timetable(NamedTuple):
    moves: Ints
    costs: list[float]


class Incumbent:
    """Keeps the best timetable and the best bounds, reports progress, and makes the result.

    Attributes:
        moves: The best timetable that the search has found. It always keeps the network's rules.
        costs: Its costs. They are empty while it is no answer, because it fails a requirement or
            a limit, or because it may break the constraints that a user has added to the model.
        first_moves: The timetable that the solve began with.

    Args:
        source: The case as the user gave it, before completion.
        started: When the solve began, by `time.perf_counter`.
        changed_model: Whether the solve is of a model that a user has changed.
    """

    def __init__(
        self,
        source: Case,
        instance: Instance,
        moves: Ints,
        started: float,
        on_progress: Callable[[Result], None] | None = None,
        changed_model: bool = False,
    ) -> None:
        self.source = source
        self.instance = instance
        self._changed_model = changed_model
        self.moves = self.first_moves = moves
        is_answer = instance.is_allowed(moves) and not changed_model
        self.costs = instance.costs(moves) if is_answer else []
        self._fallback: _Timetable | None = None
        self._bounds: list[float] = []
        self._loose_bounds = instance.loose_bounds()

        self._seconds_by_stage = [0.0] * len(instance.parameters.chosen_priority.objectives)
        self._stage = 0
        self._stage_since = started

        self._on_progress = on_progress
        self._reported_costs: list[float] = []
        self._next_report = 0.0
        self.report()
        self._next_report = 0.0  # the first gain is shown at once

    @property
    def proven(self) -> int:
        """How many of the best timetable's costs, from the first on, are proven optimal."""
        return agreement(self.costs, self._bounds)

    def offer(self, moves: Ints, *, tidy: bool = True) -> None:
        """Take a timetable that keeps the network's arcs, if it is allowed and the best yet.

        If it crowds a station, the instance gains a rule against that instead. With `tidy`, a
        timetable that is better in the goals first has its needless moves undone, since the solve
        may be stopped before least change.
        """
        instance = self.instance
        if not instance.network.is_in_range(moves):  # a rule on tracks was added meanwhile
            return
        offered = _Timetable(moves, instance.costs(moves))
        if not self._is_improved_by(offered.costs):
            return
        goal_costs = offered.costs[: len(instance.goals)]
        if tidy and (not self.costs or compare(goal_costs, self.costs) < 0):
            offered = self._tidied(offered)
        if not instance.is_allowed(offered.moves) or instance.add_track_rules(offered.moves):
            return
        self.moves, self.costs = offered
        self.report()

    def fall_back_on(self, moves: Ints) -> None:
        """Show this timetable until the search does better.

        It is kept apart from `moves`, so that a solve which runs to its end does not depend on it.
        """
        if self.instance.is_allowed(moves):
            self._fallback = _Timetable(moves, self.instance.costs(moves))
            self.report(now=True)

    def bound(self, costs: Sequence[float]) -> None:
        """Record that no timetable comes before these costs, which may be only the first few.

        They replace the known bounds if they are higher, or equal and go further. Bounds on exactly
        the goals always do, since they are the ones that a search is working toward.
        """
        order = compare(costs, self._bounds)
        is_sharper = order > 0 or (order == 0 and len(costs) > len(self._bounds))
        if is_sharper or len(costs) == len(self.instance.goals):
            self._bounds = list(costs)

    def work_on(self, stage: int) -> None:
        """Charge the time from now on to the stage at this place. The last, -1, is least change."""
        now = time.perf_counter()
        self._seconds_by_stage[self._stage] += now - self._stage_since
        self._stage, self._stage_since = stage, now

    def report(self, *, now: bool = False) -> None:
        """Tell `on_progress` of the best timetable, if it is new and a report is due, or `now`."""
        began, costs = time.perf_counter(), self._best_to_show().costs
        is_due = costs != self._reported_costs and began >= self._next_report
        if self._on_progress and costs and (now or is_due):
            self._on_progress(self.result("running"))
            self._reported_costs = costs
            self._next_report = began + (time.perf_counter() - began) / _REPORTING_SHARE

    def result(self, unproven: Status) -> Result:
        """The best timetable as a checked result. Stages that are not proven get this status.

        "work_limit" means that the solve ran to its end, and so the fallback is not used.
        """
        best = self._found() if unproven == "work_limit" else self._best_to_show()
        if not best.costs:
            raise nothing_found(self.instance, unproven, self._changed_model)
        today, parameters = self.instance.today, self.instance.parameters
        plan = self.instance.railway.plan(best.moves)
        stages = self._stages(plan, agreement(best.costs, self._bounds), unproven)
        return Result(
            self.source, today, plan, parameters, stages, changed_model=self._changed_model
        )

    def _stages(self, plan: Case, proven: int, unproven: Status) -> tuple[Stage, ...]:
        """A stage for each objective, with its value recounted from the plan's times."""
        instance = self.instance
        values = objective_values(instance.today, plan, instance.parameters)
        self.work_on(self._stage)  # which brings the seconds up to date
        cost_names = [*instance.goals, "shift"]
        stages = []
        objectives = instance.parameters.chosen_priority.stage_names
        for objective, seconds in zip(objectives, self._seconds_by_stage, strict=True):
            place, value = cost_names.index(objective), values[objective]
            if place < proven:
                stages.append(Stage(objective, "optimal", value, value, seconds))
                continue
            # A bound rests on the optima before it, so only the first unproven cost can use its
            # own. For the later ones, the loose bound must do.
            cost = self._loose_bounds[place]
            if place == proven and place < len(self._bounds):
                cost = max(cost, self._bounds[place])
            bound = round(cost * instance.unit(objective), 6) + 0.0  # adding 0.0 turns -0.0 to 0.0
            stages.append(Stage(objective, unproven, value, bound, seconds))
        return tuple(stages)

    def _is_improved_by(self, costs: list[float]) -> bool:
        """Whether a timetable with these costs should replace the best one.

        Within the tolerance, the best one may seem to beat a bound, and then is not proven. One
        that meets all bounds is taken for better than that.
        """
        meets_all_bounds = agreement(costs, self._bounds) == len(self._bounds)
        proves_more = meets_all_bounds and self.proven < len(self._bounds)
        return not self.costs or proves_more or compare(costs, self.costs) < 0

    def _tidied(self, timetable: _Timetable) -> _Timetable:
        """The same feeders' minutes and orders, with all else near today, if that is better."""
        instance = self.instance
        in_order = instance.network.ordered_as(timetable.moves)
        pinned = instance.pinned(in_order, timetable.moves, instance.scores.nodes)
        moves = tight(pinned).nearest_times()
        costs = instance.costs(moves)
        is_better = compare(costs, timetable.costs) < 0
        if is_better and instance.is_allowed(moves) and not instance.crowds(moves):
            return _Timetable(moves, costs)
        return timetable

    def _found(self) -> _Timetable:
        return _Timetable(self.moves, self.costs)

    def _best_to_show(self) -> _Timetable:
        """The better of what the search has found and the fallback."""
        if self._fallback and (not self.costs or compare(self._fallback.costs, self.costs) < 0):
            return self._fallback
        return self._found()
