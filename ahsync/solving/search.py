"""The search for the best timetable in the goals, by logic-based Benders decomposition.

The goals depend on the feeders' minutes alone, and the difficulty lies in the order of all trains.
So the two are solved apart (Hooker and Ottosson, 2003), in rounds:

1. The `Relaxation` chooses the feeders' moves as if the order were no obstacle. Its optimum is a
   bound, and its moves are the targets.
2. `Orders` tries to reach the targets one by one. Those that it reaches give a valid timetable.
3. Each miss gives a nogood, which the relaxation keeps from then on.

Once a timetable meets the bound, it is proven optimal. With budget enough, every round either
reaches its targets or learns a nogood, a usage bound or a rule on tracks that it did not know.
There are only so many of those, so the search ends.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.minimizer import Minimizer
from ahsync.linear.watch import Watch
from ahsync.model.network import Network, exactly, tight
from ahsync.solving.extra_stops import probe_stop
from ahsync.solving.incumbent import Incumbent, agreement, compare
from ahsync.solving.orders import Miss, Orders
from ahsync.solving.relaxation import Learnt, Relaxation, RelaxedOptimum
from ahsync.solving.usage import UsageSearch

# The budget of a run with an effort of 1. It counts work, so it is the same on every machine.
_MISSES = 40  # targets missed in all
_CONFLICTS = 200  # for one target
_FRACTIONS = 300  # in a part of the relaxation that is branched on
_NODES = 500  # of the branching on such a part
# A round that misses no target still counts as this many misses, so that every run ends.
_LEAST_MISSES = 0.25

Restriction = Callable[[Network], Network]


class Search:
    """Improves the incumbent in its first `goal_count` goals, or in all.

    With `restrict`, it searches only the timetables that this leaves of the network, and so proves
    nothing. `optimum` is that of the relaxation in the latest round.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        minimizer: Minimizer,
        restrict: Restriction | None = None,
        goal_count: int | None = None,
    ) -> None:
        self._incumbent = incumbent
        self._instance = incumbent.instance
        self._minimizer = minimizer
        self._restrict = restrict
        self._goal_count = goal_count or len(self._instance.goals)
        self.is_unrestricted = restrict is None
        self.optimum = RelaxedOptimum([])
        self._learnt = Learnt()
        self._scope = self._new_scope()
        self._unprobed_stops = set(self._instance.scores.stops.tolist())
        self._tried_stop_sets = {frozenset[int]()}

    @property
    def relaxation(self) -> Relaxation:
        return self._scope.relaxation

    @property
    def is_done(self) -> bool:
        """Whether it is proven that no timetable of this search is better than the incumbent."""
        bounds, costs = self.optimum.bounds, self._incumbent.costs
        has_no_solution = bounds[:1] == [np.inf]
        is_outdone = not self.is_unrestricted and compare(costs, bounds) < 0
        return has_no_solution or is_outdone or agreement(costs, bounds) == self._goal_count

    def run(self, effort: float) -> None:
        """Do rounds until the search is done, or until it needs more than `effort` times a budget.

        A later run goes on from what this one has learnt.
        """
        misses = 0.0
        while not self.is_done and misses < _MISSES * effort:
            goal_count = self._solve_relaxation(effort)
            if self.optimum.targets is None or self.is_done:
                return
            if not self._meets_bounds:
                learnt_before, scope_before = self._learnt.count, self._scope
                missed = self._try_targets(self.optimum.targets, _CONFLICTS * effort)
                misses += max(missed, _LEAST_MISSES)
                knows_more = self._learnt.count > learnt_before or self._scope is not scope_before
                if not (knows_more or self._meets_bounds):
                    return  # it gave up on some target, and another round would do the same
            if self._meets_bounds and len(self.optimum.bounds) < goal_count:
                return  # the later goals were too hard for the relaxation's budget

    @property
    def _meets_bounds(self) -> bool:
        """Whether the incumbent is as good as the relaxation, in all goals that have a bound."""
        return agreement(self._incumbent.costs, self.optimum.bounds) == len(self.optimum.bounds)

    def _solve_relaxation(self, effort: float) -> int:
        """Step 1 of a round: set `optimum`. Returns the number of goals that it was asked for."""
        instance, incumbent = self._instance, self._incumbent
        goals_met = agreement(incumbent.costs, self.optimum.bounds)
        if self.is_unrestricted:
            # The last goal, that of extra stops, has no stage to itself.
            incumbent.work_on(min(goals_met, len(instance.goals) - 2))
        goal_count = self._goal_count
        if instance.change.limits:
            # What a limit allows is learnt minute by minute, so finer goals wait for their turn.
            goal_count = min(goals_met + 1, goal_count)
        # A search in only some of the goals stays near the incumbent, which is good in the others.
        near = instance.unmoved if self._goal_count == len(instance.goals) else incumbent.moves
        self.optimum = self.relaxation.solve(goal_count, near, self._minimizer, **_budget(effort))
        if self.is_unrestricted:
            incumbent.bound(self.optimum.bounds)
        return goal_count

    def _try_targets(self, targets: Ints, max_conflicts: float) -> int:
        """Steps 2 and 3 of a round. Returns how many targets were missed."""
        instance, incumbent = self._instance, self._incumbent
        moves, misses = self._reach(targets, max_conflicts)
        self._learn_from(misses, targets)
        incumbent.offer(moves)
        if instance.change.limits and self.is_unrestricted:
            self._try_stops_and_orders_of(moves)
        if not (self._meets_bounds or instance.change.is_within_limits(moves)):
            for within_limits in self._scope.usage.timetables(targets, max_conflicts):
                incumbent.offer(within_limits)
                if self._meets_bounds:
                    break
        if self._scope.source is not instance.network:  # an offer has added rules on tracks
            self._scope = self._new_scope()
        return len(misses)

    def _reach(self, targets: Ints, max_conflicts: float) -> tuple[Ints, list[Miss]]:
        """A valid timetable with as many targets as fit in turn, and the misses of the others."""
        if not self._scope.network.has_choices:
            return self._timetable_with(targets, self._scope.network), []
        orders, feeders = self._scope.orders, self._instance.scores.nodes
        orders.start_from(self._incumbent.moves)
        in_turn = self._instance.feeders_along_the_day(targets)
        misses = []
        for feeder, move in zip(feeders[in_turn].tolist(), targets[in_turn].tolist(), strict=True):
            if miss := orders.reach(exactly(feeder, move), max_conflicts):
                misses.append(miss)
        return orders.moves, misses

    def _learn_from(self, misses: list[Miss], targets: Ints) -> None:
        """Keep the nogoods, and probe each extra stop of the targets that is in one of them.

        Under a limit every stop of the targets is probed, since any may use too much of it.
        """
        nogoods = [miss.nogood for miss in misses if miss.nogood is not None]
        self._learnt.nogoods += nogoods
        stops = self._unprobed_stops.intersection(self._instance.scores.nodes[targets > 0].tolist())
        if not self._instance.change.limits:
            stops &= {bound.node for nogood in nogoods for bound in nogood}
        for stop in sorted(stops):
            probe_stop(self.relaxation, stop)
            self._unprobed_stops.remove(stop)

    def _try_stops_and_orders_of(self, moves: Ints) -> None:
        """Offer the best timetable in the first goal that has these extra stops and these orders.

        With both fixed, the relaxation knows what the feeders use of the limits, so one solve finds
        it. Each set of stops is tried once.
        """
        instance, possible = self._instance, self._instance.scores.stops
        stops = frozenset(possible[moves[possible] > 0].tolist())
        if stops in self._tried_stop_sets:
            return
        self._tried_stop_sets.add(stops)
        network = tight(self._scope.network.ordered_as(moves))
        relaxation = Relaxation(instance, network)
        optimum = relaxation.solve(1, instance.unmoved, self._minimizer, **_budget(1))
        if optimum.targets is not None:
            self._incumbent.offer(self._timetable_with(optimum.targets, network))

    def _timetable_with(self, targets: Ints, network: Network) -> Ints:
        """The timetable near today's that has these targets, in a network with no open rule."""
        return tight(network.within(self._instance.scores.nodes, targets, targets)).nearest_times()

    def _new_scope(self) -> "_Scope":
        return _Scope(self._incumbent, self._restrict, self._learnt, self._minimizer.watch)


class _Scope:
    """The `network` that a search works in, and all that is built on it.

    It is made from the instance's network of the moment, its `source`. When the instance gains a
    rule on tracks, the search makes a new scope, and takes along what it has learnt.
    """

    def __init__(
        self, incumbent: Incumbent, restrict: Restriction | None, learnt: Learnt, watch: Watch
    ) -> None:
        self._incumbent = incumbent
        self._watch = watch
        self.source = incumbent.instance.network
        self.network = tight(restrict(self.source)) if restrict else self.source
        self.relaxation = Relaxation(incumbent.instance, self.network, learnt)

    @cached_property
    def orders(self) -> Orders:
        return Orders(self.network, self._watch)

    @cached_property
    def usage(self) -> UsageSearch:
        instance, start = self._incumbent.instance, self._incumbent.first_moves
        return UsageSearch(instance, self.orders, self.relaxation.learnt, start)


def _budget(effort: float) -> dict[str, Any]:
    """The arguments of `Minimizer.minimize` that limit its branching."""
    return {"fractions": _FRACTIONS * effort, "mip_max_nodes": int(_NODES * effort)}
