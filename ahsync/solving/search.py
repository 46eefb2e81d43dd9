"""The exact search: aim at a relaxation's optimum, find orders that reach it, learn from a miss.

The same rounds serve for the whole problem, where they give the proof, and for restrictions of it,
where they give good timetables soon: today's order first, then a few feeders at a time.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import count

import numpy as np

from ahsync.model.network import Network
from ahsync.model.optimum import Minimizer
from ahsync.model.steps import between
from ahsync.rules.events import Ints
from ahsync.solving.instance import GOALS, Instance, tight
from ahsync.solving.ledger import Ledger, agreement, compare
from ahsync.solving.orders import Orders
from ahsync.solving.prices import Pricing
from ahsync.solving.relaxation import Aim, Relaxation
from ahsync.solving.stops import consequences

# The budget of one try, all of which doubles from try to try: targets missed, conflicts for each
# target, and the fractions and nodes of a part that is branched on.
_MISSES, _CONFLICTS, _FRACTIONS, _NODES = 40, 200, 300, 500
# A restriction frees this many feeders, and half as many more in each later try.
_FEEDERS = 6


class Search:
    """Rounds for the first few `goals`, on the instance's network or what `restrict` leaves."""

    def __init__(
        self,
        ledger: Ledger,
        minimizer: Minimizer,
        restrict: Callable[[Network], Network] | None = None,
        goals: int = GOALS,
    ) -> None:
        self._ledger, self._minimizer, self._restrict = ledger, minimizer, restrict
        self._instance, self.is_whole = ledger.instance, restrict is None
        self._goals, self.aim = goals, Aim([])
        self._unstudied = set(self._instance.scores.stops.tolist())
        self._take_up(None)

    @property
    def is_done(self) -> bool:
        """Whether nothing here is better than the best timetable so far."""
        bounds, costs = self.aim.bounds, self._ledger.costs
        is_outdone = not self.is_whole and compare(costs, bounds) < 0
        return bounds[:1] == [np.inf] or is_outdone or agreement(costs, bounds) == self._goals

    def run(self, effort: float) -> None:
        """Every round reaches its targets or learns something new, and there is only so much."""
        misses, budget = (
            0.0,
            {"fractions": _FRACTIONS * effort, "mip_max_nodes": int(min(_NODES * effort, 1e9))},
        )
        while not self.is_done and misses < _MISSES * effort:
            reached = agreement(self._ledger.costs, self.aim.bounds)
            if self.is_whole:
                self._ledger.work_on(min(reached, 2))
            # What a limit allows is learnt minute by minute, so finer goals wait for their turn.
            is_limited = bool(self._instance.change.limits)
            depth = min(reached + 1, self._goals) if is_limited else self._goals
            near = self._instance.unmoved if self._goals == GOALS else self._ledger.valid
            self.aim = self.relaxation.aim(depth, near, self._minimizer, **budget)
            if self.is_whole:
                self._ledger.bound(self.aim.bounds)
            if self.aim.targets is None or self.is_done:
                return
            if not self._is_reached:
                known = self.relaxation.learnt, self._source
                misses += max(self._reach(self.aim.targets, _CONFLICTS * effort), 0.25)
                is_new = self.relaxation.learnt > known[0] or self._source is not known[1]
                if not (is_new or self._is_reached):
                    return
            if len(self.aim.bounds) < depth and self._is_reached:
                return

    @property
    def _is_reached(self) -> bool:
        return agreement(self._ledger.costs, self.aim.bounds) == len(self.aim.bounds)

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
        return Pricing(self._instance, self._orders, self.relaxation, self._ledger.first)

    def _reach(self, targets: Ints, patience: float) -> int:
        """Try for the targets, and say how many were missed."""
        instance, nodes = self._instance, self._instance.scores.nodes
        misses = []
        if self.network.has_choices:
            self._orders.start_from(self._ledger.valid)
            order = np.argsort(instance.urgency(targets), kind="stable")
            for node, move in zip(nodes[order].tolist(), targets[order].tolist(), strict=True):
                if miss := self._orders.reach(between(node, move, move), patience):
                    misses.append(miss)
            moves = self._orders.moves
        else:
            moves = tight(self.network.within(nodes, targets, targets)).nearest_times()
        self.relaxation.nogoods += [miss.nogood for miss in misses if miss.nogood is not None]
        blamed = {node for miss in misses for node, _, _ in miss.nogood or ()}
        for stop in sorted(blamed.intersection(nodes[targets > 0].tolist(), self._unstudied)):
            self.relaxation.nogoods += consequences(self.network, nodes, stop)
            self._unstudied.remove(stop)
        self._ledger.offer(moves)
        if not (self._is_reached or instance.change.is_within_limits(moves)):
            for cheaper in self._pricing.timetables(targets, patience):
                self._ledger.offer(cheaper)
                if self._is_reached:
                    break
        if self._source is not instance.network:
            self._take_up(self.relaxation)
        return len(misses)


def best_in_order(ledger: Ledger, minimizer: Minimizer) -> Search:
    """Keep the orders of the best timetable so far. If none is open, that is the whole problem."""
    keep_orders = partial(Network.ordered_as, moves=ledger.valid)
    search = Search(ledger, minimizer, keep_orders if ledger.instance.network.has_choices else None)
    search.run(1)
    return search


def close_gap(whole: Search, ledger: Ledger, minimizer: Minimizer) -> None:
    """Go on until the goals are proven, or it is proven that no timetable meets the demands."""
    instance = ledger.instance
    for attempt in count():
        whole.run(2.0**attempt)
        if whole.is_done:
            return
        if ledger.costs and not instance.change.limits:
            for others in _all_but_a_few(instance, ledger.valid, _FEEDERS * (2 + attempt) // 2):
                pin = partial(instance.pinned, moves=ledger.valid, nodes=others)
                Search(ledger, minimizer, pin, min(ledger.proven + 1, GOALS - 1)).run(
                    2.0**attempt / 2
                )
            best_in_order(ledger, minimizer)
            if attempt == 0 and not ledger.proven:
                sharper = Relaxation(instance.with_approaches(), instance.network, whole.relaxation)
                ledger.bound(sharper.aim(1, instance.unmoved, minimizer, fractions=0).bounds)


def _all_but_a_few(instance: Instance, moves: Ints, few: int) -> Iterator[Ints]:
    """The scored nodes without some that follow each other, all along the day."""
    nodes = instance.scores.nodes[
        np.argsort(instance.urgency(moves[instance.scores.nodes]), kind="stable")
    ]
    for start in range(0, len(nodes) if len(nodes) > 2 * few else 0, 2 * few // 3):
        yield np.append(nodes[:start], nodes[start + few :])
