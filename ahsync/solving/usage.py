"""Finding out how much of a planner's limits the targets use, once the order of trains is free.

The relaxation counts only the trains that settled rules push. With a free order, a feeder's move
may also need other trains to make way, so the targets can use more of a limit than it expects. A
nogood on all targets together would rule out just that one combination. A `UsageBound` on a small
*group* of them rules out far more.

So each target begins as a group of its own. Bisection finds the least that a group uses, by asking
`Orders` to reach it within a smaller and smaller limit. Groups are joined only where they need the
same trains.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.linear.graphs import components, distinct
from ahsync.model.change import Measure
from ahsync.model.limits import UsageBound
from ahsync.model.network import MoveBound, at_least, at_most, exactly
from ahsync.solving.instance import Instance
from ahsync.solving.limit_check import LimitCheck
from ahsync.solving.orders import Miss, Orders
from ahsync.solving.relaxation import Learnt

Group = tuple[MoveBound, ...]


@dataclass
class _Estimate:
    """What is known of the least that a group uses of one limit: it is from `least` to `most`.

    `moves` is a timetable that keeps the group's bounds and uses `most`. Until one is found, `most`
    is one more than the limit. `trains` are those that either end of the estimate has counted.
    """

    least: int
    most: int
    moves: Ints | None = None
    trains: set[int] = field(default_factory=set)


class UsageSearch:
    """Adds to what is `learnt`, and finds timetables within the limits on the way.

    Every try begins from the valid timetable `start`. Estimates are kept from round to round.
    """

    def __init__(self, instance: Instance, orders: Orders, learnt: Learnt, start: Ints) -> None:
        self._instance = instance
        self._orders = orders
        self._learnt = learnt
        self._start = start
        self._estimates: dict[tuple[Group, Measure], _Estimate] = {}

    def timetables(self, targets: Ints, max_conflicts: float) -> Iterator[Ints]:
        """Yield valid timetables ever nearer to the targets, until something new is learnt.

        `targets` is by scored node. If nothing is learnt from any grouping, the last resort is to
        try for all targets at once. That either reaches them or gives a nogood, budget allowing.
        """
        change, learnt = self._instance.change, self._learnt
        target_of = dict(zip(self._instance.scores.nodes.tolist(), targets.tolist(), strict=True))
        groups: list[Group] = [
            (at_least(node, move) if move > 0 else at_most(node, move),)
            for node, move in target_of.items()
            if move
        ]
        learnt_before, groups_before = learnt.count, None
        while groups != groups_before:
            estimates = [  # by group, and then by limit
                [self._estimate(group, measure, max_conflicts) for measure in change.limits]
                for group in groups
            ]
            for of_one_limit in zip(*estimates, strict=True):
                yield self._combined(of_one_limit)
            is_unsure = any(each.least < each.most for of_group in estimates for each in of_group)
            if learnt.count > learnt_before or is_unsure:
                return
            groups_before, groups = groups, self._joined(groups, estimates, target_of)

        everything = [bound for node, move in target_of.items() for bound in exactly(node, move)]
        miss = self._try(everything, LimitCheck(change, change.limits), max_conflicts)
        if miss is None:
            yield self._orders.moves
        elif miss.nogood is not None:
            learnt.nogoods.append(miss.nogood)

    def _try(
        self, bounds: Iterable[MoveBound], limits: LimitCheck, max_conflicts: float
    ) -> Miss | None:
        self._orders.start_from(self._start)
        return self._orders.reach(bounds, max_conflicts, limits)

    def _estimate(self, group: Group, measure: Measure, max_conflicts: float) -> _Estimate:
        """Narrow a group's estimate by bisection.

        It stops early once it has raised the lower end and has a timetable. The new bound may well
        turn the relaxation to other targets, and then the exact figure is never needed.
        """
        change = self._instance.change
        unknown = _Estimate(least=0, most=change.limits[measure] + 1)
        estimate = self._estimates.setdefault((group, measure), unknown)
        ceiling = estimate.most  # from here up, limits are known to suffice or too hard to decide
        while estimate.least < ceiling:
            limit = (estimate.least + ceiling - 1) // 2
            check = LimitCheck(change, {measure: limit})
            miss = self._try(group, check, max_conflicts)
            if miss is None:
                estimate.moves = self._orders.moves
                estimate.most = ceiling = change.used(measure, estimate.moves)
                estimate.trains.update(change.moved_trains(estimate.moves).tolist())
            elif miss.nogood is None:
                ceiling = limit
            else:
                estimate.least = limit + 1
                estimate.trains |= check.blamed_trains
                trains = tuple(sorted(check.blamed_trains))
                self._learnt.usage_bounds.append(
                    UsageBound(miss.nogood, measure, trains, estimate.least)
                )
                if estimate.moves is not None:
                    break
        return estimate

    def _combined(self, estimates: Iterable[_Estimate]) -> Ints:
        """One valid timetable with the moves of as many of these groups as fit together.

        What is left of the limits is then filled greedily with any known group that improves it.
        """
        costs, moves = self._instance.costs, self._start
        for of_group in self._most_rewarding_first(estimates):
            trial = self._laid_over(moves, of_group)
            if self._fits(trial):
                moves = trial
        for of_group in self._most_rewarding_first(self._estimates.values()):
            trial = self._laid_over(moves, of_group)
            if costs(trial) < costs(moves) and self._fits(trial):
                moves = trial
        return moves

    def _most_rewarding_first(self, estimates: Iterable[_Estimate]) -> list[Ints]:
        """The timetables of these estimates, by their gain in the first goal for what they use."""
        costs = self._instance.costs
        cost_at_start = costs(self._start)[0]
        # The half keeps a group that uses nothing from dividing by zero.
        cost_per_use = [
            ((costs(estimate.moves)[0] - cost_at_start) / (estimate.most + 0.5), estimate.moves)
            for estimate in estimates
            if estimate.moves is not None
        ]
        return [moves for _, moves in sorted(cost_per_use, key=itemgetter(0))]

    def _laid_over(self, moves: Ints, of_group: Ints) -> Ints:
        """A timetable, with each node changed that a group's timetable has changed."""
        return np.where(of_group == self._start, moves, of_group)

    def _fits(self, moves: Ints) -> bool:
        is_within_limits = self._instance.change.is_within_limits(moves)
        return is_within_limits and not self._orders.network.arcs.broken(moves).any()

    def _joined(
        self, groups: list[Group], estimates: list[list[_Estimate]], target_of: dict[int, int]
    ) -> list[Group]:
        """The next, larger groups: those that share a train become one.

        If a group's timetable has pushed some feeder to a move that is not its target, the group
        also takes in that feeder's exact target.
        """
        # A graph with a vertex for each group, and after those one for each train.
        edges = [
            (number, len(groups) + train)
            for number, of_group in enumerate(estimates)
            for estimate in of_group
            for train in estimate.trains
        ]
        vertex_count = len(groups) + len(self._instance.today.trains)
        component = components(vertex_count, *flat(edges).reshape(-1, 2).T)[: len(groups)]

        joined: dict[int, set[MoveBound]] = {label: set() for label in distinct(component).tolist()}
        for label, group, of_group in zip(component.tolist(), groups, estimates, strict=True):
            joined[label].update(group)
            for moves in (estimate.moves for estimate in of_group if estimate.moves is not None):
                for node, target in target_of.items():
                    if moves[node] not in (target, self._start[node]):
                        joined[label].update(exactly(node, target))
        return [tuple(sorted(bounds)) for bounds in joined.values()]
