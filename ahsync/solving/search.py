"""A search: aim at a relaxation's optimum, find orders that reach it, and learn from a miss."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import Network, exactly, tight
from ahsync.solving.extra_stops import study
from ahsync.solving.incumbent import Incumbent, agreement, compare
from ahsync.solving.instance import GOALS
from ahsync.solving.orders import Orders
from ahsync.solving.relaxation import Aim, Relaxation
from ahsync.solving.usage import Pricing

# The budget of one try, all of which doubles from try to try: targets missed, conflicts for each
# target, and the fractions and nodes of a part that is branched on.
_MISSES, _CONFLICTS, _FRACTIONS, _NODES = 40, 200, 300, 500


class Search:
    """Improves the incumbent's timetable in its first few `goals`, round by round.

    With `restrict`, it searches only what that leaves of the network, and so proves nothing.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        minimizer: Minimizer,
        restrict: Callable[[Network], Network] | None = None,
        goals: int = GOALS,
    ) -> None:
        self._incumbent, self._minimizer, self._restrict = incumbent, minimizer, restrict
        self._instance, self.is_unrestricted = incumbent.instance, restrict is None
        self._goals, self.aim = goals, Aim([])
        self._unstudied = set(self._instance.scores.stops.tolist())
        self._tried = {frozenset[int]()}
        self._take_up(None)

    @property
    def is_done(self) -> bool:
        """Whether nothing here is better than the best timetable so far."""
        bounds, costs = self.aim.bounds, self._incumbent.costs
        is_outdone = not self.is_unrestricted and compare(costs, bounds) < 0
        return bounds[:1] == [np.inf] or is_outdone or agreement(costs, bounds) == self._goals

    def run(self, effort: float) -> None:
        """Rounds, until done or out of budget.

        With budget enough, every round reaches its targets or learns a nogood, a price or a rule
        that it did not know. There are only so many of those, so the search ends.
        """
        misses = 0.0
        while not self.is_done and misses < _MISSES * effort:
            depth = self._aim(effort)
            if self.aim.targets is None or self.is_done:
                return
            if not self._is_reached:
                learnt, source = self.relaxation.learnt, self._source
                misses += max(self._reach(self.aim.targets, _CONFLICTS * effort), 0.25)
                is_new = self.relaxation.learnt > learnt or self._source is not source
                if not (is_new or self._is_reached):
                    return
            if self._is_reached and len(self.aim.bounds) < depth:
                return

    def _aim(self, effort: float) -> int:
        """Solve the relaxation, and say for how many goals."""
        instance, incumbent = self._instance, self._incumbent
        reached = agreement(incumbent.costs, self.aim.bounds)
        if self.is_unrestricted:
            incumbent.work_on(min(reached, 2))
        # What a limit allows is learnt minute by minute, so finer goals wait for their turn.
        depth = min(reached + 1, self._goals) if instance.change.limits else self._goals
        near = instance.unmoved if self._goals == GOALS else incumbent.moves
        budget = {"fractions": _FRACTIONS * effort, "mip_max_nodes": int(_NODES * effort)}
        self.aim = self.relaxation.aim(depth, near, self._minimizer, **budget)
        if self.is_unrestricted:
            incumbent.bound(self.aim.bounds)
        return depth

    @property
    def _is_reached(self) -> bool:
        return agreement(self._incumbent.costs, self.aim.bounds) == len(self.aim.bounds)

    def _take_up(self, earlier: Relaxation | None) -> None:
        """Begin, or begin again with the rules that the instance has learnt since."""
        self._source = self._instance.network
        self.network = tight(self._restrict(self._source)) if self._restrict else self._source
        self.relaxation = Relaxation(self._instance, self.network, earlier)
        for outdated in ("_orders", "_pricing"):
            vars(self).pop(outdated, None)

    @cached_property
    def _orders(self) -> Orders:
        return Orders(self.network, self._minimizer.watch)

    @cached_property
    def _pricing(self) -> Pricing:
        return Pricing(self._instance, self._orders, self.relaxation, self._incumbent.first_moves)

    def _reach(self, targets: Ints, patience: float) -> int:
        """Try for the targets, and say how many were missed."""
        instance, nodes = self._instance, self._instance.scores.nodes
        misses = []
        if self.network.has_choices:
            self._orders.start_from(self._incumbent.moves)
            order = instance.feeders_along_the_day(targets)
            for node, move in zip(nodes[order].tolist(), targets[order].tolist(), strict=True):
                if miss := self._orders.reach(exactly(node, move), patience):
                    misses.append(miss)
            moves = self._orders.moves
        else:
            moves = self._nearest(self.network, targets)
        self.relaxation.nogoods += [miss.nogood for miss in misses if miss.nogood is not None]
        blamed = {node for miss in misses for node, _, _ in miss.nogood or ()}
        stops = self._unstudied.intersection(nodes[targets > 0].tolist())
        for stop in sorted(stops if instance.change.limits else stops & blamed):
            study(self.relaxation, stop)
            self._unstudied.remove(stop)
        self._incumbent.offer(moves)
        if instance.change.limits and self.is_unrestricted:
            self._try_stops(moves)
        if not (self._is_reached or instance.change.is_within_limits(moves)):
            for cheaper in self._pricing.timetables(targets, patience):
                self._incumbent.offer(cheaper)
                if self._is_reached:
                    break
        if self._source is not instance.network:
            self._take_up(self.relaxation)
        return len(misses)

    def _try_stops(self, moves: Ints) -> None:
        """With a timetable's stops and orders the limits are exact, so one aim finds the best."""
        instance = self._instance
        stops = frozenset(instance.scores.stops[moves[instance.scores.stops] > 0].tolist())
        if stops not in self._tried:
            self._tried.add(stops)
            network = tight(self.network.ordered_as(moves))
            budget = {"fractions": _FRACTIONS, "mip_max_nodes": _NODES}
            aim = Relaxation(instance, network).aim(1, instance.unmoved, self._minimizer, **budget)
            if aim.targets is not None:
                self._incumbent.offer(self._nearest(network, aim.targets))

    def _nearest(self, network: Network, targets: Ints) -> Ints:
        """The timetable nearest to today's that has these targets. No order may be open."""
        return tight(network.within(self._instance.scores.nodes, targets, targets)).nearest_times()
